"""docheck's own markers, in each place where they can be written."""

import textwrap

import pytest
from harness import fence


def directive(code, language="python"):
    return f".. code-block:: {language}\n\n{textwrap.indent(code, '   ')}\n\n"


SPELLINGS = {
    "info": ("a.md", lambda marker, code: fence(code, f"python {marker}")),
    "mdbook": ("a.md", lambda marker, code: fence(code, f"python,{marker}")),
    "html": ("a.md", lambda marker, code: f"<!-- docheck: {marker} -->\n{fence(code)}"),
    "myst": ("a.md", lambda marker, code: f"% docheck: {marker}\n\n{fence(code)}"),
    "rst": ("a.rst", lambda marker, code: f".. docheck: {marker}\n\n{directive(code)}"),
}


def statuses(project, page, *arguments, name="a.md"):
    project.write(name, page)
    run = project.run(*arguments)
    assert run.problems == []
    return " ".join(example["status"] for example in run.examples)


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_each_marker_affects_its_own_block(project, spelling):
    cases = [
        ("ignore", "not python at all", "skipped"),
        ("no_run", "1 / 0", "compiled"),
        ("no_run", "def f(:", "failed"),
        ("no_run", ">>> 1 / 0\n5", "compiled"),
        ("raises", "1 / 0", "passed"),
        ("raises", "pass", "failed"),
        ("raises=ArithmeticError", "1 / 0", "passed"),
        ("raises=KeyError", "1 / 0", "failed"),
        ("raises=json.JSONDecodeError", "import json; json.loads('')", "passed"),
        ("raises=SystemExit", "raise SystemExit(2)", "passed"),
        ("raises=SyntaxError", "def f(:", "passed"),
        ("raises=Mine", "class Mine(Exception): pass\nraise Mine", "passed"),
        ("raises=ZeroDivisionError", ">>> 1 / 0", "passed"),
        ("requires=json", "flag = True", "passed"),
        ("requires=os.path", "pass", "passed"),
        ("requires=no_such_module", "1 / 0", "skipped"),
        ("requires=no_such_module.child", "1 / 0", "skipped"),
        ('skipif="flag and 1 in (1, 2)"', "1 / 0", "skipped"),
        ('skipif="not flag"', "1 / 0", "failed"),
        ("isolated", "assert 'flag' not in globals()", "passed"),
        ('stdin="Ada L\\n7\\n"', "assert (input(), input()) == ('Ada L', '7')", "passed"),
        ("+NORMALIZE_WHITESPACE", ">>> print('a   b')\na b", "passed"),
        ("-ELLIPSIS", ">>> 12345\n1...5", "failed"),
        ("timeout=30", ">>> 12345\n1...5", "passed"),
    ]
    name, block = SPELLINGS[spelling]
    page = "".join(block(marker, code) for marker, code, _ in cases)
    found = statuses(project, page, name=name).split()
    assert [(*case[:2], status) for case, status in zip(cases, found)] == cases


def test_groups_have_their_own_namespaces(project):
    blocks = [
        ("", "x = 0"),
        ("group=a", "x = 1"),
        ("group=b", "x"),
        ("isolated", "x = 3"),
        ("isolated", "x"),
    ]
    blocks += [("group=a", "assert x == 1"), ("", "assert x == 0")]
    page = "".join(fence(code, f"python {marker}") for marker, code in blocks)
    assert statuses(project, page) == "passed passed failed passed failed passed passed"


def test_run_turns_on_a_kind_that_is_off(project):
    page = fence(">>> 1\n1", "text run") + fence("pass", "python run") + fence("1 / 0")
    assert statuses(project, page, "--code-blocks", "skip") == "passed passed skipped"
    assert statuses(project, page, "--code-blocks", "compile") == "passed passed compiled"


