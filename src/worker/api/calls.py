"""Whether a function accepts a call's arguments."""

from __future__ import annotations

import ast
import inspect
from functools import cache
from types import FunctionType
from typing import Any, NamedTuple

from . import classes, sources, wording
from .values import Class, Fault, Function

_Parameter = inspect.Parameter
_POSITIONAL = (_Parameter.POSITIONAL_ONLY, _Parameter.POSITIONAL_OR_KEYWORD)
_NAMED = (_Parameter.POSITIONAL_OR_KEYWORD, _Parameter.KEYWORD_ONLY)


class Arguments(NamedTuple):
    positional: int  # Without those that are unpacked, or only hinted at by `...`.
    keywords: list[str]
    is_complete: bool  # There are no others.


@cache
def _all_parameters(function: object) -> list[inspect.Parameter] | None:
    if isinstance(function, FunctionType):
        # A copy has no `__wrapped__` or `__signature__`, which tell of another function.
        # Its defaults are all None, since a real one may be `Parameter.empty` itself.
        defaults = (None,) * len(function.__defaults__ or ())
        bare = FunctionType(function.__code__, {}, None, defaults, function.__closure__)
        bare.__kwdefaults__ = dict.fromkeys(function.__kwdefaults__ or ())
        function = bare
    else:
        # Other libraries write the signatures of their compiled functions by hand.
        defined_in = getattr(function, "__objclass__", function)
        if not sources.is_stdlib(getattr(defined_in, "__module__", None)):
            return None
    try:
        return list(inspect.signature(function).parameters.values())  # type: ignore[arg-type]
    except Exception:
        return None


def _parameters(function: object, is_bound: bool) -> list[inspect.Parameter] | None:
    parameters = _all_parameters(function)
    if is_bound and parameters and parameters[0].kind in _POSITIONAL:
        return parameters[1:]
    return parameters


def _is_call_of_super(call: ast.Call, method: str, owner: type) -> bool:
    callee = call.func
    if not isinstance(callee, ast.Attribute) or callee.attr != method:
        return False
    spellings = ("super()", f"super({owner.__name__}, self)", f"super({owner.__name__}, cls)")
    return ast.unparse(callee.value) in spellings


def _keywords_taken_out(function: FunctionType, rest: str, owner: type) -> list[str] | None:
    """None unless all else that it does with `**rest` is to hand it to `super()`."""
    tree = sources.tree_of_function(function.__code__)
    if tree is None or "locals" in function.__code__.co_names:
        return None
    taken, uses, times_handed_on = [], 0, 0
    for node in ast.walk(tree):
        if isinstance(node, ast.Name) and node.id == rest:
            uses += 1
        if not isinstance(node, ast.Call):
            continue
        if _is_call_of_super(node, tree.name, owner):
            unpacked = [ast.unparse(each.value) for each in node.keywords if each.arg is None]
            times_handed_on += unpacked.count(rest)
        elif ast.unparse(node.func) == f"{rest}.pop" and node.args:
            key = node.args[0]
            if isinstance(key, ast.Constant):
                taken.append(str(key.value))
    return taken if times_handed_on and uses == times_handed_on + len(taken) else None


def _definitions(cls: type, method: str) -> list[tuple[type, object]]:
    """In the order in which `super()` visits them."""
    found = []
    for base in cls.__mro__:
        if method in vars(base):
            definition = vars(base)[method]
            is_wrapped = type(definition) in (classmethod, staticmethod)
            found.append((base, definition.__func__ if is_wrapped else definition))
    return found


def _keywords(callee: Function) -> list[str] | None:
    """None if it may take any."""
    chain: list[tuple[type, object]] = [(object, callee.function)]
    if callee.receiver and callee.receiver.is_exact:
        inherited = _definitions(callee.receiver.cls, getattr(callee.function, "__name__", ""))
        if inherited and inherited[0][1] is callee.function:
            chain = inherited
    accepted: list[str] = []
    for owner, function in chain:
        if function is object.__init__:
            return accepted
        parameters = _parameters(function, callee.is_bound)
        if parameters is None:
            return None
        accepted += [each.name for each in parameters if each.kind in _NAMED]
        if not parameters or parameters[-1].kind is not _Parameter.VAR_KEYWORD:
            return list(dict.fromkeys(accepted))
        if not isinstance(function, FunctionType):
            return None
        taken = _keywords_taken_out(function, parameters[-1].name, owner)
        if taken is None:
            return None
        accepted += taken
    return None


