"""Packages in which adding a module is all that it takes to add a layout, model or command."""

import importlib
import pkgutil
from types import ModuleType


def modules_of(package_name: str, named: str | None = None) -> list[ModuleType]:
    """Import the modules of a package and of its folders, or those `named` so, in name order."""
    package = importlib.import_module(package_name)
    found = pkgutil.walk_packages(package.__path__, f"{package_name}.")
    names = sorted((each.name.rpartition(".")[2], each.name) for each in found if not each.ispkg)
    return [importlib.import_module(name) for short, name in names if named in (None, short)]
