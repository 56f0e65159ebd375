"""Finds and starts a shell on Linux, macOS and their like."""

from __future__ import annotations

import os
import shutil
import signal
from collections.abc import Callable

# The shell writes each command's exit status to this descriptor.
STATUS_DESCRIPTOR = 9
# What the shell must run first, if anything, for its descriptors to be as `start` promises.
FIRST_COMMAND = ""


def find() -> str | None:
    return shutil.which("bash") or "/bin/sh"


def start(
    program: str, environment: dict[str, str], command_reader: int, status_writer: int
) -> Callable[[], int]:
    """Starts the shell, with standard error joined to output. Returns a function to wait for it."""
    # A number that neither pipe has, so that moving one cannot close the other.
    spare = max(command_reader, status_writer, STATUS_DESCRIPTOR) + 1
    actions = [
        (os.POSIX_SPAWN_DUP2, command_reader, spare),
        (os.POSIX_SPAWN_DUP2, status_writer, STATUS_DESCRIPTOR),
        (os.POSIX_SPAWN_DUP2, spare, 0),
        (os.POSIX_SPAWN_CLOSE, spare),
        (os.POSIX_SPAWN_DUP2, 1, 2),
    ]
    pid = os.posix_spawn(
        program,
        [os.path.basename(program)],
        environment,
        file_actions=actions,
        setsigdef=[signal.SIGPIPE],
    )
    return lambda: os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
