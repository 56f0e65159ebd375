"""Real projects' doctests, each with its pytest command and the same for docheck."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
import venv
from dataclasses import dataclass, field
from pathlib import Path

import pages
from timing import Contest

REQUIREMENTS = Path(__file__).resolve().with_name("suites.txt")
FLOOR = REQUIREMENTS.with_name("suite_floor.py")
DOWNLOADS = REQUIREMENTS.parent.parent / "target/bench-suites"


@dataclass
class Suite:
    name: str
    # Each tool's arguments, separated by spaces.
    pytest: str
    docheck: str
    # An installed package, which is copied so that it is checked as a project.
    package: str | None = None
    # The folder beside it in which its wheel keeps shared libraries.
    libraries: str | None = None
    conftest: str | None = None
    # A file in that package that holds its pytest settings.
    settings: str | None = None
    # A project whose pages are only in its source distribution.
    sdist: str | None = None
    # How many pages over pandas are generated.
    sybil_pages: int = 0
    plugins: str = ""
    # How xdist deals items out. Sybil's fail unless those of a page stay together.
    distribution: str = "load"
    variables: dict[str, str] = field(default_factory=dict)


SKIMAGE = "skimage/measure skimage/morphology skimage/util skimage/transform"
SCIPY = "scipy/linalg scipy/sparse scipy/spatial scipy/interpolate"
SKLEARN = "sklearn/ensemble sklearn/neighbors sklearn/manifold sklearn/mixture sklearn/svm"
POLARS = "polars/expr polars/series polars/functions"
# The project has a runner of its own, which this stands in for.
POLARS_CONFTEST = """\
import doctest
import polars
import pytest

doctest.register_optionflag("IGNORE_RESULT")

def pytest_configure(config):
    for flag in "ELLIPSIS", "NORMALIZE_WHITESPACE":
        config.addinivalue_line("doctest_optionflags", flag)

@pytest.fixture(autouse=True)
def names(doctest_namespace):
    doctest_namespace["pl"] = polars
    with polars.Config():
        yield
