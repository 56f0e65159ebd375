"""A parent's one audit hook. It sees what imports do, and when a session lists frozen objects."""

from __future__ import annotations

import os
import sys

from . import freezing, stdlib
from .internals import get_frame

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_WRITING = os.O_WRONLY | os.O_RDWR | os.O_CREAT
_FILE_EVENTS = ("os.remove", "os.rename", "os.rmdir", "os.symlink", "os.link", "os.truncate")
_PROCESS_EVENTS = ("os.system", "os.fork", "os.forkpty", "os.posix_spawn", "os.exec")
_LOOKUP_EVENTS = ("socket.getaddrinfo", "socket.gethostbyname", "socket.gethostbyaddr")
# Audit events, and what each says that an import does.
_EFFECTS = {
    **dict.fromkeys(_FILE_EVENTS, "changes a file"),
    **dict.fromkeys([*_PROCESS_EVENTS, "subprocess.Popen"], "starts a process"),
    "os.chdir": "changes the working directory",
    "sqlite3.connect": "opens a database",
    "socket.connect": "opens a connection",
    **dict.fromkeys(_LOOKUP_EVENTS, "looks up a host"),
}
_WATCHED_EVENTS = {*_EFFECTS, "open", "os.mkdir", "os.putenv", *freezing.LISTING_EVENTS}
_is_audited = False
# Set while a supervisor imports. It gets what an import is about to do.
on_effect: Callable[[str], None] | None = None
# Set once a supervisor has learned an import. Each gets the arguments of its event.
listeners: dict[str, Callable[..., None]] = {}


def start_watching() -> None:
    """For the effects of imports, and for a look at frozen objects. Neither can be undone."""
    global _is_audited
    if not _is_audited:
        _is_audited = True
        freezing.watch_gc()
        sys.addaudithook(_audit)


def writes_file(target: object, flags: int) -> bool:
    """For the audit event "open"."""
    return bool(flags & _WRITING) and not isinstance(target, int) and target != os.devnull


def is_importer(frame: Any) -> bool:
    """The importer only writes bytecode."""
    return bool(frame.f_code.co_filename.startswith("<frozen importlib"))


def _effect_of(event: str, arguments: tuple[Any, ...]) -> str | None:
    if event == "open":
        target, _mode, flags = arguments
        return "writes a file" if writes_file(target, flags) else None
    if event == "os.mkdir":
        with stdlib.Untracked():
            return None if os.path.isdir(arguments[0]) else "makes a folder"
    return _EFFECTS.get(event)


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    if event not in _WATCHED_EVENTS:
        return
    if event in listeners:
        listeners[event](*arguments)
    if not on_effect:
        if event in freezing.LISTING_EVENTS:
            freezing.thaw()
        return
    effect = _effect_of(event, arguments)
    if effect and not is_importer(get_frame(1)):
        on_effect(effect)
