"""Imports point one way, through layers that this file states, and folders stay small."""

import ast
import graphlib
import re
from collections import Counter

import pytest
from harness import REPOSITORY

SRC = REPOSITORY / "src"

# From the bottom up. A module may import only those in the lines above its own.
RUST_LAYERS = """
    platform python inputs
    paths
    error text
    diagnostic
    also flags
    extract
    document settings
    changelogs plan
    compare
    outcome
    process report schedule steadiness testing edit
    cache discover
    references
    api autodoc pytest
    severity
    baseline
    run
    check
    init
    front
"""
WORKER_LAYERS = """
    base
    inputs examples api
    docstrings project references
    pytest_host
    process
"""
MOST_LOOSE_FILES = 25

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


def python_imports(code, folder):
    """Each is `folder.module`. Those inside functions and for type checkers count too."""
    names = set()
    for node in ast.walk(ast.parse(code)):
        if not isinstance(node, ast.ImportFrom) or node.level == 0:
            continue
        parts = [folder] * (node.level == 1) + (node.module.split(".") if node.module else [])
        if len(parts) == 2:
            names.add(".".join(parts))
        else:
            names |= {f"{parts[0]}.{alias.name}" for alias in node.names}
    return names


def against_layers(imports, layers):
    """The imports that do not point down. `imports` has each module with those that it imports."""
    rows = [row.split() for row in layers.strip().splitlines()]
    heights = {name: height for height, row in enumerate(rows) for name in row}
    assert sorted(heights) == sorted(imports)
    return [
        f"{module} -> {other}"
        for module, imported in imports.items()
        for other in sorted(imported - {module})
        if heights[other] >= heights[module]
    ]


def worker_files():
    """By `folder.module`."""
    files = sorted(SRC.glob("worker/*/*.py"))
    return {f"{file.parent.name}.{file.stem}": file for file in files}


def circle(imports):
    """A circle in a table of the modules that each module imports, or None."""
    others = {module: sorted(imported - {module}) for module, imported in imports.items()}
    try:
        graphlib.TopologicalSorter(others).prepare()
    except graphlib.CycleError as error:
        return " -> ".join(reversed(error.args[1]))
    return None


def test_the_rust_modules_import_only_from_lower_layers():
    imports = {}
    for file in sorted(SRC.rglob("*.rs")):
        parts = file.relative_to(SRC).with_suffix("").parts
        if parts[0] in ("bin", "lib"):
            continue
        depth = len(parts) - 1 if parts[-1] == "mod" else len(parts)
        imports.setdefault(parts[0], set()).update(rust_imports(file.read_text(), depth))
    assert "check" in imports["front"]
    assert against_layers(imports, RUST_LAYERS) == []


def test_the_workers_folders_import_only_from_lower_layers_and_its_modules_in_no_circle():
    by_module, by_folder = {}, {}
    for name, file in worker_files().items():
        folder = file.parent.name
        by_module[name] = python_imports(file.read_text(), folder)
        folders = {other.partition(".")[0] for other in by_module[name]}
        by_folder.setdefault(folder, set()).update(folders)
    assert "process.session" in by_module["process.supervisor"]
    assert against_layers(by_folder, WORKER_LAYERS) == []
    assert circle(by_module) is None, circle(by_module)


def test_no_module_of_the_worker_assigns_to_anothers_globals():
    assignments = []
    for name, file in worker_files().items():
        code = file.read_text()
        modules = {other.partition(".")[2] for other in python_imports(code, file.parent.name)}
        nodes = list(ast.walk(ast.parse(code)))
        # A parameter or a variable may have the name of a module that only gives a class.
        imported = {a.name for n in nodes if isinstance(n, ast.ImportFrom) for a in n.names}
        for node in nodes:
            is_assigned = isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
            if is_assigned and ast.unparse(node.value) in modules & imported:
                assignments.append(f"{name}: {ast.unparse(node)}")
    assert assignments == []


def test_no_folder_holds_too_many_loose_files():
    tops = ["src", "tests", "python", "book/src"]
    files = [file for top in tops for file in (REPOSITORY / top).rglob("*") if file.is_file()]
    counts = Counter(file.parent for file in files if "__pycache__" not in file.parts)
    assert [folder for folder, count in counts.items() if count > MOST_LOOSE_FILES] == []


def test_an_import_from_the_same_layer_or_a_higher_one_is_named():
    imports = {"a": {"a", "c"}, "b": {"a", "c"}, "c": {"a"}}
    assert against_layers(imports, "a\nb c") == ["a -> c", "b -> c"]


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
    code = "from os import path\nfrom . import a, b\ndef f():\n    from .c import D\n"
    code += "from ..g import h\nfrom ..g.i import J"
    assert python_imports(code, "own") == {"own.a", "own.b", "own.c", "g.h", "g.i"}


def test_a_circle_is_named_in_the_order_of_its_imports():
    assert circle({"a": {"a", "b"}, "b": {"c"}}) is None
    assert circle({"a": {"b"}, "b": {"c"}, "c": {"a"}}) == "a -> b -> c -> a"
