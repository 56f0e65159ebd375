"""Compiles examples under their document's path and true line numbers."""

from __future__ import annotations

from ..base import imports

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import CodeType
    from typing import Any

    from ..base.messages import Step

    # Changes a syntax tree in place.
    Edit = Callable[[Any], None]

# Flags of `compile`, spelt out to save importing `ast`.
ONLY_AST, TOP_LEVEL_AWAIT = 0x400, 0x2000
# `from __future__ import annotations`, and the one other feature that is still optional.
FUTURE_FEATURES = 0x1000000 | 0x400000

# Tracebacks and `inspect` find an example's source in `linecache`, once something has imported it.
# Without its undocumented `cache`, they show those lines of the document instead.
_linecache: dict[str, object] | None = None
_not_yet_cached: list[tuple[str, Step]] = []
# For each file, its examples on their own lines and nothing else, so that `inspect` can parse it.
_cached_lines: dict[str, list[str]] = {}


def line_numbers(step: Step) -> list[int]:
    if step.get("lines"):
        return step["lines"]
    return list(range(step["line"], step["line"] + step["source"].count("\n")))


def _on_linecache_imported(module: Any) -> None:
    global _linecache
    _linecache = getattr(module, "cache", None)
    _fill_linecache()


def _fill_linecache() -> None:
    if _linecache is None:
        return
    for file, step in _not_yet_cached:
        lines = _cached_lines.setdefault(file, [])
        for number, line in zip(line_numbers(step), step["source"].split("\n")):
            lines.extend(["\n"] * (number - len(lines)))
            lines[number - 1] = line + "\n"
        _linecache[file] = (0, None, lines, file)
    _not_yet_cached.clear()


def forget_sources() -> None:
    _cached_lines.clear()
    _not_yet_cached.clear()


def _shifted(code: CodeType, distance: int) -> CodeType:
    constants = [
        _shifted(constant, distance) if type(constant) is type(code) else constant
        for constant in code.co_consts
    ]
    return code.replace(co_firstlineno=code.co_firstlineno + distance, co_consts=tuple(constants))


def _renumber(tree: Any, numbers: list[int]) -> None:
    waiting = [tree]
    while waiting:
        node = waiting.pop()
        if isinstance(node, list):
            waiting.extend(node)
        elif hasattr(node, "_fields"):
            # Only its fields: a library may have given the shared operator nodes a `parent`.
            waiting.extend(getattr(node, name, None) for name in node._fields)
            for attribute in "lineno", "end_lineno":
                line = getattr(node, attribute, None)
                if line:
                    setattr(node, attribute, numbers[min(line, len(numbers)) - 1])


def _compile_on_true_lines(
    step: Step, file: str, mode: str, flags: int, edit: Edit | None
) -> CodeType:
    """Padding with blank lines would be quadratic, and would change the text of a SyntaxError."""
    source = step["source"]
    # A class records its first line in a constant, which `_shifted` would not change.
    if "lines" not in step and "class" not in source and not edit:
        return _shifted(compile(source, file, mode, flags, True), step["line"] - 1)
    tree = compile(source, file, mode, flags | ONLY_AST, True)
    if edit:
        edit(tree)
    _renumber(tree, line_numbers(step))
    code: CodeType = compile(tree, file, mode, flags, True)
    return code


def compile_step(
    step: Step, file: str, mode: str, flags: int, edit: Edit | None = None
) -> CodeType:
    try:
        code = _compile_on_true_lines(step, file, mode, flags, edit)
    except SyntaxError:
        code = None  # The next error must not have this one as its context.
    if code is None:
        from . import syntax_errors

        return syntax_errors.compile_again(step["source"], line_numbers(step), file, mode, flags)
    _not_yet_cached.append((file, step))
    _fill_linecache()
    return code


def parse_step(step: Step, file: str) -> Any:
    """The syntax tree, for another compiler."""
    try:
        tree = compile(step["source"], file, "exec", TOP_LEVEL_AWAIT | ONLY_AST, True)
    except SyntaxError:
        tree = None
    if tree is None:
        # This raises the error on its true line.
        compile_step(step, file, "exec", TOP_LEVEL_AWAIT)
    _renumber(tree, line_numbers(step))
    _not_yet_cached.append((file, step))
    _fill_linecache()
    return tree


imports.after("linecache", _on_linecache_imported)
