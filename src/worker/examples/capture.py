"""sys.stdout and sys.stderr. They live as long as the process, so saved references keep working."""

from __future__ import annotations

import builtins
import io
import sys
from os import _exit, getpid, write

from ..base import wire

_default_displayhook = sys.__displayhook__
# In a process that an example forked, the streams write to descriptors 1 and 2 instead.
_session_pid = getpid()
# A copy of what doctest would compare, while a checker of the project's needs one.
_recorded: list[bytes] | None = None
_ABSENT = object()
# `builtins._` holds the last value shown. What a project keeps there, as gettext does, comes back
# after each group.
_last_shown: object = _ABSENT
_projects_underscore: object = _ABSENT


class _Sink(io.BufferedIOBase):
    mode = "wb"

    def __init__(self, tag: bytes, descriptor: int, name: str) -> None:
        self.tag, self.descriptor, self.name = tag, descriptor, name

    def write(self, data: object, /) -> int:
        data = memoryview(data).tobytes()  # type: ignore[arg-type]
        if getpid() != _session_pid:
            return write(self.descriptor, data)
        if _recorded is not None and self.tag == wire.OUT:
            _recorded.append(data)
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
    show_text(repr(value))


def show_text(text: str) -> None:
    data = (text + "\n").encode("utf-8", "backslashreplace")
    if _recorded is not None:
        _recorded.append(data)
    wire.emit(wire.VALUE, data)


def start_recording() -> None:
    global _recorded
    _recorded = []


def stop_recording() -> str:
    global _recorded
    flush_replacements()
    pieces, _recorded = _recorded or [], None
    return b"".join(pieces).decode("utf-8", "replace")


def displayhook(value: object) -> None:
    global _last_shown
    if value is None:
        return
    _note_projects_underscore()
    if sys.stdout is stdout and getpid() == _session_pid:
        show_value(value)
    else:
        _default_displayhook(value)
    vars(builtins)["_"] = _last_shown = value


def keep_last_value(value: object) -> None:
    global _last_shown
    _note_projects_underscore()
    vars(builtins)["_"] = _last_shown = value


def _note_projects_underscore() -> None:
    global _projects_underscore
    current = vars(builtins).get("_", _ABSENT)
    if current is _last_shown:
        return
    # Another display hook may have set `_` to a shown value. Under such a hook, only a callable is
    # taken to be the project's.
    if getattr(sys, "displayhook", None) is displayhook or callable(current):
        _projects_underscore = current


def forget_last_value() -> None:
    global _last_shown
    _note_projects_underscore()
    _last_shown = _ABSENT
    if _projects_underscore is _ABSENT:
        vars(builtins).pop("_", None)
    else:
        vars(builtins)["_"] = _projects_underscore


def claim_this_process() -> None:
    """Marks this process as the session. Called after docheck's forks, but not an example's."""
    global _session_pid
    _session_pid = getpid()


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
    if getpid() != _session_pid:
        _exit(0)
