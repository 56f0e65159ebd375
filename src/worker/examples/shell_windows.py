"""Finds and starts a POSIX shell on Windows, such as Git's. `shell_posix` explains the names."""

from __future__ import annotations

import os
import subprocess
from collections.abc import Callable

STATUS_DESCRIPTOR = 9
# Only the three standard descriptors can be handed over, so the shell moves one itself.
FIRST_COMMAND = f"exec {STATUS_DESCRIPTOR}>&2 2>&1"
# The `bash` in these starts Linux, which has neither this Python nor these paths.
_FOLDERS_OF_WSL = ("system32", "windowsapps")


def find() -> str | None:
    candidates = []
    for folder in filter(os.path.isabs, os.get_exec_path()):
        if os.path.basename(os.path.normpath(folder)).lower() in _FOLDERS_OF_WSL:
            continue
        candidates += [os.path.join(folder, "bash.exe"), os.path.join(folder, "sh.exe")]
        # Git puts only its `cmd` folder on PATH.
        if os.path.isfile(os.path.join(folder, "git.exe")):
            candidates.append(os.path.normpath(os.path.join(folder, "../bin/bash.exe")))
    return next(filter(os.path.isfile, candidates), None)


def start(
    program: str, environment: dict[str, str], command_reader: int, status_writer: int
) -> Callable[[], int]:
    shell = subprocess.Popen(
        [program], stdin=command_reader, stdout=1, stderr=status_writer, env=environment
    )
    return shell.wait
