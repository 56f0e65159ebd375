"""The interpreters that tests run examples in, and ways to wait for their processes."""

import contextlib
import os
import sys
import time
from pathlib import Path

from harness import WINDOWS
from tools import TESTS_ALL, tool


def oldest_and_newest():
    """Without `--all` both are the tests' own Python, and conftest.py drops the case "oldest"."""
    if oldest := os.environ.get("DOCHECK_TEST_OLDEST_PYTHON"):
        return os.path.normpath(oldest), sys.executable
    if not TESTS_ALL:
        return sys.executable, sys.executable
    return (str(tool(f"{age}-python") / "bin/python") for age in ("oldest", "newest"))


OLDEST, NEWEST = oldest_and_newest()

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
