"""What counts as an example in reStructuredText and plain text, and where it is said to be."""

import pytest

# A `1 / 0` must run and be reported on its own line; a `never()` must not run.
PAGES = {
    "code-block": ".. code-block:: python\n\n   x = 1\n\n   1 / 0\n\nnever()\n",
    "code": ".. code:: py\n\n  1 / 0\n",
    "sourcecode": ".. sourcecode:: Python3\n\n      1 / 0\n",
    "upper case": ".. CODE-BLOCK:: python\n\n   1 / 0\n",
    "space before the colons": ".. code-block :: python\n\n   1 / 0\n",
    "options": (
        ".. code-block:: python\n   :caption: A long\n      caption\n   :linenos:\n\n   1 / 0\n"
    ),
    "body deeper than options": ".. code-block:: python\n   :linenos:\n\n      1 / 0\n",
    "tabs": ".. code-block:: python\n\n\tif True:\n\t\t1 / 0\n",
    "pycon": ".. code-block:: pycon\n\n   >>> 1 + 1\n   2\n   >>> 1 / 0\n",
    "bare": "Text\n\n>>> 1 + 1\n2\n>>> 1 / 0\n\nText\n",
    "straight after prose": "Text\n>>> 1 / 0\n",
    "block quote": "Text\n\n    >>> 1 / 0\n",
    "literal block": "Text::\n\n    >>> 1 / 0\n\nText::\n\n    never()\n",
    "comment": "..\n   >>> 1 / 0\n",
    "comment on one line": ".. >>> 1 / 0\n",
    "note": ".. note::\n\n   .. warning:: Text\n\n      .. code-block:: python\n\n         1 / 0\n",
    "bullet": "- Text\n\n  .. code-block:: python\n\n     1 / 0\n\n- never()\n",
    "directive opens a bullet": "* .. code-block:: python\n\n     1 / 0\n\n  never()\n",
    "prompt opens a bullet": "- >>> 1 + 1\n  2\n- >>> 1 / 0\n",
    "enumeration": "#. Text\n\n   >>> 1 / 0\n\n(b) .. code:: python\n\n       1 / 0\n",
    "definition": "term\n   .. code-block:: python\n\n      1 / 0\n",
    "field": ":Example:\n   >>> 1 / 0\n",
    "footnote": ".. [1] Text\n\n   >>> 1 / 0\n",
    "domain directive": (
        ".. py:function:: f(x)\n   :noindex:\n\n   .. code-block:: python\n\n      1 / 0\n"
    ),
    "list-table": (
        ".. list-table::\n\n   * - a\n     - .. code-block:: python\n\n"
        "          1 / 0\n   * - b\n     - c\n"
    ),
    "grid table": (
        "+-----------+---+\n| >>> 1 + 1 | a |\n| 2         |   |\n"
        "| >>> 1 / 0 |   |\n+-----------+---+\n"
    ),
    "title underline": "Abc\n>>>\n\nLonger title\n>>>>>>>>>>>>\n\n>>> 1 / 0\n",
    "title overline": ">>>>>\nTitle\n>>>>>\n\n>>> 1 / 0\n",
    "directive in a literal block": (
        "Write::\n\n   .. code-block:: python\n\n      never()\n\n>>> 1 / 0\n"
    ),
    "directive in a comment": "..\n   .. code-block:: python\n\n      never()\n\n>>> 1 / 0\n",
    "directive in quoted RST": (
        ".. code-block:: rst\n\n   .. code-block:: python\n\n      never()\n\n>>> 1 / 0\n"
    ),
    "adjacent directives": ".. code:: python\n\n   1 / 0\n.. code:: python\n\n   1 / 0\n",
    "no final newline": ">>> 1 + 1\n2\n>>> 1 / 0",
}


@pytest.mark.parametrize("newline", ["\n", "\r\n"], ids=["lf", "crlf"])
@pytest.mark.parametrize("page", PAGES.values(), ids=PAGES)
def test_examples_are_found_on_their_lines(project, page, newline):
    project.write("a.rst", page.replace("\n", newline))
    run = project.run()
    wrong = [
        (example["at"], example["message"])
        for example in run.examples
        if example["status"] != "passed"
    ]
    lines = [number for number, line in enumerate(page.split("\n"), 1) if "1 / 0" in line]
    expected = [(number, "ZeroDivisionError: division by zero") for number in lines]
    if page == PAGES["literal block"]:
        expected.append((7, "Python in a literal block; --also literal runs it"))
    assert wrong == expected
    assert run.problems == []


@pytest.mark.parametrize("language", ["text", "ruby", "none"])
def test_prompts_in_another_language_are_skipped_with_a_reason(project, language):
    project.write("a.rst", f".. code-block:: {language}\n\n   >>> 1 / 0\n")
    run = project.run()
    assert run.having("skipped") == ["a.rst:3"]
    assert language in run.examples[0]["message"]


@pytest.mark.parametrize("directive", ["automodule", "autoclass", "autofunction"])
def test_autodoc_directives_are_skipped_with_a_reason(project, directive):
    project.write("a.rst", f".. {directive}:: shapes\n   :members:\n")
    run = project.run()
    assert (run.exit, run.having("skipped")) == (5, ["a.rst:1"])
    assert "autodoc" in run.examples[0]["message"]


def test_code_without_a_blank_line_after_its_directive_is_not_lost(project):
    project.write("a.rst", ">>> 1\n1\n\n.. code-block:: python\n   1 / 0\n")
    assert project.run().counts != {"passed": 1}


def test_output_that_looks_like_markup_is_output(project):
    outputs = [
        "Title\n=====",
        "- a\n- b",
        ".. note:: x",
        "a::",
        "+---+\n| a |\n+---+",
        "=== ===\na   b\n=== ===",
        ":a: b",
    ]
    project.write("a.rst", "".join(f">>> print({output!r})\n{output}\n\n" for output in outputs))
    assert project.run().counts == {"passed": len(outputs)}


def test_columns_count_the_indentation(project):
    project.write("a.rst", "- Text\n\n  .. code-block:: pycon\n\n     >>> 1\n     2\n")
    assert project.run("--format", "short").stdout.startswith("a.rst:5:6: ")


def test_a_named_text_file_is_read_as_doctest_reads_it(project):
    project.write(
        "notes.txt",
        ".. code-block:: text\n\n   >>> 1 + 1\n   2\n\n"
        ".. code:: python\n\n   never()\n\n>>> 1 / 0\n",
    )
    run = project.run("notes.txt")
    assert (run.having("passed"), run.having("failed")) == (["notes.txt:3"], ["notes.txt:10"])
