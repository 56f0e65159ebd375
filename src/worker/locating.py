"""Finds the files of a module and of all below it, without importing any."""

from __future__ import annotations

import importlib.util
import pkgutil
import sys
from importlib.machinery import ModuleSpec, PathFinder

from . import stdlib

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from .messages import Located


def locate(name: str) -> list[Located]:
    spec = _find_spec(name)
    if spec:
        # A namespace package works its folders out from sys.path, so ask before that changes.
        folders = _package_folders(spec)
        # pkgutil imports as it goes, and must not find the project's modules.
        with stdlib.Pristine():
            return list(_walk(name, spec, folders))
    # A module may be known by another name than its file's, as os.path is.
    if name in sys.modules:
        return [{"name": name, "file": getattr(sys.modules[name], "__file__", None)}]
    return []


def _find_spec(name: str) -> ModuleSpec | None:
    """`importlib.util.find_spec` would import the packages above a dotted name."""
    top_name, *inner_names = name.split(".")
    spec = importlib.util.find_spec(top_name)
    for inner_name in inner_names:
        if not spec:
            return None
        spec = PathFinder.find_spec(inner_name, _package_folders(spec))
    return spec


def _package_folders(spec: ModuleSpec) -> list[str]:
    return list(spec.submodule_search_locations or ())


def _walk(name: str, spec: ModuleSpec, folders: list[str]) -> Iterator[Located]:
    if spec.origin and spec.has_location:
        yield {"name": name, "file": spec.origin}
    elif spec.origin:  # Built in or frozen. A frozen module may know its file.
        yield {"name": name, "file": getattr(spec.loader_state, "filename", None)}
    for inner in pkgutil.iter_modules(folders):
        inner_spec = PathFinder.find_spec(inner.name, folders)
        if inner_spec and inner.name != "__main__":
            yield from _walk(f"{name}.{inner.name}", inner_spec, _package_folders(inner_spec))