def test_a_timeout_ends_its_group_only(project):
    page = (
        fence("while True: pass", "python timeout=0.2")
        + fence("pass")
        + fence("pass", "python isolated")
    )
    assert statuses(project, page) == "error skipped passed"


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("a.md", fence("print('a\\n\\nb')") + "It prints:\n\n" + fence("a\n\nWANT", "output")),
        ("a.md", fence("print('b')") + fence("WANT", "text output")),
        ("a.md", fence("print('b')") + fence("WANT", "python output")),
        ("a.md", fence("print('b')") + "<!-- docheck: output -->\n\n    WANT\n"),
        ("a.md", fence("print('a   b')") + fence("a WANT", "output +NORMALIZE_WHITESPACE")),
        ("a.md", fence("print('b')\n1 / 0", "python raises") + fence("WANT", "output")),
        ("a.rst", directive("print('b')") + ".. docheck: output\n\n" + directive("WANT", "text")),
        ("a.rst", directive("print('b')") + ".. docheck: output\n\n::\n\n   WANT\n"),
        ("a.rst", directive("print('b')") + ".. docheck: output\n\nIt prints::\n\n   WANT\n"),
    ],
)
def test_an_output_block_is_compared(project, name, page):
    assert statuses(project, page.replace("WANT", "b"), name=name) == "passed"
    assert statuses(project, page.replace("WANT", "c"), name=name) == "failed"


def test_an_empty_output_block_demands_silence(project):
    assert statuses(project, fence("print(1)") + "```output\n```\n") == "failed"


def test_the_output_of_an_ignored_block_does_not_attach_to_an_earlier_one(project):
    page = fence("print(1)") + fence("print(2)", "python ignore") + fence("2", "output")
    assert statuses(project, page) == "passed skipped"


@pytest.mark.parametrize(
    ("name", "comment"),
    [
        ("a.md", "<!-- docheck-file: {} -->"),
        ("a.md", "% docheck-file: {}"),
        ("a.rst", ".. docheck-file: {}"),
    ],
)
@pytest.mark.parametrize(
    ("marker", "want"),
    [("ignore", "skipped skipped"), ("no_run", "compiled compiled"), ("isolated", "passed failed")],
)
def test_a_file_marker_covers_the_whole_document(project, name, comment, marker, want):
    block = fence if name == "a.md" else directive
    assert (
        statuses(project, block("x = 1") + comment.format(marker) + "\n\n" + block("x"), name=name)
        == want
    )


def test_a_block_overrides_the_file(project):
    page = (
        "<!-- docheck-file: no_run -ELLIPSIS -->\n\n"
        + fence(">>> 123\n1...", "pycon run +ELLIPSIS")
        + fence("x")
    )
    assert statuses(project, page) == "passed compiled"


@pytest.mark.parametrize(
    "page",
    [
        "<!-- docheck: raises -->\n<!-- docheck: isolated -->\n\n" + fence("1 / 0"),
        "<!--docheck:raises, isolated-->\n" + fence("1 / 0"),
        "Text\n<!-- docheck: raises -->\n" + fence("1 / 0"),
        "<!-- docheck: raises -->\n<!-- prettier-ignore -->\n" + fence("1 / 0"),
        "- item\n\n  <!-- docheck: raises -->\n  ```python\n  1 / 0\n  ```\n",
        "> <!-- docheck: raises -->\n> ```python\n> 1 / 0\n> ```\n",
        "!!! note\n\n    <!-- docheck: raises -->\n    ```python\n    1 / 0\n    ```\n",
        "% docheck: raises\n```{code-block} python\n1 / 0\n```\n",
        fence("1 / 0", "{.python raises}"),
        fence("1 / 0", 'python title="a b" raises editable'),
    ],
)
def test_markers_are_read_wherever_authors_put_them(project, page):
    assert statuses(project, page) == "passed"


def test_a_marker_shown_in_code_is_only_text(project):
    page = (
        fence("<!-- docheck-file: ignore -->", "html")
        + "Use `<!-- docheck: ignore -->`.\n\n"
        + fence("1 / 0")
    )
    assert statuses(project, page) == "failed"


