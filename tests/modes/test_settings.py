"""Where settings come from, which win, and what a bad one does."""

import re
import subprocess
import sys

import pytest
import tomllib
from harness import REPOSITORY, environment

LOOSE = "```pycon\n>>> print('a   b')\na b\n```\n"


def code(text):
    return f"```python\n{text}\n```\n"


@pytest.mark.parametrize(
    ("name", "header"), [("docheck.toml", ""), ("pyproject.toml", "[tool.docheck]\n")]
)
def test_the_settings_folder_is_the_root_wherever_docheck_starts(project, name, header):
    project.write(
        name,
        header
        + 'paths = ["docs"]\npython-path = ["lib"]\njunit = "out/r.xml"\nexclude = ["docs/old"]\n',
    )
    project.write("lib/shapes.py", "")
    project.write("local.py", "")
    project.write("docs/a.md", code("import os, local, shapes\nassert os.path.exists('local.py')"))
    project.write("docs/old/b.md", code("1 / 0"))
    project.write("other/c.md", code("1 / 0"))
    run = project.run(cwd="other")
    assert (run.exit, run.having("passed")) == (0, ["../docs/a.md:2"])
    assert (project.root / "out/r.xml").exists()


def test_the_nearest_file_wins_and_an_unrelated_pyproject_is_passed_over(project):
    project.write("docheck.toml", 'setup = ["x = 1"]\n')
    project.write("plain/pyproject.toml", '[project]\nname = "plain"\n')
    project.write("own/pyproject.toml", '[tool.docheck]\nsetup = ["x = 2"]\n')
    project.write("plain/a.md", code("assert x == 1"))
    project.write("own/a.md", code("assert x == 2"))
    assert [project.run("a.md", cwd=folder).exit for folder in ("plain", "own")] == [0, 0]


def test_config_names_the_file_and_the_root(project):
    project.write("docheck.toml", "nonsense = 1\n")
    project.write("sub/ci.toml", 'flags = ["NORMALIZE_WHITESPACE"]\n')
    project.write("sub/a.md", LOOSE)
    project.write("b.md", code("1 / 0"))
    assert project.run("--config", "sub/ci.toml").counts == {"passed": 1}
    assert project.run("--config", "gone.toml").exit == 2


def test_the_command_line_wins(project):
    project.write(
        "docheck.toml", 'code-blocks = "skip"\nflags = ["NORMALIZE_WHITESPACE"]\npaths = ["gone"]\n'
    )
    project.write("a.md", code("pass") + LOOSE)
    assert project.run("a.md").counts == {"skipped": 1, "passed": 1}
    assert project.run("a.md", "--code-blocks", "run", "-o=-NORMALIZE_WHITESPACE").counts == {
        "passed": 1,
        "failed": 1,
    }


def test_overrides_apply_to_their_paths_in_order(project):
    project.write(
        "docheck.toml",
        """
        setup = ["x = 1"]

        [[override]]
        paths = ["old/**"]
        flags = ["NORMALIZE_WHITESPACE"]
        code-blocks = "compile"

        [[override]]
        paths = ["old/strict.md"]
        flags = ["-NORMALIZE_WHITESPACE"]

        [[override]]
        paths = ["tour.md"]
        setup = ["x = 2"]
        shell = true
        workdir = "temp"
        timeout = 30
        serial = true
        """,
    )
    for name in ["new.md", "old/deep/a.md", "old/strict.md"]:
        project.write(name, LOOSE + code("assert x == 1"))
    project.write(
        "tour.md",
        code("import os\nassert x == 2 and not os.listdir()") + "```console\n$ echo a\na\n```\n",
    )
    run = project.run()
    assert run.having("failed") == ["new.md:2", "old/strict.md:2"]
    assert run.having("compiled") == ["old/deep/a.md:6", "old/strict.md:6"]
    assert "tour.md:6" in run.having("passed")
    assert project.run("deep/a.md", cwd="old").exit == 0


