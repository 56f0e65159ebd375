"""Which attributes a class or its instances have, or may come to have."""

from __future__ import annotations

import abc
import dis
import enum
import re
import sys
from functools import cache, cached_property
from types import CodeType, FunctionType, MethodDescriptorType

from . import platforms, sources, wording
from .values import Class, Fault, Function, Instance, Property, Value

_WAYS_TO_SET = {"setattr", "__setattr__", "__dict__", "vars"}
# `{owner}` is the object whose attribute is set.
_SETS_BY_NAME = r"""setattr(__)?\(\s*{owner},\s*(?!["']\w+["'],)\S
    | \b{owner}\.__setattr__\(\s*(?!["']\w+["'],)\S
    | \b{owner}\.__dict__(\.update | \.setdefault | \[.*\]\s*=[^=] | \s*\|?=[^=])
    | =\s*{owner}\.__dict__\s*$ | vars\({owner}\)"""
_TAKES_NAMES_FROM_DATA = re.compile(r"""\bfor\b|\.update\(|__dict__\s*\|?=|\bf["']|["']\s*[+%]""")
# These set only names that something else has chosen.
_COPYING_METHODS = {"__setattr__", "__setstate__", "__copy__", "__deepcopy__", "copy"}
_HEAP_TYPE = 1 << 9


def find(cls: type, name: str) -> tuple[type, object] | None:
    """The class that defines the attribute, and its value before any descriptor acts."""
    for base in cls.__mro__:
        if name in vars(base):
            return base, vars(base)[name]
    return None


def is_written_in_python(cls: type, method: str) -> bool:
    found = find(cls, method)
    return found is not None and type(found[1]) in (FunctionType, staticmethod, classmethod)


def shapes_its_subclasses(cls: type) -> bool:
    if type(cls) not in (type, abc.ABCMeta):
        return True
    hooked = (base for base in cls.__mro__ if "__init_subclass__" in vars(base))
    return any(not sources.is_stdlib(base.__module__) for base in hooked)


def _functions_in(member: object, depth: int = 0) -> list[FunctionType]:
    """Itself, and those that a decorator or a descriptor hides."""
    inner: list[object] = []
    if isinstance(member, FunctionType):
        for cell in member.__closure__ or ():
            try:
                inner.append(cell.cell_contents)
            except ValueError:
                continue
        inner.append(vars(member).get("__wrapped__"))
    elif isinstance(member, property):
        inner = [member.fget, member.fset]
    elif isinstance(member, (staticmethod, classmethod)):
        inner = [member.__func__]
    else:
        inner = list(getattr(member, "__dict__", {}).values())
    found = [member] if isinstance(member, FunctionType) else []
    if depth < 4:
        for function in inner:
            if type(function) is FunctionType:
                found += _functions_in(function, depth + 1)
    return found


@cache
def _code_of_methods(cls: type) -> list[CodeType]:
    """With that of the functions inside them."""
    codes = []
    for member in list(vars(cls).values()):
        if hasattr(type(member), "__get__") and not hasattr(type(member), "__getattr__"):
            codes += [function.__code__ for function in _functions_in(member)]
    for code in codes:
        codes += [constant for constant in code.co_consts if isinstance(constant, CodeType)]
    return codes


@cache
def _stores(code: CodeType, name: str) -> bool:
    if name not in code.co_names:
        return False
    steps = dis.get_instructions(code)
    return any(step.opname == "STORE_ATTR" and step.argval == name for step in steps)


def possible_classes(owner: Instance) -> list[type]:
    # A later block may reuse a name for a more special object, without showing that.
    if owner.is_exact and not owner.is_from_earlier_block:
        return [owner.cls]
    return [owner.cls, *_subclasses(owner.cls)]


def methods_that_set(owner: Instance, name: str) -> list[CodeType]:
    """Empty also if a class may have a say in the attribute's value."""
    bases = {id(base): base for cls in possible_classes(owner) for base in cls.__mro__}.values()
    if any(name in vars(base) for base in bases) or is_written_in_python(owner.cls, "__setattr__"):
        return []
    return [code for base in bases for code in _code_of_methods(base) if _stores(code, name)]


@cache
def _is_set_by_a_method(cls: type, name: str) -> bool:
    for code in _code_of_methods(cls):
        if _stores(code, name):
            return True
        sets_by_name = code.co_name == "__init__" or _WAYS_TO_SET.intersection(code.co_names)
        if sets_by_name and name in [text for text in code.co_consts if isinstance(text, str)]:
            return True
    return False


def _is_native(cls: type) -> bool:
    if not cls.__flags__ & _HEAP_TYPE:
        return True
    special = [vars(cls)[name] for name in ("__new__", "__init__") if name in vars(cls)]
    return any(type(method) not in (FunctionType, staticmethod) for method in special)


def _sets_by_name(code: CodeType) -> bool:
    """Whether it sets an attribute that it does not spell out."""
    if code.co_name in _COPYING_METHODS or not _WAYS_TO_SET.intersection(code.co_names):
        return False
    owner = "self" if code.co_varnames[:1] == ("self",) else r"\w+"
    pattern = re.compile(_SETS_BY_NAME.format(owner=owner), re.VERBOSE | re.MULTILINE)
    return pattern.search(sources.text_of_function(code)) is not None


@cache
def _methods_that_set_by_name(cls: type) -> list[CodeType]:
    return [code for code in _code_of_methods(cls) if _sets_by_name(code)]


def _is_filled_by_helper(cls: type) -> bool:
    """Whether its `__init__` leaves the setting of attributes to a function."""
    init = vars(cls).get("__init__")
    if not isinstance(init, FunctionType):
        return False
    for name in init.__code__.co_names:
        helper = init.__globals__.get(name)
        if type(helper) is FunctionType and _sets_by_name(helper.__code__):
            return True
    return False


