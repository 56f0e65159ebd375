"""Whether a function has a parameter that its docs describe."""

from __future__ import annotations

import ast
from types import CodeType, FunctionType

from ..api import classes, wording
from ..api.library import Library
from ..api.values import Class, Fault, Value
from . import functions
from .functions import Callee
from .names import Placed, owner_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..base.messages import Reference


def faults_of(entry: Reference, library: Library) -> list[Placed]:
    name = entry["text"]
    owner = owner_of(entry, len(entry["owner"]), library)
    if name in ("self", "cls"):
        return []
    callee = functions.callee_of(owner)
    if callee is None or functions.may_take(callee, name) or _may_mean_another(owner, callee, name):
        return []
    # A name may be defined twice, and this docstring belong to the definition that lost.
    if entry["is_in_docstring"] and not _has_in_docstring(owner, callee, name):
        return []
    return [Placed(0, name, no_parameter("stale-parameter", callee, name))]


def no_parameter(code: str, callee: Callee, name: str) -> Fault:
    nearest = wording.nearest_name(name, functions.parameter_names(callee))
    message = f"`{callee.name}` has no parameter `{name}`"
    return Fault(code, f"{callee.name}({name}=)", message, nearest)


def _has_in_docstring(owner: Value, callee: Callee, name: str) -> bool:
    documented = [owner.cls] if isinstance(owner, Class) else callee.functions
    return any(name in str(each.__doc__) for each in documented)


def _may_mean_another(owner: Value, callee: Callee, name: str) -> bool:
    """A list may describe the callable that is returned, or a class's attributes or methods."""
    if isinstance(owner, Class):
        if classes.find(owner.cls, "__call__") or classes.find(owner.cls, name):
            return True
        methods = [each for each in vars(owner.cls).values() if isinstance(each, FunctionType)]
        if any(name in each.__code__.co_varnames for each in methods):
            return True
        return bool(classes.methods_that_set(classes.instance_made_by(owner), name))
    if any("fixture" in text for text in functions.decorators_of(callee)):
        return True
    for tree in functions.trees_of(callee):
        if tree.returns and "Callable" in ast.unparse(tree.returns):
            return True
    constants = (each for function in callee.functions for each in function.__code__.co_consts)
    inner = (code for code in constants if isinstance(code, CodeType))
    return any(
        name in code.co_varnames[: code.co_argcount + code.co_kwonlyargcount] for code in inner
    )
