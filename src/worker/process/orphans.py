"""Lets a forked supervisor adopt the processes that its sessions leave behind.

For a supervisor that docheck starts itself, the Rust side arranges the same.
"""

from __future__ import annotations

import sys

from ..base import stdlib

_PR_SET_CHILD_SUBREAPER = 36


def adopt() -> None:
    """Where this fails, orphans end later than their document."""
    if sys.platform != "linux":
        return
    loaded = set(sys.modules)
    try:
        with stdlib.Pristine():
            import ctypes

            ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    except (ImportError, OSError, AttributeError):
        pass
    # A document must not be able to tell what kind of parent it has.
    for name in sys.modules.keys() - loaded:
        del sys.modules[name]
