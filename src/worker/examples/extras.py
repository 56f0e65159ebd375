"""What only some steps need: conditions, input, warnings, files and the shell."""

from __future__ import annotations

import io
import os
import sys
import warnings
from contextlib import ExitStack

from ..base import stdlib
from . import capture, stated

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ..base.messages import Condition, Opening, Step, StepExtras, StepResult
    from .plots import Plots
    from .shell import Shell


class Extras:
    def __init__(self, namespace: dict[str, Any], opening: Opening) -> None:
        self.namespace = namespace
        self.opening = opening
        # By the condition's id. Each is evaluated once, where it first applies.
        self.reasons_to_skip: dict[int, str | None] = {}
        # The examples of a block share one input, each reading on where the last stopped.
        self.stdin_by_block: dict[int, io.TextIOWrapper] = {}
        self.shell: Shell | None = None
        self.plots: Plots | None = None

    def run_step(self, step: Step, execute: Callable[[Step, bool], None]) -> StepResult | None:
        extras = step["extras"]
        for condition in extras["conditions"]:
            reason = self._reason_to_skip(condition)
            if reason:
                return {"skipped": reason}
        file_step = extras["file_step"]
        if file_step:
            with stdlib.Loading("files"):
                from . import files
            files.save(file_step, self.opening)
            if file_step["arguments"]:
                return files.run(file_step["arguments"], extras["stdin"], self.opening)
        if step.get("mode") in ("shell", "script"):
            return self._run_in_shell(step)
        self._run_unshown(extras["before"])
        with ExitStack() as undo:
            self._redirect(extras, undo)
            if extras["plot"]:
                self._started_plots().run(extras["plot"], lambda: execute(step, extras["in_loop"]))
            elif extras["stated"]:
                stated.run(step, lambda part: execute(part, extras["in_loop"]))
            else:
                execute(step, extras["in_loop"])
        self._run_unshown(extras["after"])
        if extras["shown"]:
            capture.show_value(eval(extras["shown"], self.namespace))
        return None

    def _run_unshown(self, code: str | None) -> None:
        if code:
            exec(compile(code, "<metadata>", "exec", dont_inherit=True), self.namespace)

    def _redirect(self, extras: StepExtras, undo: ExitStack) -> None:
        if extras["stdin"] is not None:
            undo.callback(setattr, sys, "stdin", sys.stdin)
            unread = io.TextIOWrapper(io.BytesIO(extras["stdin"].encode()), "utf-8")
            sys.stdin = self.stdin_by_block.setdefault(extras["block"], unread)
        if extras["merge_descriptors"]:
            saved_stderr = os.dup(2)
            undo.callback(os.close, saved_stderr)
            undo.callback(os.dup2, saved_stderr, 2)
            os.dup2(1, 2)
        if extras["warnings"]:
            caught = undo.enter_context(warnings.catch_warnings(record=True))
            warnings.simplefilter("ignore" if extras["warnings"] == "ignore" else "always")
            undo.callback(_print_warnings, caught)

    def _reason_to_skip(self, condition: Condition) -> str | None:
        if condition["id"] not in self.reasons_to_skip:
            with stdlib.Loading("conditions"):
                from . import conditions
            reason = conditions.reason_to_skip(condition, self.namespace)
            self.reasons_to_skip[condition["id"]] = reason
        return self.reasons_to_skip[condition["id"]]

    def _run_in_shell(self, step: Step) -> StepResult:
        if not self.shell or self.shell.has_ended:
            with stdlib.Loading("shell"):
                from .shell import start_shell
            self.shell = start_shell()
        extras = step["extras"]
        if not self.shell:
            return {"skipped": "", "lacks": "shell"}
        stop_at_failure = step["mode"] == "script"
        return {"exit_status": self.shell.run(step["source"], extras["stdin"], stop_at_failure)}

    def _started_plots(self) -> Plots:
        if not self.plots:
            with stdlib.Loading("plots"):
                from .plots import Plots
            self.plots = Plots(self.namespace)
        return self.plots

    def close(self) -> None:
        if self.plots:
            self.plots.close()
        if self.shell:
            self.shell.close()


def _print_warnings(caught: list[warnings.WarningMessage]) -> None:
    for warning in caught:
        print(f"{warning.category.__name__}: {warning.message}")
