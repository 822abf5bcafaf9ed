"""The small changes that can be made to a module, and a seeded sample of them."""

import ast
import copy
import hashlib
from collections import Counter
from dataclasses import dataclass

_OPERATORS = [
    (ast.Add, ast.Sub),
    (ast.Mult, ast.Div),
    (ast.BitAnd, ast.BitOr),
    (ast.And, ast.Or),
    (ast.Lt, ast.GtE),
    (ast.Gt, ast.LtE),
    (ast.Eq, ast.NotEq),
]
_NAMES = [("min", "max"), ("minimum", "maximum"), ("argmin", "argmax"), ("any", "all")]
_OPPOSITE = {a: b for pair in _OPERATORS + _NAMES for a, b in (pair, pair[::-1])}
# Types, decorators and the wording of errors decide no result.
_IGNORED_FIELDS = {"annotation", "returns", "decorator_list", "exc"}


@dataclass(frozen=True)
class Mutant:
    """`position` counts the module's `_sites`. `id` outlives edits to other statements."""

    id: str
    path: str
    line: int
    position: int
    change: str


def mutants_of(path, source, seed):
    seen = Counter()
    for position, (node, scope) in enumerate(_sites(ast.parse(source))):
        change = " -> ".join(ast.unparse(each) for each in (node, _changed(node)))
        place = (seed, path, [function.name for function in scope], change)
        seen[repr(place)] += 1
        digest = hashlib.sha256(repr((place, seen[repr(place)])).encode()).hexdigest()
        yield Mutant(digest[:10], path, node.lineno, position, change)


def mutated(source, mutant):
    tree = ast.parse(source)
    node, _ = list(_sites(tree))[mutant.position]
    return _replaced(tree, {node: _changed})


def probed(source, mutants):
    """The module, calling `__reach__(id)` wherever it gets to a mutant's place.

    Compiled kernels cannot call it, and what runs on import belongs to no one test.
    """
    tree = ast.parse(source)
    sites, probes = list(_sites(tree)), {}
    for mutant in mutants:
        node, scope = sites[mutant.position]
        if scope and not any("njit" in ast.unparse(d) for f in scope for d in f.decorator_list):
            probes[node] = _probe(mutant.id)
    return _replaced(tree, probes)


def _probe(name):
    def wrap(node):
        call = ast.Call(ast.Name("__reach__"), [ast.Constant(name)], [])
        if isinstance(node, ast.AugAssign):
            return [ast.Expr(call), node]
        return ast.BoolOp(ast.Or(), [call, node])

    return wrap


def _sites(node, scope=()):
    """Each node that can be changed, with the functions in whose bodies it lies."""
    if _changed(node) is not None:
        yield node, scope
    for field, value in ast.iter_fields(node):
        if field in _IGNORED_FIELDS or isinstance(node, ast.Assert | ast.JoinedStr):
            continue
        inner = (*scope, node) if isinstance(node, ast.FunctionDef) and field == "body" else scope
        for child in value if isinstance(value, list) else [value]:
            if isinstance(child, ast.AST):
                yield from _sites(child, inner)


def _changed(node):
    match node:
        case ast.BinOp(op=op) | ast.BoolOp(op=op) | ast.AugAssign(op=op) if type(op) in _OPPOSITE:
            return _with(node, op=_OPPOSITE[type(op)]())
        case ast.Compare(ops=[op, *rest]) if type(op) in _OPPOSITE:
            return _with(node, ops=[_OPPOSITE[type(op)](), *rest])
        case ast.UnaryOp(operand=operand):
            return operand
        case ast.Call(func=ast.Name(id=name)) if name in _OPPOSITE:
            return _with(node, func=ast.Name(_OPPOSITE[name]))
        case ast.Call(func=ast.Attribute(attr=name) as method) if name in _OPPOSITE:
            return _with(node, func=_with(method, attr=_OPPOSITE[name]))
        case ast.Constant(value=bool(value)):
            return ast.Constant(not value)
        case ast.Constant(value=int(value)):
            return ast.Constant(value + 1)
        case ast.Constant(value=float(value)):
            return ast.Constant(2 * value or 1.0)
    return None


def _with(node, **fields):
    node = copy.copy(node)
    vars(node).update(fields)
    return node


def _replaced(tree, replacements):
    class Replacer(ast.NodeTransformer):
        def visit(self, node):
            self.generic_visit(node)
            return replacements[node](node) if node in replacements else node

    return ast.unparse(Replacer().visit(tree))
