"""Programs and environments that are installed when a test first needs them."""

import contextlib
import functools
import os
import subprocess
from pathlib import Path

import pytest
from harness import REPOSITORY, TARGET

# `scripts/test --all` sets this.
TESTS_ALL = bool(os.environ.get("DOCHECK_TEST_ALL"))


@contextlib.contextmanager
def locked(name):
    """Keeps the other processes of pytest-xdist waiting."""
    import fcntl  # Windows has none, and its tests import this module too.

    (TARGET / "tests").mkdir(parents=True, exist_ok=True)
    with open(TARGET / f"tests/{name}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


@functools.cache
def tool(name):
    """The folder of one that scripts/install-tool knows."""
    if ready := os.environ.get("DOCHECK_TEST_TOOLS"):
        return Path(ready) / name
    with locked(name):
        command = ["bash", REPOSITORY / "scripts/install-tool", name]
        done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        pytest.fail(f"cannot install {name}:\n{done.stdout}{done.stderr}", pytrace=False)
    return TARGET / "tools" / name
