"""sys.stdout and sys.stderr. They live as long as the process, so saved references keep working."""

from __future__ import annotations

import builtins
import io
import sys
from os import _exit, getpid, write

from . import wire

_default_displayhook = sys.__displayhook__
# In a process that an example forked, the streams write to descriptors 1 and 2 instead.
session_pid = getpid()


class _Sink(io.BufferedIOBase):
    mode = "wb"

    def __init__(self, tag: bytes, descriptor: int, name: str) -> None:
        self.tag, self.descriptor, self.name = tag, descriptor, name

    def write(self, data: object, /) -> int:
        data = memoryview(data).tobytes()  # type: ignore[arg-type]
        if getpid() != session_pid:
            return write(self.descriptor, data)
        wire.emit(self.tag, data)
        return len(data)

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self.descriptor

    def close(self) -> None:
        """Later examples still need the stream."""


class _Stream(io.TextIOWrapper):
    mode = "w"

    def __init__(self, sink: _Sink) -> None:
        super().__init__(sink, "utf-8", "backslashreplace", "\n", write_through=True)

    def detach(self) -> io.BufferedIOBase:  # type: ignore[override]
        """Stays attached, since later examples still need the stream."""
        return self.buffer  # type: ignore[return-value]


stdout = _Stream(_Sink(wire.OUT, 1, "<stdout>"))
stderr = _Stream(_Sink(wire.ERR, 2, "<stderr>"))


def show_value(value: object) -> None:
    wire.emit(wire.VALUE, (repr(value) + "\n").encode("utf-8", "backslashreplace"))


def displayhook(value: object) -> None:
    if sys.stdout is not stdout or getpid() != session_pid:
        _default_displayhook(value)
    elif value is not None:
        show_value(value)
        vars(builtins)["_"] = value


def install() -> None:
    sys.stdout, sys.stderr = stdout, stderr
    if sys.displayhook is _default_displayhook:
        sys.displayhook = displayhook


def flush_replacements() -> None:
    """An example may have wrapped the streams in buffered ones."""
    for stream in getattr(sys, "stdout", stdout), getattr(sys, "stderr", stderr):
        if stream is not stdout and stream is not stderr:
            try:  # noqa: SIM105
                stream.flush()
            except Exception:
                pass


def exit_if_forked() -> None:
    """Code that forked returns in two processes, and only the session may go on."""
    if getpid() != session_pid:
        _exit(0)
