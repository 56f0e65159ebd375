"""Imports modules in a supervisor, and tells whether the sessions forked from it would notice."""

from __future__ import annotations

import _signal  # type: ignore[import-not-found]
import os
import sys

from . import imports, session, stdlib

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, NoReturn

_WRITING = os.O_WRONLY | os.O_RDWR | os.O_CREAT
_EFFECTS = {
    *("os.remove", "os.rename", "os.rmdir", "os.symlink", "os.link", "os.chdir", "os.truncate"),
    *("os.system", "os.fork", "os.forkpty", "os.posix_spawn", "os.exec", "subprocess.Popen"),
    *("sqlite3.connect", "socket.connect", "mmap.__new__"),
}
_is_importing = False


def _exit_as_unfit() -> NoReturn:
    """Before the effect happens: a document's own import must be the first to cause it."""
    os._exit(0)


def _has_effect(event: str, arguments: tuple[Any, ...]) -> bool:
    if event == "open":
        target, _mode, flags = arguments
        return bool(flags & _WRITING) and not isinstance(target, int) and target != os.devnull
    if event == "os.mkdir":
        return not os.path.isdir(arguments[0])
    return event in _EFFECTS


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    if _is_importing and _has_effect(event, arguments):
        # The importer only writes bytecode.
        by_importer = sys._getframe(1).f_code.co_filename.startswith("<frozen importlib")
        if not by_importer:
            _exit_as_unfit()


def _process_state() -> object:
    """What a session would lose, or would have to share with its parent."""
    stdlib.tracking_is_paused = True
    try:
        return os.listdir("/dev/fd"), sys.stdout, sys.stderr, _signal.getsignal(_signal.SIGIO)
    finally:
        stdlib.tracking_is_paused = False


def _enter_deleted_folder() -> None:
    """Each document will start in its own empty folder, so the imports must see no folder."""
    stdlib.tracking_is_paused = True
    folder = os.path.join(os.environ.get("TMPDIR") or "/tmp", f"docheck-{os.urandom(8).hex()}")
    os.mkdir(folder)
    os.chdir(folder)
    os.rmdir(folder)
    stdlib.tracking_is_paused = False


def warm(statements: list[str], folder_varies: bool) -> bool:
    """Whether this process is still fit to fork from. docheck itself sees if the imports print."""
    global _is_importing
    # How to read some state, and its value before the imports.
    watched: list[tuple[Callable[[], object], object]] = []

    def watch(state: Callable[[], object]) -> None:
        watched.append((state, state()))

    watch(_process_state)
    # A generator that an import seeded or drew from would be reseeded in each session.
    imports.after("random", lambda module: watch(module.getstate))
    imports.after("numpy.random", lambda module: watch(lambda: repr(module.get_state())))
    getcwd = os.getcwd
    if folder_varies:
        _enter_deleted_folder()
        # A module may keep this reference, and call it in a session.
        os.getcwd = lambda: _exit_as_unfit() if _is_importing else getcwd()
    sys.addaudithook(_audit)
    _is_importing = True
    try:
        for statement in statements:
            exec(statement, {"__name__": "__main__", "__builtins__": sys.modules["builtins"]})
    except BaseException:
        return False
    finally:
        os.getcwd, _is_importing = getcwd, False
    if "numpy.random" in sys.modules:
        session.after_fork.append(sys.modules["numpy.random"].seed)
    return not session.has_background_work() and all(state() == first for state, first in watched)
