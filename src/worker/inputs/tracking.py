"""Watches what a document's run depends on, for the cache.

Inputs are observed through audit hooks, so that nobody must declare them. What cannot be followed,
such as a child process, is reported as a doubt, which prevents caching.
"""

from __future__ import annotations

import os
import sys

from ..base import imports, stdlib, system
from ..base.internals import get_frame
from . import accesses, mentions

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import CodeType
    from typing import Any

    from ..base.messages import Inputs

_PROCESS_EVENTS = (
    "subprocess.", "os.system", "os.exec", "os.fork", "os.spawn", "os.posix_spawn", "os.startfile",
)  # fmt: skip
# On Windows these are written in C, and do not go through `os.stat`.
_PATH_QUESTIONS = (
    "exists", "lexists", "isdir", "isfile", "islink", "isjunction", "_getfinalpathname",
)  # fmt: skip
_CHANGING_EVENTS = {
    "os.remove", "os.rmdir", "os.truncate", "os.chmod", "os.chown", "os.utime", "os.setxattr",
    "os.removexattr",
}  # fmt: skip
# These start processes or open databases without an audit event.
_PROCESS_MODULES = (
    "multiprocessing.popen_spawn_posix", "multiprocessing.popen_spawn_win32",
    "multiprocessing.forkserver",
)  # fmt: skip
_DATABASE_MODULES = ("_dbm", "_gdbm", "psycopg2", "psycopg", "duckdb")
# What these modules of the worker do with files is not the document's doing.
_WORKERS_OWN = ("<docheck process.supervisor", "<docheck base.imports", "<docheck inputs.mentions")

_variables: set[str] = set()
_uses_private_database = False
_started = False


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "exec":
        _note_code(arguments[0], caller=_calling_file())
    elif event == "open" or event.startswith(("os.", "subprocess.")):
        _note_system_call(event, arguments, caller=_calling_file())
    elif event.startswith("socket."):
        _note_socket(event, arguments, caller=_calling_file())
    elif event in ("tempfile.mkstemp", "tempfile.mkdtemp"):
        _note_temporary(arguments[0])
    elif event == "sqlite3.connect":
        _note_database(arguments[0])
    elif event == "ctypes.dlopen" and "/" in system.portable_path(str(arguments[0])):
        accesses.note_read(arguments[0])
    elif event in ("_winapi.CopyFile2", "_winapi.CreateJunction"):
        accesses.note_read(arguments[0])
        accesses.note_write(arguments[1])


def _calling_file() -> str:
    """The file whose code caused the event that `_audit` is handling."""
    frame = get_frame(1).f_back
    return frame.f_code.co_filename if frame else ""


def _note_code(code: CodeType, caller: str) -> None:
    file = getattr(code, "co_filename", "")
    if file.startswith("<docheck") or stdlib.tracking_is_paused:
        return
    if caller.startswith("<docheck"):
        mentions.example_code.append(code)
        _note_working_folder(".")
    elif file.endswith(".py"):
        accesses.note_read(file)
        if not mentions.is_installed(file):
            mentions.project_code.append(code)


def _note_working_folder(target: Any) -> None:
    folder = accesses.absolute(target)
    if folder:
        mentions.working_folders.add(folder)


def _note_system_call(event: str, arguments: tuple[Any, ...], caller: str) -> None:
    if caller.startswith(_WORKERS_OWN):
        return
    # The importer's searches and bytecode are covered by the modules' names and sources.
    by_importer = caller.startswith("<frozen importlib")
    if by_importer and (event != "open" or ".pyc" in str(arguments[0])):
        return
    if event == "open":
        accesses.note_open(target=arguments[0], flags=arguments[2])
    elif event == "os.chdir":
        accesses.note_read(arguments[0])
        _note_working_folder(arguments[0])
    elif event in ("os.listdir", "os.scandir"):
        if not mentions.pytest_is_calling():
            accesses.note_listing(arguments[0])
    elif event == "os.mkdir":
        accesses.note_creation(arguments[0])
    elif event == "os.rename":
        accesses.note_rename(old=arguments[0], new=arguments[1])
    elif event in ("os.link", "os.symlink"):
        accesses.note_link(arguments[0], link=arguments[1], is_symbolic=event == "os.symlink")
    elif event in _CHANGING_EVENTS:
        # shutil.rmtree removes by names that start at a descriptor, then the folder by its path.
        starts_at_descriptor = event in ("os.remove", "os.rmdir") and arguments[1] != -1
        if not starts_at_descriptor:
            accesses.note_change(arguments[0])
    elif event.startswith(_PROCESS_EVENTS) and not _asks_about_the_machine(arguments):
        accesses.doubt({"kind": "process"})


