"""Runs the steps of one group in one namespace."""

from __future__ import annotations

from time import perf_counter, time

from . import capture, compiling, stdlib, wire

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import CodeType
    from typing import Any

    from .awaiting import Runner
    from .extras import Extras
    from .messages import Step, StepResult, Stop

CO_COROUTINE = 0x80


def _may_need_loop(step: Step) -> bool:
    if "extras" in step and step["extras"]["in_loop"]:
        return True
    return "await" in step["source"] or "async" in step["source"]


class Group:
    def __init__(
        self, namespace: dict[str, Any], file: str, top_level_await: bool, in_docstring: bool
    ) -> None:
        self.namespace = namespace
        self.file = file
        self.compiler_flags = compiling.TOP_LEVEL_AWAIT if top_level_await else 0
        # As in doctest, a docstring shares its module's `from __future__ import annotations`.
        if in_docstring and type(namespace.get("annotations")).__module__ == "__future__":
            self.compiler_flags |= namespace["annotations"].compiler_flag
        self.stop: Stop | None = None
        self._extras: Extras | None = None
        self.async_runner: Runner | None = None

    @property
    def extras(self) -> Extras:
        if not self._extras:
            with stdlib.Pristine():
                from .extras import Extras
            self._extras = Extras(self.namespace)
        return self._extras

    def run(self, steps: list[Step]) -> None:
        capture.install()
        if any(map(_may_need_loop, steps)):
            with stdlib.Pristine():
                from .awaiting import Runner
            self.async_runner = Runner(self.namespace)
        for step in steps:
            started, clock = time(), perf_counter()
            result = self._run_step(step)
            seconds = perf_counter() - clock
            capture.flush_replacements()
            capture.exit_if_forked()
            if result:
                result["started"], result["seconds"] = started, seconds
                wire.send({"step": result})
            else:
                wire.emit(wire.TIMES, b"%f %f" % (started, seconds))
            if "wait" in step:
                wire.ring()
                self.stop = wire.receive() or self.stop
        if self._extras:
            self._extras.close()
        if self.async_runner:
            self.async_runner.close()
        capture.forget_last_value()

    def _run_step(self, step: Step) -> StepResult | None:
        """None if it ran and raised nothing."""
        if self.stop and not (self.stop["run_cleanup"] and "cleanup" in step):
            return {"skipped": self.stop["reason"]}
        try:
            if "extras" in step:
                return self.extras.run_step(step, self._execute)
            self._execute(step)
            return None
        except BaseException as error:
            from . import errors

            raised = errors.describe(error, step, step.get("file", self.file))
            if raised["skip"] is None:
                return {"raised": raised}
            self.stop = {"reason": raised["skip"], "run_cleanup": True}
            return {"skipped": raised["skip"]}

    def _compile(self, step: Step) -> tuple[CodeType, str]:
        """The code, and the mode of `compile` that gave it."""
        file = step.get("file", self.file)
        mode: str = step.get("mode", "single")
        if mode == "value":
            # xdoctest compares an expression's value, even None, and runs statements as usual.
            for mode in "eval", "single":
                try:
                    return compiling.compile_step(step, file, mode, self.compiler_flags), mode
                except SyntaxError:
                    continue
            mode = "exec"
        return compiling.compile_step(step, file, mode, self.compiler_flags), mode

    def _execute(self, step: Step, in_loop: bool = False) -> None:
        code, mode = self._compile(step)
        self.compiler_flags |= code.co_flags & compiling.FUTURE_FEATURES
        if "compile_only" in step:
            return
        awaits = bool(code.co_flags & CO_COROUTINE)
        if not self.async_runner:
            value = eval(code, self.namespace)
        elif in_loop or awaits:
            value = self.async_runner.evaluate_in_loop(code, awaits)
        else:
            value = self.async_runner.evaluate(code)
        if mode == "eval":
            capture.show_value(value)
