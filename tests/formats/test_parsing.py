"""Documents that are easy to misread."""

import pytest


def listed(project, name, text, *options):
    """The line and code of each example that would run."""
    project.write(name, text.encode())
    run = project.run("--list", *options, name)
    assert run.problems == []
    return [
        (each["line"], each["source"].strip())
        for each in run.examples
        if each["status"] == "pending"
    ]


@pytest.mark.parametrize("tag", ["pre", "script", "style", "textarea", "PRE"])
def test_raw_html_ends_at_its_closing_tag(project, tag):
    text = f"<{tag}>\n\n```python\nshown\n```\n</{tag}>\n\n```python\nx\n```\n"
    assert listed(project, "a.md", text) == [(9, "x")]


@pytest.mark.parametrize("tag", ["<styled-box>", "<Script>", "<details>", '<script src="a"/>'])
def test_a_fence_right_under_a_tag_in_a_list(project, tag):
    assert listed(project, "a.md", f"1. {tag}\n   ```python\n   x\n   ```\n") == [(3, "x")]


TABS = (
    "<Tabs>\n  <TabItem>\n    ```python\n    x\n\n    y\n    ```\n"
    "  </TabItem>\n</Tabs>\n\n```python\nz\n```\n"
)


def test_mdx_runs_a_fence_indented_under_a_component(project):
    assert listed(project, "a.mdx", TABS) == [(4, "x\n\ny"), (12, "z")]


def test_markdown_counts_a_fence_indented_under_a_paragraph(project):
    project.write("a.md", TABS)
    run = project.run("--list")
    assert (run.having("skipped"), run.having("pending")) == (["a.md:4"], ["a.md:12"])


def test_a_tab_may_follow_a_closing_fence(project):
    assert listed(project, "a.md", "```python\nx\n```\t\n\n```python\ny\n```\n") == [
        (2, "x"),
        (6, "y"),
    ]


def test_fences_in_a_definition_list(project):
    text = "One\n: ```python\n  x\n  ```\n\nTwo\n\n:   Text.\n\n    ```python\n    y\n    ```\n"
    assert listed(project, "a.md", text) == [(3, "x"), (11, "y")]


@pytest.mark.parametrize(
    "info", ["{.annotate .py}", "python=", "python[a.py]", "python Run the Setup"]
)
def test_other_renderers_info_strings(project, info):
    assert listed(project, "a.md", f"```{info}\nx\n```\n") == [(2, "x")]


def test_an_mdx_comment_spans_lines(project):
    text = (
        "{/*\n```python\nhidden\n```\n*/}\n\n{/* docheck: setup\ny = 1\n*/}\n\n```python\ny\n```\n"
    )
    project.write("a.mdx", text)
    assert project.run().counts == {"passed": 1, "skipped": 1}


def test_text_between_two_rules_is_no_front_matter(project):
    assert listed(project, "a.md", "---\n\nNote: this.\n\n    >>> x\n\n---\n") == [(5, "x")]


def test_a_fence_in_toml_front_matter_is_not_read(project):
    assert listed(
        project, "a.md", "+++\na = '''\n```python\nx\n```\n'''\n+++\n```python\ny\n```\n"
    ) == [(9, "y")]


def test_a_code_blocks_language_on_the_next_line(project):
    assert listed(project, "a.rst", ".. code-block::\n   python\n\n   x\n") == [(4, "x")]


def test_docstrings_after_an_f_string_that_nests_its_quotes(project):
    text = 'a = f"{b["("]}"\ndef f():\n    """\n    >>> x\n    """\n'
    assert listed(project, "a.py", text, "--static") == [(4, "x")]


def test_myst_options_may_be_indented(project):
    assert listed(project, "a.md", "```{code-block} python\n   :caption: A\n\n   x\n```\n") == [
        (4, "x")
    ]


def test_myst_code_may_be_indented_under_an_option(project):
    assert listed(project, "a.md", "```{code-block} python\n:linenos:\n  x\n```\n") == [(3, "x")]


