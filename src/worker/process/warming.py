"""Makes a supervisor a warm parent, by running imports that its documents start with.

A forked session must not be able to tell that the imports were made ahead. If it could, the
supervisor tells docheck why it is unfit to fork from, and exits. docheck itself checks whether the
imports print.
"""

from __future__ import annotations

import os
import sys
from time import sleep

from ..base import freezing, imports, stdlib, wire
from ..base.internals import count_other_threads, get_frame, signal
from . import reuse

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, NoReturn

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
_WATCHED_EVENTS = {*_EFFECTS, "open", "os.mkdir", *freezing.LISTING_EVENTS}
# This allocator, which pyarrow and polars use, does without its threads after a fork.
_HARMLESS_THREAD = b"jemalloc_bg_thd\n"
_is_importing = False
_is_audited = False


def warm(
    statements: list[str], folder_varies: bool, fork: Callable[[], int]
) -> list[Callable[[], object]]:
    """Runs the import statements. Returns what each session must call after its fork."""
    # How to read some state, its value before the imports, and what a change means.
    watched: list[tuple[Callable[[], object], object, str]] = []

    def watch(read: Callable[[], object], meaning: str) -> None:
        watched.append((read, read(), meaning))

    watch(_descriptors, "leaves a descriptor open")
    watch(_shared_memory, "makes shared memory, such as a lock of multiprocessing's")
    watch(lambda: (sys.stdout, sys.stderr), "replaces standard output or error")
    watch(lambda: signal.getsignal(signal.SIGIO), "handles SIGIO")
    # A generator that an import seeded or drew from would be reseeded in each session.
    draws = "uses a global random generator"
    imports.after("random", lambda module: watch(module.getstate, draws))
    imports.after("numpy.random", lambda module: watch(lambda: repr(module.get_state()), draws))

    start_watching()
    had_numpy_random = "numpy.random" in sys.modules
    _run_imports(statements, folder_varies)
    imports.cancel_action("random")
    imports.cancel_action("numpy.random")

    if count_other_threads():
        exit_as_unfit("leaves a thread running")
    if reuse.has_background_work():
        exit_as_unfit("leaves a child process or a timer running")
    for read, before, meaning in watched:
        if read() != before:
            exit_as_unfit(meaning)
    if _has_threads_that_a_fork_loses(fork):
        exit_as_unfit("starts threads in C code")
    reseed = getattr(sys.modules.get("numpy.random"), "seed", None)
    return [reseed] if reseed and not had_numpy_random else []


def start_watching() -> None:
    """Installs the hooks that see imports' effects and uses of `gc`. They cannot be removed."""
    global _is_audited
    if not _is_audited:
        _is_audited = True
        freezing.watch_gc()
        sys.addaudithook(_audit)


def reason_not_to_fork(fork: Callable[[], int]) -> str | None:
    """Why the process in which pytest has collected cannot be forked, if it cannot.

    This is less strict than `warm`, since collection has the same effects without docheck.
    """
    if count_other_threads():
        return "collection leaves a thread running"
    if _has_child():
        return "collection leaves a child process"
    if _has_threads_that_a_fork_loses(fork):
        return "collection starts threads in C code"
    return None


def _has_child() -> bool:
    """Whether this process has a child, which a fork of it could not wait for.

    `waitid` is preferred, since it leaves the status of an ended child unread.
    """
    try:
        if hasattr(os, "waitid"):
            os.waitid(os.P_ALL, 0, os.WEXITED | os.WNOHANG | os.WNOWAIT)
        else:
            os.waitpid(-1, os.WNOHANG)
    except ChildProcessError:
        return False
    return True


def exit_as_unfit(what_an_import_does: str) -> NoReturn:
    wire.send({"unfit": f"an import {what_an_import_does}"})
    wire.ring()
    os._exit(0)


