"""What counts as an example in Markdown, and where it is said to be."""

import pytest

# A `1 / 0` must run and be reported on its own line; a `never()` must not run.
PAGES = {
    "list": "- item\n\n  ```python\n  x = 1\n  1 / 0\n  ```\n",
    "fence opens a list item": "1. ```python\n   1 / 0\n   ```\n",
    "list with tabs": "-\titem\n\n\t```python\n\tif True:\n\t\t1 / 0\n\t```\n",
    "quote": "> ```python\n> x = 1\n>\n> 1 / 0\n> ```\n",
    "quote without spaces": ">```pycon\n>>>> 1 / 0\n>```\n",
    "quote in list in quote": (
        "> - a\n>   > ```pycon\n>   > >>> 1 + 1\n>   > 2\n>   > >>> 1 / 0\n>   > ```\n"
    ),
    "footnote": "Text[^1]\n\n[^1]: Note\n\n    ```python\n    1 / 0\n    ```\n",
    "admonition": '!!! note "Title"\n\n    ```python\n    1 / 0\n    ```\n',
    "admonition without a gap": "!!! note\n    ```python\n    1 / 0\n    ```\n",
    "folded admonition": "???+ tip\n\n    Text.\n\n    ```python\n    1 / 0\n    ```\n",
    "tabs": (
        '=== "A"\n\n    ```python\n    1 / 0\n    ```\n\n=== "B"\n\n'
        "    ```python\n    1 / 0\n    ```\n"
    ),
    "tab in admonition in list": '- a\n\n    !!! note\n\n        === "A"\n\n'
    "            ```py\n            1 / 0\n"
    "            ```\n",
    "admonition in quote": "> !!! note\n>\n>     ```python\n>     1 / 0\n>     ```\n",
    "admonition straight after text": "Text\n!!! note\n    ```python\n    1 / 0\n    ```\n",
    "backtick directive": "````{note}\n```python\n1 / 0\n```\n````\n",
    "colon directive": ":::{note}\n:class: tip\n\n```python\n1 / 0\n```\n:::\n",
    "nested directives": (
        "::::{tab-set}\n:::{tab-item} A\n````{note}\n```python\n1 / 0\n```\n````\n:::\n::::\n"
    ),
    "code-block directive": "```{code-block} python\n:linenos:\n:caption: A\n\n1 / 0\n```\n",
    "code-block with YAML": "```{code-block} python\n---\nlinenos: true\n---\n1 / 0\n```\n",
    "colon code-block": ":::{code-block} python\n1 / 0\n:::\n",
    "eval-rst": "```{eval-rst}\n.. code-block:: python\n\n   1 / 0\n```\n",
    "docusaurus admonition": ":::tip Title\n\n```python\n1 / 0\n```\n\n:::\n",
    "details": "<details>\n<summary>More</summary>\n\n```python\n1 / 0\n```\n\n</details>\n",
    "bare fence": "```\n>>> 1 / 0\n```\n\n```\nnever()\n```\n",
    "indented code": "Text\n\n    >>> 1 + 1\n    2\n    >>> 1 / 0\n\nText\n\n    never()\n",
    "comment": "<!--\n>>> 1 + 1\n2\n>>> 1 / 0\n-->\n",
    "unclosed fence": "```python\nx = 1\n1 / 0\n",
    "longer closing fence": "```python\n1 / 0\n`````\n\nnever()\n",
    "fence within a string": '````python\ntext = """\n```\n"""\n1 / 0\n````\n',
    "quoted Markdown": "````markdown\n```python\nnever()\n```\n````\n\n```python\n1 / 0\n```\n",
    "front matter": "---\nsample: |\n  ```python\n  never()\n  ```\n---\n\n```python\n1 / 0\n```\n",
    "TOML front matter": (
        "+++\nsample = '''\n```python\nnever()\n```\n'''\n+++\n\n```python\n1 / 0\n```\n"
    ),
    "rules are not front matter": "Text\n\n---\n```python\n1 / 0\n```\n---\n",
    "indented body": "```python\n    x = 1\n    1 / 0\n```\n",
    "comment before the prompts": "```python\n# A remark.\n\n>>> 1 / 0\n```\n",
    "after a table": "| a |\n|---|\n| b |\n```python\n1 / 0\n```\n",
    "odd line separators in prose": "a\u2028b\x0cc\x85d\n\n```python\nx = 'a\u2028b'\n1 / 0\n```\n",
}


@pytest.mark.parametrize("newline", ["\n", "\r\n"], ids=["lf", "crlf"])
@pytest.mark.parametrize("page", PAGES.values(), ids=PAGES)
def test_examples_are_found_on_their_lines(project, page, newline):
    project.write("a.md", page.replace("\n", newline))
    run = project.run()
    wrong = [
        (example["at"], example["message"])
        for example in run.examples
        if example["status"] != "passed"
    ]
    lines = [number for number, line in enumerate(page.split("\n"), 1) if "1 / 0" in line]
    assert wrong == [(number, "ZeroDivisionError: division by zero") for number in lines]
    assert run.problems == []


