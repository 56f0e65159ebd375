"""Records what a document's run depends on, for the cache. When in doubt, it says so."""

from __future__ import annotations

import os
import sys
from os import getcwd, lstat, stat
from os.path import dirname, join

from . import imports, stdlib

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .wire import Message

_DOUBTS = (
    "subprocess.", "socket.", "sqlite3.connect", "os.system", "os.exec", "os.fork",
    "os.spawn", "os.posix_spawn", "os.startfile",
)  # fmt: skip
# These start processes or open databases without an audit event.
_DOUBTFUL_MODULES = (
    "multiprocessing.popen_spawn_posix",
    "multiprocessing.forkserver",
    "_dbm",
    "_gdbm",
    "psycopg2",
    "duckdb",
)
_CHANGES = {"os.remove", "os.rmdir", "os.truncate", "os.chmod", "os.chown", "os.utime"}
_WRITING = os.O_WRONLY | os.O_RDWR

_present: set[str] = set()
_absent: set[str] = set()
_listed: set[str] = set()
_written: set[str] = set()
# What the document made itself is no input, if it is gone by the end.
_created: set[str] = set()
_temporary: set[str] = set()
_variables: set[str] = set()
_doubts: set[str] = set()
_started = False


def _exists(path: str) -> bool:
    try:
        lstat(path)
    except (OSError, ValueError):
        return False
    return True


def _outside_path(target: Any) -> str | None:
    """The absolute path, unless it is a descriptor or the document's own."""
    if isinstance(target, int) or stdlib.in_use:
        return None
    try:
        path = os.fsdecode("." if target is None else target)
        path = above = join(getcwd(), path) if not path.startswith("/") else path
    except (OSError, TypeError):
        return None
    while above not in _created and above not in _temporary:
        if above == dirname(above):
            return None if path == os.devnull else path
        above = dirname(above)
    return None


def _note_read(target: Any) -> None:
    path = _outside_path(target)
    if path and path not in _present:
        (_present if _exists(path) else _absent).add(path)


def _note_write(target: Any, is_new: bool) -> None:
    path = _outside_path(target)
    if path and is_new and not _exists(path):
        _absent.add(path)
        _created.add(path)
    elif path:
        _written.add(path)


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "exec":
        file = getattr(arguments[0], "co_filename", "")
        if file.endswith(".py") and "/./" not in file:
            _note_read(file)
    elif event == "open" or event.startswith("os."):
        caller = sys._getframe(1).f_code
        if not caller.co_filename.startswith(("<docheck supervisor", "<docheck imports")):
            _audit_system_call(event, arguments, caller.co_filename.startswith("<frozen importlib"))
    elif event.startswith(_DOUBTS):
        _doubts.add(event)
    elif event == "ctypes.dlopen" and "/" in str(arguments[0]):
        _note_read(arguments[0])


def _audit_system_call(event: str, arguments: tuple[Any, ...], by_importer: bool) -> None:
    # The importer's searches and bytecode are covered by the modules' names and sources.
    if by_importer and (event != "open" or ".pyc" in str(arguments[0])):
        return
    if event == "open" and arguments[2] & _WRITING:
        # tempfile "opens" a folder for writing, and makes the file with O_TMPFILE or an opener.
        if not _is_folder(arguments[0]):
            _note_write(arguments[0], bool(arguments[2] & os.O_EXCL))
    elif event == "open":
        _note_read(arguments[0])
        # No event tells which folder a name given with `dir_fd` starts from.
        if _is_folder(_outside_path(arguments[0])):
            _doubts.add(event)
    elif event == "os.chdir":
        _note_read(arguments[0])
    elif event in ("os.listdir", "os.scandir"):
        _listed.add(_outside_path(arguments[0]) or "")
    elif event == "os.mkdir":
        _note_write(arguments[0], is_new=True)
    elif event in ("os.rename", "os.link", "os.symlink"):
        _note_write(arguments[1], is_new=False)
        (_note_read if event != "os.rename" else lambda source: _note_write(source, is_new=False))(
            arguments[0]
        )
    elif event in _CHANGES:
        # shutil.rmtree removes by names that start at a descriptor, then the folder by its path.
        if event not in ("os.remove", "os.rmdir") or arguments[1] == -1:
            _note_write(arguments[0], is_new=False)
    elif event.startswith(_DOUBTS):
        _doubts.add(event)


