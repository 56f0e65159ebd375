"""The class of what a call gives, where the class that is called or an annotation tells."""

from __future__ import annotations

import ast
import builtins
import inspect
import sys
import typing
from functools import cache
from types import FunctionType

from . import calls, classes, sources
from .library import Library
from .values import Class, Coroutine, Function, Instance, Plain, Value


def of_call(callee: Value, library: Library) -> Value:
    if isinstance(callee, Class):
        return _of_class(callee)
    if not isinstance(callee, Function) or not isinstance(callee.function, FunctionType):
        return None
    # A wrapper has the annotations of what it wraps, whatever it returns itself.
    if "__wrapped__" in vars(callee.function):
        return None
    result = _of_function(callee, callee.function, library)
    if inspect.iscoroutinefunction(callee.function):
        return Coroutine(callee.name, result if isinstance(result, Instance) else None)
    return result


def of_attribute(owner: Instance, name: str, library: Library) -> Instance | None:
    """For one that `__init__` sets to a new object, and that nothing else sets."""
    setters = classes.methods_that_set(owner, name)
    if len(setters) != 1 or setters[0].co_name != "__init__":
        return None
    tree = sources.tree_of_function(setters[0])
    inits = (vars(base).get("__init__") for base in owner.cls.__mro__)
    init = next((each for each in inits if getattr(each, "__code__", None) is setters[0]), None)
    if tree is None or init is None:
        return None
    values = _values_assigned(tree, f"self.{name}")
    if len(values) != 1 or not isinstance(values[0], ast.Call):
        return None
    maker = ast.unparse(values[0].func)
    is_local = maker.partition(".")[0] in setters[0].co_varnames
    if is_local or "(" in maker or sources.package_assigns(owner.cls.__module__, name, False):
        return None
    made = library.value_of(_look_up(maker, init.__globals__), maker)
    if not isinstance(made, Class) or _of_class(made) is None:
        return None
    return library.instance_of(made.cls)


def _values_assigned(tree: sources.FunctionNode, target: str) -> list[ast.expr | None]:
    """One for each time that it is assigned. `None` where that is no plain assignment."""
    values: list[ast.expr | None] = []
    for node in ast.walk(tree):
        for child in ast.iter_child_nodes(node):
            is_stored = isinstance(child, ast.Attribute) and isinstance(child.ctx, ast.Store)
            if is_stored and ast.unparse(child) == target:
                values.append(node.value if isinstance(node, ast.Assign) else None)
    return values


def _of_class(maker: Class) -> Instance | None:
    if not calls.is_called_plainly(maker.cls) or issubclass(maker.cls, type):
        return None
    instance = classes.instance_made_by(maker)
    if not classes.is_written_in_python(maker.cls, "__new__"):
        return instance
    # The standard library's `__new__` picks a subclass at most, as that of `Path` does.
    found = classes.find(maker.cls, "__new__")
    if found and sources.is_stdlib(found[0].__module__):
        return instance._replace(is_exact=False)
    return None


def _of_function(callee: Function, function: FunctionType, library: Library) -> Value:
    if function.__name__ in ("__enter__", "__aenter__") and _returns_self(function):
        return callee.receiver
    try:
        declared = function.__annotations__.get("return")
    except Exception:
        return None
    if _is_plain(declared) and library.holds(function.__module__):
        return Plain(callee.name)
    if isinstance(declared, str):
        declared = _look_up(declared, function.__globals__)
    if declared == "Self" or getattr(declared, "_name", None) == "Self":
        return callee.receiver._replace(is_exact=False) if callee.receiver else None
    return library.instance_of(typing.get_origin(declared) or declared)


def _is_plain(annotation: object) -> bool:
    plain = (bool, bytes, dict, float, int, list, set, str, tuple)
    if isinstance(annotation, str):
        name = annotation.partition("[")[0]
        return "|" not in annotation and name in [kind.__name__ for kind in plain]
    return any((typing.get_origin(annotation) or annotation) is kind for kind in plain)


def _look_up(annotation: str, namespace: dict[str, object]) -> object:
    """Of a name, dotted or with parameters. No annotation is evaluated."""
    if "|" in annotation:
        return None
    first, *others = annotation.strip("'\"").partition("[")[0].split(".")
    if [first, *others][-1] == "Self":
        return "Self"
    if first not in namespace and not hasattr(builtins, first):
        found = _class_named(first, namespace)
    else:
        found = namespace.get(first)
    for name in others:
        found = getattr(found, "__dict__", {}).get(name)
    return found


def _class_named(name: str, namespace: dict[str, object]) -> object:
    """For a name that is imported only under `TYPE_CHECKING`: the package's one class of it."""
    package = str(namespace.get("__name__")).partition(".")[0]
    classes = _classes_of(package, len(sys.modules)).get(name, [])
    if len(classes) != 1:
        return None
    return classes[0] if sources.imports_from_own_package(namespace, name) else None


@cache
def _classes_of(package: str, _modules_so_far: int) -> dict[str, list[type]]:
    found: dict[str, list[type]] = {}
    for module_name, module in list(sys.modules.items()):
        if module_name.partition(".")[0] != package:
            continue
        for name, member in getattr(module, "__dict__", {}).items():
            if issubclass(type(member), type) and member.__module__ == module_name:
                found.setdefault(name, []).append(member)
    return found


def _returns_self(function: FunctionType) -> bool:
    tree = sources.tree_of_function(function.__code__)
    if tree is None:
        return False
    nodes = sources.nodes_in_scope(tree.body)
    return {ast.unparse(node) for node in nodes if isinstance(node, ast.Return)} == {"return self"}
