"""Keeps a warm parent's objects from the garbage collector, until a session asks `gc` about them.

A full collection would copy every page of the parent's memory, in each session. But frozen objects
are missing from `gc.get_objects()` and are never collected, which an example could notice.
"""

from __future__ import annotations

import gc
from gc import collect as _collect
from gc import freeze as _freeze
from gc import unfreeze

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

# The audit events of the functions that list objects.
LISTING_EVENTS = ("gc.get_objects", "gc.get_referrers")
_is_frozen = False


class _Thawing:
    """Wraps a function of `gc` so that a call unfreezes first, and looks like that function."""

    def __init__(self, function: Callable[..., object]) -> None:
        self.__wrapped__, self.__doc__ = function, function.__doc__

    def __getattr__(self, name: str) -> Any:
        return getattr(self.__wrapped__, name)

    def __repr__(self) -> str:
        return repr(self.__wrapped__)

    def __reduce__(self) -> str:
        return self.__wrapped__.__name__

    def __call__(self, *arguments: object, **named: object) -> object:
        # Collecting only young objects, as matplotlib often does, would skip frozen ones anyway.
        if arguments not in ((0,), (1,)):
            thaw()
        return self.__wrapped__(*arguments, **named)


def watch_gc() -> None:
    """Wraps the functions of `gc` that could notice frozen objects and raise no audit event.

    Call this before the project's imports, since a module may keep references to the functions.
    """
    for name in "collect", "get_freeze_count", "freeze":
        thawing = _Thawing(getattr(gc, name))
        thawing.__module__ = "gc"
        setattr(gc, name, thawing)


def thaw() -> None:
    global _is_frozen
    if _is_frozen:
        _is_frozen = False
        unfreeze()


def freeze() -> None:
    global _is_frozen
    _is_frozen = True
    _freeze()


def collect_unfrozen() -> None:
    """Finds the garbage that the session itself has made."""
    _collect()
