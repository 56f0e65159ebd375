"""`--fix` makes the fixes that are certain, and no others."""

import re

import pytest
from harness import fence

# Each page is written with `«old|new»` where it must change.
PAGES = {
    "suite.rst": ">>> for n in [1]:\n«>>>|...»     print(n)\n1\n",
    "brackets.rst": ">>> sum([1,\n«>>>|...»      2])\n3\n",
    "bare.rst": ">>> sum([1,\n«    |... »     2])\n3\n",
    "else.md": fence(">>> if 0:\n...     1\n«>>>|...» else:\n«>>>|...»     2\n2", "pycon"),
    "decorator.md": fence(">>> @staticmethod\n«>>>|...» def f(): pass", "pycon"),
    "quoted.md": "> ```pycon\n> >>> if 1:\n> «>>>|...»     2\n> 2\n> ```\n",
    "docstring.py": 'def f():\n    """\n    >>> if 1:\n    «>>>|...»     2\n    2\n    """\n',
    "no_blank.md": fence("«>>>|>>> »x = 1\n>>> x\n1", "pycon"),
    "language.md": fence("x = 1", "«pyhton|python»"),
    "one_colon.rst": ".. code-block«:|::» python\n\n   x = 1\n",
}


def sides(template):
    return [re.sub("«(.*?)\\|(.*?)»", rf"\{side}", template) for side in (1, 2)]


@pytest.mark.parametrize("newline", ["\n", "\r\n"], ids=["lf", "crlf"])
@pytest.mark.parametrize("name", PAGES)
def test_a_certain_fix_is_announced_and_made(project, name, newline):
    old, new = sides(PAGES[name].replace("\n", newline))
    project.write(name, old)
    assert "1 fixable with --fix" in project.run(name).stdout
    assert (project.run("--fix", "--diff", name).exit, project.read(name)) == (1, old)
    run = project.run("--fix", name)
    assert (project.read(name), run.exit) == (new, 0)
    assert "(1 fixed)" in run.stdout


@pytest.mark.parametrize(
    "page",
    [
        ">>> total = 1\n>>> totl\n1\n",
        ">>> print 1\n1\n",
        ">>> sum([1,\nand so on\n",
        ">>> 1\n2\n",
    ],
    ids=["nearest name", "other syntax", "prose", "output"],
)
def test_what_is_not_certain_is_left_failing(project, page):
    project.write("a.rst", page)
    run = project.run("--fix")
    assert (run.exit, project.read("a.rst")) == (1, page)
    assert "fixable" not in run.stdout


def test_the_report_is_that_of_the_mended_docs(project):
    project.write("a.rst", ">>> if 1:\n>>>     2\n3\n")
    run = project.run("--fix")
    assert [example["actual"] for example in run.examples] == ["2\n"]
    assert project.run("--fix", "--update").exit == 0
    assert project.read("a.rst") == ">>> if 1:\n...     2\n2\n"


def test_an_ignored_code_is_not_fixed(project):
    page = fence("pass") + fence("x = 1", "pyhton")
    project.write("a.md", page)
    [warning] = project.run().json["diagnostics"]
    project.run("--fix", "--ignore", warning["code"])
    assert project.read("a.md") == page
