"""Describes an exception. Importing `traceback` is slow, so expected ones do without."""

from __future__ import annotations

import sys

from . import compiling, stdlib

TYPE_CHECKING = False
if TYPE_CHECKING:
    from traceback import TracebackException

    from .wire import Message

# `traceback` adds source lines or suggestions to these.
_ELABORATED = (SyntaxError, NameError, AttributeError, ImportError)


def _qualified(kind: type) -> str:
    module = kind.__module__
    return (
        kind.__qualname__ if module in ("__main__", "builtins") else f"{module}.{kind.__qualname__}"
    )


def _text(error: BaseException) -> str:
    try:
        return str(error)
    except BaseException:
        return "<exception str() failed>"


def _failing_line(error: BaseException, step: Message) -> int | None:
    if "source" not in step:
        return None
    entry = error.__traceback__
    while entry and entry.tb_frame.f_code.co_filename != step["file"]:
        entry = entry.tb_next
    number = entry.tb_lineno if entry else error.lineno if isinstance(error, SyntaxError) else None
    numbers = compiling.line_numbers(step)
    return numbers.index(number) if number in numbers else None


def _without_own_frames(report: TracebackException) -> None:
    waiting = [report]
    while waiting:
        part = waiting.pop()
        part.stack[:] = [
            frame
            for frame in part.stack
            if not frame.filename.startswith(("<docheck", "<frozen importlib"))
        ]
        waiting.extend(
            filter(
                None, [part.__cause__, part.__context__, *(getattr(part, "exceptions", None) or ())]
            )
        )


def _messages(error: BaseException) -> list[str]:
    """Its own message, then those of the exceptions that it holds."""
    import traceback

    lines = traceback.format_exception_only(type(error), error)
    while isinstance(error, SyntaxError) and lines[1:] and lines[0].startswith(" "):
        del lines[0]
    is_group = any(kind.__name__ == "BaseExceptionGroup" for kind in type(error).__mro__)
    held = getattr(error, "exceptions", ()) if is_group else ()
    return ["".join(lines), *(message for inner in held for message in _messages(inner))]


def _reason_to_skip(error: BaseException) -> str | None:
    is_pytests = type(error).__name__ == "Skipped" and hasattr(error, "pytrace")
    is_unittests = isinstance(error, getattr(sys.modules.get("unittest.case"), "SkipTest", ()))
    is_xdoctests = _qualified(type(error)) == "xdoctest.exceptions.ExitTestException"
    asks = is_pytests or is_unittests or is_xdoctests
    return (_text(error) or "the example asked to be skipped") if asks else None


def describe(error: BaseException, step: Message) -> Message:
    kind, text = type(error), _text(error)
    is_expected = kind.__name__ in step.get("expects", "")
    raised = {
        "message": f"{_qualified(kind)}: {text}\n" if text else f"{_qualified(kind)}\n",
        "classes": [base.__name__ for base in kind.__mro__],
        "line": _failing_line(error, step),
        "skip": None if is_expected else _reason_to_skip(error),
        "in_condition": kind.__name__ == "ConditionError" and kind.__module__ == "conditions",
    }
    is_plain = not isinstance(error, _ELABORATED) and not {"__notes__", "exceptions"}.intersection(
        dir(error)
    )
    if (is_expected and is_plain) or raised["skip"] or raised["in_condition"]:
        return raised
    with stdlib.Pristine():
        try:
            import traceback

            messages = _messages(error)
            raised.update(message=messages[0], tree="".join(messages) if messages[1:] else "")
            report = traceback.TracebackException.from_exception(error)
            _without_own_frames(report)
            raised["traceback"] = "".join(report.format())
        except BaseException as failure:
            raised["traceback"] = f"(the traceback cannot be shown: {type(failure).__name__})\n"
    return raised
