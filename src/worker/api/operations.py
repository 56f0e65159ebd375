"""Whether a value can be called, awaited, or used in a `with` statement."""

from __future__ import annotations

from . import classes, wording
from .library import Library
from .values import Coroutine, Fault, Instance, Plain, Value

_SPELLINGS = {
    "__call__": "a call",
    "__await__": "`await`",
    "__enter__": "`with`",
    "__aenter__": "`async with`",
}
_COUNTERPARTS = {"__enter__": "__aenter__", "__aenter__": "__enter__"}


def fault_of(value: Value, method: str, library: Library) -> Fault | None:
    """`method` is the special method that the operation needs."""
    if isinstance(value, Coroutine):
        return None if method == "__await__" else wording.not_awaited(value.name)
    operation = _SPELLINGS[method]
    if isinstance(value, Plain):
        return wording.unsupported(value.name, f"the value of `{value.name}`", operation, None)
    if not isinstance(value, Instance) or value.additions:
        return None
    if not library.holds(value.cls.__module__):
        return None
    # Python looks for a special method on the class alone, so `__getattr__` cannot supply one.
    if any(classes.find(cls, method) for cls in classes.possible_classes(value)):
        return None
    counterpart = _COUNTERPARTS.get(method, "")
    other_way = _SPELLINGS[counterpart] if classes.find(value.cls, counterpart) else None
    return wording.unsupported(value.name, f"an instance of `{value.name}`", operation, other_way)