def _asks_about_the_machine(arguments: tuple[Any, ...]) -> bool:
    """`platform` runs these commands, which read no input, when libraries call it as they load."""
    command = arguments[1] if len(arguments) > 1 else None
    return command == ["uname", "-p"] or (isinstance(command, str) and command.endswith('/c "ver"'))


def _note_temporary(target: Any) -> None:
    """Nobody else knows a random name in the system's temporary folder, even if it stays there."""
    path = accesses.absolute(target)
    system_folder = getattr(sys.modules.get("tempfile"), "tempdir", None)
    if path and system_folder and accesses.parent_of(path) == accesses.as_path(system_folder):
        accesses.temporary.add(path)


def _note_socket(event: str, arguments: tuple[Any, ...], caller: str) -> None:
    # A socket with no address reaches nothing. Every event loop makes a pair of those.
    if event == "socket.__new__" or system.is_making_socket_pair():
        return
    # Windows has no `os.uname`, so `platform` asks for the machine's name thus.
    if event == "socket.gethostname" and caller.endswith("platform.py"):
        return
    # A library may bind to no port in particular, as urllib3 does to test for IPv6.
    if event == "socket.bind" and "-packages/" in system.portable_path(caller):
        address = arguments[1]
        if isinstance(address, tuple) and address[1:2] == (0,):
            return
    accesses.doubt({"kind": "socket"})


def _note_database(target: Any) -> None:
    global _uses_private_database
    name = accesses.as_text(os.fspath(target))
    path = accesses.absolute(name)
    is_uri = name.startswith("file:")
    if name in ("", ":memory:") or (path and not is_uri and accesses.is_documents_own(path)):
        _uses_private_database = True
    else:
        accesses.doubt({"kind": "database"})


