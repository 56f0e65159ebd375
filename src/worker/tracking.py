"""Records what a document's run depends on, for the cache. When in doubt, it says so."""

from __future__ import annotations

import os
import sys
from os import getcwd, lstat, stat
from os.path import dirname, join
from stat import S_ISDIR

from . import imports, stdlib
from .internals import get_frame

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .messages import Inputs

_DOUBTFUL_EVENTS = (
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
_CHANGING_EVENTS = {"os.remove", "os.rmdir", "os.truncate", "os.chmod", "os.chown", "os.utime"}
_WRITING = os.O_WRONLY | os.O_RDWR

_present: set[str] = set()
_absent: set[str] = set()
_listed: set[str] = set()
_written: set[str] = set()
# What the document made itself is no input, if it is gone by the end.
_created: set[str] = set()
_ignored_folders: set[str] = set()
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
    if isinstance(target, int) or stdlib.tracking_is_paused:
        return None
    try:
        path = os.fsdecode("." if target is None else target)
        if not path.startswith("/"):
            path = join(getcwd(), path)
    except (OSError, TypeError):
        return None
    if path == os.devnull or _is_documents_own(path):
        return None
    return path


def _is_documents_own(path: str) -> bool:
    while path not in _created and path not in _ignored_folders:
        if path == dirname(path):
            return False
        path = dirname(path)
    return True


def _note_read(target: Any) -> None:
    path = _outside_path(target)
    if not path or path in _present:
        return
    if _exists(path):
        _present.add(path)
    else:
        _absent.add(path)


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
        # A docstring's examples are compiled under such a spelling of their module's path.
        is_example = "/./" in file
        if file.endswith(".py") and not is_example:
            _note_read(file)
    elif event == "open" or event.startswith("os."):
        caller = get_frame(1).f_code.co_filename
        if not caller.startswith(("<docheck supervisor", "<docheck imports")):
            _audit_system_call(event, arguments, by_importer=caller.startswith("<frozen importlib"))
    elif event.startswith(_DOUBTFUL_EVENTS):
        _doubts.add(event)
    elif event == "ctypes.dlopen" and "/" in str(arguments[0]):
        _note_read(arguments[0])


def _audit_system_call(event: str, arguments: tuple[Any, ...], by_importer: bool) -> None:
    # The importer's searches and bytecode are covered by the modules' names and sources.
    if by_importer and (event != "open" or ".pyc" in str(arguments[0])):
        return
    if event == "open":
        _note_open(target=arguments[0], flags=arguments[2])
    elif event == "os.chdir":
        _note_read(arguments[0])
    elif event in ("os.listdir", "os.scandir"):
        folder = _outside_path(arguments[0])
        if folder:
            _listed.add(folder)
    elif event == "os.mkdir":
        _note_write(arguments[0], is_new=True)
    elif event == "os.rename":
        _note_write(arguments[1], is_new=False)
        _note_write(arguments[0], is_new=False)
    elif event in ("os.link", "os.symlink"):
        _note_write(arguments[1], is_new=False)
        _note_read(arguments[0])
    elif event in _CHANGING_EVENTS:
        # shutil.rmtree removes by names that start at a descriptor, then the folder by its path.
        starts_at_descriptor = event in ("os.remove", "os.rmdir") and arguments[1] != -1
        if not starts_at_descriptor:
            _note_write(arguments[0], is_new=False)
    elif event.startswith(_DOUBTFUL_EVENTS):
        _doubts.add(event)


def _note_open(target: Any, flags: int) -> None:
    if flags & _WRITING:
        # tempfile "opens" a folder for writing, and makes the file with O_TMPFILE or an opener.
        if not _is_folder(target):
            _note_write(target, is_new=bool(flags & os.O_EXCL))
        return
    _note_read(target)
    # No event tells which folder a name given with `dir_fd` starts from.
    if _is_folder(_outside_path(target)):
        _doubts.add("open")


def _is_folder(target: Any) -> bool:
    try:
        return not isinstance(target, int) and S_ISDIR(stat(target).st_mode)
    except (OSError, TypeError, ValueError):
        return False


class _WatchedFunction:
    """No audit event tells of `stat`. Unlike a function, this never becomes a method."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.__wrapped__, self.__name__ = function, function.__name__

    def __call__(self, path: Any, *rest: Any, **named: Any) -> Any:
        if named.get("dir_fd") is None:
            _note_read(path)
        return self.__wrapped__(path, *rest, **named)


def _watch_environment() -> None:
    environ_class = type(os.environ)
    get = environ_class.__getitem__

    def get_watched(environment: Any, name: Any) -> Any:
        if isinstance(name, (str, bytes)) and not stdlib.tracking_is_paused:
            _variables.add(os.fsdecode(name))
        return get(environment, name)

    def reading_all(method: Callable[[Any], Any]) -> Callable[[Any], Any]:
        def watched(environment: Any) -> Any:
            _variables.add("*")
            return method(environment)

        return watched

    environ_class.__getitem__ = get_watched  # type: ignore[method-assign]
    for name in "__iter__", "__len__", "__repr__":
        setattr(environ_class, name, reading_all(getattr(environ_class, name)))


def _watch_stat_functions() -> None:
    for name in "stat", "lstat", "access", "readlink":
        function = getattr(os, name)
        watched = _WatchedFunction(function)
        setattr(os, name, watched)
        for supporting in (
            os.supports_dir_fd,
            os.supports_fd,
            os.supports_follow_symlinks,
            os.supports_effective_ids,
        ):
            if function in supporting:
                supporting.add(watched)
    # Before Python 3.11, pathlib keeps its own reference.
    accessor = getattr(sys.modules.get("pathlib"), "_NormalAccessor", None)
    if accessor:
        accessor.stat, accessor.lstat = os.stat, os.lstat


def start() -> None:
    global _started
    if _started:
        return
    _started = True
    _watch_stat_functions()
    _watch_environment()
    sys.addaudithook(_audit)


def ignore_folder(folder: str) -> None:
    """For the document's temporary working directory."""
    _ignored_folders.add(folder)


def inputs() -> Inputs:
    modules = dict(sys.modules)
    present = {*_present, sys.executable}
    for name, module in modules.items():
        file = getattr(module, "__dict__", {}).get("__file__")
        path = _module_file(file) if name != "__main__" else None
        if path:
            present.add(path)
    search_entries = [*sys.path, *sys.path_importer_cache]
    searched = {path for path in map(_outside_path, search_entries) if path}
    has_doubtful_module = any(name in modules for name in _DOUBTFUL_MODULES)
    # docheck could not be told such a name.
    has_odd_name = not all(map(_is_utf8, [*_absent, *_listed, *searched]))
    return {
        "present": sorted(present),
        "absent": sorted(_absent),
        "listed": sorted(_listed),
        "searched": sorted(searched),
        "names": sorted({name.rpartition(".")[2] for name in [*modules, *imports.attempted]}),
        "variables": sorted(_variables),
        "written": sorted(_written.union(filter(_exists, _created))),
        "is_doubtful": bool(_doubts) or has_doubtful_module or has_odd_name,
    }


def _is_utf8(path: str) -> bool:
    """`os.fsdecode` spells any other byte as a lone surrogate."""
    return path.isascii() or not any("\udc80" <= character <= "\udcff" for character in path)


def _module_file(file: object) -> str | None:
    """A module from a zip file depends on that file."""
    path = _outside_path(file) if isinstance(file, str) else None
    while path and path not in _present and not _exists(path):
        path = dirname(path)
    return path
