"""Imports a module and finds the docstrings that `doctest.DocTestFinder` would."""

from __future__ import annotations

import builtins
import functools
import importlib.machinery
import importlib.util
import inspect
import os
import pkgutil
import sys
from fnmatch import fnmatchcase

from . import conditions, stdlib

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from types import ModuleType
    from typing import Any

    from .wire import Message

_SIGNS_OF_EXAMPLES = (">>>", "```", "~~~", "::", "$ ", "docheck")


def locate(name: str) -> list[Message]:
    """The module and all below it, found without importing any."""
    top, *inner = name.split(".")
    spec = importlib.util.find_spec(top)
    for part in inner:
        folders = spec and spec.submodule_search_locations
        spec = importlib.machinery.PathFinder.find_spec(part, list(folders)) if folders else None
    if not spec:
        # A module may be known by another name than its file's, as os.path is.
        return (
            [{"name": name, "file": getattr(sys.modules[name], "__file__", None)}]
            if name in sys.modules
            else []
        )
    folders = list(spec.submodule_search_locations or ())
    # pkgutil imports as it goes, and must not find the project's modules.
    with stdlib.Pristine():
        return list(_walk(name, spec, folders))


def _walk(name: str, spec: importlib.machinery.ModuleSpec, folders: list[str]) -> Iterator[Message]:
    if spec.origin:
        yield {
            "name": name,
            "file": spec.origin
            if spec.has_location
            else getattr(spec.loader_state, "filename", None),
        }
    for found in pkgutil.iter_modules(folders):
        inner = importlib.machinery.PathFinder.find_spec(found.name, folders)
        if inner and found.name != "__main__":
            yield from _walk(
                f"{name}.{found.name}", inner, list(inner.submodule_search_locations or ())
            )


def load(name: str, file: str | None) -> ModuleType:
    """Given `file`, it is that file's module, even if the name belongs to another."""
    # No import statement can reach a file such as gunicorn.conf.py.
    if file and os.path.basename(file).count(".") > 1 and file.endswith(".py"):
        builtins.__import__(name.rpartition(".")[0] or "builtins")
    elif (
        not file
        or "." in name
        or (name not in sys.modules and name not in sys.builtin_module_names)
    ):
        builtins.__import__(name)
    found = getattr(sys.modules.get(name), "__file__", None)
    if not file or (found and os.path.realpath(found) == os.path.realpath(file)):
        return sys.modules[name]
    spec = importlib.util.spec_from_file_location(
        "__docheck_main__" if name == "__main__" else name, file
    )
    if not spec or not spec.loader:
        raise ImportError(f"{file} is not a Python module")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _belongs(thing: Any, module: ModuleType) -> bool:
    home = inspect.getmodule(thing)
    if home is not None:
        return home is module
    if inspect.isfunction(thing):
        return thing.__globals__ is vars(module)
    owner = getattr(thing, "__objclass__", thing)
    if hasattr(owner, "__module__"):
        return bool(owner.__module__ == module.__name__)
    return isinstance(thing, property) or inspect.ismethoddescriptor(thing)


def _member(value: Any, in_class: bool, module: ModuleType) -> Any:
    """What holds the docstring of this entry of a namespace, if `doctest` would look at it."""
    try:
        if in_class and isinstance(value, (staticmethod, classmethod)):
            value = value.__func__
        if in_class and isinstance(value, functools.cached_property):
            value = value.func
        is_documented = inspect.isclass(value) or (in_class and isinstance(value, property))
        if (
            is_documented
            or inspect.isroutine(value)
            or (not in_class and inspect.isroutine(inspect.unwrap(value)))
        ):
            return value if _belongs(value, module) else None
    except Exception:  # Proxies and mocks may raise at any question.
        pass
    return None


def _documented(
    name: str, thing: Any, module: ModuleType, seen: dict[int, object]
) -> Iterator[tuple[str, str]]:
    if id(thing) in seen:
        return
    seen[id(thing)] = thing
    text = thing if isinstance(thing, str) else getattr(thing, "__doc__", None)
    if text is not None:
        yield name, str(text)
    is_module = inspect.ismodule(thing)
    prefix = f"{name}." if name else ""
    for key, value in list(vars(thing).items()) if is_module or inspect.isclass(thing) else ():
        member = _member(value, not is_module, module)
        if member is not None:
            yield from _documented(f"{prefix}{key}", member, module, seen)
    extra = vars(thing).get("__test__") if is_module else None
    for key, value in extra.items() if isinstance(extra, dict) else ():
        yield from _documented(f"{prefix}__test__.{key}", value, module, seen)


def _reason_to_skip(name: str, module: ModuleType) -> str | None:
    """pytest-doctestplus' `__doctest_skip__` and `__doctest_requires__`."""

    def covers(patterns: Any) -> bool:
        return any(
            fnmatchcase(name or ".", pattern)
            for pattern in ([patterns] if isinstance(patterns, str) else patterns)
        )

    if covers(vars(module).get("__doctest_skip__", ())):
        return "listed in __doctest_skip__"
    for patterns, requirements in vars(module).get("__doctest_requires__", {}).items():
        for requirement in (
            ([requirements] if isinstance(requirements, str) else requirements)
            if covers(patterns)
            else ()
        ):
            if conditions.lacks(requirement):
                return f"requires {requirement}"
    return None


def find(module: ModuleType) -> list[Message]:
    return [
        {"name": name, "text": text, "skip": _reason_to_skip(name, module)}
        for name, text in sorted(_documented("", module, module, {}))
        if any(sign in text for sign in _SIGNS_OF_EXAMPLES)
    ]
