"""What only some steps need: conditions, input, warnings, the event loop and the shell."""

from __future__ import annotations

import io
import os
import sys
import warnings
from contextlib import ExitStack

from . import stdlib

TYPE_CHECKING = False
if TYPE_CHECKING:
    from asyncio import AbstractEventLoop
    from collections.abc import Callable
    from types import CodeType
    from typing import Any

    from .shell import Shell
    from .wire import Message


class Extras:
    def __init__(self, namespace: dict[str, Any]) -> None:
        self.namespace = namespace
        # A condition is evaluated once, where it first applies.
        self.reasons: dict[int, str | None] = {}
        # The examples of a block read on from one another.
        self.inputs: dict[int, io.TextIOWrapper] = {}
        self.loop: AbstractEventLoop | None = None
        self.shell: Shell | None = None

    def around(
        self, step: Message, execute: Callable[[Message, bool], Message | None]
    ) -> Message | None:
        wanted = step["extras"]
        for condition in wanted["conditions"]:
            if condition["id"] not in self.reasons:
                self.reasons[condition["id"]] = self._reason_to_skip(condition)
            if self.reasons[condition["id"]]:
                return {"skipped": self.reasons[condition["id"]]}
        if step.get("mode") in ("shell", "script"):
            return {
                "exit_status": self._shell().run(
                    step["source"], wanted["stdin"], step["mode"] == "script"
                )
            }
        with ExitStack() as undo:
            if wanted["stdin"] is not None:
                undo.callback(setattr, sys, "stdin", sys.stdin)
                fresh = io.TextIOWrapper(io.BytesIO(wanted["stdin"].encode()), "utf-8")
                sys.stdin = self.inputs.setdefault(wanted["block"], fresh)
            if wanted["merge_descriptors"]:
                saved = os.dup(2)
                undo.callback(os.close, saved)
                undo.callback(os.dup2, saved, 2)
                os.dup2(1, 2)
            if wanted["warnings"]:
                caught = undo.enter_context(warnings.catch_warnings(record=True))
                warnings.simplefilter("ignore" if wanted["warnings"] == "ignore" else "always")
                undo.callback(_print_warnings, caught)
            return execute(step, wanted["in_loop"])

    def _reason_to_skip(self, condition: Message) -> str | None:
        with stdlib.Pristine():
            from . import conditions
        return conditions.evaluate(condition, self.namespace)

    def _shell(self) -> Shell:
        if not self.shell or self.shell.has_ended:
            with stdlib.Pristine():
                from .shell import Shell
            self.shell = Shell()
        return self.shell

    def evaluate_in_loop(self, code: CodeType, is_coroutine: bool) -> object:
        if not self.loop or self.loop.is_closed():
            with stdlib.Pristine():
                import asyncio

                self.loop = asyncio.new_event_loop()
                asyncio.set_event_loop(self.loop)

        async def evaluate() -> tuple[object, BaseException | None]:
            # Carried out as a value, an exception gathers no frames of asyncio's.
            try:
                value = eval(code, self.namespace)
                return (await value if is_coroutine else value), None
            except BaseException as error:
                return None, error

        value, error = self.loop.run_until_complete(evaluate())
        if error:
            raise error
        return value

    def close(self) -> None:
        if self.shell:
            self.shell.close()


def _print_warnings(caught: list[warnings.WarningMessage]) -> None:
    for warning in caught:
        print(f"{warning.category.__name__}: {warning.message}")
