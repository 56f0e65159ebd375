#!/usr/bin/env python3
"""Times docheck against other tools, on generated pages and on real projects' suites.

The tools take turns within each round, and a ratio is the median over the rounds. Each tool's ratio
is to the first one listed.

For the generated pages, run it with a Python that has numpy, pytest, pytest-xdist and Sphinx, and
benches/requirements.txt for the notebooks. The real suites are installed under target/.
"""

from __future__ import annotations

import argparse
import os
import statistics
import subprocess
import sys
import sysconfig
import tempfile
import venv
from dataclasses import dataclass
from pathlib import Path

import pages
import suites
import timing

REPOSITORY = Path(__file__).resolve().parent.parent
FLOOR = REPOSITORY / "benches/floor.py"
REFERENCES = "the references of SQLAlchemy"
INIT = "--init on 100 pages, ten of them wrong"


@dataclass
class Workload:
    name: str
    kind: str
    count: int
    options: tuple[str, ...] = ()
    with_peers: bool = False
    with_floor: bool = False
    # A limit on `--rounds`, for workloads that take long.
    most_rounds: int = sys.maxsize


WORKLOADS = [
    Workload("one page", "cheap", 1, with_peers=True),
    Workload("200 pages", "cheap", 200, with_peers=True, with_floor=True),
    Workload("200 pages, --isolation worker", "cheap", 200, ("--isolation", "worker")),
    Workload("100 pages that import numpy", "numpy", 100, with_peers=True, with_floor=True),
    Workload("20 pages that compute", "compute", 20, with_peers=True),
    Workload("100 numpy pages, unchanged, --cache", "numpy", 100, ("--cache",)),
    Workload("2,000 pages", "cheap", 2_000, most_rounds=2),
    Workload("20,000 pages", "cheap", 20_000, most_rounds=2),
    Workload("20 notebooks", "notebooks", 20, ("--also", "notebooks"), most_rounds=3),
]


@dataclass
class Setup:
    docheck: Path
    python: Path
    rounds: int
    with_peers: bool
    # Another build of docheck, to compare with.
    other_build: Path | None


def plain_python(folder: Path) -> Path:
    """An interpreter that sees this one's packages, but runs no hooks from their `.pth` files."""
    venv.create(folder, symlinks=True)
    (packages,) = folder.glob("lib/*/site-packages")
    (packages / "packages.pth").write_text(sysconfig.get_path("purelib"))
    return folder / "bin/python"


def has_sphinx(python: Path) -> bool:
    return not subprocess.run([python, "-c", "import sphinx"], capture_output=True).returncode


def commands(workload: Workload, setup: Setup, names: list[str]) -> dict[str, list[str]]:
    """The first tool is the one that the others are measured against."""
    module = [str(setup.python), "-m"]
    docheck = [str(setup.docheck), "--python", str(setup.python), *workload.options]
    if workload.kind == "notebooks":
        nbmake = [*module, "pytest", "-q", "-p", "no:cacheprovider", "--nbmake"]
        in_parallel = [*nbmake, "-n", str(os.cpu_count())]
        return {"nbmake": nbmake, "nbmake-xdist": in_parallel, "docheck": docheck}
    pytest = [*module, "pytest", "-q", "-p", "no:cacheprovider", "--doctest-glob=page*.rst"]
    tools = {
        "doctest": [*module, "doctest", *names],
        "docheck": docheck,
    }
    if setup.other_build:
        tools["other build"] = [str(setup.other_build), *docheck[1:]]
    if workload.with_floor:
        imports = "numpy" if workload.kind == "numpy" else ""
        tools["floor"] = [str(setup.python), str(FLOOR), imports, *names]
    if not (setup.with_peers and workload.with_peers):
        return tools
    tools["pytest"] = pytest
    tools["pytest-xdist"] = [*pytest, "-p", "xdist.plugin", "-n", str(os.cpu_count())]
    if has_sphinx(setup.python):
        sphinx = [*module, "sphinx", "-q", "-E", "-C", "-b", "doctest"]
        settings = ["-D", "extensions=sphinx.ext.doctest", "-D", "suppress_warnings=toc"]
        tools["Sphinx"] = [*sphinx, *settings, ".", "_build"]
    else:
        print(f"warning: {setup.python} has no Sphinx, which is left out", file=sys.stderr)
    return tools


def print_table(name: str, measures: dict[str, list[timing.Measure]], with_counts: bool) -> None:
    print(name)
    reference = next(iter(measures.values()))
    for tool, own in measures.items():
        ratio, seconds = timing.ratio(own, reference), timing.median_seconds(own)
        peak = max(one.mebibytes for one in own)
        counts = f"   {own[-1].summary}" if with_counts else ""
        print(f"  {tool:13} {ratio:6.2f}x {seconds:8.3f} s {peak:6.0f} MiB{counts}", flush=True)


def print_share(measures: dict[str, list[timing.Measure]], tool: str, of: str = "docheck") -> None:
    share = timing.ratio(measures[of], measures[tool])
    print(f"  {of} / {tool} = {share:.2f}", flush=True)


