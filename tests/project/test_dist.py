"""What a release is made of: the files of scripts/build-dist, and the workflow that builds them."""

import platform
import re
import shutil
import subprocess
import sys
import tarfile
import zipfile

import pytest
from harness import REPOSITORY
from installed import output_of, run, source_distribution, wheel
from tools import tool

pytestmark = pytest.mark.needs_all

TRY_WHEEL = [sys.executable, REPOSITORY / "scripts/try_wheel.py"]
WORKFLOW = REPOSITORY / ".github/workflows/release.yml"


def test_the_wheel_is_manylinux_and_needs_no_newer_glibc_than_its_tag():
    assert f"manylinux_2_17_{platform.machine()}" in wheel().stem.split("-")[-1].split(".")
    with zipfile.ZipFile(wheel()) as archive:
        binaries = [archive.read(name) for name in archive.namelist() if ".data/scripts/" in name]
    assert len(binaries) == 2
    for binary in binaries:
        needed = {int(minor) for minor in re.findall(rb"\0GLIBC_2\.(\d+)", binary)}
        assert max(needed) <= 17


def test_the_wheel_checks_a_project_in_a_new_environment_without_rust():
    assert output_of(*TRY_WHEEL, wheel()) == f"{wheel().name} works"


def test_trying_a_wheel_fails_if_its_docheck_passes_everything(tmp_path):
    broken = tmp_path / wheel().name
    with zipfile.ZipFile(wheel()) as source, zipfile.ZipFile(broken, "w") as copy:
        for entry in source.infolist():
            is_binary = ".data/scripts/" in entry.filename
            copy.writestr(entry, b"#!/bin/sh\necho 2 passed\n" if is_binary else source.read(entry))
    process = run(*TRY_WHEEL, broken)
    assert process.returncode == 1
    assert "should print 'README.md:3' and exit with 1" in process.stderr


def test_the_source_distribution_holds_the_sources_and_nothing_built():
    """That it builds is shown by the wheel, which scripts/build-dist makes from it."""
    with tarfile.open(source_distribution()) as archive:
        names = {name.partition("/")[2] for name in archive.getnames()}
    assert {"PKG-INFO", "LICENSE", "Cargo.lock", "build.rs", "src/worker/boot.py"} <= names
    assert not [name for name in names if name.startswith("target/") or "__pycache__" in name]


def test_the_worker_and_the_scripts_check_out_with_lf_on_windows(tmp_path):
    files = ["src/worker/boot.py", "scripts/test", ".ci/run"]
    shutil.copy(REPOSITORY / ".gitattributes", tmp_path)
    for name in [*files, "book/page.png"]:
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_bytes(b"a\n" if name in files else b"\0\r\n")
    git = ["git", "-c", "core.autocrlf=true", "-c", "core.eol=crlf"]
    for arguments in [["init"], ["add", "."], ["checkout-index", "--all", "--prefix=out/"]]:
        output_of(*git, *arguments, cwd=tmp_path)
    assert [(tmp_path / "out" / name).read_bytes() for name in files] == [b"a\n"] * len(files)
    assert (tmp_path / "out/book/page.png").read_bytes() == b"\0\r\n"


def lint(workflow):
    program = tool("actionlint") / "bin/actionlint"
    # The linters that it would call if they happened to be installed are left out.
    command = [program, "-shellcheck=", "-pyflakes=", "-"]
    return subprocess.run(command, input=workflow, capture_output=True, encoding="utf-8")


def test_the_release_workflow_passes_actionlint():
    workflow = WORKFLOW.read_text()
    process = lint(workflow)
    assert process.returncode == 0, process.stdout + process.stderr
    assert (
        '"runer" is not defined' in lint(workflow.replace("matrix.runner", "matrix.runer")).stdout
    )


def test_the_files_that_the_release_workflow_names_exist():
    names = re.findall(r"scripts/[\w.-]+", WORKFLOW.read_text())
    assert names
    assert [name for name in names if not (REPOSITORY / name).is_file()] == []