@pytest.mark.parametrize(
    ("text", "mentions"),
    [
        ("timout = 5", ["timout", "timeout"]),
        ("code_blocks = 'run'", ["code-blocks"]),
        ("timeout = 'soon'", ["soon"]),
        ("timeout = 0", []),
        ("jobs = -1", []),
        ("workdir = 'tmp'", ["temp"]),
        ("flags = ['ELIPSIS']", ["ELLIPSIS"]),
        ("encoding = 'klingon'", ["klingon"]),
        ("shard = '5/4'", []),
        ("timeout = = 1", []),
        ("override = [{ paths = ['a'], flag = [] }]", ["flags"]),
        ("override = [{ paths = ['a'], jobs = 2 }]", ["jobs"]),
        ("override = [{ flags = [] }]", ["paths"]),
        ("serial = true", ["serial"]),
        *[
            (f"{key} = true", [key])
            for key in ["update", "update-baseline", "list", "static", "watch", "config"]
        ],
    ],
)
def test_a_bad_setting_exits_2_with_its_line(project, text, mentions):
    project.write("pyproject.toml", f"[tool.docheck]\nquiet = false\n{text}\n")
    project.write("a.md", code("pass"))
    run = project.run()
    assert run.exit == 2
    assert [
        mention for mention in ["pyproject.toml:3", *mentions] if mention not in run.stderr
    ] == []


def test_the_commented_defaults_are_valid_settings(project):
    project.write("docheck.toml", (REPOSITORY / "config/default.toml").read_bytes())
    project.write("a.md", code("pass"))
    assert project.run().counts == {"passed": 1}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("pytest.ini", "[pytest]\ndoctest_optionflags = NUMBER NORMALIZE_WHITESPACE\n"),
        (".pytest.ini", "[pytest]\ndoctest_optionflags: NORMALIZE_WHITESPACE\n"),
        (
            "tox.ini",
            "[tox]\n[pytest]\ndoctest_optionflags =\n    NUMBER\n"
            "    # why\n    NORMALIZE_WHITESPACE\n",
        ),
        ("setup.cfg", "[tool:pytest]\ndoctest_optionflags = NORMALIZE_WHITESPACE\n"),
        (
            "pyproject.toml",
            '[tool.pytest.ini_options]\ndoctest_optionflags = "NUMBER NORMALIZE_WHITESPACE"\n',
        ),
        ("pyproject.toml", '[tool.pytest]\ndoctest_optionflags = ["NORMALIZE_WHITESPACE"]\n'),
        ("pytest.toml", '[pytest]\ndoctest_optionflags = ["NORMALIZE_WHITESPACE"]\n'),
    ],
)
def test_pytests_flags_join_the_defaults_and_replace_them_under_the_preset(project, name, text):
    project.write(name, text)
    project.write("a.md", LOOSE + "```pycon\n>>> 123\n1...\n```\n")
    assert project.run().counts == {"passed": 2}
    assert project.run("--compat", "pytest").having("failed") == ["a.md:6"]
    assert project.run("--compat", "doctest").counts == {"failed": 2}


def test_own_settings_win_over_adopted_ones(project):
    project.write(
        "pytest.ini", "[pytest]\ndoctest_optionflags = NORMALIZE_WHITESPACE PLUGINS_OWN_FLAG\n"
    )
    project.write("docheck.toml", 'flags = ["-NORMALIZE_WHITESPACE"]\n')
    project.write("a.md", LOOSE)
    assert project.run().counts == {"failed": 1}


@pytest.mark.parametrize(
    ("workdir", "check"),
    [
        ("root", "os.listdir() == ['docs']"),
        ("document", "os.listdir() == ['a.md']"),
        ("temp", "os.listdir() == []"),
    ],
)
def test_workdir(project, workdir, check):
    project.write(
        "docs/a.md",
        code(f"import os, sys\nassert {check}\nassert sys.path[0] == {str(project.root)!r}"),
    )
    assert project.run("--workdir", workdir).counts == {"passed": 1}


