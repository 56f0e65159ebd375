"""Includes of RST, MyST and mdBook, and mdBook's hidden lines."""

import pytest

SCRIPT = """\
one = 1
# ANCHOR: outer
two = 2
# ANCHOR: inner
three = 3
# ANCHOR_END: inner
four = 4
# ANCHOR_END: outer
class Shape:
    @staticmethod
    def area():
        return 0

    sides = 0
def last():
    pass
"""


def code_run(run):
    """The lines that ran, without blanks and comments."""
    assert (run.exit, run.problems) == (0, [])
    lines = [line for example in run.examples for line in example["source"].splitlines()]
    return [line for line in lines if line.strip() and not line.startswith("#")]


@pytest.mark.parametrize(
    ("selector", "want"),
    [
        (":3", ["two = 2"]),
        (":3:5", ["two = 2", "three = 3"]),
        ("::3", ["one = 1", "two = 2"]),
        (":15:", ["def last():", "    pass"]),
        (":inner", ["three = 3"]),
        (":outer", ["two = 2", "three = 3", "four = 4"]),
    ],
)
def test_mdbook_selectors(project, selector, want):
    project.write("code/script.py", SCRIPT)
    project.write("src/a.md", "```python\n{{#include ../code/script.py" + selector + "}}\n```\n")
    assert code_run(project.run()) == want


@pytest.mark.parametrize(
    ("name", "opening", "indent", "closing"),
    [("a.rst", ".. literalinclude:: ", "   ", ""), ("a.md", "```{literalinclude} ", "", "```\n")],
    ids=["rst", "myst"],
)
@pytest.mark.parametrize(
    ("options", "want"),
    [
        ([":lines: 1,5-7"], ["one = 1", "three = 3", "four = 4"]),
        ([":lines: 15-"], ["def last():", "    pass"]),
        ([":start-after: two =", ":end-before: four ="], ["three = 3"]),
        ([":start-at: three =", ":end-at: four ="], ["three = 3", "four = 4"]),
        ([":start-at: three =", ":lines: 1"], ["three = 3"]),
        ([":pyobject: last"], ["def last():", "    pass"]),
        ([":pyobject: Shape.area", ":dedent: 4"], ["@staticmethod", "def area():", "    return 0"]),
        ([":lines: 14", ":dedent:"], ["sides = 0"]),
        (
            [":lines: 1", ":prepend: zero = 0", ":append: end = 9"],
            ["zero = 0", "one = 1", "end = 9"],
        ),
    ],
)
def test_literalinclude_selectors(project, name, opening, indent, closing, options, want):
    project.write("script.py", SCRIPT)
    lines = "".join(f"{indent}{option}\n" for option in [":language: python", *options])
    project.write(name, f"{opening}script.py\n{lines}{closing}")
    assert code_run(project.run()) == want


@pytest.mark.parametrize(
    ("options", "want"),
    [
        (":start-line: 2\n   :end-line: 3", ["b = 2"]),
        (":start-after: middle\n", ["c = 3"]),
        (":end-before: .. middle\n", ["a = 1", "b = 2"]),
    ],
)
def test_rst_include_selectors(project, options, want):
    project.write("part.inc", ">>> a = 1\n\n>>> b = 2\n\n.. middle\n\n>>> c = 3\n")
    project.write("a.rst", f".. include:: part.inc\n   {options}\n")
    assert code_run(project.run()) == want


