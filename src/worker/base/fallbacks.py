"""What `internals` offers, made of public interfaces alone."""

from __future__ import annotations

import atexit
import sys

_modules_before = set(sys.modules)

import signal  # noqa: E402
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader  # noqa: E402
from json import dumps as quote_json  # noqa: E402
from json import loads as parse_json  # noqa: E402

if sys.platform == "win32":
    import ctypes

# A project may have modules of these names. importlib is tied to the running import system.
for _name in set(sys.modules) - _modules_before:
    if not _name.startswith("importlib"):
        del sys.modules[_name]

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import FrameType
    from typing import Any

    Handler = Callable[..., object]

__all__ = [
    "ModuleSpec",
    "PathFinder",
    "SourceFileLoader",
    "count_bytes_in_pipe",
    "count_other_threads",
    "forget_exit_handlers",
    "get_frame",
    "parse_json",
    "quote_json",
    "run_exit_handlers",
    "shut_down_threads",
    "signal",
]

# `atexit` has no public way to run its handlers early, so the worker keeps them itself.
_exit_handlers: list[tuple[Handler, tuple[Any, ...], dict[str, Any]]] = []


def count_other_threads() -> int:
    threading = sys.modules.get("threading")
    return threading.active_count() - 1 if threading else 0


def count_bytes_in_pipe(handle: int) -> int:
    """Only Windows asks."""
    if sys.platform != "win32":
        raise OSError("only Windows has handles")
    else:
        count = ctypes.c_ulong()
        peek = ctypes.windll.kernel32.PeekNamedPipe
        peek(ctypes.c_void_p(handle), None, 0, None, ctypes.byref(count), None)
        return count.value


def shut_down_threads(threading: object) -> None:
    """There is no public way to tell threads that the program ends."""


def get_frame(depth: int) -> FrameType:
    """The caller's frame, or the one `depth` calls above it."""
    try:
        raise RuntimeError
    except RuntimeError as error:
        entry: Any = error.__traceback__
    frame: FrameType = entry.tb_frame
    for _ in range(depth + 1):
        frame = frame.f_back or frame
    return frame


def _register(handler: Handler, /, *arguments: Any, **named: Any) -> Handler:
    _exit_handlers.append((handler, arguments, named))
    return handler


def _unregister(handler: Handler, /) -> None:
    _exit_handlers[:] = [entry for entry in _exit_handlers if entry[0] != handler]


def forget_exit_handlers() -> None:
    _exit_handlers.clear()


def run_exit_handlers() -> None:
    while _exit_handlers:
        handler, arguments, named = _exit_handlers.pop()
        try:
            handler(*arguments, **named)
        except BaseException:
            sys.__excepthook__(*sys.exc_info())


vars(atexit).update(register=_register, unregister=_unregister)
