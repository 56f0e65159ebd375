"""Whether a link's target exists.

Sphinx and MkDocs accept many abbreviations, so every reading of a target is tried. A link is dead
only if one reading surely leads into the packages, and no reading may reach its end.
"""

from __future__ import annotations

import builtins
import importlib.util
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from ..api import contents, wording
from ..api.library import Library, public_name
from ..api.values import Class, Fault, Module, Value
from .names import Missing, Placed, absolute, follow, start_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..base.messages import Reference


class Reading(NamedTuple):
    result: Value | Missing
    # Otherwise the target may as well be another library's, so this reading can only excuse it.
    is_ours: bool


def faults_of(link: Reference, library: Library) -> list[Placed]:
    target = link["text"].lstrip(".")
    parts = target.split(".")
    # Sphinx then looks among the project's own names alone. No other library's name is private.
    is_relative = link["text"].startswith(".")
    skipped = len(link["text"]) - len(target)
    if len(parts) > 1 and parts[0].startswith("_") and not _is_any_name(parts[0], library):
        skipped += len(parts.pop(0)) + 1
        is_relative = True

    if len(parts) == 1 and link["kind"] != "autodoc":
        fault = _fault_of_bare_name(parts[0], link, library)
        return [Placed(skipped, parts[0], fault)] if fault else []
    furthest: Missing | None = None
    for result, is_ours in _readings(parts, link, is_relative, library):
        if not isinstance(result, Missing):
            return []
        if is_ours and (furthest is None or result.position > furthest.position):
            furthest = result
    if furthest is None:
        fault = _fault_of_bare_name(parts[0], link, library) if is_relative else None
        return [Placed(skipped, parts[0], fault)] if fault else []
    start = skipped + start_of(parts, furthest.position)
    return [Placed(start, parts[furthest.position], furthest.fault._replace(code="dead-link"))]


def _readings(
    parts: list[str], link: Reference, is_relative: bool, library: Library
) -> Iterator[Reading]:
    is_absolute = library.holds(".".join(parts))
    if is_absolute:
        yield Reading(absolute(parts, library), True)
    elif not is_relative and _is_foreign(parts[0]):
        yield Reading(None, False)
    if link["kind"] == "absolute":
        return
    for scope in _scopes(link, library):
        result = follow(scope, parts, library)
        # autodoc imports what it names, so its scope is no mere suggestion.
        is_ours = is_relative or link["kind"] == "autodoc"
        if isinstance(result, Missing) and result.position == 0:
            yield Reading(result, link["kind"] == "autodoc" and len(parts) == 1)
        else:
            yield Reading(result, is_ours or isinstance(follow(scope, parts[:1], library), Class))
    if link["kind"] == "autodoc":
        return
    for top in library.tops:
        for definer in [top, *contents.modules_that_define(top, parts[0])]:
            first = absolute([*definer.split("."), parts[0]], library)
            if isinstance(first, Class):
                named = first._replace(name=public_name(first.cls))
                yield Reading(_after_first(named, parts, library), True)
            elif not isinstance(first, Missing):
                yield Reading(_after_first(first, parts, library), is_relative)
        for name in contents.modules_named(top, parts[0]):
            module = library.module(name)
            start = module if isinstance(module, Module) else None
            yield Reading(_after_first(start, parts, library), is_relative)


def _after_first(first: Value, parts: list[str], library: Library) -> Value | Missing:
    result = follow(first, parts[1:], library)
    return result._replace(position=result.position + 1) if isinstance(result, Missing) else result


def _scopes(link: Reference, library: Library) -> Iterator[Value]:
    """The classes around the link, innermost first, and then its module."""
    if not link["module"] or not library.holds(link["module"]):
        return
    module, owner = link["module"].split("."), link["owner"]
    for length in reversed(range(len(owner) + 1)):
        scope = absolute([*module, *owner[:length]], library)
        if isinstance(scope, (Module, Class)):
            yield scope
        elif length == 0 or link["kind"] == "autodoc":  # Nothing is known of what it holds.
            yield None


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


def _fault_of_bare_name(name: str, link: Reference, library: Library) -> Fault | None:
    if link["kind"] != "own_link" or not link["module"] or name.startswith("__"):
        return None
    top = link["module"].partition(".")[0]
    if any(name in contents.words_in_code(each) for each in library.tops) or _is_foreign(name):
        return None
    # A class may inherit it from another library, and a module may have it from compiled code.
    package = library.module(top)
    scopes = [*_scopes(link, library), package if isinstance(package, Module) else None]
    results = [follow(scope, [name], library) for scope in scopes]
    if not all(isinstance(result, Missing) for result in results):
        return None
    known = [*contents.defined_names(top)]
    for scope in scopes:
        known += dir(scope.cls) if isinstance(scope, Class) else []
    nearest = wording.nearest_name(name, known, likeness=0.8)
    return Fault("dead-link", name, f"nothing in `{top}` is called `{name}`", nearest)