def time_pages(workload: Workload, setup: Setup) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        tools = commands(workload, setup, pages.write(folder, workload.kind, workload.count))
        contest = timing.Contest(folder, tools)
        if workload.kind != "notebooks":
            # pytest must not pay for whatever plugins the environment happens to hold.
            contest.variables["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
        measures = timing.take_turns(contest, min(setup.rounds, workload.most_rounds))
    print_table(workload.name, measures, with_counts=False)
    if workload.with_floor:
        print_share(measures, "floor")
    if "other build" in measures:
        print_share(measures, "other build")


def time_init(setup: Setup) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for page in pages.write(folder, "cheap", 100)[::10]:
            (folder / page).write_text((folder / page).read_text() + "\n>>> 1 + 1\n3\n")
        # Each run starts without the files that `--init` wrote before.
        afresh = ["sh", "-c", 'rm -f docheck*.toml; exec "$@"', "sh"]
        plain = [*afresh, str(setup.docheck), "--python", str(setup.python)]
        tools = {"a plain run": plain, "--init": [*plain, "--init"]}
        measures = timing.take_turns(timing.Contest(folder, tools, may_fail=True), setup.rounds)
    print_table(INIT, measures, with_counts=False)


def time_suite(suite: suites.Suite, docheck: Path, python: Path, rounds: int) -> float:
    """Returns docheck's time over that of the faster of pytest and pytest-xdist."""
    with tempfile.TemporaryDirectory() as scratch:
        measures = timing.take_turns(suites.contest(suite, docheck, python, Path(scratch)), rounds)
    print_table(suite.name, measures, with_counts=True)
    faster = min("pytest", "pytest-xdist", key=lambda tool: timing.median_seconds(measures[tool]))
    print_share(measures, faster)
    print_share(measures, faster, of="floor")
    return timing.ratio(measures["docheck"], measures[faster])


def time_references(docheck: Path, python: Path, rounds: int) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        contest = suites.references_contest(docheck, python, Path(scratch))
        print_table(REFERENCES, timing.take_turns(contest, rounds), with_counts=True)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument(
        "-k", action="append", help="only the rows whose name holds this text; repeatable"
    )
    parser.add_argument(
        "--only", choices=["pages", "suites"], help="generated pages or real suites"
    )
    parser.add_argument("--rounds", type=int, help="by default 7, and 3 for the real suites")
    parser.add_argument(
        "--docheck", type=Path, help="a built binary; otherwise a release build is made"
    )
    parser.add_argument(
        "--against", type=Path, help="another build of docheck, to time on the generated pages too"
    )
    parser.add_argument(
        "--python", type=Path, help="an interpreter to use as it is; otherwise one is made"
    )
    parser.add_argument(
        "--only-doctest", action="store_true", help="time no pytest or Sphinx on generated pages"
    )
    arguments = parser.parse_args()
    if arguments.rounds is not None and arguments.rounds < 1:
        parser.error("--rounds must be at least 1")
    return arguments


def main() -> None:
    arguments = parse_arguments()

    def is_chosen(name: str, kind: str) -> bool:
        is_named = any(text in name for text in arguments.k or [""])
        return is_named and arguments.only in (None, kind)

    workloads = [workload for workload in WORKLOADS if is_chosen(workload.name, "pages")]
    real_suites = [suite for suite in suites.SUITES if is_chosen(suite.name, "suites")]
    has_references = is_chosen(REFERENCES, "suites")
    has_init = is_chosen(INIT, "pages")
    if not (workloads or real_suites or has_references or has_init):
        names = [workload.name for workload in WORKLOADS] + [suite.name for suite in suites.SUITES]
        sys.exit("no row is chosen; there are:\n  " + "\n  ".join([*names, REFERENCES, INIT]))

    if not arguments.docheck:
        subprocess.run(["cargo", "build", "--release", "--locked"], cwd=REPOSITORY, check=True)
    docheck = (arguments.docheck or REPOSITORY / "target/release/docheck").resolve()
    given_python = arguments.python.absolute() if arguments.python else None

    with tempfile.TemporaryDirectory() as folder:
        python = given_python or plain_python(Path(folder))
        setup = Setup(
            docheck,
            python,
            rounds=arguments.rounds or 7,
            with_peers=not arguments.only_doctest,
            other_build=arguments.against.resolve() if arguments.against else None,
        )
        for workload in workloads:
            time_pages(workload, setup)
        if has_init:
            time_init(setup)
    if has_references:
        time_references(docheck, given_python or suites.install(), arguments.rounds or 3)
    if real_suites:
        python = given_python or suites.install()
        suites.warn_of_other_versions(python)
        shares = [
            time_suite(suite, docheck, python, arguments.rounds or 3) for suite in real_suites
        ]
        print(
            f"docheck / the faster pytest, geometric mean = {statistics.geometric_mean(shares):.2f}"
        )


if __name__ == "__main__":
    main()
