"""The parameters that a function or class may take, generously counted."""

from __future__ import annotations

import ast
import inspect
from types import CodeType, FunctionType
from typing import NamedTuple

from ..api import calls, classes, sources
from ..api.values import Class, Function, Value


class Callee(NamedTuple):
    name: str
    # As they were written, inside any decorators. A class may have both `__new__` and `__init__`.
    functions: list[FunctionType]
    wrappers: list[object]


def callee_of(value: Value) -> Callee | None:
    """`None` unless it is written in Python."""
    outermost: list[object] = []
    if isinstance(value, Function):
        outermost = [value.function]
    elif isinstance(value, Class) and calls.is_called_plainly(value.cls):
        for method in "__init__", "__new__":
            found = classes.find(value.cls, method)
            if found and classes.is_written_in_python(value.cls, method):
                outermost.append(getattr(found[1], "__func__", found[1]))
    if not outermost or not isinstance(value, (Class, Function)):
        return None
    callee = Callee(value.name, [], [])
    for function in outermost:
        while "__wrapped__" in getattr(function, "__dict__", {}) and len(callee.wrappers) < 50:
            callee.wrappers.append(function)
            function = vars(function)["__wrapped__"]
        if not isinstance(function, FunctionType):
            return None
        callee.functions.append(function)
    return callee


def _parameters_in(code: CodeType) -> list[str]:
    return list(code.co_varnames[: code.co_argcount + code.co_kwonlyargcount])


def parameter_names(callee: Callee) -> list[str]:
    names = [name for each in callee.functions for name in _parameters_in(each.__code__)]
    return [name for name in names if name not in ("self", "cls")]


def may_take(callee: Callee, name: str) -> bool:
    for function in callee.functions:
        code = function.__code__
        # The docs may give any name to what `*args` or `**kwargs` takes.
        if code.co_flags & (inspect.CO_VARARGS | inspect.CO_VARKEYWORDS):
            return True
        if name in _parameters_in(code) or "__signature__" in vars(function):
            return True
    if any(_wrapper_may_take(wrapper, name) for wrapper in callee.wrappers):
        return True
    # As in `@renamed_keyword("old", "new")`.
    return any(name in text for text in decorators_of(callee))


def _wrapper_may_take(wrapper: object, name: str) -> bool:
    if not isinstance(wrapper, FunctionType):
        return True
    code = wrapper.__code__
    texts = [constant for constant in code.co_consts if isinstance(constant, str)]
    return name in code.co_varnames or name in texts or "__signature__" in vars(wrapper)


def trees_of(callee: Callee) -> list[sources.FunctionNode]:
    trees = (sources.tree_of_function(function.__code__) for function in callee.functions)
    return [tree for tree in trees if tree]


def decorators_of(callee: Callee) -> list[str]:
    return [ast.unparse(each) for tree in trees_of(callee) for each in tree.decorator_list]
