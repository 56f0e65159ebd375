"""Whether a process can serve another document, and the undoing of what an earlier one did."""

from __future__ import annotations

import os
import sys

from ..base import stdlib, system
from ..base.internals import count_other_threads
from ..examples import compiling

# Copies of descriptors 0 to 2.
_saved_descriptors: list[int] = []


def undo_earlier_document() -> None:
    """Not called under pytest, whose fixtures may have changed these on purpose."""
    stdlib.restore_builtins()
    sys.stdin, sys.argv = sys.__stdin__, ["docheck"]


def reset_own_state() -> None:
    """Resets what the worker itself needs for another document: sources, and descriptors 0 to 2."""
    compiling.forget_sources()
    if not _saved_descriptors:
        _saved_descriptors.extend(os.dup(descriptor) for descriptor in range(3))
    for descriptor, saved in enumerate(_saved_descriptors):
        os.dup2(saved, descriptor)


def has_background_work() -> bool:
    """Whether something that was started here would go on into the next document."""
    return bool(count_other_threads()) or system.has_background_work()


def leave_folder(folder: str) -> None:
    """Windows removes no folder that a process is in."""
    os.chdir(os.path.dirname(folder))