def test_setup_starts_every_group_and_preload_binds_no_name(project):
    check = (
        "assert seen == [] and 'wave' in sys.modules and 'wave' not in globals()\nseen.append(1)"
    )
    project.write("a.md", code(check) + "<!-- docheck: isolated -->\n" + code(check))
    assert project.run(
        "--setup", "import sys", "--setup", "seen = []", "--preload", "wave"
    ).counts == {"passed": 2}


def test_python_arguments_reach_the_interpreter(project):
    project.write("a.md", code("import warnings\nwarnings.warn('old')"))
    assert project.run("--python", sys.executable).counts == {"passed": 1}
    assert project.run("--python-arg=-Werror").counts == {"failed": 1}


def test_static_ignores_settings_that_name_programs_or_files_to_write(project):
    settings = (
        'python = "./gone"\npython-arg = ["--bad"]\npreload = ["gone"]\n'
        "setup = [\"open('ran', 'w')\"]\n"
    )
    project.write(
        "docheck.toml",
        settings + "".join(f'{key} = "{key}.out"\n' for key in ["junit", "html", "log"]),
    )
    project.write("a.md", code("1 / 0"))
    assert project.run("--static").counts == {"compiled": 1}
    assert sorted(path.name for path in project.root.iterdir()) == ["a.md", "docheck.toml"]


@pytest.mark.parametrize(
    ("name", "text", "hides_later_files"),
    [
        ("tox.ini", "[testenv:pytest]\ndeps = sybil[pytest]\n", False),
        ("tox.ini", "[tox]\n# [pytest]\n# doctest_optionflags = SKIP\n", False),
        ("tox.ini", "[tool:pytest]\ndoctest_optionflags = SKIP\n", False),
        ("pyproject.toml", "# [tool.pytest.ini_options]\n[tool.pytest-watcher]\n", False),
        ("pyproject.toml", "[tool]\npytest.ini_options.minversion = '6'\n", True),
        ("tox.ini", "[pytest]  # ours\nminversion = 6\n", True),
        ("pytest.ini", "", True),
    ],
)
def test_the_settings_file_is_the_one_that_pytest_chooses(project, name, text, hides_later_files):
    project.write(name, text)
    project.write("setup.cfg", "[tool:pytest]\ndoctest_optionflags =\n  # close\n  NUMBER\n")
    project.write("a.rst", ">>> 2 / 3\n0.67\n")
    theirs = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "a.rst"],
        cwd=project.root,
        env=environment(),
        capture_output=True,
    )
    assert theirs.returncode == project.run("a.rst").exit == int(hides_later_files)


def test_every_switch_has_a_form_that_turns_it_off(project):
    help_text = project.run("--help").stdout
    switches = re.findall(r"(?m)^ +(?:-\w, )?--([\w-]+)(?:  |$)", help_text)
    keys = tomllib.loads((REPOSITORY / "config/default.toml").read_text())
    switches = [name for name in switches if isinstance(keys.get(name), bool)]
    assert {"fail-fast", "shell", "quiet"} <= set(switches)
    project.write("a.rst", ">>> 1\n1\n")
    assert project.run(*[f"--no-{name}" for name in switches]).counts == {"passed": 1}


def test_the_last_form_of_a_switch_wins_over_the_settings(project):
    project.write("docheck.toml", "fail-fast = true\nshell = true\n")
    project.write("a.md", "```pycon\n>>> 1\n2\n>>> 3\n4\n```\n")
    assert project.run().counts["failed"] == 1
    assert project.run("-x", "--no-fail-fast").counts["failed"] == 2
    assert project.run("--no-fail-fast", "-x").counts["failed"] == 1
    assert "docheck --no-shell a.md:2" in project.run("--no-shell").stdout