@pytest.mark.parametrize(
    ("page", "mention"),
    [
        (fence("pass", "python no-run"), "no_run"),
        (fence("pass", "python norun"), "no_run"),
        (fence("pass", "python +ELIPSIS"), "ELLIPSIS"),
        ("<!-- docheck: ingore -->\n" + fence("pass"), "ignore"),
        ("<!-- docheck: editable -->\n" + fence("pass"), "editable"),
        ("<!-- docheck-file: isolate -->\n" + fence("pass"), "isolated"),
        (fence("pass", "python timeout=soon"), "timeout"),
        (fence("pass", "python timeout=-1"), "timeout"),
        (fence("pass", "python group="), "group"),
        ("<!-- docheck: requires -->\n" + fence("pass"), "requires"),
        ("<!-- docheck: ignore=no -->\n" + fence("pass"), "ignore"),
        ('<!-- docheck: skipif="True -->\n' + fence("pass"), "quot"),
        ("<!-- docheck: serial -->\n" + fence("pass"), "docheck-file"),
        (fence("pass", "python setup"), "comment"),
    ],
)
def test_a_bad_marker_is_a_problem_and_its_example_is_skipped(project, page, mention):
    project.write("a.md", page)
    run = project.run()
    assert (run.exit, run.counts) == (1, {"problems": 1, "skipped": 1})
    assert run.problems[0].startswith("a.md:1: ")
    assert mention in run.problems[0]


@pytest.mark.parametrize(
    "page", ["<!-- docheck: raises -->\n", "<!-- docheck: output -->\n" + fence("1", "text")]
)
def test_a_marker_with_nothing_to_mark_is_a_problem(project, page):
    project.write("a.md", page)
    assert project.run().counts == {"problems": 1}


def test_a_condition_that_raises_is_never_a_quiet_skip(project):
    project.write("a.md", fence("pass", 'python skipif="undefined"'))
    run = project.run()
    assert run.exit == 1
    assert "NameError" in run.output


def test_a_condition_that_raises_is_not_the_expected_exception(project):
    project.write("a.md", fence("pass", 'python skipif="undefined" raises=Exception'))
    run = project.run()
    assert run.counts == {"error": 1}
    assert "cannot be evaluated: NameError" in run.output


HIDDEN = {
    "html": ("a.md", fence, lambda word, code: f"<!-- docheck: {word}\n{code}\n-->\n\n"),
    "myst": (
        "a.md",
        fence,
        lambda word, code: f"% docheck: {word}\n{textwrap.indent(code, '% ', bool)}\n\n",
    ),
    "rst": (
        "a.rst",
        directive,
        lambda word, code: f".. docheck: {word}\n{textwrap.indent(code, '   ')}\n\n",
    ),
}


@pytest.mark.parametrize(("name", "block", "hidden"), HIDDEN.values(), ids=HIDDEN)
def test_setup_runs_in_place_and_cleanup_last(project, name, block, hidden):
    page = hidden("cleanup", "open('seen', 'w').write(str(x))") + block("x = 1")
    project.write(name, page + hidden("setup", "if x:\n\n    x += 1") + block("x *= 5\n1 / 0"))
    assert project.run().counts == {"passed": 1, "failed": 1}
    assert project.read("seen") == "10"


@pytest.mark.parametrize(("name", "block", "hidden"), HIDDEN.values(), ids=HIDDEN)
def test_a_failed_setup_is_an_error_that_skips_its_group(project, name, block, hidden):
    project.write(name, hidden("setup", "x = 1\n1 / 0") + block("pass"))
    run = project.run()
    assert (run.exit, run.counts) == (1, {"error": 1, "skipped": 1})
    assert (run.examples[0]["kind"], run.examples[0]["at"]) == ("setup", 3)


def test_a_failed_cleanup_is_an_error(project):
    project.write("a.md", fence("pass") + "<!-- docheck: cleanup\n1 / 0\n-->\n")
    assert project.run().counts == {"passed": 1, "error": 1}


def test_setup_can_join_a_group(project):
    page = "<!-- docheck: setup group=a\nx = 1\n-->\n\n" + fence("x", "python group=a") + fence("x")
    assert statuses(project, page) == "passed passed failed"


def test_a_serial_document_runs_alone(project):
    work = "import os, time\nopen('NAME.busy', 'w').close()\ntime.sleep(0.1)\n"
    work += (
        "busy = [name for name in os.listdir() if name.endswith('.busy')]\nos.remove('NAME.busy')\n"
    )
    for name in "abde":
        project.write(
            f"{name}.md", fence(work.replace("NAME", name) + "assert 'c.busy' not in busy")
        )
    alone = fence(work.replace("NAME", "c") + "assert busy == ['c.busy']")
    project.write("c.md", "<!-- docheck-file: serial -->\n" + alone)
    assert project.run("-j", 5).counts == {"passed": 5}
