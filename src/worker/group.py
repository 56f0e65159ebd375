"""Runs the steps of one group in one namespace."""

from __future__ import annotations

import builtins
import sys
from os import _exit, getpid
from time import perf_counter, time

from . import capture, compiling, stdlib, wire

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import CodeType
    from typing import Any

    from .extras import Extras
    from .wire import Message

IS_COROUTINE = 0x80


class Group:
    def __init__(self, namespace: dict[str, Any], order: Message, in_docstring: bool) -> None:
        self.namespace = namespace
        self.file: str = order["file"]
        self.flags = compiling.TOP_LEVEL_AWAIT if order["top_level_await"] else 0
        if in_docstring and type(namespace.get("annotations")).__name__ == "_Feature":
            self.flags |= namespace["annotations"].compiler_flag
        # Why the rest of the group is skipped, and whether its cleanup runs all the same.
        self.stop: Message | None = None
        self._extras: Extras | None = None

    @property
    def extras(self) -> Extras:
        if not self._extras:
            with stdlib.Pristine():
                from .extras import Extras
            self._extras = Extras(self.namespace)
        return self._extras

    def run(self, steps: list[Message]) -> None:
        capture.install()
        if type(vars(builtins).get("_")).__name__ != "method":  # gettext installs itself there.
            vars(builtins).pop("_", None)
        for step in steps:
            started, clock = time(), perf_counter()
            result = self._attempt(step)
            seconds = perf_counter() - clock
            if (
                sys.__dict__.get("stdout") is not capture.stdout
                or sys.__dict__.get("stderr") is not capture.stderr
            ):
                capture.flush()
            # An example that forked has two processes here, and only one may go on.
            if getpid() != capture.owner:
                _exit(0)
            if result:
                wire.send("step", {"started": started, "seconds": seconds, **result})
            else:
                wire.emit(b"k", b"%f %f" % (started, seconds))
            if "wait" in step:
                wire.ring()
                self.stop = wire.receive() or self.stop
        if self._extras:
            self._extras.close()

    def _attempt(self, step: Message) -> Message | None:
        if self.stop and not (self.stop["run_cleanup"] and "cleanup" in step):
            return {"skipped": self.stop["reason"]}
        try:
            return (
                self.extras.around(step, self._execute) if "extras" in step else self._execute(step)
            )
        except BaseException as error:
            from . import errors

            raised = errors.describe(error, {"file": self.file, **step})
            if raised.get("skip") is None:
                return {"raised": raised}
            self.stop = {"reason": raised["skip"], "run_cleanup": True}
            return {"skipped": raised["skip"]}

    def _compile(self, step: Message) -> tuple[CodeType, str]:
        file, mode = step.get("file", self.file), step.get("mode", "single")
        # xdoctest compares an expression's value, even None, and runs other statements as usual.
        for attempt in ("eval", "single") if mode == "value" else ():
            try:
                return compiling.compile_step(step, file, attempt, self.flags), attempt
            except SyntaxError:
                continue
        mode = "exec" if mode == "value" else mode
        return compiling.compile_step(step, file, mode, self.flags), mode

    def _execute(self, step: Message, in_loop: bool = False) -> Message | None:
        code, mode = self._compile(step)
        self.flags |= code.co_flags & compiling.FUTURES
        if "compile_only" in step:
            return None
        if in_loop or code.co_flags & IS_COROUTINE:
            value = self.extras.evaluate_in_loop(code, bool(code.co_flags & IS_COROUTINE))
        else:
            value = eval(code, self.namespace)
        if mode == "eval":
            capture.show_value(value)
        return None
