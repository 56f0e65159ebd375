"""Writes a page's files into its temporary folder, and runs its scripts there, with no shell."""

from __future__ import annotations

import importlib
import os
import subprocess
import sys
import tempfile

from . import capture

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..base.messages import FileStep, Opening, StepResult

_NEEDS_NETWORK = 93
# Starts a script under `--no-network`. Its first argument lists the hosts that are allowed.
_OFFLINE_START = f"""
import os, runpy, socket, sys
allowed, first, *sys.argv[1:] = sys.argv[1].split(), *sys.argv[2:]
for name in list(allowed):
    try:
        allowed += [found[4][0] for found in socket.getaddrinfo(name, None)]
    except OSError:
        pass
def guard(event, arguments):
    if event in ("socket.connect", "socket.sendto") and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    elif event in ("socket.getaddrinfo", "socket.gethostbyname"):
        host = arguments[0]
    else:
        return
    if host and host not in allowed:
        os._exit({_NEEDS_NETWORK})
def socketpair(*arguments, make=socket.socketpair, **options):
    # Windows makes a pair by connecting to itself, as asyncio's loop needs.
    allowed.append("127.0.0.1")
    try:
        return make(*arguments, **options)
    finally:
        allowed.pop()
socket.socketpair = socketpair
sys.addaudithook(guard)
if first == "-m":
    sys.path.insert(0, os.getcwd())
    runpy.run_module(sys.argv.pop(1), run_name="__main__", alter_sys=True)
else:
    sys.path.insert(0, os.path.dirname(os.path.abspath(first)))
    runpy.run_path(first, run_name="__main__")
"""


def save(step: FileStep, opening: Opening) -> None:
    if step["name"] is None:
        return
    folder = os.path.realpath(opening["folder"])
    path = os.path.realpath(os.path.join(folder, step["name"]))
    # An example may have put a link in the way.
    if not opening["folder_is_temporary"] or not path.startswith(folder + os.sep):
        raise OSError(f"`{step['name']}` would not be inside a temporary folder")
    os.makedirs(os.path.dirname(path), exist_ok=True)
    with open(path, "w", encoding="utf-8", newline="\n") as file:
        file.write(step["text"])
    if path.endswith(".py"):
        _make_importable(path, folder)


def _make_importable(path: str, folder: str) -> None:
    if folder not in sys.path:
        sys.path.insert(0, folder)
    importlib.invalidate_caches()
    # A page may show a file again, changed, or one with the name of a module of the project.
    name = os.path.relpath(path, folder).removesuffix(".py").replace(os.sep, ".")
    sys.modules.pop(name.removesuffix(".__init__"), None)


def run(arguments: list[str], stdin: str | None, opening: Opening) -> StepResult:
    """Prints what the script writes to either stream, without the folder's name."""
    if opening["no_network"]:
        arguments = ["-c", _OFFLINE_START, " ".join(opening["allowed_hosts"]), *arguments]
    folder = os.path.realpath(opening["folder"])
    search_path = [*opening["path"], *filter(None, [os.environ.get("PYTHONPATH")])]
    variables = {
        "COLUMNS": "80",
        "PYTHONPATH": os.pathsep.join(search_path),
        "PYTHONUNBUFFERED": "1",
        "PYTHONIOENCODING": "utf-8",
        # A file may be saved again within the second by which bytecode knows it.
        "PYTHONDONTWRITEBYTECODE": "1",
    }
    with tempfile.TemporaryFile() as given:
        given.write((stdin or "").encode())
        given.seek(0)
        with subprocess.Popen(
            [sys.executable, *arguments],
            cwd=folder,
            env={**os.environ, **variables},
            stdin=given,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        ) as process:
            for line in process.stdout or ():
                capture.stdout.write(line.replace(folder + os.sep, ""))
    if opening["no_network"] and process.returncode == _NEEDS_NETWORK:
        return {"skipped": "it uses the network, and --no-network is on", "lacks": "network"}
    return {"exit_status": process.returncode}