@cache
def _may_have_any_name(cls: type) -> bool:
    if any("__getattr__" in vars(base) for base in cls.__mro__):
        return True
    for base in cls.__mro__:
        if base.__module__ == "builtins" and base.__name__ != "module":
            continue
        if _is_native(base):
            # No source tells what such a class puts into an instance's dictionary.
            if base.__dictoffset__ or "__setattr__" in vars(base):
                return True
            if "__getattribute__" in vars(base) and not sources.is_stdlib(base.__module__):
                return True
        if _is_filled_by_helper(base):
            return True
        for code in _methods_that_set_by_name(base):
            name, text = code.co_name, sources.text_of_function(code)
            # A private helper that is given one name gets it from the library's own code.
            is_private = name.startswith("_") and not name.startswith("__")
            if not is_private or _TAKES_NAMES_FROM_DATA.search(text):
                return True
    return is_written_in_python(cls, "__getattribute__")


@cache
def _is_declared(cls: type, name: str) -> bool:
    try:
        # From Python 3.14 on, annotations are computed when they are asked for.
        annotations = getattr(cls, "__annotations__", ())
    except Exception:
        return True
    is_annotated = isinstance(annotations, dict) and name in annotations
    return is_annotated or sources.stub_declares(sys.modules.get(cls.__module__), name)


def _subclasses(cls: type) -> list[type]:
    found: list[type] = type.__subclasses__(cls)
    seen = set(map(id, found))
    for subclass in found:
        inner: list[type] = type.__subclasses__(subclass)
        found += [other for other in inner if id(other) not in seen]
        seen.update(map(id, inner))
    return found


def _may_have(owner: Instance, name: str) -> bool:
    if platforms.may_have(owner.cls.__module__, name):
        return True
    # A later block may reuse the name for a more special object, without showing that.
    if owner.is_from_earlier_block and any(find(each, name) for each in _subclasses(owner.cls)):
        return True
    classes = [owner.cls] if owner.is_exact else [owner.cls, *_subclasses(owner.cls)]
    for cls in classes:
        if find(cls, name) or _may_have_any_name(cls):
            return True
        if any(_is_declared(base, name) or _is_set_by_a_method(base, name) for base in cls.__mro__):
            return True
        setters = (base for base in cls.__mro__ if _methods_that_set_by_name(base))
        if any(sources.package_quotes(base.__module__, name) for base in setters):
            return True
    if any(sources.class_may_define(base, name) for base in owner.cls.__mro__):
        return True
    modules = {str(base.__module__) for base in owner.cls.__mro__}
    return any(sources.package_assigns(each, name, not owner.is_exact) for each in modules)


def _may_be_replaced(owner: Instance, name: str, definition: object) -> bool:
    if is_written_in_python(owner.cls, "__getattribute__"):
        return True
    if any(_is_set_by_a_method(base, name) for base in owner.cls.__mro__):
        return True
    if owner.is_exact:
        return False
    found = (find(subclass, name) for subclass in _subclasses(owner.cls))
    return any(other is not None and other[1] is not definition for other in found)


def _metaclass_may_give(cls: type, name: str) -> bool:
    metaclass = type(cls)
    if find(metaclass, name):
        return True
    # An enumeration's members are found before this is asked.
    return metaclass is not enum.EnumMeta and (
        find(metaclass, "__getattr__") is not None
        or is_written_in_python(metaclass, "__getattribute__")
    )


def _subclass_may_have(owner: Instance, name: str, is_called: bool) -> bool:
    """The page's own class may have more than the page shows, or than its base has itself."""
    additions = owner.additions
    if additions is None:
        return False
    if "__getattr__" in additions.names:
        return True
    is_shaped = shapes_its_subclasses(owner.cls)
    if not is_shaped and not additions.is_abridged:
        return False
    # As an ORM makes `get_size_display` for the field `size`.
    if is_shaped and (name.startswith("_") or any(own in name for own in additions.names)):
        return True
    if is_shaped and sources.package_quotes(owner.cls.__module__, name):
        return True
    if not is_called:
        return True
    return additions.is_abridged and not wording.is_nearly_one_of(name, dir(owner.cls))


def member(owner: Class | Instance, name: str, is_called: bool) -> Value | Property | Fault:
    if owner.additions and name in owner.additions.names:
        return None
    on_class = isinstance(owner, Class)
    instance = owner if isinstance(owner, Instance) else instance_made_by(owner)
    found = find(owner.cls, name)
    if found is None:
        if issubclass(owner.cls, enum.Enum) and name in owner.cls.__members__:
            return None
        if on_class and _metaclass_may_give(owner.cls, name):
            return None
        if _subclass_may_have(instance, name, is_called) or _may_have(instance, name):
            return None
        return wording.no_member(owner.name, "attribute", name, dir(owner.cls))

    definition, full_name = found[1], f"{owner.name}.{name}"
    if _may_be_replaced(instance, name, definition):
        return None
    kind = type(definition)
    if kind in (FunctionType, MethodDescriptorType):
        return Function(full_name, definition, instance, is_bound=not on_class)
    if not on_class and issubclass(kind, (property, cached_property)):
        getter = getattr(definition, "fget", None) or getattr(definition, "func", None)
        return Property(Function(full_name, getter, instance, is_bound=True))
    if kind in (classmethod, staticmethod):
        assert isinstance(definition, (classmethod, staticmethod))
        if kind is staticmethod:
            return Function(full_name, definition.__func__)
        return Function(full_name, definition.__func__, instance, is_bound=True)
    return None


def instance_made_by(maker: Class) -> Instance:
    return Instance(maker.name, maker.cls, is_exact=True, additions=maker.additions)
