"""Compares a version with a specifier such as `>=3.10,<4`: PEP 440, on release numbers alone."""

from __future__ import annotations

import operator
import re

_ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_MOST_NUMBERS = 8


def satisfies(version: str, specifier: str) -> bool:
    for clause in specifier.split(","):
        found = re.fullmatch(r"\s*(===?|!=|~=|[<>]=?)\s*(\S+)\s*", clause)
        if not found:
            raise ValueError(f"`{specifier}` is not a version specifier, such as `>=3.10`")
        if not _holds(version, sign=found[1], bound=found[2]):
            return False
    return True


def _holds(version: str, sign: str, bound: str) -> bool:
    prefix = _release(bound)
    actual, wanted = _padded(_release(version)), _padded(prefix)
    if sign in _ORDERINGS:
        return bool(_ORDERINGS[sign](actual, wanted))
    if sign == "~=":
        return actual >= wanted and actual[: len(prefix) - 1] == prefix[:-1]
    is_equal = actual[: len(prefix)] == prefix if bound.endswith("*") else actual == wanted
    return not is_equal if sign == "!=" else is_equal


def _release(version: str) -> list[int]:
    found = re.match(r"v?(\d+(?:\.\d+)*)", version)
    if not found:
        raise ValueError(f"`{version}` is not a version")
    return [int(number) for number in found[1].split(".")]


def _padded(release: list[int]) -> list[int]:
    return (release + [0] * _MOST_NUMBERS)[:_MOST_NUMBERS]
