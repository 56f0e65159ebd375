"""The interpreters that tests run examples in, and ways to wait for their processes."""

import contextlib
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

from harness import WINDOWS

OLDEST_SUPPORTED = (3, 9)


def candidates():
    if named := os.environ.get("DOCHECK_TEST_PYTHONS"):
        yield from map(os.path.normpath, named.split(os.pathsep))
        return
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    yield from map(str, sorted(pyenv.glob("versions/3.*/bin/python3")))
    on_path = (shutil.which(f"python3.{minor}") for minor in range(OLDEST_SUPPORTED[1], 30))
    # pyenv's shims only stand for the versions above, and are slow.
    yield from (path for path in on_path if path and pyenv not in Path(path).parents)


def installed():
    """The path of one working interpreter for each supported version."""
    found = {sys.version_info[:2]: sys.executable}
    for path in candidates():
        asked = subprocess.run(
            [path, "-ISc", "import sys; print(*sys.version_info[:2])"], capture_output=True
        )
        version = tuple(map(int, asked.stdout.split())) if asked.returncode == 0 else ()
        if version >= OLDEST_SUPPORTED:
            found.setdefault(version, path)
    return found


INSTALLED = installed()
OLDEST, NEWEST = INSTALLED[min(INSTALLED)], INSTALLED[max(INSTALLED)]

# The ways in which a document gets its process.
MODES = {
    "fork": ["--start", "fork"],
    "spawn": ["--start", "spawn"],
    "reused": ["--isolation", "worker"],
}
if WINDOWS:
    del MODES["fork"]
STARTS = [name for name in MODES if name != "reused"]


def wait_until(condition, what):
    """Returns the condition's first true value.

    The deadline only keeps a broken build from hanging the suite.
    """
    deadline = time.monotonic() + 30
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting until {what}"
        time.sleep(0.01)
    return value


def survivors(project):
    """The ids of the processes that work in the project's folder. A zombie has no folder."""
    if WINDOWS:
        return _survivors_on_windows(project)
    found = []
    for link in Path("/proc").glob("[0-9]*/cwd"):
        with contextlib.suppress(OSError):
            if Path(os.readlink(link)).is_relative_to(project.root):
                found.append(int(link.parent.name))
    return found


def _survivors_on_windows(project):
    import psutil

    found = []
    for process in psutil.process_iter():
        with contextlib.suppress(psutil.Error, OSError):
            if Path(process.cwd()).is_relative_to(project.root):
                found.append(process.pid)
    return found


def assert_no_process_is_left(project):
    wait_until(lambda: not survivors(project), "every process has ended")
