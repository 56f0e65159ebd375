"""`--pdb`. The debugger talks through docheck, which has the terminal."""

from __future__ import annotations

import io
import pdb
import sys

from ..base import wire
from ..base.internals import get_frame
from . import capture

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class _Terminal(io.TextIOBase):
    def write(self, text: str) -> int:
        wire.send({"debugger": {"says": text}})
        return len(text)

    def readline(self, size: int = -1) -> str:  # type: ignore[override]
        wire.send({"debugger": {"asks": None}})
        wire.ring()
        line: str = wire.receive()
        return line


def _debugger() -> pdb.Pdb:
    terminal: Any = _Terminal()
    # Stepping past an example's end must not stop in the worker.
    own_modules = vars(capture)["__bundle__"].decode().split("\0")[::2]
    debugger = pdb.Pdb(stdin=terminal, stdout=terminal, skip=own_modules, nosigint=True)
    debugger.use_rawinput = False
    return debugger


def _set_trace(*_: object, **__: object) -> None:
    _debugger().set_trace(get_frame(1))


def install() -> None:
    sys.breakpointhook = pdb.set_trace = _set_trace


def after_step(
    error: BaseException | None, namespace: dict[str, Any], file: str, line: int
) -> None:
    """Opens the debugger if docheck replies that the step has failed."""
    wire.ring()
    if wire.receive():
        _post_mortem(error, namespace, file, line)
        wire.send({"debugger": {"ends": None}})
        wire.ring()


def _post_mortem(
    error: BaseException | None, namespace: dict[str, Any], file: str, line: int
) -> None:
    """Without an exception, the debugger stops on the example's line, in its namespace."""
    entry = error.__traceback__ if error else None
    while entry and entry.tb_frame.f_code.co_filename.startswith("<docheck"):
        entry = entry.tb_next
    if not entry:
        try:
            exec(compile("\n" * (line - 1) + "1 / 0", file, "exec"), namespace)
        except ZeroDivisionError as stand_in:
            entry = stand_in.__traceback__ and stand_in.__traceback__.tb_next
    debugger = _debugger()
    debugger.reset()
    debugger.interaction(None, entry)
