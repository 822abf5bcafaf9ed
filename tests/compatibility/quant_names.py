"""The names that `bankrisk.quant` offers, each with the way in which it is called."""

import ast
import dataclasses
import importlib
import inspect
import pkgutil

import bankrisk.quant


def offered():
    found = pkgutil.walk_packages(bankrisk.quant.__path__, "bankrisk.quant.")
    names = {}
    for module in (importlib.import_module(each.name) for each in found):
        for name in _public(module):
            value, path = getattr(module, name), f"{module.__name__}:{name}"
            names[path] = parameters(value)
            if inspect.isclass(value) and value.__module__ == module.__name__:
                names |= {
                    f"{path}.{m}": parameters(getattr(value, m, None)) for m in members(value)
                }
    return dict(sorted(names.items()))


def members(kind):
    fields = [f.name for f in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    return {name for name in [*fields, *vars(kind)] if not name.startswith("_")}


def parameters(value):
    """As `name`, `name=` with a default, and `*name` where only a keyword will do."""
    value = getattr(value, "py_func", value)
    ours = getattr(value, "__module__", "").startswith("bankrisk.")
    if not (ours and callable(value)) or (inspect.isclass(value) and issubclass(value, Exception)):
        return None
    return [
        "*" * (each.kind > each.POSITIONAL_OR_KEYWORD)
        + each.name
        + "=" * (each.default is not each.empty)
        for each in inspect.signature(value).parameters.values()
    ]


def accepts_every_call(new, old):
    positional = [each.rstrip("=") for each in old if not each.startswith("*")]
    now = {each.strip("*="): each.endswith("=") for each in new}
    then = {each.strip("*="): each.endswith("=") for each in old}
    return (
        [each.rstrip("=") for each in new[: len(positional)]] == positional
        and then.keys() <= now.keys()
        and all(optional or not then.get(name, True) for name, optional in now.items())
    )


def _public(module):
    names = set(getattr(module, "__all__", ()))
    for node in ast.parse(inspect.getsource(module)).body:
        targets = getattr(node, "targets", [getattr(node, "target", None)])
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.add(node.name)
        names |= {each.id for t in targets if t for each in ast.walk(t) if hasattr(each, "id")}
    return [name for name in names if not name.startswith("_")]
