"""What docheck asks before it can plan: docstrings, `:skipif:`, conf.py, a module's files."""

from __future__ import annotations

import builtins

from . import stdlib

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .session import Document
    from .wire import Message


def _skipif(expression: str, setup: list[str], cleanup: list[str]) -> Message:
    """As in Sphinx: in a fresh namespace that holds only the global setup."""
    namespace: dict[str, Any] = {"__builtins__": builtins}
    try:
        for code in setup:
            exec(compile(code, "<setup>", "exec", dont_inherit=True), namespace)
        value = bool(eval(expression, namespace))
        for code in cleanup:
            exec(compile(code, "<cleanup>", "exec", dont_inherit=True), namespace)
    except Exception as error:
        return {"Err": f"{type(error).__name__}: {error}"}
    return {"Ok": value}


def answer(document: Document, question: Message) -> object:
    ((topic, details),) = question.items()
    if topic == "skipif":
        return {
            text: _skipif(text, details["setup"], details["cleanup"])
            for text in details["expressions"]
        }
    if topic == "conf":
        with stdlib.Pristine():
            from . import sphinx_conf
        return sphinx_conf.evaluate(details["file"])
    with stdlib.Pristine():
        from . import docstrings
    if topic == "locate":
        return docstrings.locate(details["name"])
    document.module = docstrings.load(details["name"], details["file"])
    return docstrings.find(document.module)
