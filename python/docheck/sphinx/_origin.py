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


class Origin(NamedTuple):
    path: str
    # Dotted, within the file; empty for the module itself.
    name: str


def _python_file(path: object) -> str | None:
    is_source = isinstance(path, str) and path.endswith(".py") and os.path.isfile(path)
    return os.path.abspath(str(path)) if is_source else None


def _module_file(name: str) -> str | None:
    return _python_file(getattr(sys.modules.get(name), "__file__", None))


def _class_file(cls: type) -> str | None:
    """A package may set `__module__` to where it exports the class; then the methods tell."""
    claimed = _module_file(cls.__module__)
    if claimed and re.search(
        rf"\bclass {re.escape(cls.__name__)}\b", "".join(linecache.getlines(claimed))
    ):
        return claimed
    methods = (member for member in vars(cls).values() if inspect.isfunction(member))
    files = (_python_file(inspect.unwrap(method).__code__.co_filename) for method in methods)
    return next(filter(None, files), claimed)


def _unwrapped(obj: Any) -> Any:
    """The function under properties, partials, method objects and `functools.wraps`."""
    for _ in range(32):
        if inspect.isclass(obj) or inspect.ismodule(obj):
            break
        inner = (getattr(obj, link, None) for link in ("__wrapped__", "__func__", "fget", "func"))
        found = next(filter(callable, inner), None)
        if found is None:
            break
        obj = found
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


def _attribute_docs(owner: Any, member: str) -> Iterator[tuple[str, Origin]]:
    """The `#:` comment before an assignment, or the string after it."""
    module, scope = (
        (owner.__module__, owner.__qualname__) if inspect.isclass(owner) else (owner.__name__, "")
    )
    if path := _module_file(module):
        with contextlib.suppress(PycodeError, KeyError):
            lines = ModuleAnalyzer.for_module(module).find_attr_docs()[scope, member]
            yield "\n".join(lines), Origin(path, f"{scope}.{member}".lstrip("."))


def _candidates(what: str, name: str, obj: object) -> Iterator[tuple[str, Origin]]:
    """The docstrings that autodoc may have taken, the nearest first."""
    member = name.rpartition(".")[2]
    parent = None if what == "module" else _parent(name)
    owners = [] if parent is None else parent.__mro__ if inspect.isclass(parent) else [parent]
    holders = [obj, *(vars(owner).get(member) for owner in owners)]
    if inspect.isclass(obj):
        holders += [
            *obj.__mro__,
            *(vars(base).get(maker) for base in obj.__mro__ for maker in ("__init__", "__new__")),
        ]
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
