"""Follows a dotted name into the library, with the API check's knowledge of what may be there."""

from __future__ import annotations

from typing import NamedTuple

from ..api import classes
from ..api.library import Library
from ..api.values import Class, Fault, Instance, Module, Property, Value


class Placed(NamedTuple):
    """A fault, at a word of a reference's text."""

    start: int
    word: str
    fault: Fault


class Missing(NamedTuple):
    position: int  # Of the part that is missing, among those that were followed.
    fault: Fault
    owner: Value


def follow(start: Value, parts: list[str], library: Library) -> Value | Missing:
    """`None` if it may exist, and no more is known."""
    value = start
    for position, part in enumerate(parts):
        found: Value | Property | Fault = None
        if isinstance(value, Module):
            found = library.member(value, part)
            # An attribute may hide the submodule of the same name.
            if position + 1 < len(parts) and not isinstance(found, (Module, Fault)):
                submodule = library.module(f"{value.module.__name__}.{part}")
                if isinstance(submodule, Module):
                    rest = follow(submodule, parts[position + 1 :], library)
                    if not isinstance(rest, Missing):
                        return rest
        elif isinstance(value, (Class, Instance)):
            found = classes.member(value, part, is_called=False)
        if isinstance(found, Fault):
            return Missing(position, found, value)
        value = None if isinstance(found, Property) else found
    return value


def absolute(parts: list[str], library: Library) -> Value | Missing:
    """Only for a name in the checked packages; any other is `None`."""
    name = ".".join(parts)
    if not parts or not (library.holds(name) or library.leads_to_package(name)):
        return None
    top = library.module(parts[0])
    found = follow(top if isinstance(top, Module) else None, parts[1:], library)
    return found._replace(position=found.position + 1) if isinstance(found, Missing) else found


def start_of(parts: list[str], position: int) -> int:
    """Where that part stands in the dotted name."""
    return sum(len(part) + 1 for part in parts[:position])
