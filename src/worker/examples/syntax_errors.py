"""Puts an example's SyntaxError on its true line."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import CodeType


def compile_again(
    source: str, line_numbers: list[int], file: str, mode: str, flags: int
) -> CodeType:
    """Given a file's name, Python takes a SyntaxError's text from the wrong line of that file."""
    try:
        code: CodeType = compile(source, "<example>", mode, flags, True)
    except SyntaxError as error:
        index = min(error.lineno or 1, len(line_numbers)) - 1
        error.filename = file
        error.text = error.text or source.split("\n")[index]
        error.lineno = line_numbers[index]
        error.end_lineno = error.lineno  # type: ignore[attr-defined,unused-ignore]
        raise
    return code
