"""Chooses the project's own modules that a parent may import before a document's first example.

A project's fixtures are written for its own package, and may prepare its import in any way. So a
document qualifies only if none of the project's code runs before that import.
"""

from __future__ import annotations

import os
import sys
from functools import cache
from pathlib import Path

import pytest

from . import pytest_items, stdlib
from .finding import find_spec, package_folders
from .import_costs import is_installed_file, is_installed_spec
from .spelling import file_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

# A package with less source is imported sooner than a parent can record and check that import.
_LEAST_BYTES = 200_000
_DOCHECKS_PLUGINS = ("pytest_items", "pytest_plugin", "pytest_protocol")
_HOOKS_OF_AN_ITEM = ("pytest_runtest", "pytest_fixture", "pytest_markdown_docs_globals")


def choose(names_by_file: dict[str, list[str]]) -> dict[str, list[str]]:
    """From the names that each document starts by importing."""
    chosen = {}
    with stdlib.Untracked():
        for file, names in names_by_file.items():
            modules = list(filter(_is_own_and_unloaded, names))
            if not any(_is_large(name.partition(".")[0]) for name in modules):
                continue
            items = pytest_items.by_file.get(Path(file))
            if items and not _runs_projects_code_first(items[0]):
                chosen[file] = modules
    return chosen


@cache
def _is_own_and_unloaded(name: str) -> bool:
    if name in sys.modules:
        return False
    try:
        spec = find_spec(name)
    except (ImportError, ValueError):  # As for a stand-in that a conftest.py put in sys.modules.
        return False
    return bool(spec and spec.has_location and not is_installed_spec(spec))


@cache
def _is_large(package: str) -> bool:
    spec = find_spec(package)
    size = 0
    for top in package_folders(spec) if spec else []:
        for folder, _, files in os.walk(top):
            sources = [os.path.join(folder, file) for file in files if file.endswith(".py")]
            size += sum(map(os.path.getsize, filter(os.path.isfile, sources)))
            if size >= _LEAST_BYTES:
                return True
    return False


def _runs_projects_code_first(item: Any) -> bool:
    # SciPy's tool calls a context manager of the project's from its runner.
    if hasattr(item.config, "dt_config") or not hasattr(item, "_fixtureinfo"):
        return True
    # pytest imports a package that holds the document, and calls its `setup_module`.
    if item.getparent(pytest.Package):
        return True
    return not all(map(_is_installed, _code_before_examples(item)))


def _code_before_examples(item: Any) -> Iterator[object]:
    for definitions in item._fixtureinfo.name2fixturedefs.values():
        yield from (definition.func for definition in definitions)
    for name, hook in vars(item.config.pluginmanager.hook).items():
        if name.startswith(_HOOKS_OF_AN_ITEM):
            yield from (each.function for each in hook.get_hookimpls())
    yield from map(type, item.listchain())
    if pytest_items.is_sybils(item):
        yield item.example.region.evaluator
        sybils = getattr(item.parent, "sybils", None) or [item.parent.sybil]
        yield from (sybil.setup for sybil in sybils if sybil.setup)
    else:
        yield type(item.runner)


def _is_installed(code: object) -> bool:
    """False in doubt, as for a `functools.partial`."""
    home = getattr(code, "__module__", None) or ""
    if home in _DOCHECKS_PLUGINS:
        return True
    file = file_of(sys.modules.get(home))
    return home != "functools" and file is not None and is_installed_file(file)
