"""What docheck asks before it can plan: `:skipif:`, conf.py, and a module's files."""

from __future__ import annotations

import builtins

from . import stdlib

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .messages import Answer, Question, SkipifQuestion, SkipifResult


def _evaluate_skipif(expression: str, question: SkipifQuestion) -> SkipifResult:
    """As in Sphinx: in a fresh namespace that holds only the global setup."""
    namespace: dict[str, Any] = {"__builtins__": builtins}
    try:
        for source in question["setup"]:
            exec(compile(source, "<setup>", "exec", dont_inherit=True), namespace)
        value = bool(eval(expression, namespace))
        for source in question["cleanup"]:
            exec(compile(source, "<cleanup>", "exec", dont_inherit=True), namespace)
    except Exception as error:
        return {"Err": f"{type(error).__name__}: {error}"}
    return {"Ok": value}


def answer(question: Question) -> Answer:
    if "skipif" in question:
        skipif = question["skipif"]
        return {text: _evaluate_skipif(text, skipif) for text in skipif["expressions"]}
    if "flags" in question:
        with stdlib.Pristine():
            from . import checking
        checking.named(question["flags"]["checker"])
        return checking.registered_flags()
    if "conf" in question:
        with stdlib.Pristine():
            from . import sphinx_conf
        return sphinx_conf.evaluate(question["conf"]["file"])
    with stdlib.Pristine():
        from . import locating
    return locating.locate(question["locate"]["name"])
