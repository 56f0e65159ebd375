"""Compiles examples under their document's path and true line numbers."""

from __future__ import annotations

from . import imports

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import CodeType
    from typing import Any

    from .wire import Message

ONLY_AST, TOP_LEVEL_AWAIT = 0x400, 0x2000
# `from __future__ import annotations`, and the one other feature that is still optional.
FUTURES = 0x1000000 | 0x400000

_linecache: list[Any] = []
_unpublished: list[tuple[str, Message]] = []
# For each file, its examples on their own lines and nothing else, so that `inspect` can parse it.
_pages: dict[str, list[str]] = {}


def line_numbers(step: Message) -> list[int]:
    return step.get("lines") or list(range(step["line"], step["line"] + step["source"].count("\n")))


def _publish(module: Any = None) -> None:
    if module:
        _linecache.append(module)
    for file, step in _unpublished:
        page = _pages.setdefault(file, [])
        for number, text in zip(line_numbers(step), step["source"].split("\n")):
            page.extend(["\n"] * (number - len(page)))
            page[number - 1] = text + "\n"
        _linecache[0].cache[file] = (0, None, page, file)
    _unpublished.clear()


def forget() -> None:
    _pages.clear()
    _unpublished.clear()


def _shifted(code: CodeType, distance: int) -> CodeType:
    constants = tuple(
        [_shifted(item, distance) if type(item) is type(code) else item for item in code.co_consts]
    )
    return code.replace(co_firstlineno=code.co_firstlineno + distance, co_consts=constants)


def _renumbered(tree: Any, numbers: list[int]) -> Any:
    waiting = [tree]
    while waiting:
        node = waiting.pop()
        if isinstance(node, list):
            waiting.extend(node)
        elif hasattr(node, "_fields"):
            waiting.extend(vars(node).values())
            for name in "lineno", "end_lineno":
                if getattr(node, name, None):
                    setattr(node, name, numbers[min(getattr(node, name), len(numbers)) - 1])
    return tree


def compile_step(step: Message, file: str, mode: str, flags: int) -> CodeType:
    # Padding with blank lines would be quadratic, and would change the text of a SyntaxError.
    source: str = step["source"]
    try:
        # A class records its first line in a constant, where shifting does not reach.
        if "lines" in step or "class" in source:
            tree = _renumbered(
                compile(source, file, mode, flags | ONLY_AST, True), line_numbers(step)
            )
            code: CodeType = compile(tree, file, mode, flags, True)
        else:
            code = _shifted(compile(source, file, mode, flags, True), step["line"] - 1)
    except SyntaxError:
        pass
    else:
        _unpublished.append((file, step))
        if _linecache:
            _publish()
        return code
    # Python took that error's text from the wrong line of the file, so ask again without a file.
    try:
        unplaced: CodeType = compile(source, "<example>", mode, flags, True)
    except SyntaxError as error:
        numbers = line_numbers(step)
        index = min(error.lineno or 1, len(numbers)) - 1
        error.filename, error.text = file, error.text or source.split("\n")[index]
        error.lineno = numbers[index]
        error.end_lineno = error.lineno  # type: ignore[attr-defined,unused-ignore]
        raise
    return unplaced


imports.after("linecache", _publish)
