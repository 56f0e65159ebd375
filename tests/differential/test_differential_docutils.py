"""The RST scanner against docutils, on generated documents of nested blocks."""

import random
import re
import unicodedata

import pytest
from docutils import nodes
from docutils.core import publish_doctree


def width(text):
    return sum(
        2 if unicodedata.east_asian_width(c) in "WF" else 0 if unicodedata.combining(c) else 1
        for c in text
    )


def padded(text, columns):
    return text + " " * (columns - width(text))


def hanging(mark, lines, indent=None):
    """`mark` before the first line, and blanks before the others."""
    margin = " " * (len(mark) if indent is None else indent)
    return [mark + lines[0], *(line and margin + line for line in lines[1:])]


class Writer:
    """Each example names a variable of its own, `v1`, `v2`..., by which its line is found."""

    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.count = 0

    def name(self):
        self.count += 1
        return f"v{self.count}"

    def indented(self, lines):
        margin = " " * self.rng.choice([1, 2, 3, 4, 8])
        return [line and margin + line for line in lines]

    def gap(self):
        return self.rng.choice([[], [""]])

    def body(self, depth):
        leaves = [
            self.prose,
            self.doctest,
            self.doctest,
            self.code,
            self.literal,
            self.comment,
            self.other,
        ]
        containers = [
            self.items,
            self.definition,
            self.fields,
            self.quote,
            self.directive,
            self.footnote,
        ]
        containers += [self.options, self.grid_table, self.simple_table]
        lines = []
        for _ in range(self.rng.randint(1, 3 if depth else 2)):
            lines += [*self.rng.choice(leaves + containers * (depth > 0))(depth - 1), ""]
        return lines[:-1]

    def prose(self, _):
        first = self.rng.choice(
            ["Text.", "A. Smith wrote", "漢字 and é", "-1 is odd", ":role:`x` y", "See:", "a | b"]
        )
        return [first, *self.rng.choice([["more."], ["more", f">>> {self.name()}"]])]

    def doctest(self, _):
        output = self.rng.choice(
            [[], ["1"], ["  a", "b::"], ["- x"], ["-----"], ["a | b"], ["'漢字'"], ["+--+"]]
        )
        return [f">>> {self.name()}", *output, *self.rng.choice([[], [f">>> {self.name()}"]])]

    def code(self, _):
        head = self.rng.choice(
            [".. code:: python", ".. code-block:: python", "..  sourcecode ::  python"]
        )
        options = self.rng.choice([[], [], [":class: a"], [":class: a", "   b"]])
        code = self.rng.choice([[], ["", "if a | b:", "    c"], ["# .. note::"]])
        return [head, *self.indented([*options, "", f"{self.name()} = 1", *code])]

    def literal(self, _):
        head = self.rng.choice([["Thus::"], ["::"], ["Two", "lines ::"]])
        if self.rng.random() < 0.2:
            return [*head, "", f">>> {self.name()}"]
        return [*head, "", *self.indented(self.rng.choice([self.doctest, self.code])(0))]

    def comment(self, _):
        head = self.rng.choice(
            [[".. a comment", ""], [".."], [".. not: a directive"], [".. note:", ""]]
        )
        return [*head, *self.indented(self.rng.choice([self.doctest, self.code])(0))]

    def other(self, _):
        blocks = [
            [".. _target:"],
            [".."],
            ["| a line", "| block"],
            [".. |a| replace:: b"],
            ["__ target"],
        ]
        return self.rng.choice(blocks)

    def items(self, depth):
        marks = self.rng.choice(
            [["- ", "- "], ["*   "], ["• "], ["1. ", "2. "], ["(a) ", "(b) "], ["#. "], ["iv) "]]
        )
        return [line for mark in marks for line in hanging(mark, self.body(depth)) + self.gap()]

    def definition(self, depth):
        return [
            self.rng.choice(["term", "term : kind", "Example:", "term::"]),
            *self.indented(self.body(depth)),
        ]

    def fields(self, depth):
        mark = self.rng.choice([":param x: ", ":a\\: b: ", ":Example: "])
        return hanging(mark, ["Text.", "", *self.body(depth)], self.rng.choice([2, 4]))

    def options(self, depth):
        return hanging(
            self.rng.choice(["-a  ", "--all=X  ", "-a X, --all  ", "/V   "]), self.body(depth)
        )

    def quote(self, depth):
        return ["Quoted:", "", *self.indented(self.body(depth))]

    def directive(self, depth):
        head = self.rng.choice(
            [[".. note::"], [".. note:: Text."], [".. admonition:: Title"], [".. container:: a"]]
        )
        return [*head, *self.indented(["", *self.body(depth)])]

    def footnote(self, depth):
        return hanging(self.rng.choice([".. [#] ", ".. [1] "]), ["Text.", "", *self.body(depth)], 3)

    def rows(self, depth):
        rows = [
            [[self.rng.choice(["key", "漢字", "e\u0301"])], self.body(min(depth, 0))]
            for _ in range(2)
        ]
        return rows, max(width(line) for _, cell in rows for line in cell)

    def grid_table(self, depth):
        rows, columns = self.rows(depth)
        lines = [border := f"+------+-{'-' * columns}-+"]
        for [key], cell in rows:
            keys = [key] + [""] * len(cell)
            lines += [
                f"| {padded(key, 4)} | {padded(line, columns)} |" for key, line in zip(keys, cell)
            ] + [border]
        return lines

    def simple_table(self, depth):
        rows, columns = self.rows(depth)
        border = f"====  {'=' * columns}"
        return [
            border,
            *(line for [key], cell in rows for line in hanging(padded(key, 6), cell, 6)),
            border,
        ]

    def page(self):
        lines = self.rng.choice(
            [[], ["Title", "=====", ""], [">>>>>", "Title", ">>>>>", ""]]
        ) + self.body(3)
        if self.rng.random() < 0.2:
            lines = [
                re.sub(r"^( {8})+", lambda run: "\t" * (len(run[0]) // 8), line) for line in lines
            ]
        return "\n".join(lines) + "\n"


def read_by_docutils(text):
    """The doctest blocks' variables, and each Python block's code. `None` if it is malformed."""
    settings = {
        "report_level": 5,
        "halt_level": 5,
        "syntax_highlight": "none",
        "_disable_config": True,
    }
    tree = publish_doctree(text, settings_overrides={**settings, "docinfo_xform": False})
    faults = [message.astext() for message in tree.parse_messages if message["level"] > 1]
    if any("Duplicate" not in fault for fault in faults):
        return None
    prompts = [
        name
        for block in tree.findall(nodes.doctest_block)
        for name in re.findall(r"v\d+", block.astext())
    ]
    code = [
        block.astext()
        for block in tree.findall(nodes.literal_block)
        if "python" in block["classes"]
    ]
    return sorted(prompts), sorted(code)


@pytest.mark.parametrize("seed", range(4))
def test_blocks_are_found_where_docutils_finds_them(project, seed):
    writer = Writer(seed)
    pages = {f"{number}.rst": writer.page() for number in range(80)}
    for name, text in pages.items():
        project.write(name, text.encode())
    as_sphinx, native = (
        project.run("--list", "--compat", "sphinx").examples,
        project.run("--list").examples,
    )
    compared = 0
    for name, text in pages.items():
        if (want := read_by_docutils(text)) is None:
            continue
        compared += 1
        own = [each for each in native if each["path"] == name]
        prompts = [
            each["source"].strip()
            for each in as_sphinx
            if (each["path"], each["status"]) == (name, "pending")
        ]
        code = [each["source"].rstrip("\n") for each in own if each["kind"] == "code"]
        assert (sorted(prompts), sorted(code)) == want, text
        # Without a preset, prompts count wherever they stand.
        everywhere = sorted(each["source"].strip() for each in own if each["kind"] == "prompt")
        assert everywhere == sorted(re.findall(r">>> (v\d+)", text)), text
        for each in own:
            at_place = text.split("\n")[each["line"] - 1][each["column"] - 1 :]
            assert at_place.removeprefix(">>> ").startswith(each["source"].split("\n")[0]), text
    assert compared > len(pages) / 2
