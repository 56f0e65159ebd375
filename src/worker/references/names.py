"""Follows a dotted name into the library, with the API check's knowledge of what may be there."""

from __future__ import annotations

from typing import Any, NamedTuple

from ..api import classes, contents
from ..api.library import Library
from ..api.values import Class, Fault, Instance, Module, Property, Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..base.messages import Reference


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
    if not parts or not library.holds(".".join(parts)):
        return None
    return after_first(module_named(parts[0], library), parts, library)


def after_first(first: Value, parts: list[str], library: Library) -> Value | Missing:
    """`first` is the value of the first part."""
    found = follow(first, parts[1:], library)
    return found._replace(position=found.position + 1) if isinstance(found, Missing) else found


def module_named(name: str, library: Library) -> Module | None:
    module = library.module(name)
    return module if isinstance(module, Module) else None


class Found(NamedTuple):
    value: Value


def plainly_at(start: Value, parts: list[str], library: Library) -> Found | None:
    """`None` unless each part is plainly there. It is quick, and most names are."""
    value = start
    for part in parts:
        if isinstance(value, Module):
            members = vars(value.module)
            name = f"{value.module.__name__}.{part}"
            if part in members:
                value = library.value_of(members[part], f"{value.name}.{part}")
            elif name in contents.modules(name.partition(".")[0]):
                value = module_named(name, library)
            else:
                return None
        elif isinstance(value, Class):
            defined = classes.find(value.cls, part)
            if defined is None:
                return None
            member: Any = defined[1]
            is_wrapped = type(member) in (classmethod, staticmethod)
            value = library.value_of(
                member.__func__ if is_wrapped else member, f"{value.name}.{part}"
            )
        else:
            return None
    return Found(value)


def owner_of(reference: Reference, depth: int, library: Library) -> Value:
    """The reference's module, or the class or function that lies so deep inside it."""
    name = reference["module"]
    if not name or not library.holds(".".join([name, *reference["owner"]])):
        return None
    module = module_named(name, library)
    found = plainly_at(module, reference["owner"][:depth], library)
    return found.value if found else None


def start_of(parts: list[str], position: int) -> int:
    """Where that part stands in the dotted name."""
    return sum(len(part) + 1 for part in parts[:position])
