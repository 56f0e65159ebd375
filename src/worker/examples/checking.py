"""Asks a project's own `doctest.OutputChecker` whether an example did what the docs show."""

from __future__ import annotations

import doctest
import importlib
import re

from . import capture

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ..base.messages import Step, StepResult

# docheck's own comparison covers these modules' checkers, so they need not be asked.
_STOCK_MODULES = ("doctest", "_pytest.doctest")
_BLANK_LINE = re.compile(r"^[ \t]*\n", re.MULTILINE)
_FLAG_COMMENT = re.compile(r"#\s*(?:doctest|docheck):([^\n'\"]*)$", re.MULTILINE)


class Checker:
    def __init__(
        self, checker: Any, flags: int = 0, examples: list[doctest.Example] | None = None
    ) -> None:
        """`flags` and `examples` are those of the tool that collected the group, if one did."""
        self.checker = checker
        self.flags = flags
        self.examples = examples or []

    def run_step(self, step: Step, attempt: Callable[[Step], StepResult | None]) -> StepResult:
        capture.start_recording()
        result = attempt(step) or {}
        output = capture.stop_recording()
        if "skipped" in result or ("raised" in result and result["raised"]["in_condition"]):
            return result
        exception = result["raised"]["message"] if "raised" in result else None
        try:
            result["accepted"] = self.accepts(step, output, exception)
        except BaseException as error:
            from . import errors

            return {"raised": errors.describe(error), "accepted": False}
        if not result["accepted"] and exception is None:
            result["rejects_own_output"] = not self.would_accept(step, output)
        return result

    def accepts(self, step: Step, got: str, exception: str | None) -> bool:
        """`exception` is the end of the traceback, if the example raised."""
        example, flags = self._example_and_flags(step)
        if exception is None:
            return bool(self.checker.check_output(example.want, _with_line_end(got), flags))
        if example.exc_msg is None:
            return False
        if self.checker.check_output(example.exc_msg, exception, flags):
            return True
        if not flags & doctest.IGNORE_EXCEPTION_DETAIL:
            return False
        classes = _class_in(example.exc_msg), _class_in(exception)
        return bool(self.checker.check_output(*classes, flags))

    def would_accept(self, step: Step, got: str) -> bool:
        """Whether the example would pass if the docs showed `got`."""
        _, flags = self._example_and_flags(step)
        want = got = _with_line_end(got)
        if step.get("mode", "single") == "single":
            want = _BLANK_LINE.sub("<BLANKLINE>\n", got)
        try:
            return bool(self.checker.check_output(want, got, flags))
        except Exception:
            return False

    def _example_and_flags(self, step: Step) -> tuple[doctest.Example, int]:
        check = step["check"]
        index = step.get("hosted", {}).get("example")
        if index is None:
            example, flags = _example_showing(check["want"]), 0
            options = _options_in(step["source"])
        else:
            example, flags = self.examples[index], self.flags
            options = example.options
            # doctest takes a closing fence for output.
            if "```" in example.want and "```" not in check["want"]:
                example = _example_showing(check["want"])
        flags = (flags | _bits(check["flags_on"])) & ~_bits(check["flags_off"])
        for bit, is_on in options.items():
            flags = flags | bit if is_on else flags & ~bit
        return example, flags


def load_checker(name: str) -> Checker:
    """`name` is MODULE:CLASS."""
    module, _, path = name.partition(":")
    found: Any = importlib.import_module(module)
    for attribute in path.split("."):
        found = getattr(found, attribute)
    checker = found()
    if not hasattr(checker, "check_output"):
        raise TypeError(f"{path} has no method `check_output`")
    return Checker(checker)


def of_runner(
    runner: Any, examples: list[doctest.Example], chosen: Checker | None
) -> Checker | None:
    """The checker for a tool's runner, unless `--checker` has `chosen` one. None if it is stock."""
    checker = chosen.checker if chosen else runner._checker
    if _is_stock(checker):
        return None
    return Checker(checker, runner.optionflags, examples)


def registered_flags() -> list[str]:
    return list(doctest.OPTIONFLAGS_BY_NAME)


def _is_stock(checker: Any) -> bool:
    methods = [vars(base).get("check_output") for base in type(checker).__mro__]
    methods.append(checker.check_output)
    return all(getattr(each, "__module__", None) in _STOCK_MODULES for each in methods if each)


def _with_line_end(got: str) -> str:
    """As in doctest, since docs cannot show that the last line has no end."""
    if got and not got.endswith("\n"):
        return got + "\n"
    return got


def _bits(names: list[str]) -> int:
    bits = 0
    for name in names:
        bits |= doctest.OPTIONFLAGS_BY_NAME.get(name, 0)
    return bits


def _options_in(source: str) -> dict[int, bool]:
    words = " ".join(_FLAG_COMMENT.findall(source)).replace(",", " ").split()
    return {_bits([word.lstrip("+-")]): not word.startswith("-") for word in words}


def _example_showing(want: str) -> doctest.Example:
    example = doctest.Example("", want)
    if want.startswith("Traceback"):
        # doctest itself tells where the exception's message starts.
        example.exc_msg = doctest.DocTestParser().get_examples(f">>> _\n{want}")[0].exc_msg
    return example


def _class_in(message: str) -> str:
    return message.partition("\n")[0].partition(":")[0].rpartition(".")[2]