def test_prompts_in_a_comment_in_indented_code(project):
    text = "    <!--\n    >>> x\n\n    -->\n    ```\n    text\n    ```\n"
    assert listed(project, "a.md", text) == [(2, "x")]


def test_each_fence_left_open_in_a_colon_fence_ends_with_it(project):
    part = (
        ":::{code-block} markdown\n```text\n:::\n\n"
        + "Text.\n\n" * 40
        + "```python\n"
        + "x\n" * 150
        + "```\n\n"
    )
    assert listed(project, "a.md", part * 3) == [
        (86 + 237 * index, "\n".join("x" * 150)) for index in range(3)
    ]


def test_a_target_ends_at_a_blank_line(project):
    text = ".. _label:\n\n   .. code-block:: python\n\n      x\n\n   >>> y\n"
    assert listed(project, "a.rst", text) == [(5, "x"), (7, "y")]
    assert listed(project, "a.rst", text, "--compat", "sphinx") == [(7, "y")]


def test_sybils_skip_covers_the_indented_prompt_after_it(project):
    assert listed(project, "a.rst", ".. skip: next\n\n   >>> x\n   >>> y\n\n>>> z\n") == [
        (4, "y"),
        (6, "z"),
    ]


def test_prompts_indented_under_an_include(project):
    project.write("part.txt", "Text.\n")
    assert listed(project, "a.rst", ".. include:: part.txt\n\n   >>> x\n") == [(3, "x")]


def test_an_escaped_colon_announces_no_literal_block(project):
    assert listed(project, "a.rst", "Text\\::\n\n   >>> x\n", "--compat", "sphinx") == [(3, "x")]


def test_a_comma_in_a_version_specifier_starts_no_requirement(project):
    block = '```python requires="{}"\npass\n```\n'
    project.write("a.md", block.format("pytest>=1, <999, json") + block.format("json,pytest>=1,<2"))
    run = project.run()
    assert (run.having("passed"), run.having("skipped")) == (["a.md:2"], ["a.md:5"])


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.md", ":::{note}\n" * 201 + "Text.\n"),
        ("a.md", "- " * 201 + "Text.\n"),
        ("a.md", "".join("    " * depth + "!!! note\n" for depth in range(201))),
        ("a.rst", "- " * 201 + "Text.\n"),
        ("a.rst", ".. note:: " * 201 + "Text.\n"),
    ],
    ids=["colon fences", "Markdown lists", "admonitions", "RST lists", "directives"],
)
def test_nesting_past_the_limit_is_a_problem(project, name, text):
    project.write(name, text)
    [problem] = project.run().problems
    assert "limit of 200 levels" in problem


def test_a_large_body_nested_deeply_is_a_problem(project):
    project.write(
        "a.md", "".join("`" * length + "{note}\n" for length in range(60, 3, -1)) + "x" * (16 << 20)
    )
    [problem] = project.run().problems
    assert "limit of 256 MiB" in problem


@pytest.mark.parametrize(
    "block",
    ["{code-cell} ipython3\n%time 1", "{code-cell}\n1 / 0", 'python\n--8<-- "a.py"'],
    ids=repr,
)
def test_python_that_needs_another_tool_is_counted_as_skipped(project, block):
    project.write("a.md", f"```{block}\n```\n")
    assert project.run().having("skipped") == ["a.md:2"]


def test_a_notebooks_cell_runs_on_request(project):
    project.write("a.md", "% docheck: run\n\n```{code-cell} ipython3\n1 / 0\n```\n")
    assert project.run().having("failed") == ["a.md:4"]


def test_a_test_directive_with_one_colon_is_pointed_out(project):
    project.write("a.rst", ".. testcode:\n\n   1 / 0\n")
    assert project.run().json["warnings"] == [
        "a.rst:1: with one colon this is a comment; the directive is `.. testcode::`"
    ]
