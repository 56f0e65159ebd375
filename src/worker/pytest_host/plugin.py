"""docheck's plugin: it lets pytest collect the documents, and keeps it from running anything."""

from __future__ import annotations

import doctest
import faulthandler
import os
import shutil
import tempfile
import traceback
from pathlib import Path

import pytest

from ..base import stdlib, system, wire
from ..examples import capture
from ..inputs import tracking
from . import collected_items, command_line, item_protocol, session_end

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Sequence
    from typing import Any

    from ..base.messages import Collected, CollectQuestion

    Wrapper = Generator[None, Any, Any]


class _MarkdownDocsHooks:
    """A conftest.py may implement these after pytest-markdown-docs has been uninstalled."""

    def pytest_markdown_docs_globals(self) -> None: ...

    def pytest_markdown_docs_markdown_it(self) -> None: ...


for _hook in (
    _MarkdownDocsHooks.pytest_markdown_docs_globals,
    _MarkdownDocsHooks.pytest_markdown_docs_markdown_it,
):
    pytest.hookspec(_hook)


class Plugin:
    def __init__(
        self,
        question: CollectQuestion,
        once_collected: Callable[[Collected], None],
    ) -> None:
        self.question = question
        self.once_collected = once_collected
        self.has_collected = False
        # The first thing that kept pytest from loading.
        self.failure = ""
        with stdlib.Untracked():
            self.documents = {Path(file) for file in question["documents"]}
            files = self.documents | {Path(file) for file in question["other_files"]}
            self.visible = _with_folders(files)
            self.leads_to_document = _with_folders(self.documents)
        self.collects_all_modules = False

    def note_failure(self, error: BaseException) -> None:
        if self.failure:
            return
        if isinstance(error, pytest.UsageError):
            self.failure = " ".join(str(error).split("\n", 1)[-1].split()) or str(error)
            if "unrecognized arguments" in self.failure:
                self.failure += "; if they are a plugin's, install that plugin"
            return
        # pytest wraps what a conftest.py raises.
        cause = getattr(error, "cause", None) or error
        self.failure = "".join(traceback.format_exception_only(type(cause), cause)).strip()
        for frame in reversed(traceback.extract_tb(cause.__traceback__)):
            if os.path.basename(frame.filename) == "conftest.py":
                self.failure = f"{frame.filename}:{frame.lineno}: {self.failure}"
                return
        if cause is not error:
            self.failure = f"{getattr(error, 'path', '')}: {self.failure}"

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_cmdline_parse(self) -> Wrapper:
        try:
            return (yield)
        except BaseException as error:
            self.note_failure(error)
            raise

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_load_initial_conftests(self, early_config: pytest.Config) -> Wrapper:
        command_line.load_tool(early_config, self.question["tool"])
        command_line.turn_off_reports(early_config.known_args_namespace)
        if not hasattr(early_config.hook, "pytest_markdown_docs_globals"):
            early_config.pluginmanager.add_hookspecs(_MarkdownDocsHooks)
        return (yield)

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_cmdline_main(self, config: pytest.Config) -> Wrapper:
        self.collects_all_modules = command_line.collects_all_modules(config, self.question["tool"])
        command_line.turn_off_reports(config.option)
        _choose_temporary_folder(config, self.question["temporary_folder"])
        command_line.ask_for_documents(config, self.question["tool"], self.documents)
        try:
            return (yield)
        except BaseException as error:
            self.note_failure(error)
            raise

    @pytest.hookimpl(tryfirst=True)
    def pytest_internalerror(self, excinfo: pytest.ExceptionInfo[BaseException]) -> bool:
        self.note_failure(excinfo.value)
        return True

    def pytest_keyboard_interrupt(self, excinfo: pytest.ExceptionInfo[BaseException]) -> None:
        self.note_failure(excinfo.value)

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_collection(self, session: pytest.Session) -> Wrapper:
        command_line.forget_last_run(session.config)
        # pytest has pointed `faulthandler` at standard error.
        faulthandler.enable(wire.STACK)
        # doctest refuses a docstring that names a flag which it does not know.
        for name in self.question["own_flags"]:
            doctest.register_optionflag(name)
        try:
            return (yield)
        except BaseException as error:
            self.note_failure(error)
            raise

    @pytest.hookimpl(tryfirst=True)
    def pytest_ignore_collect(self, collection_path: Path) -> bool | None:
        if collection_path not in self.visible:
            return True
        if self.question["tool"] == "docheck":
            return collection_path not in self.leads_to_document
        return None

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_collect_file(self, file_path: Path, parent: pytest.Collector) -> Wrapper:
        offered: Sequence[pytest.Collector] = yield
        if file_path not in self.visible:
            return []
        collectors = [each for each in offered if self._is_wanted(each, file_path)]
        is_named = parent.session.isinitpath(file_path)
        # pytest refuses a file that is named and that nothing collects.
        if not collectors and (file_path in self.documents or is_named):
            return [collected_items.Page.from_parent(parent, path=file_path)]
        # For the docstrings that pytest does not find there.
        if (
            (self.question["runs_unreached"] or is_named)
            and file_path.suffix == ".py"
            and collectors
        ):
            collectors.append(collected_items.Page.from_parent(parent, path=file_path))
        return collectors

    def _is_wanted(self, collector: pytest.Collector, file: Path) -> bool:
        if self.question["tool"] == "docheck" or not collected_items.finds_examples(collector):
            return False
        if str(file) in self.question["fatal_files"]:
            return False
        if file.suffix == ".py" and isinstance(collector, pytest.Module):
            return file in self.documents or self.collects_all_modules
        return True

    @pytest.hookimpl(wrapper=True, tryfirst=True)
    def pytest_make_collect_report(self, collector: pytest.Collector) -> Wrapper:
        # Name each file first, so that docheck knows which import has hung or crashed.
        system.restart_clock()
        wire.send(
            {"collecting": str(collector.path) if isinstance(collector, pytest.File) else None}
        )
        if isinstance(collector, pytest.Directory):
            _walk_untracked(collector)
        report = yield
        wire.send({"collecting": None})
        if report.passed:
            return report
        error = report.call.excinfo.value
        if isinstance(collector, pytest.File):
            collected_items.errors[collector.path] = error
        elif report.failed:
            self.note_failure(error)
        return report

    def pytest_itemcollected(self, item: pytest.Item) -> None:
        collected_items.add(item)

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        if self.failure:
            return True
        self.has_collected = True
        session.config.pluginmanager.register(item_protocol.Hooks())
        collected_items.selected.update(session.items)
        capture.install()
        session_end.begin(session)
        collected = collected_items.summary(session)
        _make_temporary_folder(session.config)
        # A page's text is an input of its own result, and of no other's.
        tracking.forget({str(file) for file in collected_items.by_file if file.suffix != ".py"})
        self.once_collected(collected)
        return True


