"""`--checker`, `--env` and `--pdb`, none of which needs pytest."""

import subprocess

import pytest
from harness import environment, fence
from pythons import MODES

CHECKS = """
    import doctest
    ANY_CASE = doctest.register_optionflag("ANY_CASE")

    class AnyCase(doctest.OutputChecker):
        def check_output(self, want, got, flags):
            assert "boom" not in got
            if flags & ANY_CASE:
                want, got = want.lower(), got.lower()
            return super().check_output(want, got, flags)
"""


@pytest.mark.parametrize("mode", MODES)
def test_a_checkers_answer_is_the_verdict(project, mode):
    project.write("checks.py", CHECKS)
    project.write(
        "a.rst",
        """
        >>> print("FIG 1")  # doctest: +ANY_CASE
        fig ...
        >>> print("FIG")
        fig
        >>> raise KeyError("FIG")  # doctest: +ANY_CASE
        Traceback (most recent call last):
        KeyError: 'fig'
        >>> print("boom")
        boom
        >>> __import__("os")._exit(0)
        """,
    )
    run = project.run("--checker", "checks:AnyCase", *MODES[mode])
    assert run.having("passed") == ["a.rst:1", "a.rst:5"]
    assert (run.having("failed"), run.having("error")) == (["a.rst:3", "a.rst:8"], ["a.rst:10"])


@pytest.mark.parametrize("name", ["checks", "checks:Missing", "missing:AnyCase", "builtins:int"])
def test_a_checker_that_cannot_be_loaded_stops_the_run(project, name):
    project.write("checks.py", CHECKS)
    project.write("a.rst", ">>> 1\n1\n")
    run = project.run("--checker", name)
    assert (run.exit, name in run.stderr) == (2, True)


def test_variables_reach_the_interpreter_and_the_cache(project):
    project.write("docheck.toml", "[env]\nMODE = 'docs'\nPYTHONDEVMODE = '1'\n")
    project.write(
        "a.rst", ">>> import os, sys; os.environ['MODE'], sys.flags.dev_mode\n('docs', True)\n"
    )
    assert project.run("--cache").counts == {"passed": 1}
    run = project.run("--cache", "--env", "MODE=a=b")
    assert "('a=b', True)" in run.stdout
    assert "--env=MODE=a=b" in run.stdout
    assert project.run("--env", "MODE").exit == 2


def debug(project, typed, *arguments):
    return subprocess.run(
        project.command("--pdb", *arguments),
        cwd=project.root,
        env=environment(),
        input=typed,
        capture_output=True,
        text=True,
        timeout=60,
    )


def test_the_debugger_starts_at_each_failure_and_breakpoint(project):
    project.write(
        "a.md",
        fence("def half(n):\n    return n / 0\nhalf(6)")
        + fence(">>> size = 5\n>>> size\n4", "pycon")
        + fence("breakpoint()\nassert size == 7"),
    )
    typed = "p n * 7\nc\np size * 11\n__import__('time').sleep(0.5)\nc\n!size = 7\nc\n"
    done = debug(project, typed, "--timeout", "0.2")
    assert "(Pdb) 42\n" in done.stderr
    assert "(Pdb) 55\n" in done.stderr
    assert "a.md:9: the output differs" in done.stderr
    assert (done.returncode, "2 failed, 2 passed" in done.stdout) == (1, True)


def test_the_debugger_ends_with_its_input_and_is_no_setting(project):
    project.write("a.rst", ">>> 1 / 0\n>>> 1\n1\n")
    assert "1 failed, 1 passed" in debug(project, "").stdout
    project.write("docheck.toml", "pdb = true\n")
    assert "give `--pdb` on the command line" in project.run().stderr


def test_settings_take_the_flags_that_a_checker_registers(project):
    project.write("checks.py", CHECKS)
    project.write("a.rst", ">>> print('A')\na\n>>> print('B')  # doctest: -ANY_CASE\nb\n")
    project.write("docheck.toml", "checker = 'checks:AnyCase'\nflags = ['ANY_CASE']\n")
    assert project.run("--cache").having("failed") == ["a.rst:3"]
    assert project.run("-o", "-ANY_CASE").having("failed") == ["a.rst:1", "a.rst:3"]
    run = project.run("-o", "ANY_CAS")
    assert (run.exit, "did you mean `ANY_CASE`?" in run.stderr) == (2, True)

    project.write("a.rst", ">>> 1\n1\n")
    assert project.run("--static").exit == 0
    project.write("docheck.toml", "jobs = 1\nflags = ['ANY_CASE']\n")
    for run in project.run(), project.run("--static"):
        assert (run.exit, "docheck.toml:2: unknown flag" in run.stderr) == (2, True)


def test_update_writes_nothing_that_the_checker_would_reject(project):
    project.write(
        "checks.py", CHECKS.replace('assert "boom" not in got', 'got = got.replace("!", "")')
    )
    project.write("a.rst", ">>> print('a!')\nold\n>>> print('b\\n\\nc')\nold\n")
    run = project.run("--checker", "checks:AnyCase", "--update")
    assert (run.exit, run.having("failed")) == (1, ["a.rst:1"])
    assert "rejects even the actual output" in run.stdout
    updated = ">>> print('a!')\nold\n>>> print('b\\n\\nc')\nb\n<BLANKLINE>\nc\n"
    assert project.read("a.rst") == updated
