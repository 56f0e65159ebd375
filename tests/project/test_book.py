"""The parts of the book that repeat what the program says."""

import os
import re
import subprocess

import pytest
import update_options
from harness import BINARY, REPOSITORY, bash_forks, environment


def help_text(columns):
    env = environment(COLUMNS=str(columns))
    return subprocess.check_output([BINARY, "--help"], env=env, encoding="utf-8")


@pytest.mark.parametrize("columns", [40, 100])
def test_the_reference_of_options_equals_the_help(columns):
    assert update_options.PAGE.read_text() == update_options.page(help_text(columns)), (
        "book/src/reference/options.md is out of date; run scripts/update_options.py"
    )


def test_the_reference_of_options_loses_no_word_of_the_help():
    reference = update_options.page(help_text(100)).removeprefix(update_options.INTRODUCTION)
    without_markup = reference.replace("| Option | Meaning |", "").replace("```text", "")
    assert re.findall(r"\w+", without_markup) == re.findall(r"\w+", help_text(100))


@pytest.mark.parametrize("page", ["book/src/guide/tutorial.md", "README.md"])
@bash_forks
def test_the_tutorials_commands_print_what_it_shows(project, page):
    path = f"{BINARY.parent}{os.pathsep}{environment()['PATH']}"
    run = project.run(page, cwd=REPOSITORY, env={"PATH": path})
    assert run.exit == 0, f"{run.output}\n`docheck --update {page}` may mend it"
    assert list(run.counts) == ["passed"]
