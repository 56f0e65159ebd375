"""Times commands in turns, so that a busy machine slows them alike."""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Contest:
    """Tools that do the same work in one folder."""

    folder: Path
    # The first tool is the one that the others are measured against.
    commands: dict[str, list[str]]
    variables: dict[str, str] = field(default_factory=dict)
    # Some examples of real suites fail, under every tool.
    may_fail: bool = False


@dataclass
class Measure:
    seconds: float
    # Of the largest process, whether the tool's own or one that it waited for.
    mebibytes: float
    # Its count of what passed and failed, if it prints one.
    summary: str


def measure(contest: Contest, tool: str) -> Measure:
    inherited = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith(("PYTHON", "PYTEST"))
    }
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        process = subprocess.Popen(
            contest.commands[tool],
            cwd=contest.folder,
            env={**inherited, **contest.variables},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        text = output.read().decode(errors="replace")
    summaries = [line for line in text.splitlines() if " passed" in line or " compiled" in line]
    has_only_failures = contest.may_fail and process.returncode == 1 and summaries
    if process.returncode and not has_only_failures:
        sys.exit(f"{tool} exited with {process.returncode}:\n{text[-2000:]}")
    mebibytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Measure(seconds, mebibytes, summaries[-1].strip("= ") if summaries else "")


def take_turns(contest: Contest, rounds: int) -> dict[str, list[Measure]]:
    # This round fills the disk cache, writes bytecode, and fills docheck's cache where that is on.
    for tool in contest.commands:
        measure(contest, tool)
    measures: dict[str, list[Measure]] = {tool: [] for tool in contest.commands}
    for _ in range(rounds):
        for tool in contest.commands:
            measures[tool].append(measure(contest, tool))
    return measures


def median_seconds(measures: list[Measure]) -> float:
    return statistics.median(one.seconds for one in measures)


def ratio(measures: list[Measure], reference: list[Measure]) -> float:
    return statistics.median(mine.seconds / base.seconds for mine, base in zip(measures, reference))
