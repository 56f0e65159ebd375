"""The Python package and its two programs, as installed."""

import os
import re
import shlex
import shutil
import sys
import zipfile
from email import message_from_bytes

import pytest
import yaml
from harness import REPOSITORY
from installed import (
    bare_python,
    copy_example,
    installation,
    output_of,
    pip_install,
    run,
    site_packages,
    wheel,
)

FIND = "import docheck; print(docheck.find_binary())"


@pytest.fixture
def scripts(tmp_path_factory):
    return installation(tmp_path_factory)


@pytest.mark.needs_all
def test_the_wheel_holds_both_binaries_and_the_typed_package(scripts):
    version = output_of(scripts / "docheck", "--version").removeprefix("docheck ")
    with zipfile.ZipFile(wheel()) as archive:
        names = set(archive.namelist())
        metadata = message_from_bytes(archive.read(f"docheck_cli-{version}.dist-info/METADATA"))
    assert (metadata["Name"], metadata["Requires-Python"]) == ("docheck-cli", ">=3.9")
    assert wheel().name.startswith(f"docheck_cli-{version}-py3-none-")
    assert {
        f"docheck_cli-{version}.data/scripts/{name}" for name in ["docheck", "mdbook-docheck"]
    } <= names
    assert {"docheck/py.typed", "docheck/__main__.py", "docheck/sphinx/__init__.py"} <= names
    assert not [name for name in names if "__pycache__" in name]


@pytest.mark.parametrize("command", [["docheck"], ["python", "-m", "docheck"]], ids=" ".join)
def test_the_examples_pass_with_the_standard_library_alone(project, scripts, command):
    copy_example(project, ".")
    summary = output_of(scripts / command[0], *command[1:], "--docstrings", cwd=project.root)
    assert summary.startswith("25 passed, 1 compiled, 1 skipped")


def test_the_module_gives_the_binarys_exit_status(project, scripts):
    project.write("a b.md", "```python\n1 / 0\n```\n")
    statuses = [
        run(scripts / "python", "-m", "docheck", word, cwd=project.root).returncode
        for word in ["a b.md", "-?"]
    ]
    assert statuses == [1, 2]


def test_the_module_defaults_to_its_own_interpreter(project, scripts):
    other = bare_python(project.root / ".venv")
    project.write(
        "page.md",
        "```python\nimport sys\nprint(sys.executable, file=open('used', 'w'), flush=True)\n```\n",
    )

    def used(*arguments):
        active = {"VIRTUAL_ENV": str(project.root / ".venv")}
        output_of(scripts / "python", "-m", "docheck", *arguments, cwd=project.root, env=active)
        return project.read("used").strip()

    assert used() == str(scripts / "python")
    assert used("--python", other) == str(other)
    project.write("docheck.toml", "python = '.venv/bin/python'\n")
    assert used() == str(other)


def test_the_binary_is_found_in_an_environment_that_is_not_active(scripts):
    assert output_of(scripts / "python", "-c", FIND) == str(scripts / "docheck")


@pytest.mark.needs_all
@pytest.mark.parametrize("option", ["--target", "--prefix"])
def test_the_binary_is_found_beside_a_package_installed_elsewhere(tmp_path, scripts, option):
    pip_install(option, tmp_path, "--ignore-installed")
    [marker] = tmp_path.rglob("docheck/py.typed")
    found = output_of(scripts / "python", "-c", FIND, env={"PYTHONPATH": str(marker.parent.parent)})
    assert found == str(tmp_path / "bin/docheck")


def test_the_override_variable_comes_first(project, scripts):
    stand_in = project.write("stand-in", '#!/bin/sh\necho "stand-in $1"\n')
    module = [scripts / "python", "-m", "docheck", "-v"]
    refused = run(*module, env={"DOCHECK_BINARY": str(stand_in)})
    assert refused.returncode == 2
    assert (
        refused.stderr
        == f"docheck: error: DOCHECK_BINARY names {stand_in}, which is not an executable file\n"
    )
    stand_in.chmod(0o755)
    assert output_of(*module, env={"DOCHECK_BINARY": str(stand_in)}) == "stand-in -v"


def test_without_its_binary_the_package_tries_path_and_then_says_where_it_looked(tmp_path, scripts):
    python = bare_python(tmp_path / "venv")
    shutil.copytree(
        site_packages(scripts / "python") / "docheck", site_packages(python) / "docheck"
    )
    # A docheck installed for the user, or for the base interpreter, must not be found instead.
    main = (
        f"import runpy, sys; sys.base_prefix = {str(tmp_path)!r}; "
        "runpy.run_module('docheck', run_name='__main__')"
    )
    env = {"PYTHONUSERBASE": str(tmp_path / "user")}
    missing = run(python, "-c", main, "--version", env=env)
    assert missing.returncode == 2
    for place in [
        "DOCHECK_BINARY",
        tmp_path / "venv/bin",
        tmp_path / "user/bin",
        "the folders on PATH",
    ]:
        assert str(place) in missing.stderr
    assert output_of(python, "-c", main, "--version", env={**env, "PATH": str(scripts)}).startswith(
        "docheck "
    )


def test_the_pre_commit_hooks_run_or_only_compile(project, scripts):
    hooks = yaml.safe_load((REPOSITORY / ".pre-commit-hooks.yaml").read_text())
    project.write("page.md", "```python\n1 / 0\n```\n")
    env = {"PATH": os.pathsep.join([str(scripts), os.path.dirname(sys.executable)])}
    statuses = {
        hook["id"]: run(*shlex.split(hook["entry"]), cwd=project.root, env=env).returncode
        for hook in hooks
    }
    assert statuses == {"docheck": 1, "docheck-static": 0}


def test_the_pre_commit_hooks_run_for_every_kind_of_document():
    hooks = yaml.safe_load((REPOSITORY / ".pre-commit-hooks.yaml").read_text())
    for suffix in "md", "rst", "py", "pyi", "ipynb", "qmd", "toml":
        assert all(re.search(hook["files"], f"docs/a.{suffix}") for hook in hooks), suffix


def test_the_launcher_says_what_it_lacks(tmp_path, scripts):
    assert output_of(scripts / "mdbook-docheck", "--version").startswith("mdbook-docheck ")
    alone = shutil.copy(scripts / "mdbook-docheck", tmp_path)
    process = run(alone, "supports", "html")
    assert (process.returncode, "cannot start `docheck`" in process.stderr) == (2, True)
    assert run(alone, "supports", "html", env={"PATH": str(scripts)}).returncode == 0
