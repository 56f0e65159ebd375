"""`--also notebooks` on Quarto's pages."""

import subprocess
import sys

import pytest
from harness import environment, fence
from notebooks import statuses
from tools import tool

ALSO = ("--also", "notebooks")


def cell(code):
    return fence(code, "{python}")


PAGES = {
    "cells": (cell("a = 1") + cell("assert a == 2"), "pf"),
    "eval": (cell("#| label: a\n#| eval: false\n1 / 0"), "s"),
    "error": (cell("#|error: true\n1 / 0") + cell("#| error: true\n1"), "pp"),
    "nested_option": (cell("#| a:\n#|   eval: false\n1 / 0"), "f"),
    "knitr": (fence("1 / 0", "{python, eval=FALSE}"), "s"),
    "knitr_short": (fence("1 / 0", "{python, eval=F}"), "s"),
    "inline": (cell("a = 1") + "`{python} a`, ``{python} b`` and `{python} c`.\n", "ppf"),
    "ojs": (cell("ojs_define(a=1)"), "p"),
    "cell_magic": (cell("#| echo: false\n\n%%time\na = 1") + cell("a"), "pp"),
    "shown": (
        "".join(fence("1 / 0", info) for info in ["python", "{.python}", "{{python}}"]),
        "sss",
    ),
    "prompts": (fence(">>> 1\n2", "python"), "f"),
    "other_language": (fence("a <- 1", "{r}") + cell("1"), "sp"),
    "divs": (f"::: {{#fig-a}}\n::: {{layout-ncol=2}}\n{cell('1 / 0')}:::\n:::\n", "f"),
    "marker": ("<!-- docheck: raises=KeyError -->\n" + cell("{}[1]"), "p"),
    "front_matter": (
        "---\nexecute:\n  eval: false\n---\n" + cell("1 / 0") + cell("#| eval: true\n1"),
        "sp",
    ),
    "errors_allowed": ("---\nexecute: {error: true}\n---\n" + cell("1 / 0"), "p"),
}


@pytest.mark.parametrize(("page", "expected"), PAGES.values(), ids=PAGES)
def test_cells_and_their_options(project, page, expected):
    project.write("a.qmd", page)
    run = project.run(*ALSO, "--strict")
    assert (statuses(run), run.problems) == (expected, [])


def test_the_projects_and_the_folders_settings_apply(project):
    project.write("_quarto.yml", "project:\n  type: website\nexecute:\n  error: true\n")
    project.write("slow/_metadata.yml", "execute:\n  eval: false\n")
    for name in "a.qmd", "slow/deep/a.qmd":
        project.write(name, cell("1 / 0"))
    assert statuses(project.run(*ALSO, "--cache")) == "ps"
    project.write("_quarto.yml", "project:\n  type: website\n")
    assert statuses(project.run(*ALSO, "--cache")) == "fs"
    project.write("_quarto.yml", "project: 1\nexecute: a: b\n")
    assert project.run(*ALSO).problems[0].startswith("_quarto.yml:2: ")


def test_an_included_page_runs_once_as_part_of_the_other(project):
    project.write("a.qmd", cell("a = 1") + "{{< include parts/_b.qmd >}}\n\n" + cell("b"))
    project.write("parts/_b.qmd", cell("b = a") + cell("1 / 0"))
    run = project.run(*ALSO)
    assert (run.counts, run.having("failed")) == ({"passed": 3, "failed": 1}, ["parts/_b.qmd:6"])


def test_a_missing_include_and_a_merge_conflict_are_problems(project):
    project.write("a.qmd", "{{< include _b.qmd >}}\n" + cell("<<<<<<< a\n=======\n>>>>>>> b"))
    missing, conflict = project.run(*ALSO).problems
    assert missing.startswith("a.qmd:1: cannot include `_b.qmd`")
    assert conflict.startswith("a.qmd:3: the notebook holds a merge conflict")


def test_update_leaves_the_page_alone(project):
    page = cell("print(1)") + fence("2", "output")
    project.write("a.qmd", page)
    assert (project.run(*ALSO, "--update").exit, project.read("a.qmd")) == (1, page)


def test_an_option_that_is_not_understood_skips_its_cell(project):
    project.write("a.qmd", cell("#| eval: !expr is_ci\n1 / 0"))
    assert "cannot tell what `eval: !expr is_ci`" in project.run(*ALSO, "--strict").problems[0]


MARK = "open('ran-NAME', 'w').close()"
PROJECT = {
    "_quarto.yml": "project:\n  execute-dir: project\nformat: markdown\n",
    "_environment": "# Prices\nSHOP='fig tree'\n",
    "off.yml": "execute:\n  eval: false\n",
    "sub/_metadata.yml": "execute:\n  enabled: false\n",
}
IN_FORMAT = "format:\n  markdown:\n    execute:\n      eval: {}"
# Each page's front matter, its text, and whether its code runs.
SITE = {
    "variable": ("", cell(f"import os\nif os.environ['SHOP'] == 'fig tree': {MARK}"), True),
    "format_on": ("execute:\n  eval: false\n" + IN_FORMAT.format("true"), cell(MARK), True),
    "format_off": (IN_FORMAT.format("false"), cell(MARK), False),
    "files": ("execute:\n  eval: true\nmetadata-files: [off.yml]", cell(MARK), False),
    "blank": ("", cell(f"\n#| eval: false\n{MARK}"), False),
    "class": ("", fence(MARK, "{python .wide}"), True),
    "comment": ("", f"<!--\n{cell(MARK)}-->\n", True),
    "inline": ("", cell("1") + f"It is `{{python}} {MARK}`.\n", True),
    "_draft": ("", cell(MARK), False),
    "sub/disabled": ("", cell(f"#| eval: true\n{MARK}"), False),
    "sub/enabled": ("execute:\n  enabled: true", cell(MARK), True),
}


def write_site(project):
    for name, text in PROJECT.items():
        project.write(name, text)
    for name, (settings, text, _) in SITE.items():
        text = text.replace("NAME", name.removeprefix("sub/"))
        project.write(f"{name}.qmd", f"---\ntitle: T\n{settings}\n---\n\n{text}")


def assert_that_the_right_pages_ran(project):
    ran = {path.name.removeprefix("ran-") for path in project.root.glob("ran-*")}
    assert ran == {name.removeprefix("sub/") for name, (*_, runs) in SITE.items() if runs}


def test_a_projects_settings_choose_what_runs_and_where(project):
    write_site(project)
    assert project.run(*ALSO, "--strict").exit == 0
    assert_that_the_right_pages_ran(project)


@pytest.mark.needs_all
@pytest.mark.not_wine("the other tool is installed only for Linux")
def test_quarto_runs_the_same_pages(project):
    write_site(project)
    command = ["micromamba", "run", "--prefix", tool("quarto"), "quarto", "render"]
    variables = environment(QUARTO_PYTHON=sys.executable)
    subprocess.run(command, cwd=project.root, env=variables, check=True)
    assert_that_the_right_pages_ran(project)
