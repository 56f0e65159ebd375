"""Whether a class or function of the checked packages says that it is deprecated."""

from __future__ import annotations

import ast
import re
from functools import cache
from types import CodeType, FunctionType

from . import sources, wording
from .library import Library
from .values import Class, Fault, Function, Value

_CATEGORY = re.compile(r"Deprecat|FutureWarning|RemovedIn")


def of_name(value: Value, library: Library) -> Fault | None:
    """By `warnings.deprecated`, or by another decorator that leaves the same mark."""
    if not isinstance(value, (Class, Function)):
        return None
    definition = value.cls if isinstance(value, Class) else value.function
    mark = getattr(definition, "__dict__", {}).get("__deprecated__")
    if not isinstance(mark, str) or not library.holds(getattr(definition, "__module__", "")):
        return None
    return wording.deprecated(value.name, mark)


def of_call(callee: Function, library: Library) -> Fault | None:
    function = callee.function
    if not isinstance(function, FunctionType) or not library.holds(function.__module__):
        return None
    advice = _warning_of_every_call(function.__code__)
    return None if advice is None else wording.deprecated(callee.name, advice)


@cache
def _warning_of_every_call(code: CodeType) -> str | None:
    """Its text, which is empty if that is computed."""
    tree = sources.tree_of_function(code) if "warn" in code.co_names else None
    for statement in tree.body if tree else []:
        if any(isinstance(node, ast.Return) for node in ast.walk(statement)):
            break
        call = statement.value if isinstance(statement, ast.Expr) else None
        if not isinstance(call, ast.Call) or not ast.unparse(call.func).endswith("warn"):
            continue
        others = [*call.args[1:], *call.keywords]
        if call.args and any(_CATEGORY.search(ast.unparse(each)) for each in others):
            text = call.args[0]
            return str(text.value) if isinstance(text, ast.Constant) else ""
    return None
