#!/usr/bin/env python3
"""Times docheck against other tools on generated pages, and prints ratios to `python -m doctest`.

Run it with a Python that has numpy, pytest, pytest-xdist and Sphinx. The tools take turns within
each round, so that a busy machine slows them alike; a ratio is the median over the rounds.

The notebook workloads need benches/requirements.txt too, and their ratios are to `pytest --nbmake`.
"""

from __future__ import annotations

import argparse
import os
import statistics
import subprocess
import sys
import sysconfig
import tempfile
import time
import venv
from dataclasses import dataclass
from pathlib import Path

import pages

REPOSITORY = Path(__file__).resolve().parent.parent


@dataclass
class Workload:
    name: str
    kind: str
    count: int
    options: tuple[str, ...] = ()
    with_peers: bool = False
    # A limit on `--rounds`, for workloads that take long.
    most_rounds: int = sys.maxsize


WORKLOADS = [
    Workload("one page", "cheap", 1, with_peers=True),
    Workload("200 pages", "cheap", 200, with_peers=True),
    Workload("200 pages, --isolation worker", "cheap", 200, ("--isolation", "worker")),
    Workload("100 pages that import numpy", "numpy", 100, with_peers=True),
    Workload("20 pages that compute", "compute", 20, with_peers=True),
    Workload("100 numpy pages, unchanged, --cache", "numpy", 100, ("--cache",)),
    Workload("2,000 pages", "cheap", 2_000, most_rounds=2),
    Workload("20,000 pages", "cheap", 20_000, most_rounds=2),
    Workload("20 notebooks", "notebooks", 20, ("--also", "notebooks"), most_rounds=3),
    Workload("20 notebooks with a magic", "magics", 20, ("--also", "notebooks"), most_rounds=3),
]


@dataclass
class Setup:
    docheck: Path
    python: Path
    rounds: int
    with_peers: bool


@dataclass
class Measure:
    seconds: float
    # Of the largest process, whether the tool's own or one that it waited for.
    mebibytes: float


def measure(command: list[str], folder: Path) -> Measure:
    environment = {
        name: value for name, value in os.environ.items() if not name.startswith("PYTHON")
    }
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        process = subprocess.Popen(
            command, cwd=folder, env=environment, stdout=output, stderr=output
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            output.seek(0)
            sys.exit(
                f"{' '.join(command[:4])} failed:\n{output.read().decode(errors='replace')[-2000:]}"
            )
    return Measure(seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))


def plain_python(folder: Path) -> Path:
    """An interpreter that sees this one's packages, but runs no hooks from their `.pth` files."""
    venv.create(folder, symlinks=True)
    (packages,) = folder.glob("lib/*/site-packages")
    (packages / "packages.pth").write_text(sysconfig.get_path("purelib"))
    return folder / "bin/python"


def commands(workload: Workload, setup: Setup, names: list[str]) -> dict[str, list[str]]:
    """The first tool is the one that the others are measured against."""
    module = [str(setup.python), "-m"]
    docheck = [str(setup.docheck), "--python", str(setup.python), *workload.options]
    if workload.kind in pages.NOTEBOOK_KINDS:
        nbmake = [*module, "pytest", "-q", "-p", "no:cacheprovider", "--nbmake"]
        in_parallel = [*nbmake, "-n", str(os.cpu_count())]
        return {"nbmake": nbmake, "nbmake-xdist": in_parallel, "docheck": docheck}
    pytest = [*module, "pytest", "-q", "-p", "no:cacheprovider", "--doctest-glob=page*.rst"]
    pytest += ["-p", "no:nbmake"]
    tools = {
        "doctest": [*module, "doctest", *names],
        "docheck": docheck,
    }
    if setup.with_peers and workload.with_peers:
        tools["pytest"] = [*pytest, "-p", "no:xdist"]
        tools["pytest-xdist"] = [*pytest, "-n", str(os.cpu_count())]
        sphinx = [*module, "sphinx", "-q", "-E", "-C", "-b", "doctest"]
        settings = ["-D", "extensions=sphinx.ext.doctest", "-D", "suppress_warnings=toc"]
        tools["Sphinx"] = [*sphinx, *settings, ".", "_build"]
    return tools


def report(workload: Workload, setup: Setup) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        tools = commands(workload, setup, pages.write(folder, workload.kind, workload.count))
        measures: dict[str, list[Measure]] = {tool: [] for tool in tools}
        # The first round fills the disk cache, and docheck's own where that is on.
        for _ in range(1 + min(setup.rounds, workload.most_rounds)):
            for tool, command in tools.items():
                measures[tool].append(measure(command, folder))
    print(workload.name)
    _, *reference = next(iter(measures.values()))
    for tool, (_, *own) in measures.items():
        ratio = statistics.median(mine.seconds / base.seconds for mine, base in zip(own, reference))
        seconds = statistics.median(one.seconds for one in own)
        peak = max(one.mebibytes for one in own)
        print(f"  {tool:13} {ratio:6.2f}x {seconds:8.3f} s {peak:6.0f} MiB", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("-k", default="", help="only the workloads whose name holds this text")
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument(
        "--docheck", type=Path, help="a built binary; otherwise a release build is made"
    )
    parser.add_argument(
        "--python", type=Path, help="an interpreter to use as it is; otherwise a plain one is made"
    )
    parser.add_argument("--only-doctest", action="store_true", help="leave out pytest and Sphinx")
    arguments = parser.parse_args()
    if not arguments.docheck:
        subprocess.run(["cargo", "build", "--release", "--locked"], cwd=REPOSITORY, check=True)
    docheck = (arguments.docheck or REPOSITORY / "target/release/docheck").resolve()
    with tempfile.TemporaryDirectory() as folder:
        python = arguments.python.absolute() if arguments.python else plain_python(Path(folder))
        setup = Setup(docheck, python, arguments.rounds, with_peers=not arguments.only_doctest)
        for workload in WORKLOADS:
            if arguments.k in workload.name:
                report(workload, setup)


if __name__ == "__main__":
    main()
