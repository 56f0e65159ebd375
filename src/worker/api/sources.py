"""Reads a library's files for the names that importing it did not show."""

from __future__ import annotations

import ast
import inspect
import os
import re
import sys
from functools import cache
from types import CodeType, ModuleType
from typing import Union

FunctionNode = Union[ast.FunctionDef, ast.AsyncFunctionDef]

_STDLIB = os.path.dirname(os.__file__) + os.sep


def is_stdlib_file(file: str) -> bool:
    if os.path.basename(os.path.dirname(file)) in ("lib-dynload", "DLLs"):
        return True
    return file.startswith(_STDLIB) and "-packages" not in file[len(_STDLIB) :]


def is_stdlib(module_name: object) -> bool:
    """Of a module that has been imported."""
    top = sys.modules.get(str(module_name).partition(".")[0])
    if top is None:
        return False
    file = file_of(top)
    return is_stdlib_file(file) if file else not folders_of(top)


def file_of(module: object) -> str:
    return getattr(module, "__dict__", {}).get("__file__") or ""


def folders_of(module: object) -> list[str]:
    return list(getattr(module, "__dict__", {}).get("__path__") or ())


@cache
def text_of_file(file: str) -> str:
    try:
        with open(file, encoding="utf-8", errors="replace") as stream:
            return stream.read()
    except OSError:
        return ""


@cache
def _tree(file: str) -> ast.Module:
    try:
        return ast.parse(text_of_file(file))
    except (SyntaxError, ValueError):
        return ast.Module([], [])


@cache
def text_of_function(code: CodeType) -> str:
    try:
        return inspect.getsource(code)
    except Exception:  # Generated code has no file, and a file may have changed.
        return ""


@cache
def tree_of_function(code: CodeType) -> FunctionNode | None:
    text = text_of_function(code)
    try:
        tree = ast.parse(f"if True:\n{text}" if text[:1].isspace() else text)
    except SyntaxError:
        return None
    for node in ast.walk(tree):
        if isinstance(node, (ast.FunctionDef, ast.AsyncFunctionDef)):
            return node if node.name == code.co_name else None
    return None


def names_bound_by(node: ast.AST) -> list[str]:
    """By this node alone, not by those inside it."""
    if isinstance(node, ast.Name):
        return [] if isinstance(node.ctx, ast.Load) else [node.id]
    if isinstance(node, ast.alias):
        return [node.asname or node.name.partition(".")[0]]
    # Definitions, `except ... as` and the patterns of `match` have one of these fields.
    name = getattr(node, "name", None) or getattr(node, "rest", None)
    return [name] if isinstance(name, str) else []


def nodes_in_scope(nodes: list[ast.stmt]) -> list[ast.AST]:
    """All that is inside these, except inside the functions and classes that they define."""
    found: list[ast.AST] = list(nodes)
    for node in found:
        if not isinstance(node, (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef, ast.Lambda)):
            found.extend(ast.iter_child_nodes(node))
    return found


def _stubs_of(module: object) -> list[str]:
    """Beside the module, or in a `-stubs` package."""
    folder, file = os.path.split(file_of(module))
    if not file:
        return []
    beside = os.path.join(folder, file.partition(".")[0] + ".pyi")
    top = getattr(module, "__name__", "").partition(".")[0]
    above, separator, below = beside.rpartition(f"{os.sep}{top}{os.sep}")
    return [beside, f"{above}{os.sep}{top}-stubs{os.sep}{below}"] if separator else [beside]


def stub_declares(module: object, name: str) -> bool:
    for stub in _stubs_of(module):
        if name in text_of_file(stub):
            nodes = ast.walk(_tree(stub))
            if any(name in names_bound_by(node) for node in nodes):
                return True
    return False


def module_may_define(module: ModuleType, name: str) -> bool:
    """Whether it would have the name on another platform, with another dependency, or later."""
    file = file_of(module)
    if not file.endswith(".py"):
        return False
    if name in text_of_file(file):
        if re.search(rf"^\s*global .*\b{name}\b", text_of_file(file), re.MULTILINE):
            return True
        if any(name in names_bound_by(node) for node in nodes_in_scope(_tree(file).body)):
            return True
    if "import *" not in text_of_file(file):
        return False
    return any(_star_may_bring(module, source, name) for source in _star_sources(module))


