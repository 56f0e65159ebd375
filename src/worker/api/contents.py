"""What a package's files hold, told from their text, so that no module is imported for nothing."""

from __future__ import annotations

import os
import re
import sys
from functools import cache

from . import sources

_DEFINITION = re.compile(r"^(?:[ \t]*class|def|async def) (\w+)", re.MULTILINE)
_STRING_OR_COMMENT = re.compile(
    r""" \"{3}.*?\"{3} | '{3}.*?'{3} | \#[^\n]* | "(?:[^"\\\n]|\\.)*" | '(?:[^'\\\n]|\\.)*' """,
    re.VERBOSE | re.DOTALL,
)
_IMPORT = re.compile(
    r"^[ \t]*(?:from [\w.]+ import (?:\([^)]*\)|.*)|import .*)|.*(?:import_module|__import__)\(.*",
    re.MULTILINE,
)


@cache
def modules(top: str) -> dict[str, str]:
    """The file of each module of an imported package, by the module's name."""
    folders = sources.folders_of(sys.modules.get(top))
    found = {}
    for file in sources.files_of_package(top):
        inner = next((file[len(each) :] for each in folders if file.startswith(each)), "")
        found[top + inner[: -len(".py")].replace(os.sep, ".").removesuffix(".__init__")] = file
    return found


@cache
def _definitions(top: str) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for module, file in sorted(modules(top).items()):
        for name in set(_DEFINITION.findall(sources.text_of_file(file))):
            found.setdefault(name, []).append(module)
    return found


def defined_names(top: str) -> list[str]:
    return list(_definitions(top))


def modules_that_define(top: str, name: str) -> list[str]:
    """As a class, or as a function that is no method."""
    return _definitions(top).get(name, [])


@cache
def _by_last_name(top: str) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for module in sorted(modules(top)):
        found.setdefault(module.rpartition(".")[2], []).append(module)
    return found


def modules_named(top: str, last_name: str) -> list[str]:
    return _by_last_name(top).get(last_name, [])


@cache
def words_in_code(top: str) -> set[str]:
    """A string without a blank counts, since names are made from such. Other text does not."""
    words = set(_by_last_name(top))
    for file in sources.files_of_package(top, (".py", ".pyi", ".pyx", ".pxd")):
        code = _STRING_OR_COMMENT.sub(_unless_prose, sources.text_of_file(file))
        words.update(re.findall(r"\w+", code))
    return words


def _unless_prose(text: re.Match[str]) -> str:
    return " " if " " in text[0] or "`" in text[0] else text[0]


def may_import(top: str, last_name: str) -> bool:
    """Whether any code of the package may import its module with that last name."""
    for file in modules(top).values():
        text = sources.text_of_file(file)
        if last_name in text or "import_module" in text or "__import__" in text:
            for statement in _IMPORT.findall(text):
                is_computed = "(" in statement and not statement.lstrip().startswith("from ")
                if is_computed or re.search(rf"\b{last_name}\b", statement):
                    return True
    return False
