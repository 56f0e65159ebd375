"""Imports a module and finds the docstrings that `doctest.DocTestFinder` would."""

from __future__ import annotations

import builtins
import functools
import importlib.util
import inspect
import os
import sys
from fnmatch import fnmatchcase

from ..examples import conditions

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from types import ModuleType
    from typing import Any

_SIGNS_OF_EXAMPLES = (">>>", "```", "~~~", "::", "$ ", "docheck")


def load(name: str, file: str | None) -> ModuleType:
    """Imports a module. Given `file`, returns that file's module, even if another has its name."""
    if not file:
        builtins.__import__(name)
        return sys.modules[name]
    package = name.rpartition(".")[0]
    # No import statement can reach a file such as gunicorn.conf.py.
    if file.endswith(".py") and os.path.basename(file).count(".") > 1:
        if package:
            builtins.__import__(package)
    elif package or not (name in sys.modules or name in sys.builtin_module_names):
        builtins.__import__(name)
    imported_file = getattr(sys.modules.get(name), "__file__", None)
    if imported_file and os.path.realpath(imported_file) == os.path.realpath(file):
        return sys.modules[name]
    return _load_file("__docheck_main__" if name == "__main__" else name, file)


def _load_file(name: str, file: str) -> ModuleType:
    spec = importlib.util.spec_from_file_location(name, file)
    if not spec or not spec.loader:
        raise ImportError(f"{file} is not a Python module")
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def may_hold_example(text: str) -> bool:
    return any(sign in text for sign in _SIGNS_OF_EXAMPLES)


def walk(
    name: str, holder: Any, module: ModuleType, seen: dict[int, object]
) -> Iterator[tuple[str, str, Any]]:
    """The name and docstring of `holder` with `holder` itself, then those of its members."""
    if id(holder) in seen:
        return
    seen[id(holder)] = holder  # Kept alive, so that no other object gets its id.
    text = holder if isinstance(holder, str) else getattr(holder, "__doc__", None)
    if text is not None:
        yield name, str(text), holder
    prefix = f"{name}." if name else ""
    for member_name, member in _members(holder, module):
        yield from walk(f"{prefix}{member_name}", member, module, seen)


def _members(holder: Any, module: ModuleType) -> Iterator[tuple[str, Any]]:
    is_module = inspect.ismodule(holder)
    if not is_module and not inspect.isclass(holder):
        return
    for name, value in list(vars(holder).items()):
        try:
            member = _module_member(value) if is_module else class_member(value)
            is_wanted = member is not None and _is_defined_in(module, member)
        except Exception:  # Proxies and mocks may raise at any question.
            continue
        if is_wanted:
            yield name, member
    tests = vars(holder).get("__test__")
    if is_module and isinstance(tests, dict):
        for name, value in tests.items():
            yield f"__test__.{name}", value


def _module_member(value: Any) -> Any:
    """`value`, if `doctest` would look at its docstring."""
    if inspect.isclass(value) or inspect.isroutine(value):
        return value
    return value if inspect.isroutine(inspect.unwrap(value)) else None


def class_member(value: Any) -> Any:
    """What holds the docstring of `value`, if `doctest` would look at it."""
    if isinstance(value, (staticmethod, classmethod)):
        value = value.__func__
    if isinstance(value, functools.cached_property):
        value = value.func
    if inspect.isclass(value) or isinstance(value, property) or inspect.isroutine(value):
        return value
    return None


def _is_defined_in(module: ModuleType, member: Any) -> bool:
    home = inspect.getmodule(member)
    if home is not None:
        return home is module
    if inspect.isfunction(member):
        return member.__globals__ is vars(module)
    owner = getattr(member, "__objclass__", member)
    if hasattr(owner, "__module__"):
        return bool(owner.__module__ == module.__name__)
    return isinstance(member, property) or inspect.ismethoddescriptor(member)


def reason_to_skip(name: str, module: ModuleType) -> str | None:
    """pytest-doctestplus' `__doctest_skip__` and `__doctest_requires__`."""
    if _matches(name, vars(module).get("__doctest_skip__", ())):
        return "listed in __doctest_skip__"
    for patterns, requirements in vars(module).get("__doctest_requires__", {}).items():
        if not _matches(name, patterns):
            continue
        for requirement in _as_list(requirements):
            if conditions.lacks(requirement):
                return f"requires {requirement}"
    return None


def _matches(name: str, patterns: str | Iterable[str]) -> bool:
    """The pattern `.` stands for the module's own docstring."""
    return any(fnmatchcase(name or ".", pattern) for pattern in _as_list(patterns))


def _as_list(one_or_many: str | Iterable[str]) -> list[str]:
    return [one_or_many] if isinstance(one_or_many, str) else list(one_or_many)