def _run_imports(statements: list[str], folder_varies: bool) -> None:
    global _is_importing
    real_getcwd = os.getcwd

    def getcwd() -> str:
        # A module may keep this function, and call it in a session.
        if _is_importing:
            exit_as_unfit("asks for the working directory")
        return real_getcwd()

    if folder_varies:
        _enter_deleted_folder()
        os.getcwd = getcwd
    main = vars(sys.modules["__main__"])
    main["__getattr__"] = _missing_from_main
    _is_importing = True
    try:
        for statement in statements:
            exec(statement, {"__name__": "__main__", "__builtins__": sys.modules["builtins"]})
    except BaseException as error:
        exit_as_unfit(f"raises {type(error).__name__}")
    _is_importing = False
    os.getcwd = real_getcwd
    main.pop("__getattr__", None)


def _missing_from_main(name: str) -> NoReturn:
    """`__getattr__` of `__main__` during the imports. Only a session knows its `__file__`."""
    # `inspect.getmodule` asks every module, only to index them.
    if name == "__file__" and get_frame(1).f_code.co_name != "getmodule":
        exit_as_unfit("reads `__main__.__file__`")
    raise AttributeError(f"module '__main__' has no attribute {name!r}")


def _effect_of(event: str, arguments: tuple[Any, ...]) -> str | None:
    if event == "open":
        target, _mode, flags = arguments
        is_file = not isinstance(target, int) and target != os.devnull
        return "writes a file" if is_file and flags & _WRITING else None
    if event == "os.mkdir":
        with stdlib.Untracked():
            return None if os.path.isdir(arguments[0]) else "makes a folder"
    return _EFFECTS.get(event)


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    if event not in _WATCHED_EVENTS:
        return
    if not _is_importing:
        if event in freezing.LISTING_EVENTS:
            freezing.thaw()
        return
    # An audit event comes before its effect, so exiting here leaves the effect to the document's
    # own import.
    effect = _effect_of(event, arguments)
    # The importer only writes bytecode.
    if effect and not get_frame(1).f_code.co_filename.startswith("<frozen importlib"):
        exit_as_unfit(effect)


def _enter_deleted_folder() -> None:
    """Each document will start in its own empty folder, so the imports must see no folder."""
    with stdlib.Untracked():
        folder = os.path.join(os.environ.get("TMPDIR") or "/tmp", f"docheck-{os.urandom(8).hex()}")
        os.mkdir(folder)
        os.chdir(folder)
        os.rmdir(folder)


def _descriptors() -> list[str]:
    with stdlib.Untracked():
        return os.listdir("/dev/fd")


def _shared_memory() -> object:
    """Describes the memory that forks would share, through which sessions could pass data."""
    try:
        with stdlib.Untracked(), open("/proc/self/maps", "rb") as mappings:
            return [line for line in mappings if b" rw-s " in line]
    except OSError:  # Only Linux tells. Elsewhere, the modules that can make some must do.
        return [name in sys.modules for name in ("mmap", "multiprocessing.synchronize")]


def _has_threads_that_a_fork_loses(fork: Callable[[], int]) -> bool:
    """A pool that is ready for forks, such as OpenBLAS's, ends its threads before each one."""
    if not _other_system_threads():
        return False
    pid = fork()
    if pid == 0:
        os._exit(0)
    os.waitpid(pid, 0)
    # The kernel lists a thread for a moment after it has been joined.
    for _ in range(20):
        if not _other_system_threads():
            return False
        sleep(0.001)
    return True


def _other_system_threads() -> list[str]:
    """The IDs of this process's other threads. Empty where the system does not tell."""
    with stdlib.Untracked():
        try:
            thread_ids = os.listdir("/proc/self/task")
        except OSError:
            return []
        thread_ids.remove(str(os.getpid()))
        return [each for each in thread_ids if _thread_name(each) != _HARMLESS_THREAD]


def _thread_name(thread_id: str) -> bytes:
    try:
        with open(f"/proc/self/task/{thread_id}/comm", "rb") as name:
            return name.read()
    except OSError:  # It has just ended.
        return b""