def _choose_temporary_folder(config: pytest.Config, parent: str | None) -> None:
    """Gives `tmp_path` its own base. Making pytest's usual base removes those of earlier runs."""
    if getattr(config.option, "basetemp", "") is None:
        if parent:
            tracking.ignore_folder(parent)
        folder = config.option.basetemp = tempfile.mkdtemp(prefix="pytest-", dir=parent)
        config.add_cleanup(lambda: shutil.rmtree(folder, ignore_errors=True))


def _make_temporary_folder(config: pytest.Config) -> None:
    """Makes the base of `tmp_path` now, or each document would make it and remove the others'."""
    factory = getattr(config, "_tmp_path_factory", None)
    if factory:
        with stdlib.Untracked():
            tracking.ignore_folder(str(factory.getbasetemp()))


def _walk_untracked(folder: pytest.Collector) -> None:
    """pytest walks again in every run, so what a folder holds is no input of the cache's."""
    collect = folder.collect

    def collect_untracked() -> list[pytest.Item | pytest.Collector]:
        with stdlib.Untracked():
            return list(collect())

    folder.collect = collect_untracked  # type: ignore[method-assign]


def _with_folders(files: set[Path]) -> set[Path]:
    folders = {file.parent for file in files}
    return files.union(folders, *(folder.parents for folder in folders))
