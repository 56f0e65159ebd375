"""What the API check can know of an expression. `None` stands for all that it cannot."""

from __future__ import annotations

from types import ModuleType
from typing import NamedTuple, Union


class Additions(NamedTuple):
    """What a class on the page adds to its base in the library."""

    names: frozenset[str]
    has_fields: bool  # Annotations, of which a base may make a constructor.
    is_abridged: bool  # The page may have left some of it out.


class Module(NamedTuple):
    name: str  # As findings spell it.
    module: ModuleType


class Class(NamedTuple):
    name: str
    cls: type
    additions: Additions | None = None


class Instance(NamedTuple):
    name: str  # Of its class.
    cls: type
    is_exact: bool  # Otherwise its class may be any subclass.
    additions: Additions | None = None
    is_from_earlier_block: bool = False


class Function(NamedTuple):
    name: str
    function: object
    receiver: Instance | None = None  # Set for a method, however it was reached.
    is_bound: bool = False


class Property(NamedTuple):
    getter: Function


class Coroutine(NamedTuple):
    name: str  # Of the function that gave it.
    result: Instance | None


class Plain(NamedTuple):
    """What a function or property gives that is declared to be a `str`, an `int` or their like."""

    name: str  # Of the function or property.


class Fault(NamedTuple):
    """A use that the library does not allow."""

    code: str
    name: str
    message: str
    # The library's name that is most like the wrong one.
    nearest: str | None = None
    # The module in which the name is now.
    home: str | None = None


Value = Union[Module, Class, Instance, Function, Coroutine, Plain, None]
