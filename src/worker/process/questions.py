"""What docheck asks apart from a run: `:skipif:`, conf.py, a module's files, and the API check."""

from __future__ import annotations

import builtins

from ..base import stdlib

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..base.messages import Answer, Question, SkipifQuestion, SkipifResult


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
            from ..examples import checking
        checking.load_checker(question["flags"]["checker"])
        return checking.registered_flags()
    if "package" in question or "api" in question:
        with stdlib.Loading("api"):
            from ..api import check
        if "api" in question:
            return check.check(question["api"])
        check.import_package(question["package"])
        return None
    if "avoid" in question:
        with stdlib.Pristine():
            from ..api import importing
        importing.deadly[:] = question["avoid"]
        return None
    if "references" in question:
        with stdlib.Loading("references"):
            from ..references import check as references
        return references.check(question["references"])
    if "presumed" in question:
        with stdlib.Pristine():
            from ..project import presumed_imports
        return presumed_imports.find(question["presumed"])
    if "conf" in question:
        with stdlib.Pristine():
            from ..project import sphinx_conf
        return sphinx_conf.evaluate(question["conf"]["file"])
    with stdlib.Pristine():
        from ..project import locating
    return locating.locate(question["locate"]["name"])
