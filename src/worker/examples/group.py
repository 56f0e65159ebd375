"""Runs the steps of one group in one namespace."""

from __future__ import annotations

import builtins
import sys
from time import perf_counter, time

from ..base import stdlib, system, wire
from . import capture, compiling

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import CodeType
    from typing import Any

    from ..base.messages import Opening, Step, StepResult, Stop
    from .awaiting import AsyncRunner
    from .cells import Cells
    from .checking import Checker
    from .extras import Extras

    RunStep = Callable[[Step], StepResult | None]

CO_COROUTINE = 0x80


def _may_need_loop(step: Step) -> bool:
    if "cell" in step or ("extras" in step and step["extras"]["in_loop"]):
        return True
    return "await" in step["source"] or "async" in step["source"]


class Group:
    def __init__(self, namespace: dict[str, Any], opening: Opening) -> None:
        self.namespace = namespace
        self.opening = opening
        self.file = opening["file"]
        self.is_debugged = opening["pdb"]
        # If false, the namespace is cleared when the group ends, as in doctest.
        self.keeps_names = True
        self.compiler_flags = compiling.TOP_LEVEL_AWAIT if opening["top_level_await"] else 0
        self.checker: Checker | None = None
        self.get_fixture: Callable[[str], object] | None = None
        self.stop: Stop | None = None
        self._extras: Extras | None = None
        self.async_runner: AsyncRunner | None = None
        self.cells: Cells | None = None
        # Kept only under the debugger, since an exception's frames keep their objects alive.
        self.last_error: BaseException | None = None
        self.start_clock()

    @property
    def extras(self) -> Extras:
        if not self._extras:
            with stdlib.Loading("extras"):
                from .extras import Extras
            self._extras = Extras(self.namespace, self.opening)
        return self._extras

    def run(self, steps: list[Step], run_step: RunStep | None = None) -> None:
        """`run_step`, if given, is called for each step instead of `self.run_step`."""
        capture.install()
        # As in doctest, a docstring shares its module's `from __future__ import annotations`.
        if type(self.namespace.get("annotations")).__module__ == "__future__":
            self.compiler_flags |= self.namespace["annotations"].compiler_flag
        if any(map(_may_need_loop, steps)):
            with stdlib.Loading("awaiting"):
                from .awaiting import AsyncRunner
            self.async_runner = AsyncRunner(self.namespace)
        run_step = run_step or self.run_step
        if self.opening["no_network"]:
            with stdlib.Loading("offline"):
                from .offline import NetworkGuard
            run_step = NetworkGuard(run_step, self.opening["allowed_hosts"]).run_step
        for step in steps:
            self.start_clock(step.get("timeout"))
            if self.stop and not (self.stop["run_cleanup"] and "cleanup" in step):
                self.report(step, {"skipped": self.stop["reason"]})
            else:
                self.report(step, run_step(step))
        if self._extras:
            self._extras.close()
        if self.cells:
            self.cells.close()
        if self.async_runner:
            self.async_runner.close()
        capture.forget_last_value()
        self.start_clock()

    def release_names(self) -> None:
        if not self.keeps_names:
            self.namespace.clear()

    def start_clock(self, timeout: float | None = None) -> None:
        system.restart_clock(timeout)
        self.started, self.clock = time(), perf_counter()

    def report(self, step: Step, result: StepResult | None) -> None:
        """Sends a step's result to docheck. None means that the step ran and raised nothing."""
        seconds = perf_counter() - self.clock
        capture.flush_replacements()
        capture.exit_if_forked()
        if self.is_debugged:
            sys.settrace(None)
        if result:
            wire.send({"step": {**result, "started": self.started, "seconds": seconds}})
        else:
            wire.emit(wire.TIMES, b"%f %f" % (self.started, seconds))
        if self.is_debugged:
            from . import debugging

            error, self.last_error = self.last_error, None
            self._give_builtins()
            debugging.after_step(error, self.namespace, step.get("file", self.file), step["line"])
        if "wait" in step:
            wire.ring()
            self.stop = wire.receive() or self.stop

    def run_step(self, step: Step) -> StepResult | None:
        if self.checker and "check" in step:
            return self.checker.run_step(step, self._attempt)
        return self._attempt(step)

    def _give_builtins(self) -> None:
        """To a namespace that has none, `eval` would give the worker's private copy."""
        self.namespace.setdefault("__builtins__", vars(builtins))

    def _attempt(self, step: Step) -> StepResult | None:
        self._give_builtins()
        try:
            if self.get_fixture:
                for name in step.get("fixtures", ()):
                    self.namespace[name] = self.get_fixture(name)
            result = None
            if "extras" in step:
                result = self.extras.run_step(step, self._execute)
            else:
                self._execute(step)
            if not result and self.cells and "cell" in step and self.cells.cannot_be_compared(step):
                return {"skipped": "", "lacks": "frontend"}
            return result
        except BaseException as error:
            if self.cells and "cell" in step and self.cells.skips_for_want_of_ipython(step, error):
                return {"skipped": "", "lacks": "ipython"}
            from . import errors

            if self.is_debugged:
                self.last_error = error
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
        if "cell" in step:
            self._execute_cell(step, in_loop)
        else:
            code, mode = self._compile(step)
            self._evaluate(step, code, mode, in_loop)

    def _execute_cell(self, step: Step, in_loop: bool) -> None:
        assert self.async_runner
        if not self.cells:
            with stdlib.Loading("cells"):
                from .cells import Cells
            self.cells = Cells(self.namespace, self.async_runner)
        file = step.get("file", self.file)
        # A kernel's event loop is always running, and a console's is not.
        in_loop = in_loop or step["cell"]["style"] == "notebook"

        def execute(part: Step, edit: compiling.Edit) -> None:
            flags = self.compiler_flags | compiling.TOP_LEVEL_AWAIT
            code = compiling.compile_step(part, file, "exec", flags, edit)
            self._evaluate(part, code, "exec", in_loop)

        self.cells.run(step, file, in_loop, execute)

    def _evaluate(self, step: Step, code: CodeType, mode: str, in_loop: bool) -> None:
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
