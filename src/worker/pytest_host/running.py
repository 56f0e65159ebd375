"""Runs a group inside one doctest item of pytest's: a docstring, or a page."""

from __future__ import annotations

import doctest
import sys
from pathlib import Path

import pytest

from ..base import wire
from ..examples import checking
from . import collected_items
from .item_protocol import ItemRun
from .sybil_run import SybilRun

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..base.messages import ItemFailure, Run, Step
    from ..examples.group import Group


def run_group(group: Group, run: Run, is_shared: bool) -> None:
    """The first step stands for the fixtures' set-up, and the last for their tear-down."""
    steps = run["steps"]
    items = collected_items.by_file[Path(group.file)]
    item = items[steps[0]["hosted"]["enter"]["item"]]
    # The collector whose fixtures outlast the group.
    if not run["is_last"]:
        kept = item.parent
    elif is_shared:
        kept = _collector_above_file(item)
    else:
        kept = None
    if collected_items.is_sybils(item):
        SybilRun(group, items).run(steps, item, kept)
    else:
        _DoctestRun(group, steps, item).run(kept)


def _collector_above_file(item: pytest.Item) -> Any:
    # Sybil's items answer `getparent` for only two classes.
    return next(node.parent for node in item.listchain() if isinstance(node, pytest.File))


class _DoctestRun:
    def __init__(self, group: Group, steps: list[Step], item: pytest.DoctestItem) -> None:
        self.group, self.item = group, item
        self.enter, *self.steps, self.leave = steps
        self.may_fail = self.enter["hosted"]["enter"]["may_fail"]
        self.has_run = False
        self.failure: ItemFailure | None = None

    def run(self, kept: pytest.Collector | None) -> None:
        item_run = ItemRun(self.item, self.run_examples)
        self.group.start_clock()
        item_run.run(kept)
        if not self.has_run:
            self.report_unrun(item_run)
        result = item_run.result_of("teardown", self.leave, self.group.file)
        if self.has_run and not result:
            result = item_run.result_of("call", self.leave, self.group.file)
            if self.failure:
                # The examples have reported their failure. Only whether pytest expected it is new.
                result = {"excused": result["skipped"]} if result and "skipped" in result else None
        self.group.report(self.leave, result)

    def run_examples(self, runner: doctest.DocTestRunner, test: doctest.DocTest, out: Any) -> None:
        if self.has_run:  # A plugin is trying again.
            return
        self.has_run = True
        namespace = self.group.namespace
        if isinstance(self.item, collected_items.PageItem):
            for names in self.item.ihook.pytest_markdown_docs_globals():
                namespace.update(names)
        else:
            namespace.clear()
        namespace.update(test.globs)
        self.group.get_fixture = test.globs.get("getfixture")
        self.group.checker = checking.of_runner(runner, test.examples, self.group.checker)
        self.group.report(self.enter, None)
        self.group.run([_with_tools_source(step, test) for step in self.steps])
        # As doctest does, so that pytest hears of a file left open while the item still runs.
        self.group.release_names()
        self.receive_failure()
        if self.failure:
            _fail_as_doctest_does(self.failure, runner, test, out)

    def report_unrun(self, item_run: ItemRun) -> None:
        """Reports all steps when set-up failed or skipped, or the tool did not run the doctest."""
        file = self.group.file
        result = item_run.result_of("setup", self.enter, file)
        result = result or item_run.result_of("call", self.enter, file)
        result = result or {"skipped": "pytest's item did not run its examples"}
        self.group.report(self.enter, result)
        for step in self.steps:
            self.group.start_clock()
            self.group.report(step, {"skipped": result.get("skipped", "its fixtures failed")})
        self.receive_failure()

    def receive_failure(self) -> None:
        if self.may_fail:
            wire.ring()
            self.failure = wire.receive()


def _fail_as_doctest_does(
    failure: ItemFailure, runner: doctest.DocTestRunner, test: doctest.DocTest, out: Any
) -> None:
    """`xfail(raises=...)` asks for the class of what the tool's own runner raises."""
    example = test.examples[0] if test.examples else doctest.Example("", "")
    error = AssertionError("an example failed")
    if not isinstance(out, list) and not isinstance(runner, doctest.DebugRunner):
        raise error
    if failure == "output":
        runner.report_failure(out, test, example, "")
    else:
        try:
            raise error
        except AssertionError:
            runner.report_unexpected_exception(out, test, example, sys.exc_info())  # type: ignore[arg-type]
    # A runner that goes on after a failure has put it in this list, for the item to raise.
    if not out:
        raise error


def _with_tools_source(step: Step, test: doctest.DocTest) -> Step:
    """The step with the tool's version of its source. doctestplus, for one, wraps the code."""
    index = step.get("hosted", {}).get("example")
    if index is None or test.examples[index].source.split() == step["source"].split():
        return step
    changed = step.copy()
    changed["source"] = test.examples[index].source
    changed.pop("lines", None)
    return changed
