"""Starts a session for each document, and ends whatever that session leaves running."""

from __future__ import annotations

import gc
import os
import sys

from ..base import imports, stdlib, wire
from ..base.internals import signal
from . import session

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..base.messages import Preparation

# The running session's process id, which is also its process group's. 0 between sessions.
_session_pid = 0


def _kill(pid: int) -> None:
    try:  # noqa: SIM105
        os.kill(pid, signal.SIGKILL)
    except OSError:
        pass


def _kill_session_group() -> None:
    if _session_pid:
        _kill(-_session_pid)


def _children() -> list[int]:
    """On Linux, orphans are handed to this process even if they left the session's group."""
    try:
        with open("/proc/thread-self/children", "rb") as listing:
            return [int(pid) for pid in listing.read().split()]
    except OSError:  # The kernel was built without that list.
        return [int(entry) for entry in os.listdir("/proc") if _is_child(entry)]


def _is_child(entry: str) -> bool:
    try:
        with open(f"/proc/{int(entry)}/stat", "rb") as stat:
            fields_after_name = stat.read().rpartition(b")")[2].split()
        return int(fields_after_name[1]) == os.getpid()
    except (OSError, ValueError, IndexError):
        return False


def _end_descendants() -> None:
    if sys.platform != "linux":
        _kill_session_group()
    while True:
        try:
            ended_pid, _ = os.waitpid(-1, os.WNOHANG)
        except ChildProcessError:  # None is left.
            return
        if not ended_pid:
            _kill_session_group()
            if sys.platform == "linux":
                for child in _children():
                    _kill(child)
            os.wait()


def _on_lifeline_closed(*_: object) -> None:
    """The kernel signals when docheck closes the lifeline, or dies."""
    _end_descendants()
    os._exit(0)


def _fork() -> int:
    """Every fork is made here, since the cache disregards what this module does."""
    warnings = sys.modules.get("warnings")
    if warnings is None or sys.version_info < (3, 15):
        return os.fork()
    # Python warns of any other thread, and under `-W error` it raises. `warming` knows which
    # threads matter.
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        return os.fork()


def _fork_session() -> int:
    pid = _fork()
    if pid == 0:
        os.setpgid(0, 0)
        signal.signal(signal.SIGIO, signal.SIG_DFL)
        session.serve(_parent)
    return pid


def _prepare_to_fork(preparation: Preparation) -> None:
    """Does once what each session would do."""
    if not preparation["origin"]:
        session.prepare(preparation["track"])
    imports.enter(preparation["folder"], preparation["path"])
    imports.list_search_folders()
    if preparation["imports"]:
        from . import warming

        if preparation["environment"]:
            from ..base import environment

            environment.apply(preparation["environment"])
        _parent.after_fork += warming.warm(
            preparation["imports"], preparation["folder_varies"], _fork
        )
    if preparation["origin"]:
        from ..pytest_host import running  # noqa: F401
    if preparation["docstrings"]:
        with stdlib.Loading("survey"):
            from ..docstrings import stubs, survey  # noqa: F401
    _hide_from_gc(preparation)


def _hide_from_gc(preparation: Preparation) -> None:
    """Keeps a session's first garbage collection from copying every page of the parent's memory."""
    imports.timed_attempts.clear()
    if preparation["imports"] or preparation["origin"]:
        from ..base import freezing
        from . import warming

        warming.start_watching()
        freezing.freeze()
    else:
        # There are few objects, so it is enough to move them to the oldest generation.
        gc.freeze()
        gc.unfreeze()


def _wait_for_session() -> int:
    """Returns the session's exit status, or minus the signal."""
    while True:
        ended_pid, status = os.wait()
        if ended_pid == _session_pid:
            return os.waitstatus_to_exitcode(status)


def _reason_not_to_fork() -> str | None:
    from . import warming

    return warming.reason_not_to_fork(_fork)


def _fork_supervisor() -> int:
    """Called in a session in which pytest has collected."""
    with stdlib.Pristine():
        from . import branching
    pid = branching.branch(_fork, _parent.after_fork)
    if pid == 0:
        try:
            main()
        except BaseException:
            sys.__excepthook__(*sys.exc_info())
        finally:
            os._exit(1)
    return pid


def _supervise_session(preparation: Preparation) -> int:
    """Runs one session, and ends what it leaves running. Returns as `_wait_for_session` does."""
    global _session_pid
    if preparation["spawn"]:
        from . import spawning

        _session_pid = spawning.spawn_session(preparation["spawn"])
    else:
        _session_pid = _fork_session()
    status = _wait_for_session()
    _end_descendants()
    _session_pid = 0
    return status


_parent = session.Parent(_fork_supervisor, _reason_not_to_fork)


def main() -> None:
    preparation: Preparation = wire.receive()
    if not preparation["spawn"]:
        _prepare_to_fork(preparation)
    signal.signal(signal.SIGIO, _on_lifeline_closed)
    wire.send({"ready": None})
    wire.ring()
    for _ in range(2):
        wire.announce_exit(_supervise_session(preparation))
    # Loading these here saves each later session from compiling them. After only one session, it
    # would hold up the end of a run that has no more.
    from ..examples import errors  # noqa: F401
    from . import import_costs  # noqa: F401

    _hide_from_gc(preparation)
    while True:
        wire.announce_exit(_supervise_session(preparation))
