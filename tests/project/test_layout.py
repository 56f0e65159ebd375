"""Imports point one way: between the top-level Rust modules, and between the worker's modules."""

import ast
import graphlib
import re

import pytest
from harness import REPOSITORY

SRC = REPOSITORY / "src"

# Comments and literals, in which a path is no import.
RUST_PROSE = re.compile(
    r"""//[^\n]* | /\*.*?\*/ | \bb?r(\#*)".*?"\1 | "(?:\\.|[^"\\])*" | '(?:\\.|[^'\\])'""",
    re.VERBOSE | re.DOTALL,
)
RUST_TOKEN = re.compile(r"\w+|::|[{},;]")


def rust_imports(code, depth):
    """What a file takes from the crate's root. `src/a.rs` has depth 1, and `src/a/b.rs` depth 2.

    A `#[cfg(test)]` module is left out, since a test may build its input with any module.
    """
    tokens = RUST_TOKEN.findall(RUST_PROSE.sub("", code))
    names = set()
    position = 0
    while position < len(tokens):
        if tokens[position : position + 3] == ["cfg", "test", "mod"]:
            position = end_of_module(tokens, position + 4)
        for root in [["crate", "::"], ["super", "::"] * depth]:
            after_root = position + len(root)
            if tokens[position:after_root] == root:
                names |= first_names(tokens[after_root:])
        position += 1
    return names


def end_of_module(tokens, start):
    """The position of the `;` or `}` that ends the module whose name is just before `start`."""
    nesting = 0
    for position in range(start, len(tokens)):
        nesting += {"{": 1, "}": -1}.get(tokens[position], 0)
        if nesting == 0:
            return position
    raise AssertionError("a test module does not end")


def first_names(tokens):
    """`a` of `a::b`, and `a` and `c` of `{a::{b, d}, c}`."""
    if tokens[0] != "{":
        return {tokens[0]}
    names = set()
    nesting = 0
    for previous, token in zip(["", *tokens], tokens):
        if nesting == 1 and previous in ("{", ",") and token.isidentifier():
            names.add(token)
        nesting += {"{": 1, "}": -1}.get(token, 0)
        if nesting == 0:
            break
    return names


def python_imports(code):
    """The sibling modules that it imports, inside functions and for type checkers too."""
    names = set()
    for node in ast.walk(ast.parse(code)):
        if not isinstance(node, ast.ImportFrom) or node.level == 0:
            continue
        if node.module:
            names.add(node.module)
        else:
            names |= {alias.name for alias in node.names}
    return names


def circle(imports):
    """A circle in a table of the modules that each module imports, or None."""
    others = {module: sorted(imported - {module}) for module, imported in imports.items()}
    try:
        graphlib.TopologicalSorter(others).prepare()
    except graphlib.CycleError as error:
        return " -> ".join(reversed(error.args[1]))
    return None


def test_the_top_level_rust_modules_import_in_no_circle():
    imports = {}
    for file in sorted(SRC.rglob("*.rs")):
        parts = file.relative_to(SRC).with_suffix("").parts
        if parts[0] in ("bin", "lib"):
            continue
        depth = len(parts) - 1 if parts[-1] == "mod" else len(parts)
        imports.setdefault(parts[0], set()).update(rust_imports(file.read_text(), depth))
    assert "check" in imports["front"]
    assert circle(imports) is None, circle(imports)


def test_the_workers_modules_import_in_no_circle():
    files = sorted(SRC.glob("worker/*.py"))
    imports = {file.stem: python_imports(file.read_text()) for file in files}
    assert "session" in imports["supervisor"]
    assert circle(imports) is None, circle(imports)


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("use crate::a::B;", {"a"}),
        ("use crate::{a::{B, C}, d,\n};", {"a", "d"}),
        ("fn f() { crate::a::g() }", {"a"}),
        ("use super::sibling; use super::super::a;", {"a"}),
        ('// crate::a\nlet quote = \'"\'; "crate::b"; r#"" crate::c"#; crate::d', {"d"}),
        ("#[cfg(test)]\nmod tests { fn f() {} use crate::a; }\nuse crate::b;", {"b"}),
        ("#[cfg(test)]\nmod tests;\nuse crate::b;", {"b"}),
    ],
)
def test_rust_imports_are_found_in_each_spelling(code, expected):
    assert rust_imports(code, depth=2) == expected


def test_python_imports_are_found_in_each_spelling():
    code = "from os import path\nfrom . import a, b\ndef f():\n    from .c import D"
    assert python_imports(code) == {"a", "b", "c"}


def test_a_circle_is_named_in_the_order_of_its_imports():
    assert circle({"a": {"a", "b"}, "b": {"c"}}) is None
    assert circle({"a": {"b"}, "b": {"c"}, "c": {"a"}}) == "a -> b -> c -> a"
