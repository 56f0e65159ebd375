"""Takes one item through pytest's hooks: the set-up of its fixtures, its call, their tear-down.

Every tool that runs a doctest ends up in `DocTestRunner.run`, inside contexts of its own. While an
item is called, docheck can stand in for that method.
"""

from __future__ import annotations

import doctest

import pytest

from ..examples import errors
from . import session_end

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator
    from typing import Any

    from ..base.messages import Step, StepResult

    # The last argument is the `out` of `DocTestRunner.run`.
    RunDoctest = Callable[[doctest.DocTestRunner, doctest.DocTest, Any], None]

_PYTEST_MODULES = ("_pytest", "pluggy", "sybil", "contextlib", "importlib", "pytest_")
_real_run = doctest.DocTestRunner.run


class ItemRun:
    """One item's passage through pytest's hooks.

    `run_doctest` replaces the item's doctest runner. With None, the item runs as it usually would.
    """

    current: ItemRun | None = None

    def __init__(self, item: pytest.Item, run_doctest: RunDoctest | None) -> None:
        self.item = item
        self.run_doctest = run_doctest
        # By phase: "setup", "call" and "teardown".
        self.reports: dict[str, pytest.TestReport] = {}
        self.errors: dict[str, BaseException] = {}

    def run(self, kept: pytest.Collector | None) -> None:
        """The fixtures of `kept`, and of the collectors above it, are not torn down."""
        # The previous document left its fixtures up, since it could not know which this item needs.
        session_end.end_fixtures(kept=self.item)
        ItemRun.current = self
        try:
            self.item.ihook.pytest_runtest_protocol(item=self.item, nextitem=kept)
        except BaseException as error:  # A hook raised, or a fixture called `pytest.exit`.
            self.errors.setdefault("teardown" if "call" in self.reports else "setup", error)

    def result_of(self, phase: str, step: Step, file: str) -> StepResult | None:
        """None if the phase passed, or never came."""
        report = self.reports.get(phase)
        if report and report.skipped:
            return {"skipped": _reason_to_skip(report)}
        if phase in self.errors:
            error = without_pytest_frames(self.errors[phase])
            return {"raised": errors.describe(error, step, file), "in_fixture": phase != "call"}
        if report and report.failed:
            return {"raised": errors.describe(AssertionError(str(report.longrepr)))}
        return None


class Hooks:
    """A plugin, through which the current `ItemRun` sees its item."""

    @pytest.hookimpl(wrapper=True, trylast=True)
    def pytest_runtest_call(self) -> Generator[None, Any, Any]:
        item_run = ItemRun.current
        if not item_run or not item_run.run_doctest:
            return (yield)
        run_doctest = item_run.run_doctest

        def run(
            runner: Any, test: Any, *_: object, out: object = None, **__: object
        ) -> doctest.TestResults:
            # An example may use doctest itself.
            _set_run(_real_run)
            run_doctest(runner, test, out)
            return doctest.TestResults(0, len(test.examples))

        _set_run(run)
        try:
            return (yield)
        finally:
            _set_run(_real_run)

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_runtest_makereport(self, call: pytest.CallInfo[None]) -> Generator[None, Any, Any]:
        report = yield
        if ItemRun.current:
            ItemRun.current.reports[call.when] = report
            if call.excinfo:
                ItemRun.current.errors[call.when] = call.excinfo.value
        return report


def _set_run(method: Any) -> None:
    doctest.DocTestRunner.run = method  # type: ignore[method-assign]


def _reason_to_skip(report: pytest.TestReport) -> str:
    if hasattr(report, "wasxfail"):
        return f"pytest expects it to fail: {report.wasxfail}".rstrip(": ")
    reason = report.longrepr[2] if isinstance(report.longrepr, tuple) else str(report.longrepr)
    return reason.removeprefix("Skipped: ")


def without_pytest_frames(error: BaseException) -> BaseException:
    entry = error.__traceback__
    while entry and entry.tb_frame.f_globals.get("__name__", "").startswith(_PYTEST_MODULES):
        entry = entry.tb_next
    return error.with_traceback(entry)
