"""What pytest has collected, and its description for docheck."""

from __future__ import annotations

import doctest
import inspect
import sys
from pathlib import Path
from types import ModuleType

import pytest
from _pytest import doctest as pytests_doctest

from ..docstrings.source_files import SourceFiles, file_of
from . import session_end
from .item_protocol import without_pytest_frames

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from ..base.messages import Collected, CollectedFile, Docstring, FileItems, Item, ToolExample

by_file: dict[Path, list[Any]] = {}
# What collecting a file raised, which may be a request to skip it.
errors: dict[Path, BaseException] = {}
selected: set[pytest.Item] = set()


class PageItem(pytest.DoctestItem):
    """An item that gives a doctest's fixtures to examples which docheck finds by itself."""

    def setup(self) -> None:
        if self.config.pluginmanager.has_plugin("doctest"):
            super().setup()
            return
        # Without that plugin there is no `doctest_namespace`.
        self._request._fillfixtures()
        self.dtest.globs["getfixture"] = self._request.getfixturevalue

    def runtest(self) -> None:
        self.runner.run(self.dtest)


class Page(pytests_doctest.DoctestTextfile):
    def collect(self) -> Iterator[PageItem]:
        runner = doctest.DebugRunner(pytests_doctest._get_checker(), verbose=False)
        test = doctest.DocTest([], {}, self.path.name, str(self.path), 0, "")
        yield PageItem.from_parent(self, name=test.name, runner=runner, dtest=test)


def finds_examples(collector: pytest.Collector) -> bool:
    """False for the collectors of unit tests, and those of linters and other plugins."""
    if hasattr(collector, "sybils") or hasattr(collector, "sybil"):
        return True
    return any("doctest" in base.__name__.lower() for base in type(collector).__mro__)


def is_sybils(item: pytest.Item) -> bool:
    return hasattr(getattr(item, "example", None), "region")


def add(item: pytest.Item) -> None:
    if isinstance(item, pytest.DoctestItem) or is_sybils(item):
        by_file.setdefault(item.path, []).append(item)


def summary(session: pytest.Session) -> Collected:
    config = session.config
    pages = {file for file, items in by_file.items() if isinstance(items[0], PageItem)} - set(
        errors
    )
    has_doctest = config.pluginmanager.has_plugin("doctest")
    return {
        "files": {str(file): _outline(file) for file in {*by_file, *errors} - pages},
        "pages": [str(file) for file in pages],
        "order": list(dict.fromkeys(str(item.path) for item in session.items)),
        "flags": config.getini("doctest_optionflags") if has_doctest else None,
        "registered_flags": list(doctest.OPTIONFLAGS_BY_NAME),
        "plugins": sorted(filter(None, map(file_of, config.pluginmanager.get_plugins()))),
        "unfit": None,
        "settings_file": str(config.inipath) if config.inipath else None,
        "most_warnings": session_end.most_warnings(),
        "warnings": session_end.take_warning_count(),
    }


def _outline(file: Path) -> CollectedFile:
    return {"code_length": _weight(by_file.get(file, []))}


def _weight(items: list[Any]) -> int:
    """The length of the items' code, from which `Task::weight` in Rust guesses their time."""
    weight = 0
    for item in items:
        if is_sybils(item):
            weight += item.example.end - item.example.start
        else:
            weight += sum(len(example.source) for example in item.dtest.examples)
    return weight


def describe(path: str, is_known: bool) -> FileItems:
    """The items collected from a file. If collecting the file raised, so does this."""
    file = Path(path)
    if file in errors:
        error = errors[file]
        # pytest wraps an ImportError or a SyntaxError in a report of its own.
        if isinstance(error, pytest.Collector.CollectError) and error.__cause__:
            error = error.__cause__
        raise without_pytest_frames(error)
    if is_known:
        return {"items": [], "docstrings": None}
    numbered = list(enumerate(by_file.get(file, [])))
    # pytest's own plugin also collects a page that is named, but cannot run Sybil's.
    if any(is_sybils(item) for _, item in numbered):
        regions = [_region(number, item) for number, item in numbered if is_sybils(item)]
        return {"items": regions, "docstrings": None}

    if not numbered or file.suffix != ".py" or isinstance(numbered[0][1], PageItem):
        return {"items": [_doctest(number, item) for number, item in numbered], "docstrings": None}
    return _docstring_items(file, numbered)


