"""Finds the file in which a docstring was written. The binary finds its lines there."""

from __future__ import annotations

import contextlib
import inspect
import linecache
import os
import re
import sys
from collections.abc import Iterator
from typing import Any, NamedTuple

from sphinx.errors import PycodeError
from sphinx.pycode import ModuleAnalyzer

# A mock has every attribute, so unwrapping it would never end.
MOST_WRAPPERS = 32


class Origin(NamedTuple):
    path: str
    # Dotted, within the file; empty for the module itself.
    name: str


def _python_file(path: object) -> str | None:
    if isinstance(path, str) and path.endswith(".py") and os.path.isfile(path):
        return os.path.abspath(path)
    return None


def _module_file(name: str) -> str | None:
    return _python_file(getattr(sys.modules.get(name), "__file__", None))


def _class_file(cls: type) -> str | None:
    """A package may set `__module__` to where it exports the class; then the methods tell."""
    module_file = _module_file(cls.__module__)
    if module_file:
        text = "".join(linecache.getlines(module_file))
        if re.search(rf"\bclass {re.escape(cls.__name__)}\b", text):
            return module_file
    for method in filter(inspect.isfunction, vars(cls).values()):
        if method_file := _python_file(inspect.unwrap(method).__code__.co_filename):
            return method_file
    return module_file


def _wrapped_by(obj: object) -> object:
    for attribute in "__wrapped__", "__func__", "fget", "func":
        inner = getattr(obj, attribute, None)
        if callable(inner):
            return inner
    return None


def _unwrapped(obj: object) -> object:
    """The function under properties, partials, method objects and `functools.wraps`."""
    for _ in range(MOST_WRAPPERS):
        if inspect.isclass(obj) or inspect.ismodule(obj):
            break
        inner = _wrapped_by(obj)
        if inner is None:
            break
        obj = inner
    return obj


def _definition(obj: object) -> Origin | None:
    obj = _unwrapped(obj)
    if inspect.ismodule(obj):
        path, name = _python_file(getattr(obj, "__file__", None)), ""
    elif inspect.isclass(obj):
        path, name = _class_file(obj), obj.__qualname__
    elif inspect.isfunction(obj):
        path, name = _python_file(obj.__code__.co_filename), obj.__qualname__
    else:
        return None
    return Origin(path, name) if path else None


def _parent(name: str) -> object:
    """The module or class through which autodoc reached `name`."""
    parts = name.split(".")[:-1]
    for count in range(len(parts), 0, -1):
        if found := sys.modules.get(".".join(parts[:count])):
            with contextlib.suppress(AttributeError):
                for part in parts[count:]:
                    found = getattr(found, part)
                return found
    return None


def _owners(what: str, name: str) -> list[object]:
    """The module that holds `name`, or the class and its bases."""
    parent = None if what == "module" else _parent(name)
    if parent is None:
        return []
    return list(parent.__mro__) if inspect.isclass(parent) else [parent]


def _attribute_docs(owner: Any, member: str) -> Iterator[tuple[str, Origin]]:
    """The `#:` comment before an assignment, or the string after it."""
    if inspect.isclass(owner):
        module, scope = owner.__module__, owner.__qualname__
    else:
        module, scope = owner.__name__, ""
    if path := _module_file(module):
        with contextlib.suppress(PycodeError, KeyError):
            lines = ModuleAnalyzer.for_module(module).find_attr_docs()[scope, member]
            yield "\n".join(lines), Origin(path, f"{scope}.{member}".lstrip("."))


def _candidates(what: str, name: str, obj: object) -> Iterator[tuple[str, Origin]]:
    """The docstrings that autodoc may have taken, the nearest first."""
    member = name.rpartition(".")[2]
    owners = _owners(what, name)
    holders = [obj, *(vars(owner).get(member) for owner in owners)]
    if inspect.isclass(obj):
        holders += obj.__mro__
        for base in obj.__mro__:
            holders += [vars(base).get("__init__"), vars(base).get("__new__")]
    for holder in holders:
        text = getattr(holder, "__doc__", None)
        if isinstance(text, str) and (origin := _definition(holder) or _definition(type(holder))):
            yield text, origin
    for owner in owners:
        yield from _attribute_docs(owner, member)


def find_origin(what: str, name: str, obj: object, lines: list[str]) -> Origin | None:
    """Handlers such as Napoleon have changed `lines`, so the most similar candidate wins."""
    wanted = {line.strip() for line in lines} - {""}
    best, most_shared = None, 0
    # Looking at an object runs its code, and a proxy may raise anything.
    with contextlib.suppress(Exception):
        for text, origin in _candidates(what, name, obj):
            shared = len(wanted & {line.strip() for line in text.splitlines()})
            if shared > most_shared:
                best, most_shared = origin, shared
            if shared == len(wanted):
                break
    return best