@pytest.mark.parametrize(
    ("name", "page", "part"),
    [
        ("a.md", "```python\nx = 1\n{{#include parts/p.inc}}\n```\n", "x\n\n1 / 0\n"),
        (
            "a.md",
            "```python\n{{ #include parts/p.inc:a }}\n```\n",
            "# ANCHOR: a\n# ANCHOR: b\n1 / 0\n",
        ),
        (
            "a.md",
            "```python\nx = 1\n```\n\n{{#include parts/p.inc}}\n",
            "```python\nx\n1 / 0\n```\n",
        ),
        (
            "a.md",
            "```python\nx = 1\n```\n\n```{include} parts/p.inc\n```\n",
            "```python\nx\n1 / 0\n```\n",
        ),
        (
            "a.md",
            "```{include} parts/p.inc\n:start-after: cut\n```\n",
            "cut\n```python\n1 / 0\n```\n",
        ),
        (
            "a.rst",
            ">>> x = 1\n\n.. note::\n\n   .. include:: parts/p.inc\n",
            ">>> x\n1\n>>> 1 / 0\n",
        ),
        ("a.rst", ".. include:: parts/p.inc\n   :code: python\n", "x = 1\n\n1 / 0\n"),
        (
            "a.rst",
            ".. include:: parts/p.inc\n   :parser: myst_parser.sphinx_\n",
            "```python\nx = 1\n1 / 0\n```\n",
        ),
        (
            "a.rst",
            ".. literalinclude:: parts/p.inc\n   :language: python\n   :lines: 1,3\n",
            "x = 1\nno\n1 / 0\n",
        ),
    ],
)
def test_a_failure_points_into_the_included_file(project, name, page, part):
    project.write(name, page)
    project.write("parts/p.inc", part)
    run = project.run("--format", "short")
    assert run.stdout.splitlines()[:-1] == [
        "parts/p.inc:3:1: failed: ZeroDivisionError: division by zero [exception]"
    ]
    [failed] = [example for example in run.examples if example["status"] == "failed"]
    assert (failed.get("at_path", failed["path"]), failed["at"]) == ("parts/p.inc", 3)


def test_lines_after_an_include_stay_true(project):
    project.write("script.py", SCRIPT)
    project.write(
        "a.md", "```python\n{{#include script.py}}\n1 / 0\n```\n\n```python\n1 / 0\n```\n"
    )
    assert [
        line.split(": ")[0] for line in project.run("--format", "short").stdout.splitlines()[:-1]
    ] == [
        "a.md:3:1",
        "a.md:7:1",
    ]


def test_a_nested_mdbook_include_starts_at_its_own_file(project):
    project.write("a.md", "{{#include parts/b.inc}}\n")
    project.write("parts/b.inc", "```python\n{{#include c.py}}\n```\n")
    project.write("parts/c.py", "x = 1\n")
    assert project.run().having("passed") == ["parts/c.py:1"]


def test_a_rooted_path_starts_at_conf_py(project):
    project.write("docs/conf.py", "")
    project.write("docs/part.inc", ">>> 1\n1\n")
    project.write("docs/guide/a.rst", ".. include:: /part.inc\n")
    assert project.run().having("passed") == ["docs/part.inc:1"]


def test_a_document_included_whole_does_not_also_run_alone(project):
    project.write("a.rst", ">>> x = 1\n\n.. include:: b.rst\n")
    project.write("b.rst", ">>> x\n1\n")
    assert project.run().having("passed") == ["a.rst:1", "b.rst:1"]
    assert project.run().exit == 0


def test_an_included_part_of_a_document_is_reported_once(project):
    project.write("a.rst", ".. include:: b.rst\n   :start-after: .. start\n\n>>> x\n1\n")
    project.write("b.rst", ">>> 0\n0\n\n.. start\n\n>>> x = 1\n>>> 6 * 7\n41\n")
    run = project.run()
    assert run.having("failed") == ["b.rst:7"]
    assert sorted(run.having("passed")) == ["a.rst:4", "b.rst:1", "b.rst:6"]
    assert project.run("a.rst").having("failed") == ["b.rst:7"]
    assert project.run("--update").exit == 0
    assert project.read("b.rst").endswith(">>> 6 * 7\n42\n")


