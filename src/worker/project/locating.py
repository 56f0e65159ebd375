"""Finds the files of a module and of all below it, without importing any."""

from __future__ import annotations

import os
import pkgutil
import sys
from importlib.machinery import ModuleSpec, PathFinder

from ..base import stdlib
from .module_search import find_spec, package_folders

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from ..base.messages import Located


def locate(name: str) -> list[Located]:
    spec = find_spec(name)
    if spec:
        # A namespace package works its folders out from sys.path, so ask before that changes.
        folders = package_folders(spec)
        # pkgutil imports as it goes, and must not find the project's modules.
        with stdlib.Pristine():
            return [*_walk(name, spec, folders, set()), *_stub_beside(name, spec)]
    # A module may be known by another name than its file's, as os.path is.
    if name in sys.modules:
        return [{"name": name, "file": getattr(sys.modules[name], "__file__", None)}]
    return []


def _walk(name: str, spec: ModuleSpec, folders: list[str], seen: set[str]) -> Iterator[Located]:
    """`seen` holds the real paths of the folders above, to which a link may lead back."""
    if spec.origin and spec.has_location:
        yield {"name": name, "file": spec.origin}
    elif spec.origin:  # Built in or frozen. A frozen module may know its file.
        yield {"name": name, "file": getattr(spec.loader_state, "filename", None)}
    entries = [entry for folder in folders for entry in _entries(folder)]
    yield from _stubs_among(entries, name)

    seen = seen | set(map(os.path.realpath, folders))
    inner_names = {inner.name for inner in pkgutil.iter_modules(folders)}
    inner_names.update(entry.name for entry in entries if _may_be_namespace_package(entry))
    for inner_name in sorted(inner_names - {"__main__"}):
        inner_spec = PathFinder.find_spec(inner_name, folders)
        if not inner_spec:
            continue
        inner_folders = package_folders(inner_spec)
        if seen.isdisjoint(map(os.path.realpath, inner_folders)):
            yield from _walk(f"{name}.{inner_name}", inner_spec, inner_folders, seen)


def _entries(folder: str) -> list[os.DirEntry[str]]:
    try:
        with os.scandir(folder) as entries:
            return sorted(entries, key=lambda entry: entry.name)
    except (NotADirectoryError, FileNotFoundError):  # As in a zip file.
        return []


def _may_be_namespace_package(entry: os.DirEntry[str]) -> bool:
    """pkgutil passes over a folder without `__init__.py`."""
    if not entry.name.isidentifier() or entry.name in ("__pycache__", "node_modules", "_build"):
        return False
    return os.path.isdir(entry) and not os.path.exists(os.path.join(entry, "pyvenv.cfg"))


def _stubs_among(entries: list[os.DirEntry[str]], package: str) -> Iterator[Located]:
    for entry in entries:
        stem, extension = os.path.splitext(entry.name)
        package_stub = os.path.join(entry, "__init__.pyi")
        if extension == ".pyi" and stem.isidentifier() and stem != "__main__":
            name = package if stem == "__init__" else f"{package}.{stem}"
            yield {"name": name, "file": entry.path}
        elif os.path.isfile(package_stub):
            # The folder may hold only stubs, for a compiled module of the same name.
            yield {"name": f"{package}.{entry.name}", "file": package_stub}


def _stub_beside(name: str, spec: ModuleSpec) -> Iterator[Located]:
    if not spec.origin or not spec.has_location or package_folders(spec):
        return
    stem = os.path.join(os.path.dirname(spec.origin), name.rpartition(".")[2])
    for stub in f"{stem}.pyi", os.path.join(stem, "__init__.pyi"):
        if os.path.isfile(stub):
            yield {"name": name, "file": stub}