def class_may_define(cls: type, name: str) -> bool:
    """Whether its body binds the name in code that did not run, as under `if TYPE_CHECKING`."""
    file = file_of(sys.modules.get(cls.__module__))
    if not file.endswith(".py") or is_stdlib_file(file) or name not in text_of_file(file):
        return False
    if not re.search(rf"(?m)^ +(?:def )?{name} ?[:=(]", text_of_file(file)):
        return False
    for node in nodes_in_scope(_tree(file).body):
        if isinstance(node, ast.ClassDef) and node.name == cls.__name__:
            return any(name in names_bound_by(each) for each in nodes_in_scope(node.body))
    return False


def imports_from_own_package(namespace: dict[str, object], name: str) -> bool:
    """Of the module that has these globals."""
    package = str(namespace.get("__name__")).partition(".")[0]
    return name in _imported_from(package, str(namespace.get("__file__")))


@cache
def _imported_from(package: str, file: str) -> set[str]:
    statement = rf"^\s*from (?:\.|{package}\b)[\w.]* import (\([^)]*\)|.*)"
    return set(
        re.findall(r"\w+", " ".join(re.findall(statement, text_of_file(file), re.MULTILINE)))
    )


def _star_sources(module: ModuleType) -> list[str]:
    sources = []
    for node in nodes_in_scope(_tree(file_of(module)).body):
        if isinstance(node, ast.ImportFrom) and node.names[0].name == "*":
            parts = (module.__package__ or "").split(".")
            start = parts[: len(parts) - node.level + 1] if node.level else []
            sources.append(".".join([*start, node.module] if node.module else start))
    return sources


def _star_may_bring(module: ModuleType, source: str, name: str) -> bool:
    if source in sys.modules:
        other = sys.modules[source]
        is_below = source.startswith(f"{module.__name__}.")
        return is_below and name not in vars(other) and module_may_define(other, name)
    # It was not imported, so it needs something that is absent here.
    top, _, rest = source.partition(".")
    for folder in folders_of(sys.modules.get(top)):
        text = text_of_file(os.path.join(folder, *rest.split(".")) + ".py")
        if text:
            return re.search(rf"\b{name}\b", text) is not None
    return not is_stdlib(module.__name__)


@cache
def files_of_package(top: str, suffixes: tuple[str, ...] = (".py",)) -> list[str]:
    module = sys.modules.get(top)
    files = [file_of(module)] if file_of(module).endswith(".py") else []
    for start in folders_of(module):
        for folder, inner, names in os.walk(start):
            inner[:] = [name for name in inner if name.isidentifier() and name != "tests"]
            files += [os.path.join(folder, name) for name in names if name.endswith(suffixes)]
    return files


@cache
def _package_has_line(top: str, word: str, pattern: str) -> bool:
    for file in files_of_package(top):
        if word in text_of_file(file):
            lines = (line for line in text_of_file(file).splitlines(keepends=True) if word in line)
            if any(re.search(pattern, line) for line in lines):
                return True
    return False


def package_quotes(module_name: str, name: str) -> bool:
    """Whether the module's package has the name as a string, by which it may set an attribute."""
    return _package_has_line(module_name.partition(".")[0], name, f"[\"']{name}[\"']")


def is_class_attribute_in_package(module_name: str, name: str) -> bool:
    return _package_has_line(module_name.partition(".")[0], name, rf"^    {name}(: [^=]+)? = ")


def package_assigns(module_name: str, attribute: str, counts_self: bool) -> bool:
    """Whether any code in the module's package sets such an attribute, as middleware does."""
    owner = "" if counts_self else r"(?<!\bself)"
    assignment = (
        rf"""{owner}\.{attribute}\s*(:[^=\n]+)?=[^=]|setattr\([^,]+,\s*["']{attribute}["']"""
    )
    return _package_has_line(module_name.partition(".")[0], attribute, assignment)
