"""`system` on Linux, macOS and their like."""

from __future__ import annotations

import faulthandler
import os
import sys
from select import PIPE_BUF, POLLIN, poll

from .internals import signal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# A project may have a module of this name.
del sys.modules["select"]

# A write of up to this many bytes reaches a pipe whole, whichever thread writes or dies.
ATOMIC_WRITE = PIPE_BUF


def watch_for_data(*descriptors: int) -> Callable[[], bool]:
    """Gives a function that tells, without waiting, whether one of the pipes holds anything."""
    poller = poll()
    for descriptor in descriptors:
        poller.register(descriptor, POLLIN)

    def has_data() -> bool:
        try:
            return bool(poller.poll(0))
        except RuntimeError:  # Another thread is asking the same.
            return False

    return has_data


def enable_stack_dumps(descriptor: int) -> None:
    """Has the stack written to `descriptor` at a time-out. On POSIX, docheck asks with a signal."""
    faulthandler.register(signal.SIGXCPU, descriptor)


def set_usual_timeout(seconds: float | None) -> None:
    """Sets the time-out that `restart_clock` uses when it is given none."""


def restart_clock(seconds: float | None = None) -> None:
    """Restarts the timer that writes the stack at a time-out. Only Windows needs that timer."""


class _TimeIsUp(BaseException):
    pass


def _stop_waiting(*_: object) -> None:
    raise _TimeIsUp


def call_with_timeout(action: Callable[[], object], seconds: float) -> None:
    """Calls `action`, gives up on it after `seconds`, and ignores what it raises."""
    handler = signal.signal(signal.SIGALRM, _stop_waiting)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGALRM])
    try:
        try:
            signal.setitimer(signal.ITIMER_REAL, seconds)
            action()
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
    except (_TimeIsUp, Exception):
        pass
    signal.signal(signal.SIGALRM, signal.SIG_IGN if handler is None else handler)


def has_background_work() -> bool:
    """Whether a process or a timer that was started here runs on."""
    try:
        os.waitpid(-1, os.WNOHANG)
    except ChildProcessError:
        timers = signal.ITIMER_REAL, signal.ITIMER_VIRTUAL, signal.ITIMER_PROF
        has_timer = any(signal.getitimer(timer)[0] for timer in timers)
        return has_timer or signal.getsignal(signal.SIGCHLD) != signal.SIG_DFL
    return True


def is_making_socket_pair() -> bool:
    """Whether `socket.socketpair` is connecting. On POSIX, a pair needs no connection."""
    return False


def portable_path(path: str) -> str:
    """The path in POSIX form: `/` separates its names, and starts it if it is absolute."""
    return path


def native_path(path: str) -> str:
    """Undoes `portable_path`, for an absolute path."""
    return path
