"""Tells a document's threads that the program ends, as Python does before its exit handlers.

An exit handler may wait for a thread that ends only then: an idle worker of a pool, or one that
watches the main thread. Python also waits for every thread that is no daemon, which a session must
not, since docs often leave one running for ever.
"""

from __future__ import annotations

import sys

from ..base import system
from ..base.internals import shut_down_threads

_TIMEOUT_SECONDS = 0.05


def shut_down() -> bool:
    """False if there was no thread to tell."""
    threading = sys.modules.get("threading")
    if not threading or not hasattr(threading, "main_thread"):
        return False
    main = threading.main_thread()
    if all(thread.daemon or thread is main for thread in threading.enumerate()):
        return False
    # The exit handlers run whatever comes of this, as in Python.
    system.call_with_timeout(lambda: shut_down_threads(threading), _TIMEOUT_SECONDS)
    return True
