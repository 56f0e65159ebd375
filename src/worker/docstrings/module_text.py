"""The text of a `.py` or `.pyi` file, searched without parsing it."""

from __future__ import annotations

import re
import tokenize
from functools import cached_property

_BINDING = re.compile(r"(?:class|def|async def)\s+(\w+)|(\w+)\s*[:=]")
_PLACEHOLDER = re.compile(r"%\(\w+\)s|%s|\{\w+\}")
# A template with fewer characters of its own would fit nearly any prompt.
_SHORTEST_TEMPLATE = 10


def stripped_lines(text: str) -> list[str]:
    return list(filter(None, map(str.strip, text.splitlines())))


def _fits(line: str, pieces: list[str]) -> bool:
    """Whether `line` fits a template, given as the `pieces` between its placeholders."""
    if not line.startswith(pieces[0]) or not line.endswith(pieces[-1]):
        return False
    position = 0
    for piece in pieces:
        position = line.find(piece, position)
        if position < 0:
            return False
        position += len(piece)
    return True


class ModuleText:
    def __init__(self, file: str) -> None:
        """The text is empty for a compiled module, and for a file that cannot be read."""
        self.text = ""
        if file.endswith((".py", ".pyi")):
            try:
                with tokenize.open(file) as stream:
                    self.text = stream.read()
            except (OSError, SyntaxError, ValueError):
                pass

    def binds(self, name: str) -> bool:
        """Whether a line defines or assigns the name."""
        bindings = (_BINDING.match(line) for line in self._lines if name in line)
        return any(binding and name in binding.groups() for binding in bindings)

    def share_of(self, lines: list[str]) -> float:
        """The fraction of a docstring's stripped lines that the file holds, weighted by length."""
        held = filter(self._has_line, lines)
        return sum(map(len, held)) / max(sum(map(len, lines)), 1)

    def share_of_prompts(self, prompts: list[str]) -> float:
        """As `share_of`, but quicker on a file's first use, and a template counts as a match."""
        if not self._prompts:
            return 0
        held = [line for line in prompts if line in self._prompts or self._has_template_of(line)]
        return sum(map(len, held)) / max(sum(map(len, prompts)), 1)

    def has_template_for(self, prompts: list[str]) -> bool:
        return any(line not in self._prompts and self._has_template_of(line) for line in prompts)

    def _has_line(self, line: str) -> bool:
        return line in self._lines or line in self._lines_with_quotes or line in self._unescaped

    def _has_template_of(self, prompt: str) -> bool:
        return any(_fits(prompt, pieces) for pieces in self._templates)

    @cached_property
    def _lines(self) -> set[str]:
        return set(stripped_lines(self.text))

    @cached_property
    def _lines_with_quotes(self) -> str:
        """Where a string starts or ends, its line is only a part of the file's line."""
        marks = '"""', "'''", "\\n", '">>>', "'>>>"
        return "\n".join(line for mark in marks for line in self._lines if mark in line)

    @cached_property
    def _unescaped(self) -> set[str]:
        """The file's lines with the two commonest escapes resolved, as in a non-raw string."""
        text = self.text.replace("\\\n", "").replace("\\\\", "\\")
        return set(stripped_lines(text)) if text != self.text else set()

    @cached_property
    def _prompts(self) -> str:
        return "\n".join(re.findall(">>>.*", self.text))

    @cached_property
    def _templates(self) -> list[list[str]]:
        split = (_PLACEHOLDER.split(line.strip()) for line in self._prompts.splitlines())
        return [
            pieces
            for pieces in split
            if len(pieces) > 1 and len("".join(pieces)) >= _SHORTEST_TEMPLATE
        ]