"""
SUITES = [
    Suite(
        "networkx",
        package="networkx",
        pytest="--doctest-modules networkx --ignore-glob=*/tests/*",
        docheck="--compat pytest --docstrings networkx --exclude tests",
    ),
    Suite(
        "pandas",
        package="pandas",
        settings="pandas/pyproject.toml",
        variables={"PANDAS_FUTURE_PYTHON_SCALARS": "1"},
        pytest="--doctest-modules pandas --ignore=pandas/tests --ignore=pandas/core/_numba"
        " --ignore-glob=*/formats/style*.py",
        docheck="--compat pytest --docstrings pandas --exclude pandas/tests"
        " --exclude pandas/core/_numba --exclude **/formats/style*.py",
    ),
    Suite(
        "scikit-image",
        package="skimage",
        plugins="pytest_doctestplus.plugin",
        pytest=f"--doctest-plus {SKIMAGE} --ignore-glob=*/tests/*",
        docheck=f"--compat doctestplus --docstrings {SKIMAGE} --exclude tests",
    ),
    Suite(
        "mpmath, one long module",
        package="mpmath",
        pytest="--doctest-modules mpmath/functions/bessel.py",
        docheck="--compat pytest mpmath/functions/bessel.py",
    ),
    Suite(
        "Sybil: svcs",
        sdist="svcs",
        distribution="loadfile",
        plugins="pytest_asyncio.plugin",
        pytest="docs src README.md",
        docheck="--compat sybil --docstrings docs src README.md",
    ),
    Suite(
        "Sybil: 40 generated over a heavy package",
        sybil_pages=40,
        distribution="loadfile",
        pytest=".",
        docheck="--compat sybil .",
    ),
    Suite(
        "Sybil: the same, where that package is the project's own",
        package="pandas",
        sybil_pages=40,
        distribution="loadfile",
        pytest=". --ignore=pandas",
        docheck="--compat sybil . --exclude pandas",
    ),
    Suite(
        "SciPy",
        package="scipy",
        libraries="scipy.libs",
        plugins="scipy_doctest.plugin",
        pytest=f"--doctest-modules --doctest-only-doctests=true {SCIPY} --ignore-glob=*/tests/*",
        docheck=f"--compat scipy --docstrings {SCIPY} --exclude tests",
    ),
    Suite(
        "scikit-learn",
        package="sklearn",
        libraries="scikit_learn.libs",
        pytest=f"--doctest-modules {SKLEARN} --ignore-glob=*/tests/*",
        docheck=f"--compat pytest --docstrings {SKLEARN} --exclude tests",
    ),
    Suite(
        "polars",
        package="polars",
        conftest=POLARS_CONFTEST,
        pytest=f"--doctest-modules {POLARS}",
        docheck=f"--compat pytest --docstrings {POLARS}",
    ),
]


def _pins() -> dict[str, str]:
    lines = REQUIREMENTS.read_text().splitlines()
    return dict(line.split("==") for line in lines if not line.startswith("#"))


def _ask(python: Path, code: str) -> str:
    return subprocess.check_output([python, "-c", code], text=True).strip()


def _pip(python: Path, *arguments: str | Path) -> None:
    subprocess.run(
        [python, "-m", "pip", "-q", "--disable-pip-version-check", *arguments], check=True
    )


def install() -> Path:
    """Makes an environment with the pinned packages, or brings it up to date."""
    python = DOWNLOADS / "venv/bin/python"
    if not python.exists():
        venv.create(DOWNLOADS / "venv", symlinks=True, with_pip=True)
    _pip(python, "install", "-r", REQUIREMENTS)
    return python


def warn_of_other_versions(python: Path) -> None:
    listing = "import importlib.metadata as m\nfor d in m.distributions(): print(d.name, d.version)"
    lines = _ask(python, listing).lower().replace("_", "-").splitlines()
    installed = dict(line.split() for line in lines)
    for name, pinned in _pins().items():
        if installed.get(name) != pinned:
            found = installed.get(name, "none")
            print(
                f"warning: {name} is pinned at {pinned}, and {python} has {found}", file=sys.stderr
            )


def _unpacked_sdist(python: Path, name: str) -> Path:
    version = _pins()[name]
    unpacked = DOWNLOADS / f"{name}-{version}"
    if not unpacked.exists():
        with tempfile.TemporaryDirectory() as folder:
            only_source = ["--no-deps", "--no-binary", name]
            _pip(python, "download", *only_source, "--dest", folder, f"{name}=={version}")
            (archive,) = Path(folder).iterdir()
            shutil.unpack_archive(archive, DOWNLOADS)
    return unpacked


def _lay_out(suite: Suite, python: Path, folder: Path) -> None:
    if suite.sdist:
        shutil.copytree(_unpacked_sdist(python, suite.sdist), folder, dirs_exist_ok=True)
        return
    if suite.package:
        packages = Path(_ask(python, "import sysconfig; print(sysconfig.get_path('platlib'))"))
        shutil.copytree(packages / suite.package, folder / suite.package)
        if suite.libraries and (packages / suite.libraries).exists():
            (folder / suite.libraries).symlink_to(packages / suite.libraries)
    if suite.conftest:
        (folder / "conftest.py").write_text(suite.conftest)
    if suite.sybil_pages:
        pages.write_for_sybil(folder, suite.sybil_pages)
    if suite.settings:
        shutil.move(folder / suite.settings, folder)
    else:
        (folder / "pytest.ini").touch()


def _without_network() -> list[str]:
    """A prefix for commands, where the system allows it. Some examples would fetch data."""
    prefix = ["unshare", "--net"]
    if (
        shutil.which("unshare")
        and not subprocess.run([*prefix, "true"], capture_output=True).returncode
    ):
        return prefix
    return []


def contest(suite: Suite, docheck: Path, python: Path, scratch: Path) -> Contest:
    folder = scratch / "project"
    folder.mkdir()
    _lay_out(suite, python, folder)
    prefix = _without_network()
    arguments = ["-q", "-p", "no:cacheprovider", *suite.pytest.split()]
    pytest = [*prefix, str(python), "-m", "pytest", *arguments]
    xdist = ["-p", "xdist.plugin", "-n", str(os.cpu_count()), "--dist", suite.distribution]
    commands = {
        "pytest": pytest,
        "pytest-xdist": [*pytest, *xdist],
        "docheck": [*prefix, str(docheck), "--python", str(python), *suite.docheck.split()],
        "floor": [*prefix, str(python), str(FLOOR), *arguments],
    }
    variables = {
        "HOME": str(scratch),
        "MPLBACKEND": "Agg",
        "PYTHONHASHSEED": "0",
        "PYTHONPATH": str(folder / "src"),
        # The environment is shared, and no suite should pay for another's plugins.
        "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
        "PYTEST_PLUGINS": suite.plugins,
        **suite.variables,
    }
    return Contest(folder, commands, variables, may_fail=True)


def references_contest(docheck: Path, python: Path, scratch: Path) -> Contest:
    """The check of all of SQLAlchemy's pages and docstrings, beside the import of its ORM."""
    folder = scratch / "project"
    shutil.copytree(_unpacked_sdist(python, "sqlalchemy"), folder)
    options = ["--api-only", "--references", "--docstrings", "doc/build", "lib/sqlalchemy"]
    commands = {
        "import": [str(python), "-c", "import sqlalchemy.orm"],
        "docheck": [*_without_network(), str(docheck), "--python", str(python), *options],
    }
    return Contest(folder, commands, {"PYTHONPATH": str(folder / "lib")}, may_fail=True)
