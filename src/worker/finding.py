"""Finds modules by their dotted names, without importing any."""

from __future__ import annotations

import importlib.util
import os
import sys
from importlib.machinery import ModuleSpec, PathFinder

from . import stdlib
from .import_costs import is_installed_spec

# A package with less source is imported sooner than a parent can record and check that import.
_LEAST_BYTES = 200_000


def find_spec(name: str) -> ModuleSpec | None:
    """`importlib.util.find_spec` would import the packages above a dotted name."""
    top_name, *inner_names = name.split(".")
    spec = importlib.util.find_spec(top_name)
    for inner_name in inner_names:
        if not spec:
            return None
        spec = PathFinder.find_spec(inner_name, package_folders(spec))
    return spec


def package_folders(spec: ModuleSpec) -> list[str]:
    return list(spec.submodule_search_locations or ())


def own_and_unloaded(names: list[str]) -> list[str]:
    """Those that name a module of one of the project's large packages, and are not imported yet."""
    with stdlib.Untracked():
        own = [name for name in names if name not in sys.modules and _is_own(name)]
        large = set(filter(_is_large, {name.partition(".")[0] for name in own}))
    return [name for name in own if name.partition(".")[0] in large]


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


def _is_own(name: str) -> bool:
    try:
        spec = find_spec(name)
    except (ImportError, ValueError):  # As for a stand-in that a conftest.py put in sys.modules.
        return False
    return bool(spec and spec.has_location and not is_installed_spec(spec))
