"""docheck reads MyST's options and glossaries as myst-parser and Sphinx do."""

import textwrap

from docutils import nodes
from myst_parser.parsers.directives import parse_directive_text
from sphinx.application import Sphinx
from sphinx.directives.code import LiteralInclude

VALUES = [
    "a < b",
    "a#b  # why",
    "\"'a' < 'b'\"",
    "'it''s # no comment'  # why",
    r'"a\t\"b\" \\ \u00e9\x41"',
    r"'a\tb'",
    "a\n  b  # why",
    '"a\n  b"',
    "# why\n  a",
    "|\n  a # b\n    c",
    ">- # why\n  a\n  b",
]


def test_an_options_value_is_that_of_myst_parser(project):
    entries = [f"# first\nprepend: {value}\n# between\nlanguage: 'python'" for value in VALUES]
    headers = [f"---\n{entry}\n---" for entry in entries]
    headers += [textwrap.indent(entry, ":") for entry in entries]
    project.write("a.py", "pass\n")
    project.write("a.md", "".join(f"```{{literalinclude}} a.py\n{text}\n```\n" for text in headers))

    expected = []
    for header in headers:
        options = parse_directive_text(LiteralInclude, "a.py", header).options
        expected.append(options["prepend"].rstrip("\n") + "\npass\n")
    assert [example["source"] for example in project.run("--list").examples] == expected


def test_a_glossary_holds_the_code_that_sphinx_finds_in_it(project, tmp_path):
    project.write("conf.py", "extensions = ['myst_parser']\n")
    project.write(
        "index.md",
        """
        ````{glossary}
        :sorted:

        basket
        bag
            ```python
            if True:
                first = 1
            ```

        fig
          A fruit.

          - ```python
            second = 2
            ```
        ````
        """,
    )
    app = Sphinx(project.root, project.root, tmp_path / "out", tmp_path / "trees", "dummy")
    app.build()
    blocks = app.env.get_doctree("index").findall(nodes.literal_block)
    expected = [block.astext().strip() for block in blocks]
    assert len(expected) == 2
    examples = project.run("--list").examples
    assert [(example["source"].strip(), example["status"]) for example in examples] == [
        (source, "pending") for source in expected
    ]
