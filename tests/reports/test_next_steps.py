"""A report leads to the cause, gives a command that reruns it, and harms no page."""

import re
import shlex

import pytest
from harness import fence

GOOD, BAD = fence("pass"), fence("1 / 0")


@pytest.mark.parametrize("option", ["--html", "--junit"])
@pytest.mark.parametrize("name", ["README.md", "part.inc"])
def test_a_report_does_not_overwrite_what_is_checked(project, option, name):
    project.write("README.md", "{{#include part.inc}}\n")
    project.write("part.inc", GOOD)
    before = project.read(name)
    run = project.run(option, name)
    assert (run.exit, project.read(name)) == (2, before)
    assert "being checked" in run.stderr


def test_a_failure_on_an_old_value_follows_the_one_that_was_to_replace_it(project):
    project.write("a.rst", ">>> x = 1\n>>> x = undefined\n>>> x\n2\n>>> x = 3\n>>> x\n4\n")
    run = project.run()
    assert run.counts["failed"] == 3
    assert re.findall(r"--> (a.rst:\d)", run.stdout) == ["a.rst:2", "a.rst:6"]


@pytest.mark.posix("the command is split as sh does")
@pytest.mark.parametrize(
    ("files", "options"),
    [
        ({"a.md": GOOD + "{{#include p.inc}}\n", "p.inc": GOOD * 3 + BAD}, []),
        ({"a.md": GOOD * 3 + fence("{{#include p.inc}}"), "p.inc": "1 / 0\n"}, []),
        ({"a.rst": ">>> 1\n1\n\n.. include:: p.inc\n", "p.inc": "\r\n" * 9 + ">>> 1 / 0\n"}, []),
        ({"-a.md": BAD}, []),
        ({"a.md": fence("x / y")}, ["--setup", "x = 1\nif x:\n    y = len('')"]),
    ],
    ids=["included page", "included code", "included rst", "dash", "setup"],
)
def test_the_rerun_command_reruns_the_failure(project, files, options):
    for name, text in files.items():
        project.write(name, text)
    [command] = re.findall("rerun: docheck (.*)", project.run(*options).stdout)
    again = project.run(*shlex.split(command))
    assert again.counts["failed"] == 1
    assert "ZeroDivisionError" in again.stdout
