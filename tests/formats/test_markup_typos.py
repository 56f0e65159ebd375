"""A typo of markup that leaves an example unchecked gets a warning; correct markup gets none."""

import textwrap

import pytest

BODY = "\nx = 1 / 0\n```\n"
INDENTED_BODY = "\n\n   x = 1 / 0\n"

# Each page has its typo on the first line. Beside it are some words of the warning.
FENCE_TYPOS = [
    ("```pyhton" + BODY, "did you mean `python`?"),
    ("```python3.12" + BODY, "did you mean `python`?"),
    ("```pycno\n>>> 1\n```\n", "did you mean `pycon`?"),
    ("```[python]" + BODY, "name the language first"),
    ('```title="a" python' + BODY, "name the language first"),
    ("```\npython" + BODY, "name the language first"),
    ("```python x = 1 / 0\n```\n", "on the line below"),
    ("```python x = 1 / 0```\n", "on the line below"),
    ("``python" + BODY + "\n```python\nx = 1\n```\n", "three backticks"),
    ("'''python" + BODY, "three backticks"),
    ("It's so: ```python" + BODY, "a line of their own"),
    ("\u200b```python" + BODY, "invisible"),
    ("```python\nx = 1\n", "never closed"),
    ("```text\nout\n\n```python" + BODY, "hides it"),
    ("~~~text\nout\n```\n\n```python" + BODY, "hides it"),
]
MARKDOWN_TYPOS = [
    ("x = 1 / 0\n```\n", "no opening one"),
    ("> ```python\nx = 1 / 0\n```\n", "never closed"),
    ("<!-- a ->\n\n```python" + BODY, "hides the block on line 3"),
    (".. code-block:: python\n\n    x = 1 / 0\n", "write a fence"),
    ("{{#inculde a.md}}\n", "`{{#include a.md}}`"),
    ("```{code-blok} python" + BODY, "did you mean `code-block`?"),
    ("```{code-block} pyhton" + BODY, "did you mean `python`?"),
    ("```{python3}" + BODY, "without braces"),
    ("```code-block python" + BODY, "`{code-block}`"),
    ("```{code block} python" + BODY, "`{code-block}`"),
    ("::{testcode}\nx = 1 / 0\n::\n", "`:::{testcode}`"),
    ("```{testcode} x = 1 / 0\n```\n", "no body"),
]
DIRECTIVE_TYPOS = [
    ("..code-block:: python" + INDENTED_BODY, "read as text"),
    ("code-block:: python" + INDENTED_BODY, "read as text"),
    ("So: .. code-block:: python" + INDENTED_BODY, "a blank line above"),
    (".. code-block: python" + INDENTED_BODY, "with one colon"),
    (".. code-block python" + INDENTED_BODY, "without colons"),
    (".. code-block::python" + INDENTED_BODY, "with these blanks"),
    (".. code - block:: python" + INDENTED_BODY, "`.. code-block::`"),
    (".. codeblock:: python" + INDENTED_BODY, "did you mean `code-block`?"),
    (".. highlight:: python" + INDENTED_BODY, "did you mean `code-block`?"),
    (".. code-block:: pyton" + INDENTED_BODY, "did you mean `python`?"),
    (".. code-block::\n   :language: python" + INDENTED_BODY, "name the language first"),
    (".. test-setup::" + INDENTED_BODY, "did you mean `testsetup`?"),
    (".. literalinclude: a.py\n", "with one colon"),
    (".. note:\n\n  .. code-block:: python" + INDENTED_BODY, "`.. note::`"),
    (".. code-block:: python\n\nx = 1 / 0\n", "no body"),
]
RST_TYPOS = [("```python" + BODY, "RST has no fences")]

CORRECT_MARKDOWN = [
    "```cython\ncdef int n\n```\n\n```python2\nprint 1\n```\n",
    "````markdown\n```python\nshown()\n```\n````\n",
    "~~~markdown\n```pyhton\n```python\n~~~\n",
    "```markdown\n1. Item\n\n    ```python\n    shown()\n    ```\n```\n",
    '```python\nprompt = """\n```python\n"""\n```\n',
    "Open it with ```python\nand close it again.\n\n`python`\n\n`python\n-m pip` installs.\n",
    "```{code-cell} python\n:load: a.py\n```\n\n```{tab-item} Python\ntext\n```\n",
    '::: python.module\n\n{% include a.md %}\n\n{{ include "a.md" }}\n',
    "```\npython\n>>> 1\n1\n```\n",
    "<!-- docheck: ignore -->\n```pyhton" + BODY,
    "<!-- docheck-file: ignore -->\n\n``python" + BODY,
]
CORRECT_RST = [
    ".. note: a comment\n\n.. include the rest later\n\n.. _doctest:\n\n.. _code: python\n",
    ".. highlight:: python\n   :linenothreshold: 5\n\nx = 1 is the default.\n",
    ".. rst:directive:: .. testcode:: [group]\n\n   Describes it.\n",
    ".. code-tab:: py" + INDENTED_BODY,
    "..\n   .. code-block:: python\n\n      switched_off()\n",
    "So::\n\n   ..code-block: pyhton\n\nThe code::\n\n   x = 1\n\nDoctest::\n\n   text\n",
    "See `Python\n<https://localhost>`_, and write ``.. code-block:: python``.\n",
    ".. testcode::\n\n   pass\n\n.. testoutput::\n",
]


def as_docstring(page):
    return f'def f():\n    """Summary.\n\n{textwrap.indent(page, "    ")}    """\n'


@pytest.mark.parametrize(
    ("suffix", "typos"),
    [
        ("md", FENCE_TYPOS + MARKDOWN_TYPOS),
        ("rst", DIRECTIVE_TYPOS + RST_TYPOS),
        ("py", FENCE_TYPOS + DIRECTIVE_TYPOS),
    ],
)
def test_each_typo_gets_one_warning_on_its_line(project, suffix, typos):
    for index, (page, _) in enumerate(typos):
        project.write(f"p{index}.{suffix}", as_docstring(page) if suffix == "py" else page)
    warnings = project.run("--list", "--docstrings").json["warnings"]
    line = 4 if suffix == "py" else 1
    for index, (page, words) in enumerate(typos):
        own = [warning for warning in warnings if warning.startswith(f"p{index}.")]
        assert len(own) == 1, (page, own)
        assert own[0].startswith(f"p{index}.{suffix}:{line}: "), page
        assert words in own[0], page


def test_a_line_that_falls_out_of_its_block_is_pointed_out(project):
    project.write("a.rst", ".. code-block:: python\n\n   a = 1\nx = 1 / 0\n")
    assert project.run("--list").json["warnings"] == [
        "a.rst:4: this line is outside the block above; indent it like the rest"
    ]


def test_correct_markup_gets_no_warning(project):
    for suffix, pages in [("md", CORRECT_MARKDOWN), ("rst", CORRECT_RST)]:
        for index, page in enumerate(pages):
            project.write(f"p{index}.{suffix}", page)
    run = project.run("--list")
    assert run.json["warnings"] == []
    assert run.problems == []
