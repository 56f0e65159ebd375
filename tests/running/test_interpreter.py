"""Which Python runs the examples."""

import os
import subprocess
import sys
from pathlib import Path

from harness import VENV_PYTHON, fence

TELLS_PREFIX = """
import shutil, sys
with open("prefix", "w") as out:
    out.write(sys.prefix)
with open("first", "w") as out:
    out.write(shutil.which("python") or "")
"""


def make_environments(project, *names):
    for name in names:
        folder = project.root / name
        subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder], check=True)


def chosen(project, *arguments, cwd=".", **env):
    project.write(f"{cwd}/a.md", fence(TELLS_PREFIX))
    assert project.run("a.md", *arguments, cwd=cwd, env=env).counts == {"passed": 1}
    prefix = Path(project.read(f"{cwd}/prefix"))
    is_on_same_drive = prefix.anchor == project.root.anchor
    return Path(os.path.relpath(prefix, project.root) if is_on_same_drive else prefix).as_posix()


def test_the_interpreter_is_chosen_in_the_documented_order(project):
    make_environments(project, "given", "active", "uv", ".venv", "conda")
    conda = {"CONDA_PREFIX": str(project.root / "conda"), "CONDA_DEFAULT_ENV": "shop"}
    uv = {**conda, "UV_PROJECT_ENVIRONMENT": "uv"}
    active = {**uv, "VIRTUAL_ENV": str(project.root / "active")}
    assert chosen(project, "--python", f"given/{VENV_PYTHON}", **active) == "given"
    assert chosen(project, "--python", f"given/{VENV_PYTHON}", "--workdir", "document") == "given"
    assert chosen(project, **active) == "active"
    assert chosen(project, **uv) == "uv"
    assert chosen(project, **conda) == ".venv"
    (project.root / ".venv").rename(project.root / "unused")
    assert chosen(project, **conda) == "conda"
    path = str((project.root / "given" / VENV_PYTHON).parent)
    assert chosen(project, PATH=path) == "given"
    assert chosen(project, PATH=path, **{**conda, "CONDA_DEFAULT_ENV": "base"}) == "given"


def test_a_folder_in_a_workspace_uses_the_nearest_projects_environment(project):
    make_environments(project, ".venv", "uv", "packages/.venv")
    project.write("pyproject.toml", "[tool.uv.workspace]\nmembers = ['packages/*']\n")
    project.write("packages/shop/pyproject.toml", "[project]\nname = 'shop'\n")
    docs = "packages/shop/docs"
    assert chosen(project, cwd=docs) == ".venv"
    assert chosen(project, cwd=docs, UV_PROJECT_ENVIRONMENT="uv") == "uv"
    make_environments(project, "packages/shop/.venv")
    assert chosen(project, cwd=docs) == "packages/shop/.venv"


def test_the_search_ends_at_the_top_of_the_repository(project):
    make_environments(project, ".venv")
    project.write("pyproject.toml", "")
    project.write("clone/.git/HEAD", "")
    assert chosen(project, cwd="clone") != ".venv"


def test_the_environments_programs_come_first(project):
    make_environments(project, ".venv")
    assert chosen(project) == ".venv"
    assert os.path.samefile(
        os.path.dirname(project.read("first")), (project.root / ".venv" / VENV_PYTHON).parent
    )
