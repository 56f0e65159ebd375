"""Starts a session as a new interpreter."""

from __future__ import annotations

import os
import sys

from ..base import wire

# The text of all these modules, which `boot` leaves in each.
_BUNDLE: bytes = globals()["__bundle__"]


def spawn_session(interpreter_arguments: list[str]) -> int:
    """Returns its process id."""
    reader, writer = os.pipe()
    os.set_inheritable(reader, True)
    boot_arguments = [str(wire.COMMANDS), str(reader), str(len(_BUNDLE)), "process.session"]
    command = [sys.executable, *interpreter_arguments, *boot_arguments]
    pid = os.posix_spawn(sys.executable, command, os.environ, setpgroup=0)
    os.close(reader)
    with open(writer, "wb") as pipe:
        pipe.write(_BUNDLE)
    return pid
