"""Imports modules in a parent, and tells whether its children would notice."""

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


def _give_up() -> NoReturn:
    """Before the effect happens: a document's own import must be the first to cause it."""
    os._exit(0)


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    if not _is_importing:
        return
    if event == "open":
        has_effect = (
            arguments[2] & _WRITING
            and not isinstance(arguments[0], int)
            and arguments[0] != os.devnull
        )
    else:
        has_effect = event in _EFFECTS or (event == "os.mkdir" and not os.path.isdir(arguments[0]))
    # The importer only writes bytecode.
    if has_effect and not sys._getframe(1).f_code.co_filename.startswith("<frozen importlib"):
        _give_up()


def _process_state() -> object:
    """What a child would lose, or would have to share with its parent."""
    stdlib.in_use = True
    try:
        return os.listdir("/dev/fd"), sys.stdout, sys.stderr, _signal.getsignal(_signal.SIGIO)
    finally:
        stdlib.in_use = False


def _enter_nowhere() -> None:
    """Each document will start in its own empty folder, so the imports must see no folder."""
    stdlib.in_use = True
    folder = os.path.join(os.environ.get("TMPDIR") or "/tmp", f"docheck-{os.urandom(8).hex()}")
    os.mkdir(folder)
    os.chdir(folder)
    os.rmdir(folder)
    stdlib.in_use = False


def warm(statements: list[str], folder_varies: bool) -> bool:
    """docheck itself sees whether the imports print."""
    global _is_importing
    # A generator that an import seeded or drew from would be reseeded in each child.
    watched: list[tuple[Callable[[], object], object]] = []

    def watch(state: Callable[[], object]) -> None:
        watched.append((state, state()))

    watch(_process_state)
    imports.after("random", lambda module: watch(module.getstate))
    imports.after("numpy.random", lambda module: watch(lambda: repr(module.get_state())))
    getcwd = os.getcwd
    if folder_varies:
        _enter_nowhere()
        # A module may keep this reference, and call it in a child.
        os.getcwd = lambda: _give_up() if _is_importing else getcwd()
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
        session.on_start.append(sys.modules["numpy.random"].seed)
    return not session.is_busy() and all(state() == first for state, first in watched)
