"""Runs a document of Sybil's, in which each example is an item of pytest's."""

from __future__ import annotations

from ..examples import capture, checking, errors
from . import collected_items
from .item_protocol import ItemRun, without_pytest_frames

TYPE_CHECKING = False
if TYPE_CHECKING:
    import doctest
    from typing import Any

    import pytest

    from ..base.messages import Step, StepResult
    from ..examples.group import Group


class SybilRun:
    def __init__(self, group: Group, items: list[Any]) -> None:
        self.group, self.items = group, items
        self.own_checker = group.checker

    def run(self, steps: list[Step], first_item: Any, kept: pytest.Collector | None) -> None:
        group = self.group
        enter, *inner, leave = steps
        group.namespace = first_item.example.namespace
        group.start_clock()
        group.report(enter, None)
        group.run(inner, self.run_step)
        try:
            # No public hook ends a file without running an item.
            first_item.session._setupstate.teardown_exact(kept)
        except BaseException as error:
            group.report(leave, {"raised": errors.describe(without_pytest_frames(error))})
        else:
            group.report(leave, None)

    def run_step(self, step: Step) -> StepResult | None:
        number = step.get("hosted", {}).get("item")
        if number is None:  # From the `setup` setting.
            return self.group.run_step(step)
        item = self.items[number]
        own_results: list[StepResult | None] = []

        def run_prompt(runner: doctest.DocTestRunner, test: doctest.DocTest, _: object) -> None:
            self.group.namespace = test.globs
            self.group.checker = checking.of_runner(runner, test.examples, self.own_checker)
            result = self.group.run_step({**step, "hosted": {"example": 0}})
            own_results.append(result)
            if not _passed(result):
                raise AssertionError("the example failed")

        is_skipped = _will_be_skipped(item.example)
        # Sybil itself runs code blocks, and whatever a project's own evaluators are given.
        is_prompt = "check" in step and hasattr(item.example.region.evaluator, "runner")
        item_run = ItemRun(item, run_prompt if is_prompt else None)
        item_run.run(kept=item.parent)
        capture.install()
        for phase in "setup", "teardown":
            result = item_run.result_of(phase, step, self.group.file)
            if result:
                return result
        if self.group.is_debugged and not own_results:
            self.group.last_error = item_run.errors.get("call")
        result = item_run.result_of("call", step, self.group.file)
        if result and "skipped" in result:
            return result
        # Sybil's own message starts with the place, which docheck gives anyway.
        complaint = getattr(item_run.errors.get("call"), "result", None)
        if result and isinstance(complaint, str):
            result["raised"]["message"] = f"{complaint.strip()}\n"
        if own_results and not (result and _passed(own_results[0])):
            return own_results[0]
        if not result and is_skipped:
            return {"skipped": "a `skip` directive of Sybil's covers it"}
        return result or {"accepted": True}


def _passed(result: StepResult | None) -> bool:
    return bool(result and result.get("accepted"))


def _will_be_skipped(example: Any) -> bool:
    """Sybil reports an example as passed when a directive keeps it from running."""
    if collected_items.is_directive(example):
        return False
    for evaluator in example.document.evaluators:
        state = getattr(evaluator, "document_state", {}).get(example.document)
        if getattr(state, "active", False):
            return True
    return False
