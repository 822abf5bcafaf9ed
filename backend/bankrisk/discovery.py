"""Packages in which adding a module is all that it takes to add a layout, model or command."""

import importlib
import pkgutil
from types import ModuleType


def modules_of(package_name: str) -> list[ModuleType]:
    """Import every module of a package, in name order."""
    package = importlib.import_module(package_name)
    found = pkgutil.iter_modules(package.__path__, f"{package_name}.")
    return [importlib.import_module(name) for name in sorted(module.name for module in found)]