def unknown_keywords(callee: Function, arguments: Arguments) -> dict[str, Fault]:
    parameters = _parameters(callee.function, callee.is_bound)
    if parameters is None:
        return {}
    own = {each.name for each in parameters if each.kind in _NAMED}
    others = [name for name in arguments.keywords if name not in own]
    accepted = _keywords(callee) if others else None
    if accepted is None:
        return {}
    unknown = [name for name in others if name not in accepted]
    return {name: wording.no_keyword(callee.name, name, accepted) for name in unknown}


def forbidden_fields(maker: Class, arguments: Arguments) -> dict[str, Fault]:
    """A pydantic model takes `**data`, and says elsewhere which keywords it accepts."""
    found = classes.find(maker.cls, "__init__")
    if maker.additions or found is None or found[0].__module__ != "pydantic.main":
        return {}
    model: Any = maker.cls
    if getattr(model, "model_config", {}).get("extra") != "forbid":
        return {}
    # Such a validator may rename or drop keywords.
    validators = model.__pydantic_decorators__
    if validators.root_validators or any(
        each.info.mode != "after" for each in validators.model_validators.values()
    ):
        return {}
    accepted: list[str] = []
    for name, field in model.model_fields.items():
        if not isinstance(field.validation_alias, (str, type(None))):
            return {}
        accepted += dict.fromkeys([field.validation_alias or name, name])
    unknown = [name for name in arguments.keywords if name not in accepted]
    return {name: wording.no_keyword(maker.name, name, accepted) for name in unknown}


def wrong_count(callee: Function, arguments: Arguments) -> Fault | None:
    parameters = _parameters(callee.function, callee.is_bound)
    if parameters is None:
        return None
    positional = [each.name for each in parameters if each.kind in _POSITIONAL]
    takes_any_number = any(each.kind is _Parameter.VAR_POSITIONAL for each in parameters)
    if arguments.positional > len(positional) and not takes_any_number:
        return wording.too_many(callee.name, len(positional), arguments.positional)
    # Docs write `Class.method(x)` for a call on any instance.
    is_shorthand = callee.receiver is not None and not callee.is_bound
    if not arguments.is_complete or is_shorthand:
        return None
    given = {*positional[: arguments.positional], *arguments.keywords}
    lacking = [
        each.name
        for each in parameters
        if each.kind in (*_POSITIONAL, *_NAMED)
        and each.default is _Parameter.empty
        and each.name not in given
    ]
    return wording.too_few(callee.name, lacking) if lacking else None


def is_called_plainly(cls: type) -> bool:
    """Whether calling it comes down to `__new__` and `__init__`."""
    found = classes.find(type(cls), "__call__")
    return found is not None and found[0] is type


def _takes_nothing(self: object) -> None:
    """Stands for the constructor of `object`, whose signature claims to take anything."""


def constructor(maker: Class) -> Function | None:
    """The function that gets the arguments when the class is called."""
    cls, additions = maker.cls, maker.additions
    if not is_called_plainly(cls):
        return None
    if additions:
        if additions.is_abridged or additions.names & {"__init__", "__new__"}:
            return None
        if additions.has_fields and classes.shapes_its_subclasses(cls):
            return None
    new, init = _definitions(cls, "__new__")[0], _definitions(cls, "__init__")[0]
    if isinstance(new[1], FunctionType):
        function: object = new[1]
    elif isinstance(init[1], FunctionType):
        function = init[1]
    elif new[0] is object and init[0] is object and not additions:
        function = _takes_nothing
    else:
        return None
    return Function(maker.name, function, classes.instance_made_by(maker), is_bound=True)