def _is_folder(target: Any) -> bool:
    try:
        return not isinstance(target, int) and stat(target).st_mode & 0o170000 == 0o040000
    except (OSError, TypeError, ValueError):
        return False


class _Watched:
    """No audit event tells of `stat`. Unlike a function, this never becomes a method."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.__wrapped__, self.__name__ = function, function.__name__

    def __call__(self, path: Any, *rest: Any, **named: Any) -> Any:
        if named.get("dir_fd") is None:
            _note_read(path)
        return self.__wrapped__(path, *rest, **named)


def _watch_environment() -> None:
    kind = type(os.environ)
    get = kind.__getitem__

    def get_watched(environment: Any, name: Any) -> Any:
        if isinstance(name, (str, bytes)) and not stdlib.in_use:
            _variables.add(os.fsdecode(name))
        return get(environment, name)

    def reading_all(method: Callable[[Any], Any]) -> Callable[[Any], Any]:
        def watched(environment: Any) -> Any:
            _variables.add("*")
            return method(environment)

        return watched

    kind.__getitem__ = get_watched  # type: ignore[method-assign]
    for name in "__iter__", "__len__", "__repr__":
        setattr(kind, name, reading_all(getattr(kind, name)))


def start() -> None:
    global _started
    if _started:
        return
    _started = True
    for name in "stat", "lstat", "access", "readlink":
        function = getattr(os, name)
        watched = _Watched(function)
        setattr(os, name, watched)
        for able in (
            os.supports_dir_fd,
            os.supports_fd,
            os.supports_follow_symlinks,
            os.supports_effective_ids,
        ):
            if function in able:
                able.add(watched)
    # Before Python 3.11, pathlib keeps its own reference.
    accessor = getattr(sys.modules.get("pathlib"), "_NormalAccessor", None)
    if accessor:
        accessor.stat, accessor.lstat = os.stat, os.lstat
    _watch_environment()
    sys.addaudithook(_audit)


def begin_document(temporary_folder: str | None) -> None:
    if temporary_folder:
        _temporary.add(temporary_folder)


def inputs() -> Message:
    modules = dict(sys.modules)
    files = (
        getattr(module, "__dict__", {}).get("__file__")
        for name, module in modules.items()
        if name != "__main__"
    )
    searched = {_outside_path(entry) for entry in [*sys.path, *sys.path_importer_cache]}
    # docheck could not be told such a name.
    unusual = (path for path in [*_absent, *_listed, *searched] if path and not path.isascii())
    is_utf8 = not any("\udc80" <= part <= "\udcff" for path in unusual for part in path)
    return {
        "present": sorted(
            {*_present, sys.executable, *(path for path in map(_module_file, files) if path)}
        ),
        "absent": sorted(_absent),
        "listed": sorted(_listed - {""}),
        "searched": sorted(filter(None, searched)),
        "names": sorted({name.rpartition(".")[2] for name in [*modules, *imports.attempted]}),
        "variables": sorted(_variables),
        "written": sorted(_written.union(filter(_exists, _created))),
        "is_doubtful": bool(_doubts)
        or any(name in modules for name in _DOUBTFUL_MODULES)
        or not is_utf8,
    }


def _module_file(file: object) -> str | None:
    """A module from a zip file depends on that file."""
    path = _outside_path(file) if isinstance(file, str) else None
    while path and path not in _present and not _exists(path):
        path = dirname(path)
    return path
