"""Runs a block so that the output of each statement with a stated result can be told apart."""

from __future__ import annotations

from ..base import wire
from . import capture, compiling

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..base.messages import Step


def run(step: Step, execute: Callable[[Step], None]) -> None:
    # Nothing may run if a later line does not compile.
    execute({**step, "compile_only": True})
    done = 0
    for stated in step["extras"]["stated"]:
        execute(_part(step, done, stated["start"]))
        _mark_boundary()
        statement = _part(step, stated["start"], stated["end"])
        if stated["is_expression"]:
            del statement["mode"]  # So it runs as at a prompt.
        execute(statement)
        _mark_boundary()
        done = stated["end"]
    execute(_part(step, done, None))


def _part(step: Step, start: int, end: int | None) -> Step:
    lines = step["source"].split("\n")[:-1][start:end]
    part = step.copy()
    part["source"] = "".join(line + "\n" for line in lines)
    numbers = compiling.line_numbers(step)[start:end]
    if numbers:
        part["line"] = numbers[0]
    if "lines" in step:
        part["lines"] = numbers
    return part


def _mark_boundary() -> None:
    capture.flush_replacements()
    wire.send({"boundary": None})
