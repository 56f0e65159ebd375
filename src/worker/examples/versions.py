"""Compares a version with a specifier such as `>=3.10,<4`, as PEP 440 says.

The `packaging` library does this, but need not be installed. A pre-release that is installed
counts like any other version.
"""

from __future__ import annotations

import re

_VERSION = re.compile(
    r"""v? (?: (?P<epoch>\d+) ! )? (?P<release>\d+ (?:\.\d+)*)
    (?: [-_.]? (?P<phase>alpha|a|beta|b|preview|pre|rc|c) [-_.]? (?P<pre>\d*) )?
    (?: (?: -(?=\d) | [-_.]? (?:post|rev|r) [-_.]? ) (?P<post>\d*) )?
    (?: [-_.]? dev [-_.]? (?P<dev>\d*) )?
    (?: \+ (?P<local>[a-z0-9]+ (?:[-_.][a-z0-9]+)*) )?""",
    re.VERBOSE,
)
# The phases of one release, in order.
_DEVELOPMENT, _ALPHA, _BETA, _CANDIDATE, _FINAL = range(5)
_PHASES = {"a": _ALPHA, "alpha": _ALPHA, "b": _BETA, "beta": _BETA}


class _Version:
    def __init__(self, text: str) -> None:
        found = _VERSION.match(text.strip().lower())
        if not found:
            raise ValueError(f"`{text}` is not a version")
        # The epoch, then the release's numbers as they are written.
        self.numbers = [int(found["epoch"] or 0), *map(int, found["release"].split("."))]
        self.pre, self.post, self.dev = (_number(found[part]) for part in ("pre", "post", "dev"))
        self.local = re.split("[-_.]", found["local"]) if found["local"] else None
        if found["phase"]:
            self.phase = _PHASES.get(found["phase"], _CANDIDATE)
        elif self.dev is not None and self.post is None:
            self.phase = _DEVELOPMENT
        else:
            self.phase = _FINAL
        self.is_prerelease = self.pre is not None or self.dev is not None

    def starts_with(self, numbers: list[int]) -> bool:
        padded = self.numbers + [0] * len(numbers)
        return padded[: len(numbers)] == numbers

    def order(self) -> tuple[list[int], int, int, int, float]:
        """Sorts versions, leaving out the local part."""
        numbers = list(self.numbers)
        while numbers and numbers[-1] == 0:
            numbers.pop()
        post = -1 if self.post is None else self.post
        dev = float("inf") if self.dev is None else self.dev
        return numbers, self.phase, self.pre or 0, post, dev


def _number(digits: str | None) -> int | None:
    return None if digits is None else int(digits or 0)


def satisfies(version: str, specifier: str) -> bool:
    for clause in specifier.split(","):
        found = re.fullmatch(r"\s*(===?|!=|~=|[<>]=?)\s*(\S+)\s*", clause)
        if not found:
            raise ValueError(f"`{specifier}` is not a version specifier, such as `>=3.10`")
        if not _holds(_Version(version), sign=found[1], bound_text=found[2]):
            return False
    return True


def _holds(version: _Version, sign: str, bound_text: str) -> bool:
    bound = _Version(bound_text)
    if sign == "<=":
        return version.order() <= bound.order()
    if sign == ">=":
        return version.order() >= bound.order()
    if sign == "~=":
        return version.order() >= bound.order() and version.starts_with(bound.numbers[:-1])
    if sign == "<":
        return _is_before(version, bound)
    if sign == ">":
        return _is_after(version, bound)
    if bound_text.endswith("*"):
        is_equal = version.starts_with(bound.numbers)
    else:
        is_equal = version.order() == bound.order() and bound.local in (None, version.local)
    return not is_equal if sign == "!=" else is_equal


def _is_before(version: _Version, bound: _Version) -> bool:
    """The bound's own pre-releases do not count: 2.0rc1 is not `<2.0`."""
    if bound.is_prerelease:
        return version.order() < bound.order()
    numbers, phase, _, post, _ = bound.order()
    first_phase = _DEVELOPMENT if bound.post is None else phase
    return version.order() < (numbers, first_phase, 0, post, 0)


def _is_after(version: _Version, bound: _Version) -> bool:
    """The bound's own post-releases do not count: 2.0.post1 is not `>2.0`."""
    if bound.post is not None or bound.dev is not None:
        return version.order() > bound.order()
    return version.order()[:3] > bound.order()[:3]
