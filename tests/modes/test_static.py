"""`--static` trusts nothing in the tree."""

import pytest
from harness import WINDOWS, on_posix, with_links

TRAP = "__import__('pathlib').Path(__import__('os').environ['TRAP']).touch()"
SCRIPT = '@echo > "%TRAP%"\n' if WINDOWS else '#!/bin/sh\ntouch "$TRAP"\n'
PROGRAM = "tools/python.cmd" if WINDOWS else "tools/python"
GOOD = "```python\nimport json\n```\n"

TREES = {
    "example": {"a.md": f"```pycon\n>>> {TRAP}\n```\n"},
    "setup": {"a.md": f"<!-- docheck: setup\n{TRAP}\n-->\n\n{GOOD}"},
    "skipif": {"a.md": f'```python skipif="{TRAP}"\npass\n```\n'},
    "requires": {"a.md": "```python requires=kit.part\npass\n```\n", "kit/__init__.py": TRAP},
    "sybil_skip": {"a.md": f"<!-- skip: next if({TRAP}) -->\n\n{GOOD}"},
    "sphinx_skipif": {"a.rst": f".. doctest::\n   :skipif: {TRAP}\n\n   >>> 1\n   1\n"},
    "shell": {"a.md": '```console run\n$ : > "$TRAP"\n```\n'},
    "conf": {"conf.py": f"extensions = ['sphinx.ext.doctest']\n{TRAP}", "a.rst": ">>> 1\n1\n"},
    "docstrings": {"docheck.toml": "docstrings = true", "kit.py": f'"""\n>>> 1\n1\n"""\n{TRAP}'},
    "module": {
        "docheck.toml": 'module = ["kit.part"]',
        "kit/__init__.py": TRAP,
        "kit/part.py": '"""\n>>> 1\n1\n"""',
    },
    "preload": {"docheck.toml": 'preload = ["kit"]', "kit.py": TRAP},
    "setup_setting": {"docheck.toml": f'setup = ["{TRAP}"]'},
    "interpreter": {"docheck.toml": f'python = "{PROGRAM}"', PROGRAM: SCRIPT},
    "interpreter_argument": {"docheck.toml": f'python-arg = ["-c{TRAP}"]'},
    **on_posix({"virtual_environment": {".venv/bin/python": SCRIPT}}),
}


def run_armed(project, tree, *arguments):
    """The run, and whether any of the tree's code ran."""
    for name, text in {"good.md": GOOD, **TREES[tree]}.items():
        project.write(name, text).chmod(0o755)
    trap = project.root.parent / "trap"
    return project.run(*arguments, env={"TRAP": str(trap)}), trap.exists()


@pytest.mark.parametrize("tree", TREES)
def test_nothing_runs_that_an_ordinary_run_would(project, tree):
    run, has_run = run_armed(project, tree, "--static")
    assert not has_run
    assert (run.exit, "good.md:2" in run.having("compiled")) == (0, True), run.output
    assert run_armed(project, tree)[1], "the trap does not work"


def test_no_module_of_the_tree_stands_in_for_one_that_the_worker_imports(project):
    for name in (
        "sitecustomize",
        "usercustomize",
        "traceback",
        "linecache",
        "ast",
        "select",
        "encodings/__init__",
    ):
        project.write(f"{name}.py", TRAP)
    project.write("broken.md", "```python\ndef broken(:\n```\n")
    run, has_run = run_armed(project, "example", "--static")
    assert (has_run, run.having("failed")) == (False, ["broken.md:2"])


@pytest.mark.parametrize("target", ["../secret.py", *with_links(["link.py", "linked/secret.py"])])
@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("a.md", "```python\n{{#include TARGET}}\n```\n"),
        ("a.md", "```{literalinclude} TARGET\n:language: python\n```\n"),
        ("a.rst", ".. include:: TARGET\n"),
    ],
    ids=["mdbook", "myst", "rst"],
)
def test_no_include_leaves_the_project(project, name, page, target):
    project.write("../secret.py", ">>> hidden words(\n")
    (project.root / "link.py").symlink_to("../secret.py")
    (project.root / "linked").symlink_to("..")
    project.write(name, page.replace("TARGET", target))
    run = project.run("--static", name)
    assert (run.exit, len(run.problems)) == (1, 1)
    assert "hidden words" not in run.output + project.report.read_text()
    assert "hidden words" in project.run(name).output


SECRET = "```python\nhidden words(\n```\n"


@pytest.mark.not_wine("Wine cannot make symbolic links")
def test_no_link_leads_out_of_the_project(project):
    project.write("../elsewhere/notes.md", SECRET)
    project.write("../elsewhere/pytest.ini", "[pytest]\ndoctest_optionflags = hidden\n")
    project.write("docs/good.md", GOOD)
    links = {
        "page.md": "../elsewhere/notes.md",
        "folder": "../elsewhere",
        "pytest.ini": "../elsewhere/pytest.ini",
        "inner": "docs",
        "docs/loop": "..",
    }
    for name, target in links.items():
        (project.root / name).symlink_to(target)

    for arguments, refused in [
        ([], ["folder", "page.md"]),
        (["docs/good.md", "page.md", "folder/notes.md"], ["folder/notes.md", "page.md"]),
    ]:
        run = project.run("--static", *arguments)
        assert [problem["path"] for problem in run.json["problems"]] == refused
        assert run.having("compiled") == ["docs/good.md:2"]
        assert "hidden" not in run.output + project.report.read_text()
    assert "hidden words" in project.run("--static", "../elsewhere").output


@pytest.mark.parametrize(
    "settings",
    [
        "paths = ['../elsewhere']",
        "baseline = '../planted.toml'",
        *with_links(["paths = ['out/notes.md:2']", "baseline = 'out/new/planted.toml'"]),
        "module = 'notes'\npython-path = '../elsewhere'",
    ],
)
def test_no_setting_leads_out_of_the_project(project, settings):
    project.write("../elsewhere/notes.md", SECRET)
    project.write("../elsewhere/notes.py", '"""\n>>> hidden words(\n"""')
    project.write("a.md", "```python\nnot python at all\n```\n")
    project.write("docheck.toml", settings)
    (project.root / "out").symlink_to("../elsewhere")
    run = project.run("--static", "--update-baseline")
    assert run.exit == 2
    assert "outside the project root" in run.stderr
    assert "hidden" not in run.output
    assert not list(project.root.parent.rglob("planted.toml"))


@pytest.mark.parametrize("name", ["docheck.toml", "docheck-baseline.toml", "out.xml"])
@pytest.mark.not_wine("Wine cannot make symbolic links")
def test_no_file_of_dochecks_own_is_used_through_a_link(project, name):
    outside = project.write("../outside.toml", "version = 1\n")
    project.write("a.md", "```python\nnot python at all\n```\n")
    (project.root / name).symlink_to(outside)
    run = project.run("--static", "--update-baseline", "--junit", "out.xml")
    assert run.exit == 2
    assert f"{name}: it leads outside the project root" in run.stderr
    assert outside.read_text() == "version = 1\n"