def _docstring_items(file: Path, numbered: list[tuple[int, Any]]) -> FileItems:
    module = _module_of(file, numbered[0][1].dtest.name)
    source_files = SourceFiles(module)
    items: dict[str, Item] = {}
    docstrings: list[Docstring] = []
    pages = []
    for number, item in numbered:
        if isinstance(item, PageItem):
            pages.append(_doctest(number, item))
            continue
        name = f"{item.dtest.name}.".removeprefix(f"{module.__name__}.").rstrip(".")
        # A finder may reach one docstring twice.
        if name in items:
            continue
        items[name] = {**_doctest(number, item), "docstring": name}
        text = item.dtest.docstring or ""
        other_file = source_files.other_file(text, _object_named(name, module))
        docstrings.append({"name": name, "text": text, "skip": None, "file": other_file})
    return {"items": [*items.values(), *pages], "docstrings": docstrings}


def _module_of(file: Path, name_of_a_test: str) -> ModuleType:
    """Which name pytest imported it under depends on the import mode."""
    name = name_of_a_test
    while name:
        if file_of(sys.modules.get(name)) == str(file):
            return sys.modules[name]
        name = name.rpartition(".")[0]
    return ModuleType(name_of_a_test.partition(".")[0])


def _object_named(name: str, module: ModuleType) -> object:
    found: object = module
    for attribute in filter(None, name.split(".")):
        found = inspect.getattr_static(found, attribute, None)
    return found


def _item(number: int, item: pytest.Item) -> Item:
    return {
        "number": number,
        "kind": "doctest",
        "docstring": None,
        "is_selected": item in selected,
        "may_fail": item.get_closest_marker("xfail") is not None,
        "examples": [],
    }


def _doctest(number: int, item: pytest.DoctestItem) -> Item:
    described = _item(number, item)
    if isinstance(item, PageItem):
        described["kind"] = "page"
        return described
    text = item.dtest.docstring or ""
    for example in item.dtest.examples:
        last_line = example.source.rstrip().rpartition("\n")[2].strip()
        tool_example = _prompt(example)
        # A tool may put examples of its own in front, which have no line.
        if example.lineno == 0 and last_line not in text:
            tool_example["kind"] = "setup"
        described["examples"].append(tool_example)
    return described


def _prompt(example: doctest.Example) -> ToolExample:
    return {
        "kind": "prompt",
        "source": example.source,
        "want": example.want,
        "line": None,
        "is_skipped": example.options.get(doctest.SKIP, False),
    }


def is_directive(example: Any) -> bool:
    """Whether Sybil's example only steers others, as `skip` and `capture` do."""
    evaluator = example.region.evaluator
    if evaluator is None:
        return True
    home = getattr(evaluator, "__module__", None) or ""
    return home.startswith("sybil.") and not home.endswith((".python", ".doctest", ".codeblock"))


def _region(number: int, item: Any) -> Item:
    example, parsed = item.example, item.example.parsed
    tool_example: ToolExample
    if isinstance(parsed, doctest.Example):
        tool_example = _prompt(parsed)
        tool_example["line"] = example.line
    else:
        is_code = isinstance(parsed, str) and not is_directive(example)
        text = parsed if is_code else example.document.text[example.start : example.end]
        # A block's code starts below the line that opens it.
        below = parsed.line_offset + 1 if is_code and hasattr(parsed, "line_offset") else 0
        blank_lines = len(text) - len(text.lstrip("\n"))
        tool_example = {
            "kind": "setup" if is_directive(example) else "code",
            "source": text.strip("\n") + "\n",
            "want": "",
            "line": example.line + below + blank_lines,
            "is_skipped": False,
        }
    return {**_item(number, item), "kind": "sybil", "examples": [tool_example]}
