"""Whether a link's target exists.

Sphinx and MkDocs accept many abbreviations, so every reading of a target is tried. A link is dead
only if one reading surely leads into the packages, and no reading may reach its end.
"""

from __future__ import annotations

import builtins
import importlib.util
from collections.abc import Iterator
from functools import cache
from itertools import chain
from typing import NamedTuple

from ..api import classes, contents, wording
from ..api.library import Library, public_name
from ..api.values import Class, Fault, Module, Value
from .names import (
    Missing,
    Placed,
    after_first,
    follow,
    module_named,
    owner_of,
    plainly_at,
    start_of,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..base.messages import Reference


class Reading(NamedTuple):
    """What the first part of a target may stand for."""

    first: Value
    # Otherwise the target may as well be another library's, so this reading can only excuse it.
    is_ours: bool


def faults_of(link: Reference, library: Library) -> list[Placed]:
    target = link["text"].lstrip(".")
    parts = target.split(".")
    skipped = len(link["text"]) - len(target)
    # After a dot, Sphinx looks among the project's own names alone.
    is_relative = skipped > 0
    # No other library's name is private, so this is the project's alias for one of its modules.
    if len(parts) > 1 and parts[0].startswith("_") and not _is_any_name(parts[0], library):
        skipped += len(parts.pop(0)) + 1
        is_relative = True

    missing: Missing | None = None
    if len(parts) > 1:
        missing = _missing_part(parts, link, is_relative, library)
    elif link["kind"] == "autodoc":
        missing = _missing_from_scope(parts[0], link, library)
    if missing:
        fault = missing.fault._replace(code="dead-link")
        return [Placed(skipped + start_of(parts, missing.position), parts[missing.position], fault)]
    unknown = _unknown_name(parts[0], link, library) if is_relative or len(parts) == 1 else None
    return [Placed(skipped, parts[0], unknown)] if unknown else []


def _missing_part(
    parts: list[str], link: Reference, is_relative: bool, library: Library
) -> Missing | None:
    readings = []
    for reading in _readings(parts, link, is_relative, library):
        if plainly_at(reading.first, parts[1:], library):
            return None
        readings.append(reading)
    # That another reading is merely possible does not excuse a name that is spelt in full.
    if library.holds(".".join(parts)):
        readings = readings[:1]
    if not any(reading.is_ours for reading in readings):
        return None
    furthest = None
    for first, is_ours in readings:
        result = after_first(first, parts, library)
        if not isinstance(result, Missing):
            return None
        if is_ours and (furthest is None or result.position > furthest.position):
            furthest = result
    return furthest


def _readings(
    parts: list[str], link: Reference, is_relative: bool, library: Library
) -> Iterator[Reading]:
    name = parts[0]
    if library.holds(".".join(parts)):
        yield Reading(module_named(name, library), True)
    elif not is_relative and _is_foreign(name):
        yield Reading(None, False)
    if link["kind"] == "absolute":
        return
    scopes = _scopes(link, library)
    # autodoc imports what it names, and so searches no further than its own scope.
    is_autodoc = link["kind"] == "autodoc"
    for scope in scopes if is_autodoc else chain(scopes, _definers(name, library)):
        found = plainly_at(scope, [name], library)
        if scope is None:
            yield Reading(None, False)
        elif found and isinstance(found.value, Class):
            cls = found.value.cls
            yield Reading(Class(public_name(cls), cls), True)
        elif found:
            yield Reading(found.value, is_relative or is_autodoc)
    for top in [] if is_autodoc else library.tops:
        for module in contents.modules_named(top, name):
            yield Reading(module_named(module, library), is_relative)


def _scopes(link: Reference, library: Library) -> Iterator[Class | Module | None]:
    """The classes around the link, innermost first, then its module. `None` for an unknown one."""
    if not link["module"] or not library.holds(link["module"]):
        return
    for depth in reversed(range(len(link["owner"]) + 1)):
        scope = owner_of(link, depth, library)
        if isinstance(scope, (Module, Class)):
            yield scope
        elif depth == 0 or link["kind"] == "autodoc":
            yield None


def _definers(name: str, library: Library) -> Iterator[Module | None]:
    for top in library.tops:
        for module in [top, *contents.modules_that_define(top, name)]:
            yield module_named(module, library)


def _missing_from_scope(name: str, link: Reference, library: Library) -> Missing | None:
    if _is_foreign(name):
        return None
    innermost = None
    for scope in _scopes(link, library):
        result = follow(scope, [name], library)
        if not isinstance(result, Missing):
            return None
        innermost = innermost or result
    return innermost


@cache
def _is_foreign(name: str) -> bool:
    """Whether it is a builtin, or a module that could be imported."""
    try:
        return hasattr(builtins, name) or importlib.util.find_spec(name) is not None
    except (ImportError, ValueError):
        return True


def _is_any_name(name: str, library: Library) -> bool:
    """Whether it is a module, or a class or function that is defined in the packages."""
    if _is_foreign(name):
        return True
    return any(
        contents.modules_named(top, name) or contents.modules_that_define(top, name)
        for top in library.tops
    )


def _unknown_name(name: str, link: Reference, library: Library) -> Fault | None:
    """For a name that leads nowhere. Only in a docstring is it surely the project's own."""
    if link["kind"] != "own_link" or not link["module"] or name.startswith("__"):
        return None
    if any(name in contents.words_in_code(top) for top in library.tops) or _is_foreign(name):
        return None
    top = link["module"].partition(".")[0]
    known = contents.defined_names(top)
    # A class may inherit it from another library, and a module may have it from compiled code.
    for scope in [*_scopes(link, library), module_named(top, library)]:
        if scope is None or plainly_at(scope, [name], library):
            return None
        if isinstance(scope, Class):
            if not name[0].isupper() and classes.find(scope.cls, "__getattr__"):
                return None
            known += dir(scope.cls)
    nearest = wording.nearest_name(name, known, likeness=0.8)
    return Fault("dead-link", name, f"nothing in `{top}` is called `{name}`", nearest)