class _StandIn:
    """Wraps a function of `os` that has no audit event. Like a builtin, it never binds `self`."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.__wrapped__ = function
        self.__name__, self.__doc__ = function.__name__, function.__doc__
        self.__module__ = "os"

    def __reduce__(self) -> str:
        return self.__name__

    def __repr__(self) -> str:
        return repr(self.__wrapped__)


class _WatchedStat(_StandIn):
    def __call__(self, path: Any, *rest: Any, **named: Any) -> Any:
        if named.get("dir_fd") is None:
            accesses.note_read(path)
        return self.__wrapped__(path, *rest, **named)


class _WatchedFspath(_StandIn):
    """All of `os.path` calls `os.fspath`, as does nearly every library that hands a path to C."""

    def __call__(self, path: Any) -> Any:
        name = self.__wrapped__(path)
        if not stdlib.tracking_is_paused:
            mentions.note_handled(name)
        return name


def _watch_stat_functions() -> None:
    for name in "stat", "lstat", "access", "readlink":
        function = getattr(os, name)
        watched = _WatchedStat(function)
        setattr(os, name, watched)
        for supporting in (
            os.supports_dir_fd,
            os.supports_fd,
            os.supports_follow_symlinks,
            os.supports_effective_ids,
        ):
            if function in supporting:
                supporting.add(watched)
    for name in _PATH_QUESTIONS:
        function = getattr(os.path, name, None)
        if isinstance(function, type(len)):
            setattr(os.path, name, _WatchedStat(function))


def _watch_pathlib(pathlib: Any) -> None:
    # Before Python 3.11, pathlib keeps references of its own.
    accessor = getattr(pathlib, "_NormalAccessor", None)
    if accessor:
        accessor.stat, accessor.lstat = os.stat, os.lstat
    # A project may have a module of that name.
    if not hasattr(pathlib, "PurePath"):
        return
    spell = pathlib.PurePath.__str__

    # C code that is given a `Path` comes here for its text.
    def spell_watched(path: object) -> str:
        name: str = spell(path)
        if not stdlib.tracking_is_paused:
            mentions.note_handled(name)
        return name

    pathlib.PurePath.__str__ = spell_watched


def _watch_environment() -> None:
    environ_class = type(os.environ)
    get = environ_class.__getitem__

    def get_watched(environment: Any, name: Any) -> Any:
        if isinstance(name, (str, bytes)) and not stdlib.tracking_is_paused:
            _variables.add(accesses.as_text(name))
        return get(environment, name)

    def reading_all(method: Callable[[Any], Any]) -> Callable[[Any], Any]:
        def watched(environment: Any) -> Any:
            _variables.add("*")
            return method(environment)

        return watched

    environ_class.__getitem__ = get_watched  # type: ignore[method-assign]
    for name in "__iter__", "__len__", "__repr__":
        setattr(environ_class, name, reading_all(getattr(environ_class, name)))


def start() -> None:
    global _started
    if _started:
        return
    _started = True
    _watch_stat_functions()
    os.fspath = _WatchedFspath(os.fspath)
    imports.after("pathlib", _watch_pathlib)
    _watch_environment()
    sys.addaudithook(_audit)


def ignore_folder(folder: str) -> None:
    """Marks a temporary folder, whose contents are neither inputs nor outputs."""
    accesses.temporary.add(accesses.as_path(folder))


def forget(files: set[str]) -> None:
    """Stops counting these files as inputs, until they are read again."""
    accesses.present.difference_update(map(accesses.as_path, files))


def inputs() -> Inputs:
    modules = dict(sys.modules)
    module_files = _files_of(modules)
    search_entries = [*sys.path, *sys.path_importer_cache]
    searched = {path for path in map(accesses.outside_path, search_entries) if path}
    mentioned = mentions.MentionedInputs(module_files, searched)
    present = {
        accesses.as_path(sys.executable),
        *module_files,
        *accesses.present,
        *mentioned.present,
    }
    absent = accesses.absent | mentioned.absent
    listed = accesses.listed | mentioned.listed
    written = accesses.written.union(filter(accesses.exists, accesses.created))

    if any(name in modules for name in _PROCESS_MODULES):
        accesses.doubt({"kind": "process"})
    if any(name in modules for name in _DATABASE_MODULES):
        accesses.doubt({"kind": "database"})
    if _uses_private_database and mentions.has_sql_that_opens_a_file():
        accesses.doubt({"kind": "database"})
    if not all(map(_is_utf8, [*present, *absent, *listed, *searched])):
        accesses.doubt({"kind": "odd_name"})
    # Python looks for the last two at its start, before any hook can see it.
    imported = [*modules, *imports.attempted, "sitecustomize", "usercustomize"]
    return {
        "present": _as_sent(present),
        "absent": _as_sent(absent),
        "listed": _as_sent(listed),
        "searched": _as_sent(searched),
        "names": sorted({name.rpartition(".")[2] for name in imported}),
        "variables": sorted(_variables),
        "written": _as_sent(written),
        "doubt": accesses.first_doubt,
    }


def _as_sent(paths: set[str]) -> list[str]:
    return sorted(map(system.native_path, paths))


def _is_utf8(path: str) -> bool:
    """`os.fsdecode` spells any other byte as a lone surrogate."""
    return path.isascii() or not any("\udc80" <= character <= "\udcff" for character in path)


def _files_of(modules: dict[str, Any]) -> set[str]:
    files = set()
    for name, module in modules.items():
        file = getattr(module, "__dict__", {}).get("__file__")
        if name == "__main__" or not isinstance(file, str):
            continue
        path = accesses.outside_path(file)
        # A module from a zip file depends on that file.
        while path and path not in accesses.present and not accesses.exists(path):
            path = accesses.parent_of(path)
        if path:
            files.add(path)
    return files
