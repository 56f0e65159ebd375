"""Tells a document's threads that the program ends, as Python does before its exit handlers.

An exit handler may wait for a thread that ends only then: an idle worker of a pool, or one that
watches the main thread. Python also waits for every thread that is no daemon, which a session must
not, since docs often leave one running for ever.
"""

from __future__ import annotations

import sys

from .internals import shut_down_threads, signal

_PATIENCE_SECONDS = 0.05


class _OutOfPatience(BaseException):
    pass


def _stop_waiting(*_: object) -> None:
    raise _OutOfPatience


def dismiss() -> bool:
    """False if there was no thread to tell."""
    threading = sys.modules.get("threading")
    if not threading or not hasattr(threading, "main_thread"):
        return False
    main = threading.main_thread()
    if all(thread.daemon or thread is main for thread in threading.enumerate()):
        return False
    handler = signal.signal(signal.SIGALRM, _stop_waiting)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGALRM])
    try:
        try:
            signal.setitimer(signal.ITIMER_REAL, _PATIENCE_SECONDS)
            shut_down_threads(threading)
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
    except (_OutOfPatience, Exception):
        pass  # The exit handlers run all the same, as in Python.
    signal.signal(signal.SIGALRM, signal.SIG_IGN if handler is None else handler)
    return True
