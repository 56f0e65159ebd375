"""The words of the API check's findings."""

from __future__ import annotations

import difflib
import sys
from collections.abc import Iterable

from . import sources
from .values import Fault

_MOST_KEYWORDS_LISTED = 12


def nearest_name(name: str, known: Iterable[str], likeness: float = 0.6) -> str | None:
    is_private = name.startswith("_")
    by_lowercase = {
        other.lower(): other
        for other in sorted(known)
        if other != name and (is_private or not other.startswith("_"))
    }
    nearest = difflib.get_close_matches(name.lower(), by_lowercase, n=1, cutoff=likeness)
    return by_lowercase[nearest[0]] if nearest else None


def is_nearly_one_of(name: str, known: Iterable[str]) -> bool:
    return bool(difflib.get_close_matches(name, known, n=1, cutoff=0.8))


def no_member(owner: str, kind: str, name: str, known: Iterable[str]) -> Fault:
    message = f"`{owner}` has no {kind} `{name}`"
    return Fault("unknown-name", f"{owner}.{name}", message, nearest_name(name, known))


def moved(fault: Fault, home: str) -> Fault:
    return fault._replace(message=f"{fault.message}; it is in `{home}`", nearest=None, home=home)


def not_imported(module: str) -> Fault:
    message = f"nothing imports `{module}`; add `import {module}`"
    return Fault("unimported-submodule", module, message)


def not_awaited(callee: str) -> Fault:
    message = f"`{callee}` gives a coroutine, which needs `await`"
    return Fault("missing-await", f"{callee}(not awaited)", message)


def unsupported(name: str, subject: str, operation: str, other_way: str | None) -> Fault:
    message = f"{subject} does not support {operation}"
    if other_way:
        message += f"; use {other_way}"
    return Fault("unsupported-operation", f"{name}({operation.strip('`')})", message)


def deprecated(name: str, advice: str) -> Fault:
    advice = " ".join(advice.split())
    message = f"`{name}` is deprecated: {advice}" if advice else f"`{name}` is deprecated"
    return Fault("deprecated", name, message)


def warns(name: str, text: str) -> Fault:
    return Fault("deprecated", name, f"this use of `{name}` gives a {text}")


def no_keyword(callee: str, name: str, known: list[str]) -> Fault:
    message = f"`{callee}` takes no keyword `{name}`"
    nearest = nearest_name(name, known)
    if not nearest and 0 < len(known) <= _MOST_KEYWORDS_LISTED:
        message += f"; it takes {_listed(known)}"
    return Fault("unknown-keyword", f"{callee}({name}=)", message, nearest)


def too_many(callee: str, most: int, given: int) -> Fault:
    allowed = f"at most {most}" if most else "no"
    noun = "argument" if most == 1 else "arguments"
    message = f"`{callee}` takes {allowed} positional {noun}, and is given {given}"
    return Fault("too-many-arguments", f"{callee}(too many arguments)", message)


def too_few(callee: str, lacking: list[str]) -> Fault:
    message = f"`{callee}` needs a value for {_listed(lacking)}"
    return Fault("missing-argument", f"{callee}(too few arguments)", message)


def with_python_version(fault: Fault) -> str:
    """Docs may be written for a later standard library than the one that checks them."""
    if not sources.is_stdlib(fault.name):
        return fault.message
    return f"in Python {sys.version_info.major}.{sys.version_info.minor}, {fault.message}"


def _listed(names: list[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)