@pytest.mark.parametrize(("own_value", "failures"), [(1, 1), (3, 2)])
def test_an_included_part_that_fails_in_another_way_is_reported_too(project, own_value, failures):
    project.write("a.rst", ">>> x = 2\n\n.. include:: b.rst\n   :start-line: 1\n")
    project.write("b.rst", f">>> x = {own_value}\n\n>>> x\n1\n")
    assert project.run().having("failed") == ["b.rst:3"] * failures


def test_a_document_included_in_part_still_runs_alone(project):
    project.write("a.md", "{{#include b.md:1:3}}\n")
    project.write("b.md", "```python\npass\n```\n\n```python\n1 / 0\n```\n")
    assert project.run().having("failed") == ["b.md:6"]


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("a.md", "```markdown\n{{#include b.md}}\n```\n"),
        ("a.rst", ".. literalinclude:: b.md\n   :language: markdown\n"),
        ("a.rst", ".. include:: b.md\n   :literal:\n"),
    ],
)
def test_a_document_that_is_only_displayed_still_runs_alone(project, name, page):
    project.write(name, page)
    project.write("b.md", "~~~python\n1 / 0\n~~~\n")
    assert project.run().having("failed") == ["b.md:2"]


@pytest.mark.parametrize(
    ("name", "page", "mention"),
    [
        ("a.md", "\n{{#include gone.md}}\n", "gone.md"),
        ("a.md", "```python\n{{#include script.py:nowhere}}\n```\n", "nowhere"),
        ("a.md", "```python\n{{#include script.py:90:99}}\n```\n", "script.py"),
        ("a.md", "\n```{include} gone.md\n```\n", "gone.md"),
        ("a.md", "\n{{#include a.md}}\n", "a.md"),
        ("a.rst", "\n.. include:: gone.rst\n", "gone.rst"),
        ("a.rst", "\n.. include:: a.rst\n", "a.rst"),
        ("a.rst", "\n.. literalinclude:: gone.py\n", "gone.py"),
        (
            "a.rst",
            "\n.. literalinclude:: script.py\n   :language: python\n   :pyobject: nowhere\n",
            "nowhere",
        ),
        (
            "a.rst",
            "\n.. literalinclude:: script.py\n   :language: python\n   :start-after: nowhere\n",
            "nowhere",
        ),
    ],
)
def test_a_bad_include_is_a_problem_on_its_line(project, name, page, mention):
    project.write("script.py", SCRIPT)
    project.write(name, page.encode())
    run = project.run()
    assert run.exit == 1
    [problem] = run.problems
    assert problem.startswith(f"{name}:2: ")
    assert mention in problem.partition(": ")[2]


def test_documents_that_include_each_other_are_a_problem(project):
    project.write("a.rst", ".. include:: b.rst\n")
    project.write("b.rst", ".. include:: a.rst\n")
    run = project.run()
    assert run.exit == 1
    assert run.problems


def test_standard_and_escaped_includes_are_passed_over(project):
    project.write("a.rst", ".. include:: <isonum.txt>\n\n>>> 1\n1\n")
    project.write("b.md", "Write `\\{{#include gone.md}}`.\n")
    assert project.run().counts == {"passed": 1}


def test_hidden_lines_run(project):
    project.write("book/book.toml", '[output.html.code.hidelines]\npython = "~"\n')
    project.write(
        "book/src/a.md",
        "```python\n~x = 1\nif x:\n    ~x += 1\n```\n\n```python,hidelines=!!!\n"
        "!!!x += 1\n~x\nassert x == 3\n```\n",
    )
    project.write("outside.md", "```python\nx = 1\n~x\n```\n")
    run = project.run()
    assert run.counts == {"passed": 3}
    assert "~x" in run.examples[2]["source"]


def test_a_page_that_its_includer_only_compiles_still_runs_alone(project):
    project.write("index.md", "<!-- docheck-file: no_run -->\n\n```{include} README.md\n```\n")
    project.write("README.md", "```python\n1 / 0\n```\n")
    assert project.run().counts == {"compiled": 1, "failed": 1}
    assert project.run("--static").counts == {"compiled": 1}
