"""Holds a signature that the docs spell out against the real one."""

from __future__ import annotations

import ast
import re

from ..api import sources
from ..api.library import Library
from ..api.values import Class, Fault
from . import functions
from .functions import Callee
from .names import Missing, Placed, absolute, start_of
from .parameters import no_parameter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..base.messages import Reference

_NAME = re.compile(r"[\w.]+")
_CODE = "stale-signature"
# As in `f(a[, b=1])`. A default's own brackets are not next to a comma or a parenthesis like this.
_OPTIONAL_MARKS = re.compile(r"\[(?=\s*,)|(?<=[(,])\s*\[|\]+(?=\s*\)$)|(?<=,)\s*\]")


def faults_of(signature: Reference, library: Library) -> list[Placed]:
    text = signature["text"]
    match = _NAME.match(text)
    if not match:
        return []
    written = match[0].split(".")
    module = signature["module"].split(".") if signature["module"] else []
    parts = [*module, *signature["owner"], *written]
    found = absolute(parts, library)
    if isinstance(found, Missing):
        if found.position < len(parts) - 1 or not _must_have(found, signature, written[-1]):
            return []
        fault = found.fault._replace(code=_CODE, home=None)
        return [Placed(start_of(written, len(written) - 1), written[-1], fault)]

    callee = functions.callee_of(found)
    if callee is None:
        return []
    faults = []
    for name, default in _defaults(_arguments_in(text[match.end() :])).items():
        stale = _fault_of(callee, name, default)
        place = re.search(rf"[(,\[]\s*({name})\s*[:=]", text)
        if stale and place:
            faults.append(Placed(place.start(1), name, stale))
    return faults


def _must_have(missing: Missing, signature: Reference, name: str) -> bool:
    """A class or function that does not exist is one for readers to implement."""
    if not signature["is_member"] or not isinstance(missing.owner, Class):
        return False
    # A base class's docs also describe the attributes that its subclasses may set.
    return not sources.is_class_attribute_in_package(missing.owner.cls.__module__, name)


def _arguments_in(text: str) -> ast.arguments | None:
    """`text` follows the name."""
    without_result = text[: text.rfind(")", 0, text.find(") ->") + 1 or None) + 1]
    for attempt in without_result, _OPTIONAL_MARKS.sub("", without_result):
        try:
            definition = ast.parse(f"def f{attempt}: pass").body[0]
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            continue
        if isinstance(definition, ast.FunctionDef):
            return definition.args
    return None


def _defaults(arguments: ast.arguments | None) -> dict[str, ast.expr]:
    """Of the optional parameters that can be given by name."""
    if arguments is None:
        return {}
    pairs = [
        *reversed(list(zip(reversed(arguments.args), reversed(arguments.defaults)))),
        *zip(arguments.kwonlyargs, arguments.kw_defaults),
    ]
    return {parameter.arg: default for parameter, default in pairs if default}


def _fault_of(callee: Callee, name: str, default: ast.expr) -> Fault | None:
    if not functions.may_take(callee, name):
        # Nobody can tell such a parameter's name from outside.
        if any(function.__code__.co_posonlyargcount > 1 for function in callee.functions):
            return None
        return no_parameter(_CODE, callee, name)
    trees = functions.trees_of(callee)
    real = _defaults(trees[0].args).get(name) if trees and not callee.wrappers else None
    if real is None or not _is_other_literal(default, real):
        return None
    message = (
        f"the default of `{name}` in `{callee.name}` is `{ast.unparse(real)}`, "
        f"not `{ast.unparse(default)}`"
    )
    return Fault(_CODE, f"{callee.name}(default of {name})", message)


def _is_other_literal(stated: ast.expr, real: ast.expr) -> bool:
    try:
        stated_value, real_value = ast.literal_eval(stated), ast.literal_eval(real)
    except (ValueError, TypeError):
        return False
    # These only stand for "not given", and docs may state what the function then uses.
    if real_value in (None, "", (), [], {}, -1) or ... in (stated_value, real_value):
        return False
    return bool(stated_value != real_value)
