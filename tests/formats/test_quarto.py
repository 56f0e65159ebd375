"""`--also notebooks` on Quarto's pages."""

import json
import subprocess
import sys

import pytest
from harness import environment, fence
from nbformat import v4
from notebooks import notebook_text, statuses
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
    "_quarto.yml": "project:\n  execute-dir: project\nformat: markdown\nprofile:\n  default: a\n",
    "_quarto-a.yml": "title: T\n",
    "_environment": "# Prices\nSHOP='fig tree'\nA=fig\nB=$A/${A}/${UNSET:-c}\nC='$A'\nD=1\n",
    "_environment-a": "D=2\n",
    "off.yml": "execute:\n  eval: false\n",
    "sub/_metadata.yml": "execute:\n  enabled: false\n",
}
IN_FORMAT = "format:\n  markdown:\n    execute:\n      eval: {}"
EXPANDED = "[os.environ[name] for name in 'BCD'] == ['fig/fig/c', '$A', '2']"
# Each page's front matter, its text, and whether its code runs.
SITE = {
    "variable": ("", cell(f"import os\nif os.environ['SHOP'] == 'fig tree': {MARK}"), True),
    "expanded": ("", cell(f"import os\nif {EXPANDED}: {MARK}"), True),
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


def run_quarto(project, action):
    command = ["micromamba", "run", "--prefix", tool("quarto"), "quarto", action]
    variables = environment(QUARTO_PYTHON=sys.executable)
    return subprocess.check_output(command, cwd=project.root, env=variables)


@pytest.mark.needs_all
@pytest.mark.not_wine("the other tool is installed only for Linux")
def test_quarto_runs_the_same_pages(project):
    write_site(project)
    run_quarto(project, "render")
    assert_that_the_right_pages_ran(project)


LISTED_PAGES = ["a", "b", "old/a", "sub/a", "sub/old/b"]
# Each value of `project.render`, and the pages that it takes.
RENDER_LISTS = {
    "[a.qmd]": ["a"],
    "[sub]": ["sub/a", "sub/old/b"],
    "['*.qmd', '!old/']": ["a", "b", "sub/a"],
    "['/*.qmd', 'old/*.qmd', '!/b.qmd']": ["a", "old/a", "sub/old/b"],
}


def write_render_list(project, patterns):
    project.write("_quarto.yml", f"project:\n  render: {patterns}\n")
    for name in LISTED_PAGES:
        project.write(f"{name}.qmd", cell("1"))
    return {f"{name}.qmd" for name in RENDER_LISTS[patterns]}


@pytest.mark.parametrize("patterns", RENDER_LISTS)
def test_a_search_finds_only_the_pages_that_the_project_renders(project, patterns):
    rendered = write_render_list(project, patterns)
    passed = project.run(*ALSO).having("passed")
    assert {place.partition(":")[0] for place in passed} == rendered
    assert project.run("b.qmd").counts == {"passed": 1}


@pytest.mark.needs_all
@pytest.mark.not_wine("the other tool is installed only for Linux")
@pytest.mark.parametrize("patterns", RENDER_LISTS)
def test_quarto_reads_the_list_in_the_same_way(project, patterns):
    rendered = write_render_list(project, patterns)
    inputs = json.loads(run_quarto(project, "inspect"))["files"]["input"]
    assert {name.removeprefix(f"{project.root}/") for name in inputs} == rendered


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ("title: T", "ff"),
        ("execute:\n  eval: false", "sf"),
        ("execute:\n  enabled: false", "ss"),
        ("execute:\n  error: true", "pp"),
        ("skip_exec: true", "ss"),
        ("title: a: b", "ff"),
    ],
)
@pytest.mark.parametrize("new_cell", [v4.new_raw_cell, v4.new_markdown_cell])
def test_front_matter_counts_in_a_notebooks_first_cell(project, new_cell, settings, expected):
    cells = [new_cell(f"---\n{settings}\n---"), "1 / 0", "#| eval: true\n1 / 0"]
    project.write("a.ipynb", notebook_text(*cells))
    run = project.run(*ALSO, "--strict")
    assert (statuses(run), run.problems) == (expected, [])


@pytest.mark.parametrize("pattern", ["@(a|b).qmd", "[a.qmd"])
def test_a_render_list_that_is_not_understood_leaves_no_page_out(project, pattern):
    project.write("_quarto.yml", f"project:\n  render: [ok.qmd, '{pattern}']\n")
    project.write("ok.qmd", cell("1"))
    project.write("a.qmd", cell("1 / 0"))
    assert project.run(*ALSO).counts == {"passed": 1, "failed": 1}
