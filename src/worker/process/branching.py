"""Forks supervisors from a session in which pytest has collected."""

from __future__ import annotations

import os
import random
import socket

from ..base import stdlib, wire
from ..base.internals import forget_exit_handlers
from ..examples import capture
from . import orphans

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


def branch(fork: Callable[[], int], after_fork: list[Callable[[], object]]) -> int:
    """Returns as `fork` does. The child has the new channel that docheck sends."""
    targets = [*wire.DESCRIPTORS, 1, 2]
    with stdlib.Untracked(), socket.socket(fileno=os.dup(wire.ACKS)) as acks:
        _, descriptors, _, _ = socket.recv_fds(acks, 1, len(targets))
    # Python reseeds `random` in a forked child, but a conftest.py may have chosen the seed.
    state = random.getstate()
    pid = fork()
    if pid == 0:
        for descriptor, target in zip(descriptors, targets):
            os.dup2(descriptor, target, inheritable=target in (1, 2))
        capture.claim_this_process()
        os.setsid()
        orphans.adopt()
        # The exit handlers of pytest and the project must run only once, in the process that
        # collected.
        forget_exit_handlers()
        after_fork.append(lambda: random.setstate(state))
    for descriptor in descriptors:
        os.close(descriptor)
    return pid
