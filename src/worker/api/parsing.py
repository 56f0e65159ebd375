"""Parses as much of an example as is Python. Lines and columns stay as they were."""

from __future__ import annotations

import ast
import re

_MAGIC = re.compile(r"^([ \t]*)(?:%%?[a-zA-Z]|![^=]).*", re.MULTILINE)
_FOREIGN_CELL = re.compile(r"\s*%%(?!(time|timeit|capture)\b)")
# In `f(a=1, ...)`, which becomes `f(a=1, **_)`.
_ELLIPSIS_AS_ARGUMENT = re.compile(r"(?<=[,(])(\s*)\.\.\.(?=\s*[,)])")
_STARTS_STATEMENT = re.compile(r"(?!(else|elif|except|finally)\b)[\w@]")
# The look-behind and the bound keep it linear on a long line of pasted numbers.
_MAY_BIND = re.compile(
    r"\b(?:as|def|class|for|import)\s+([\w, ]+)|(?<![\w, ])([\w, ]+)(?::[^=\n]{0,200})?=(?!=)"
)
# Bounds the time that a long block of another language takes.
_MOST_PIECES_JOINED = 8


class Parsed:
    def __init__(self, source: str) -> None:
        self.lines = source.split("\n")
        # In order: statements, and the names that the text between them may bind.
        self.parts: list[ast.stmt | set[str]] = []
        if _FOREIGN_CELL.match(source):
            return
        whole = _parse(source)
        if whole is None:
            self._parse_in_pieces(_MAGIC.sub(r"\1pass", source).split("\n"))
        else:
            self.parts += whole

    @property
    def statements(self) -> list[ast.stmt]:
        return [part for part in self.parts if isinstance(part, ast.stmt)]

    def _parse_in_pieces(self, lines: list[str]) -> None:
        starts = [index for index, line in enumerate(lines) if _STARTS_STATEMENT.match(line)]
        bounds = sorted({0, *starts, len(lines)})
        while len(bounds) > 1:
            start = bounds.pop(0)
            for joined, end in enumerate(bounds[:_MOST_PIECES_JOINED]):
                statements = _parse_leniently("\n".join(lines[start:end]))
                if statements is not None:
                    self.parts += [ast.increment_lineno(each, start) for each in statements]
                    del bounds[:joined]
                    break
            else:
                matches = _MAY_BIND.findall("\n".join(lines[start : bounds[0]]))
                self.parts.append(set(re.findall(r"\w+", " ".join(map(" ".join, matches)))))


def _parse(source: str) -> list[ast.stmt] | None:
    try:
        return ast.parse(source).body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None


def _parse_leniently(source: str) -> list[ast.stmt] | None:
    with_rest = _ELLIPSIS_AS_ARGUMENT.sub(r"\1**_", source)
    # The last is for a body that is only a comment.
    for attempt in (source, with_rest, f"{source}\n{' ' * 40}..."):
        statements = _parse(attempt)
        if statements is not None:
            return statements
    return None
