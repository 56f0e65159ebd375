"""Evaluates the conditions of markers. An expression sees this module as `__docheck__`."""

from __future__ import annotations

import builtins
import operator
import os
import re
import sys
from importlib.util import find_spec
from types import SimpleNamespace

from . import stdlib

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .wire import Message

_ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


class _Reason(str):
    pass


def skip_if(condition: object, reason: str = "") -> object:
    return condition and (_Reason(reason) or True)


def _release(version: str) -> list[int]:
    found = re.match(r"v?(\d+(?:\.\d+)*)", version)
    if not found:
        raise ValueError(f"`{version}` is not a version")
    return [int(part) for part in found[1].split(".")]


def _satisfies(version: str, specifier: str) -> bool:
    """PEP 440, on release numbers alone."""
    for clause in specifier.split(","):
        found = re.fullmatch(r"\s*(===?|!=|~=|[<>]=?)\s*(\S+)\s*", clause)
        if not found:
            raise ValueError(f"`{specifier}` is not a version specifier, such as `>=3.10`")
        sign, bound = found[1], _release(found[2])
        have = (_release(version) + [0] * 8)[:8]
        padded = (bound + [0] * 8)[:8]
        if sign in _ORDERINGS:
            holds = _ORDERINGS[sign](have, padded)
        elif sign == "~=":
            holds = have >= padded and have[: len(bound) - 1] == bound[:-1]
        else:
            holds = (have[: len(bound)] == bound if found[2].endswith("*") else have == padded) != (
                sign == "!="
            )
        if not holds:
            return False
    return True


def python_is(specifier: str) -> bool:
    return _satisfies(".".join(map(str, sys.version_info[:3])), specifier)


def lacks(requirement: str) -> bool:
    """Takes a module's name, or a distribution's with or without a version specifier."""
    name, specifier = re.split(r"(?=[<>=!~]|$)", requirement, maxsplit=1)
    try:
        if not specifier and (sys.modules.get(name) or find_spec(name)):
            return False
    except (ImportError, ValueError):
        pass
    with stdlib.Pristine():
        from importlib import metadata
    try:
        version = metadata.version(name.strip())
    except metadata.PackageNotFoundError:
        return True
    return bool(specifier) and not _satisfies(version, specifier)


def unmet(requirement: str) -> bool:
    """Takes one argument of xdoctest's REQUIRES."""
    kind, _, argument = requirement.partition(":")
    if kind == "module":
        return lacks(argument)
    if kind == "env":
        name, sign, value = [*re.split("(==|!=)", argument, maxsplit=1), "", ""][:3]
        return (
            (os.environ.get(name) == value) != (sign == "==") if sign else not os.environ.get(name)
        )
    if requirement.startswith("-"):
        return requirement not in sys.argv
    known = (
        "linux darwin win32 aix freebsd cygwin posix nt java cpython pypy jython ironpython py2 py3"
    )
    if requirement.lower() not in known.split():
        raise ValueError(f"REQUIRES does not know `{requirement}`")
    return requirement.lower() not in (
        sys.platform.rstrip("0123456789"),
        sys.platform,
        os.name,
        sys.implementation.name,
        "py3",
    )


def evaluate(condition: Message, namespace: dict[str, Any]) -> str | None:
    """The reason to skip, if there is one."""
    helpers = SimpleNamespace(skip_if=skip_if, python_is=python_is, lacks=lacks, unmet=unmet)
    own = {} if condition["is_inert"] else namespace
    scope = {"__builtins__": builtins, "sys": sys, "os": os, **own, "__docheck__": helpers}
    try:
        value = eval(
            compile(condition["expression"].strip(), "<condition>", "eval", dont_inherit=True),
            scope,
        )
        return (value if isinstance(value, _Reason) else condition["reason"]) if value else None
    except Exception as error:
        raise ConditionError(f"`{condition['reason']}` cannot be evaluated: {error!r}") from None


class ConditionError(Exception):
    """Never the exception that an example is expected to raise."""