@pytest.mark.parametrize("fence", ["```", "~~~~"])
def test_every_spelling_of_python_runs(project, fence):
    infos = [
        "python",
        "py",
        "python3",
        "py3",
        "pycon",
        "Python",
        "PY",
        " python",
        "{.python}",
        "{ .python .x #id }",
    ]
    infos += [
        'python title="a b.py" hl_lines="1 2"',
        "python,editable",
        "python {1,3}",
        "python{1,3}",
        "py linenums=1",
    ]
    infos += ['{#id .python title="x"}', 'python title="ignore"', 'python title="how to ignore it"']
    project.write("a.md", "".join(f"{fence}{info}\nx = {info!r}\n{fence}\n\n" for info in infos))
    run = project.run()
    assert [e["source"] for e in run.examples if e["status"] == "passed"] == [
        f"x = {info!r}\n" for info in infos
    ]
    assert run.exit == 0


def test_other_languages_are_not_examples(project):
    project.write(
        "a.md",
        "".join(f"```{name}\nnever()\n```\n\n" for name in ["rust", "pythonic", "cython", "text"]),
    )
    run = project.run()
    assert (run.exit, run.examples) == (5, [])


@pytest.mark.parametrize(
    "page",
    [
        "```text\n>>> 1 / 0\n```\n",
        "Text\n\n>>> 1 / 0\n",
        "Text\n>>> 1 / 0\n",
        "- item\n\n  >>> 1 / 0\n",
    ],
    ids=["text fence", "prose", "after a line of prose", "prose in a list"],
)
def test_prompts_that_do_not_run_are_counted_with_a_reason(project, page):
    project.write("a.md", page)
    run = project.run()
    assert (run.exit, run.counts) == (5, {"skipped": 1})
    assert run.examples[0]["message"]


def test_expected_output_ends_at_a_blank_line_a_prompt_or_the_fence(project):
    project.write(
        "a.md",
        "```pycon\n>>> 1\n1\n\nremark\n>>> print('a\\n\\nb')\na\n"
        "<BLANKLINE>\nb\n>>> 3\n3\n```\nText\n",
    )
    run = project.run()
    assert [example["expected"] for example in run.examples] == [
        "1\n",
        "a\n<BLANKLINE>\nb\n",
        "3\n",
    ]
    assert run.counts == {"passed": 3}


@pytest.mark.parametrize(
    "comment", ["<!--\n>>> 1 + 1\n2\n-->\n", "<!-- >>> x = 2 -->\n", "<!--\n>>> 1 + 1\n2 -->\n"]
)
def test_the_end_of_a_comment_is_not_output(project, comment):
    project.write("a.md", comment)
    assert project.run().counts == {"passed": 1}


def test_a_plain_block_is_one_example_and_its_output_is_free(project):
    project.write(
        "a.md", "# Title\n\n```python\n\nx = 2\nprint(x)\n```\n\n```pycon\n>>> x\n2\n```\n"
    )
    found = [
        (e["line"], e["kind"], e["status"], e["expected"], e["actual"])
        for e in project.run().examples
    ]
    assert found == [(5, "code", "passed", None, "2\n"), (10, "prompt", "passed", "2\n", "2\n")]


def test_a_failure_inside_a_function_is_reported_at_the_examples_own_statement(project):
    project.write("a.md", "```python\ndef f():\n    1 / 0\n```\n\n```python\nx = 1\nf()\n```\n")
    failed = project.run().examples[1]
    assert (failed["line"], failed["at"]) == (7, 8)


def test_columns_count_container_prefixes(project):
    project.write("a.md", "> - é\n>\n>   ```pycon\n>   >>> 1\n>   2\n>   ```\n")
    assert project.run("--format", "short").stdout.startswith("a.md:4:5: ")


@pytest.mark.parametrize("block", [">>>1\n1", ">>> if True:\n ...     pass", "  >>> 1\n1"])
def test_a_malformed_transcript_is_never_green(project, block):
    project.write("a.md", f"```pycon\n>>> 0\n0\n{block}\n```\n")
    assert project.run().exit == 1


def test_an_autodoc_directive_is_reported_as_skipped(project):
    project.write("a.md", "```{eval-rst}\n.. autofunction:: math.sqrt\n```\n")
    assert project.run().having("skipped") == ["a.md:2"]


@pytest.mark.parametrize(
    ("encoding", "arguments"),
    [
        ("utf-8-sig", []),
        ("utf-16", []),
        ("latin-1", ["--encoding", "latin-1"]),
        ("utf-16", ["--encoding", "latin-1"]),
    ],
)
def test_documents_are_decoded_by_their_mark_or_the_option(project, encoding, arguments):
    project.write("a.md", "```pycon\n>>> ord('é')\n233\n```\n".encode(encoding))
    assert project.run(*arguments).counts == {"passed": 1}


def test_undecodable_text_is_a_problem_on_its_line_and_other_files_run(project):
    project.write("a.md", b"# Title\n\ncaf\xe9\n")
    project.write("b.md", "```python\npass\n```\n")
    run = project.run()
    assert (run.exit, run.counts) == (1, {"passed": 1, "problems": 1})
    assert run.problems[0].startswith("a.md:3: ")
    assert "--encoding" in run.problems[0]
