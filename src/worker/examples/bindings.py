"""Which names an example's source binds, told without running it."""

from __future__ import annotations

import ast


def parse(source: str) -> ast.Module:
    """Source that is not Python counts as empty."""
    try:
        return ast.parse(source)
    except (SyntaxError, ValueError, RecursionError):
        return ast.Module([], [])


def name_bound_by(alias: ast.alias) -> str:
    return alias.asname or alias.name.partition(".")[0]


def bound_in(tree: ast.AST) -> set[str]:
    """The names bound in any scope of `tree`, except for the parameters of functions."""
    names = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            names.add(node.id)
        elif isinstance(node, (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)):
            names.add(node.name)
        elif isinstance(node, ast.alias):
            names.add(name_bound_by(node))
    return names
