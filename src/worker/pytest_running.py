"""Runs a group inside one doctest item of pytest's: a docstring, or a page."""

from __future__ import annotations

from pathlib import Path

from . import checking, pytest_items, wire
from .pytest_protocol import Protocol
from .pytest_sybil import SybilRun

TYPE_CHECKING = False
if TYPE_CHECKING:
    import doctest

    import pytest

    from .group import Group
    from .messages import Step


def run_group(group: Group, steps: list[Step], next_steps: list[Step]) -> None:
    """The first step stands for the fixtures' set-up, and the last for their tear-down."""
    items = pytest_items.by_file[Path(group.file)]
    item = items[steps[0]["hosted"]["enter"]["item"]]
    if pytest_items.is_sybils(item):
        SybilRun(group, items).run(steps, item)
        return
    next_item = items[next_steps[0]["hosted"]["enter"]["item"]] if next_steps else None
    _DoctestRun(group, steps, item).run(next_item.parent if next_item else None)


class _DoctestRun:
    def __init__(self, group: Group, steps: list[Step], item: pytest.DoctestItem) -> None:
        self.group, self.item = group, item
        self.enter, *self.steps, self.leave = steps
        self.may_fail = self.enter["hosted"]["enter"]["may_fail"]
        self.has_run = False
        self.has_failed = False

    def run(self, kept: pytest.Collector | None) -> None:
        protocol = Protocol(self.item, self.run_examples)
        self.group.start_clock()
        protocol.run(kept)
        if not self.has_run:
            self.report_unrun(protocol)
        result = protocol.result_of("teardown", self.leave, self.group.file)
        if self.has_run and not result:
            result = protocol.result_of("call", self.leave, self.group.file)
            if self.has_failed:
                # The examples have said so. What is new is whether pytest expected it.
                result = {"excused": result["skipped"]} if result and "skipped" in result else None
        self.group.report(self.leave, result)

    def run_examples(self, runner: doctest.DocTestRunner, test: doctest.DocTest) -> None:
        if self.has_run:  # A plugin is trying again.
            return
        self.has_run = True
        namespace = self.group.namespace
        if isinstance(self.item, pytest_items.PageItem):
            for names in self.item.ihook.pytest_markdown_docs_globals():
                namespace.update(names)
        else:
            namespace.clear()
        namespace.update(test.globs)
        self.group.get_fixture = test.globs.get("getfixture")
        self.group.checker = checking.of_runner(runner, test.examples, self.group.checker)
        self.group.report(self.enter, None)
        self.group.run([_as_the_tool_has_it(step, test) for step in self.steps])
        self.learn_verdicts()
        if self.has_failed:
            raise AssertionError("an example failed")

    def report_unrun(self, protocol: Protocol) -> None:
        """Set-up failed or skipped, or the tool chose not to run the doctest."""
        file = self.group.file
        result = protocol.result_of("setup", self.enter, file)
        result = result or protocol.result_of("call", self.enter, file)
        result = result or {"skipped": "pytest's item did not run its examples"}
        self.group.report(self.enter, result)
        for step in self.steps:
            self.group.start_clock()
            self.group.report(step, {"skipped": result.get("skipped", "its fixtures failed")})
        self.learn_verdicts()

    def learn_verdicts(self) -> None:
        if self.may_fail:
            wire.ring()
            self.has_failed = wire.receive()


def _as_the_tool_has_it(step: Step, test: doctest.DocTest) -> Step:
    """doctestplus, for one, wraps an example's code."""
    index = step.get("hosted", {}).get("example")
    if index is None or test.examples[index].source.split() == step["source"].split():
        return step
    changed = step.copy()
    changed["source"] = test.examples[index].source
    changed.pop("lines", None)
    return changed
