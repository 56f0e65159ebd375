"""Starts a process for each document, and ends whatever that process leaves running."""

from __future__ import annotations

import _signal  # type: ignore[import-not-found]
import gc
import os
import sys

from . import imports, session, stdlib, wire

# The sources of all these modules, which `boot` leaves in each.
_BUNDLE: bytes = globals()["__bundle__"]
_child = 0


def _kill(target: int) -> None:
    try:  # noqa: SIM105
        os.kill(target, _signal.SIGKILL)
    except OSError:
        pass


def _end_descendants() -> None:
    if _child and sys.platform != "linux":
        _kill(-_child)
    # On Linux, orphans are handed to this process even if they left the child's group.
    while True:
        try:
            if os.waitpid(-1, os.WNOHANG)[0]:
                continue
        except ChildProcessError:
            return
        if _child:
            _kill(-_child)
        for entry in os.listdir("/proc") if sys.platform == "linux" else ():
            try:
                with open(f"/proc/{int(entry)}/stat", "rb") as status:
                    if int(status.read().rpartition(b")")[2].split()[1]) == os.getpid():
                        _kill(int(entry))
            except (OSError, ValueError, IndexError):
                continue
        os.wait()


def _on_lifeline_cut(*_: object) -> None:
    """The kernel signals when docheck closes the lifeline, or dies."""
    _end_descendants()
    os._exit(0)


def _spawn(arguments: list[str]) -> int:
    reader, writer = os.pipe()
    os.set_inheritable(reader, True)
    command = [
        sys.executable,
        *arguments,
        str(wire.COMMANDS),
        str(reader),
        str(len(_BUNDLE)),
        "child",
    ]
    child = os.posix_spawn(sys.executable, command, os.environ, setpgroup=0)
    os.close(reader)
    with open(writer, "wb") as pipe:
        pipe.write(_BUNDLE)
    return child


def _fork() -> int:
    child = os.fork()
    if child == 0:
        os.setpgid(0, 0)
        _signal.signal(_signal.SIGIO, _signal.SIG_DFL)
        session.serve()
    return child


def main() -> None:
    global _child
    order = wire.receive()
    is_usable = True
    if not order["spawn"]:
        session.prepare(order["track"])
        imports.enter(order["folder"], order["path"])
        imports.list_search_folders()
        if order["imports"]:
            from . import warming

            is_usable = warming.warm(order["imports"], order["folder_varies"])
        if order["docstrings"]:
            with stdlib.Pristine():
                from . import docstrings, questions  # noqa: F401
    _signal.signal(_signal.SIGIO, _on_lifeline_cut)
    wire.send("ready", is_usable)
    wire.ring()
    # Otherwise each child's first collection would copy every page of memory.
    gc.freeze()
    forks = 0
    while True:
        forks += not order["spawn"]
        # Not before a third child, so that one page pays nothing for it.
        if forks == 3:
            from . import rehearsal

            rehearsal.rehearse()
            gc.freeze()
        _child = _spawn(order["spawn"]) if order["spawn"] else _fork()
        ended, status = os.wait()
        while ended != _child:
            ended, status = os.wait()
        _end_descendants()
        _child = 0
        wire.announce_exit(os.waitstatus_to_exitcode(status))
