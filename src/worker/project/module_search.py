"""Finds modules by their dotted names, without importing any."""

from __future__ import annotations

import importlib.util
from importlib.machinery import ModuleSpec, PathFinder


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
