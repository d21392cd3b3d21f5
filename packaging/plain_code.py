"""Finds the compressed idioms that ruff has no rule for.

usage: python packaging/plain_code.py [FILE OR FOLDER ...]

It uses the types that mypy infers, so it knows a truth value whatever its name.
"""

import ast
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path

from mypy import build, nodes, types
from mypy.main import process_options
from mypy.server.subexpr import get_subexpressions

_ARITHMETIC = ("+", "-", "*", "/", "//", "%", "**", "<<", ">>")

Inferred = Mapping[nodes.Expression, types.Type]
#: A line's number, and what to do there.
Finding = tuple[int, str]


def main(*paths: str) -> int:
    sources, options = process_options(list(paths))
    options.export_types = True
    options.preserve_asts = True
    options.incremental = False
    checked = build.build(sources, options)
    status = 0
    for source in sources:
        module = checked.files[source.module]
        tree = ast.parse(Path(module.path).read_text("utf-8"))
        findings = {*misused_truth_values(module, checked.types), *crowded_lines(tree)}
        for line, advice in sorted(findings):
            print(f"{module.path}:{line}: {advice}")
            status = 1
    return status


def misused_truth_values(module: nodes.MypyFile, inferred: Inferred) -> Iterator[Finding]:
    """Find each truth value that is used as a number or as an index."""
    for node in get_subexpressions(module):
        if isinstance(node, nodes.OpExpr) and node.op in _ARITHMETIC:
            if _may_be_bool(inferred.get(node.left)) or _may_be_bool(inferred.get(node.right)):
                yield node.line, "arithmetic on a truth value: use an `if`"
        elif isinstance(node, nodes.IndexExpr) and _may_be_bool(inferred.get(node.index)):
            yield node.line, "a truth value as an index: use an `if`"
        elif isinstance(node, nodes.CallExpr) and _sums_truth_values(node, inferred):
            yield node.line, "a sum of truth values: count with `sum(1 for ... if ...)`"


def _sums_truth_values(call: nodes.CallExpr, inferred: Inferred) -> bool:
    if not (isinstance(call.callee, nodes.NameExpr) and call.callee.name == "sum" and call.args):
        return False
    if isinstance(call.args[0], nodes.GeneratorExpr):  # its own type is that of the overload last tried
        return _may_be_bool(inferred.get(call.args[0].left_expr))
    terms = types.get_proper_type(inferred.get(call.args[0]))
    return isinstance(terms, types.Instance) and bool(terms.args) and _may_be_bool(terms.args[0])


def _may_be_bool(inferred: types.Type | None) -> bool:
    proper = types.get_proper_type(inferred)
    if isinstance(proper, types.UnionType):
        return any(_may_be_bool(item) for item in proper.items)
    if isinstance(proper, types.LiteralType):
        return isinstance(proper.value, bool)
    return isinstance(proper, types.Instance) and proper.type.fullname == "builtins.bool"


def crowded_lines(tree: ast.Module) -> Iterator[Finding]:
    """Find the statements that do several things at once."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Assign) and _assigns_separate_values(node):
            yield node.lineno, "several assignments on one line: give each a line"
        elif isinstance(node, ast.IfExp) and ast.IfExp in (type(node.body), type(node.orelse)):
            yield node.lineno, "a conditional expression inside another: use `if` statements"
        elif isinstance(node, ast.AugAssign) and _adds_a_condition(node):
            yield node.lineno, "arithmetic on a truth value: use an `if`"


def _assigns_separate_values(assignment: ast.Assign) -> bool:
    """Say whether it is `a, b = x, y`, other than a swap, which has to be one statement."""
    target = assignment.targets[0]
    if not (isinstance(target, ast.Tuple) and isinstance(assignment.value, ast.Tuple)):
        return False
    assigned = {ast.unparse(each) for each in target.elts}
    return not any(ast.unparse(value) in assigned for value in assignment.value.elts)


def _adds_a_condition(assignment: ast.AugAssign) -> bool:
    value = assignment.value
    negated = isinstance(value, ast.UnaryOp) and isinstance(value.op, ast.Not)
    return isinstance(assignment.op, ast.Add | ast.Sub) and (negated or isinstance(value, ast.Compare))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
