"""Evaluates the conditions of markers, whose expressions call the helpers of `__docheck__`."""

from __future__ import annotations

import builtins
import os
import re
import sys
import warnings
from importlib.util import find_spec
from types import SimpleNamespace

from ..base import stdlib
from . import compiling, versions
from .errors import ConditionError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..base.messages import Condition

_XDOCTEST_PLATFORMS = {
    *("linux", "darwin", "win32", "aix", "freebsd", "cygwin", "posix", "nt", "java"),
    *("cpython", "pypy", "jython", "ironpython", "py2", "py3"),
}


class _Reason(str):
    """A true value that also says why the example is skipped."""


def reason_to_skip(condition: Condition, namespace: dict[str, Any]) -> str | None:
    scope: dict[str, Any] = {"__builtins__": builtins, "sys": sys, "os": os}
    if not condition["is_inert"]:
        scope.update(namespace)
    scope["__docheck__"] = SimpleNamespace(
        compiles=compiles, skip_if=skip_if, python_is=python_is, lacks=lacks, unmet=unmet
    )
    try:
        code = compile(condition["expression"].strip(), "<condition>", "eval", dont_inherit=True)
        value = eval(code, scope)
        if not value:
            return None
    except Exception as error:
        raise ConditionError(f"`{condition['reason']}` cannot be evaluated: {error!r}") from None
    return value if isinstance(value, _Reason) else condition["reason"]


def compiles(source: str) -> bool:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            compile(source, "<literal>", "exec", compiling.TOP_LEVEL_AWAIT, dont_inherit=True)
        except (SyntaxError, ValueError):
            return False
    return True


def skip_if(condition: object, reason: str = "") -> _Reason | bool:
    if not condition:
        return False
    return _Reason(reason) or True


def python_is(specifier: str) -> bool:
    return versions.satisfies("%d.%d.%d" % sys.version_info[:3], specifier)


def lacks(requirement: str) -> bool:
    """Takes a module's name, or a distribution's with or without a version specifier."""
    name, specifier = re.split(r"(?=[<>=!~]|$)", requirement, maxsplit=1)
    if not specifier and _is_importable(name):
        return False
    with stdlib.Pristine():
        from importlib import metadata
    try:
        version = metadata.version(name.strip())
    except metadata.PackageNotFoundError:
        return True
    return bool(specifier) and not versions.satisfies(version, specifier)


def _is_importable(name: str) -> bool:
    try:
        return bool(sys.modules.get(name) or find_spec(name))
    except (ImportError, ValueError):
        return False


def unmet(requirement: str) -> bool:
    """Takes one argument of xdoctest's REQUIRES."""
    kind, _, argument = requirement.partition(":")
    if kind == "module":
        return lacks(argument)
    if kind == "env":
        return not _environment_has(argument)
    if requirement.startswith("-"):
        return requirement not in sys.argv
    if requirement.lower() not in _XDOCTEST_PLATFORMS:
        raise ValueError(f"REQUIRES does not know `{requirement}`")
    unnumbered_platform = sys.platform.rstrip("0123456789")
    ours = (sys.platform, unnumbered_platform, os.name, sys.implementation.name, "py3")
    return requirement.lower() not in ours


def _environment_has(test: str) -> bool:
    """Takes `NAME`, `NAME==value` or `NAME!=value`."""
    parts = re.split("(==|!=)", test, maxsplit=1)
    if len(parts) == 1:
        return bool(os.environ.get(test))
    name, sign, value = parts
    is_equal = os.environ.get(name) == value
    return is_equal if sign == "==" else not is_equal
