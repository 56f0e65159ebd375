"""Runs the real binary in a temporary project."""

import ctypes
import json
import os
import re
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

WINDOWS = os.name == "nt"
UNDER_WINE = WINDOWS and hasattr(ctypes.windll.ntdll, "wine_get_version")
# Multiplies a short time limit within which something must succeed. Wine imports slowly.
SLOWNESS = 5 if UNDER_WINE else 1
EXE = ".exe" if WINDOWS else ""
# Where a virtual environment has its interpreter.
VENV_PYTHON = "Scripts/python.exe" if WINDOWS else "bin/python"
# How an example reaches the C library that Python uses.
LIBC = "ctypes.CDLL('ucrtbase')" if WINDOWS else "ctypes.CDLL(None)"

bash_forks = pytest.mark.not_wine("bash hangs under Wine once it has forked")

REPOSITORY = Path(__file__).resolve().parents[2]
TARGET = REPOSITORY / "target"
BUILT = Path(os.environ.get("DOCHECK_TEST_BINARY", TARGET / f"debug/docheck{EXE}"))
# Building the wheel moves Cargo's binary away for a moment, while other tests are running. So they
# run a second name for it, which conftest.py makes.
BINARY = BUILT if "DOCHECK_TEST_BINARY" in os.environ else TARGET / f"tests/docheck{EXE}"


def environment(**extra):
    """The caller's environment without what would change a verdict or a report."""
    noisy = ("PYTHON", "GITHUB_", "VIRTUAL_ENV", "CONDA_", "UV_", "NO_COLOR", "CLICOLOR", "PYTEST_")
    clean = {name: value for name, value in os.environ.items() if not name.startswith(noisy)}
    clean["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{clean['PATH']}"
    return {**clean, **extra}


def temporary_folder(path):
    """The variables that name it, on any system."""
    return dict.fromkeys(["TMPDIR", "TEMP", "TMP"], str(path))


def on_posix(cases):
    """The part of a test's table that is about something that Windows does not have."""
    return type(cases)() if WINDOWS else cases


def with_links(cases):
    """The part of a test's table that makes symbolic links, which Wine cannot."""
    return type(cases)() if UNDER_WINE else cases


def fence(code, info="python"):
    return f"```{info}\n{code}\n```\n\n"


class Run:
    def __init__(self, process, report):
        self.exit = process.returncode
        self.stdout, self.stderr = process.stdout, process.stderr
        self.output = process.stdout + process.stderr
        self.json = json.loads(report.read_bytes()) if report.exists() else None
        assert "panicked at" not in self.output

    @property
    def examples(self):
        assert self.json is not None, self.output
        return self.json["examples"]

    @property
    def counts(self):
        """The summary's fields that are not zero."""
        assert self.json is not None, self.output
        return {name: count for name, count in self.json["summary"].items() if count}

    @property
    def problems(self):
        return [
            f"{problem['path']}:{problem['line']}: {problem['message']}"
            for problem in self.json["problems"]
        ]

    @property
    def warnings(self):
        return re.findall(r"^warning: (.*)", self.stdout, re.MULTILINE)

    def having(self, status):
        """`path:line` of each example with that status."""
        return [
            f"{example['path']}:{example['line']}"
            for example in self.examples
            if example["status"] == status
        ]


class Project:
    def __init__(self, folder):
        self.root = folder / "project"
        self.root.mkdir()
        self.report = folder / "report.json"
        # Otherwise a second run could hide a fault of docheck's own from every test.
        self.may_pass_on_second_run = False

    def write(self, name, content):
        """Bytes are written as they are. Text with a leading newline loses it, and is dedented."""
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, str):
            content = (
                textwrap.dedent(content[1:]) if content.startswith("\n") else content
            ).encode()
        path.write_bytes(content)
        return path

    def program(self, name, script):
        """Writes a script that the system can run. It must suit both sh and cmd."""
        if WINDOWS:
            return self.write(f"{name}.cmd", f"@echo off\r\n{script}\r\n")
        path = self.write(name, f"#!/bin/sh\n{script}\n")
        path.chmod(0o755)
        return path

    def read(self, name):
        return (self.root / name).read_bytes().decode()

    def command(self, *arguments):
        return [str(BINARY), "--json", str(self.report), *map(str, arguments)]

    def run(self, *arguments, cwd=".", env=None, **options):
        self.report.unlink(missing_ok=True)
        process = subprocess.run(
            self.command(*arguments),
            cwd=self.root / cwd,
            env=environment(**(env or {})),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            timeout=300,
            **options,
        )
        run = Run(process, self.report)
        assert self.may_pass_on_second_run or "passes in a fresh" not in run.output, run.output
        return run
