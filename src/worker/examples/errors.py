"""Describes an exception. Importing `traceback` is slow, so an expected exception gets none."""

from __future__ import annotations

import sys

from ..base import stdlib
from . import compiling

TYPE_CHECKING = False
if TYPE_CHECKING:
    from traceback import TracebackException
    from typing import Any

    from ..base.messages import Raised, Step

_HIDDEN_FILES = ("<docheck", "<frozen importlib")


class ConditionError(Exception):
    """A condition could not be evaluated. This never counts as an example's expected exception."""


def describe(error: BaseException, step: Step | None = None, file: str = "") -> Raised:
    """If an example raised `error`, `step` is that example and `file` its compiled file name."""
    error_class, text = type(error), _text(error)
    name = _qualified_name(error_class)
    is_expected = step is not None and error_class.__name__ in step.get("expects", "")
    raised: Raised = {
        "message": f"{name}: {text}\n" if text else f"{name}\n",
        "classes": [base.__name__ for base in error_class.__mro__],
        "line": _failing_line(error, step, file) if step else None,
        "skip": None if is_expected else _reason_to_skip(error),
        "in_condition": isinstance(error, ConditionError),
    }
    if raised["skip"] or raised["in_condition"]:
        return raised
    if name == "_pytest.fixtures.FixtureLookupError":
        raised["message"] = f"FixtureLookupError: {_missing_fixture(error)}\n"
        return raised
    if not is_expected or _prints_more_than_its_text(error):
        with stdlib.Pristine():
            _add_traceback(raised, error)
    if step and "cell" in step and step["cell"]["style"] == "console":
        # IPython shows a class without its module.
        raised["message"] = raised["message"].replace(name, error_class.__name__, 1)
    return raised


def _qualified_name(error_class: type) -> str:
    if error_class.__module__ in ("__main__", "builtins"):
        return error_class.__qualname__
    return f"{error_class.__module__}.{error_class.__qualname__}"


def _text(error: BaseException) -> str:
    try:
        return str(error)
    except BaseException:
        return "<exception str() failed>"


def _missing_fixture(error: Any) -> str:
    """pytest's exception has no text of its own."""
    return str(error.msg or f"fixture {error.argname!r} not found")


def _prints_more_than_its_text(error: BaseException) -> bool:
    """`traceback` adds source lines, suggestions, notes and the members of a group."""
    if isinstance(error, (SyntaxError, NameError, AttributeError, ImportError)):
        return True
    attributes = dir(error)
    return "__notes__" in attributes or "exceptions" in attributes


def _failing_line(error: BaseException, step: Step, file: str) -> int | None:
    """The line that raised, counted from 0 in the example's source."""
    entry = error.__traceback__
    while entry and entry.tb_frame.f_code.co_filename != file:
        entry = entry.tb_next
    number = None
    if entry:
        number = entry.tb_lineno
    elif isinstance(error, SyntaxError):
        number = error.lineno
    numbers = compiling.line_numbers(step)
    return numbers.index(number) if number in numbers else None


def _reason_to_skip(error: BaseException) -> str | None:
    from_pytest = type(error).__name__ in ("Skipped", "XFailed") and hasattr(error, "pytrace")
    from_unittest = isinstance(error, getattr(sys.modules.get("unittest.case"), "SkipTest", ()))
    from_xdoctest = _qualified_name(type(error)) == "xdoctest.exceptions.ExitTestException"
    if from_pytest or from_unittest or from_xdoctest:
        return _text(error) or "the example asked to be skipped"
    return None


def _add_traceback(raised: Raised, error: BaseException) -> None:
    try:
        import traceback

        messages = _messages(error)
        raised["message"] = messages[0]
        raised["tree"] = "".join(messages) if len(messages) > 1 else ""
        report = traceback.TracebackException.from_exception(error)
        _remove_hidden_frames(report)
        raised["traceback"] = "".join(report.format())
    except BaseException as failure:
        raised["traceback"] = f"(the traceback cannot be shown: {type(failure).__name__})\n"


def _messages(error: BaseException) -> list[str]:
    """The exception's message, then those of its members if it is an exception group."""
    import traceback

    lines = traceback.format_exception_only(type(error), error)
    if isinstance(error, SyntaxError):
        # The indented lines show the place.
        while len(lines) > 1 and lines[0].startswith(" "):
            del lines[0]
    messages = ["".join(lines)]
    # By name, since before Python 3.11 the class comes from a package.
    if any(base.__name__ == "BaseExceptionGroup" for base in type(error).__mro__):
        for member in getattr(error, "exceptions", ()):
            messages += _messages(member)
    return messages


def _remove_hidden_frames(report: TracebackException) -> None:
    waiting = [report]
    while waiting:
        part = waiting.pop()
        part.stack[:] = [
            frame for frame in part.stack if not frame.filename.startswith(_HIDDEN_FILES)
        ]
        members = getattr(part, "exceptions", None) or ()
        waiting += [linked for linked in (part.__cause__, part.__context__, *members) if linked]
