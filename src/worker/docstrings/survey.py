"""All the docstrings of an imported module: those that `doctest` reaches, and those it misses.

This only reports where each is written. `src/plan/docstrings/sharing.rs` decides which run.
"""

from __future__ import annotations

import inspect
import sys

from . import finder
from .defining_modules import DefiningModules, is_compiled, stated_module
from .source_files import SourceFiles, file_of, namespace_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from types import ModuleType
    from typing import Any

    from ..base.messages import Docstring, OtherModule


def survey(module: ModuleType) -> list[Docstring]:
    """The docstrings that may hold an example: first `doctest`'s, then the rest, each by name."""
    source_files = SourceFiles(module)
    defining_modules = DefiningModules(source_files)
    own = _Survey(module, source_files, defining_modules)
    found = [*own.reached(), *own.unreached()]

    # A walk of folders finds no compiled module, so its package reports its docstrings.
    for child in _compiled_children(module):
        child_survey = _Survey(child, SourceFiles(child), defining_modules)
        for docstring in [*child_survey.reached(), *child_survey.unreached()]:
            public = docstring.get("public")
            if public and public["name"] == module.__name__:
                continue
            child_name = child.__name__.rpartition(".")[2]
            docstring["name"] = f"{child_name}.{docstring['name']}".rstrip(".")
            docstring["file"] = docstring.get("file") or file_of(child)
            docstring["compiled"] = _described(child)
            docstring["is_unreached"] = True
            found.append(docstring)
    return found


def _compiled_children(package: ModuleType) -> list[ModuleType]:
    if "__path__" not in vars(package):
        return []
    children = {
        name: module
        for name, module in list(sys.modules.items())
        if name.rpartition(".")[0] == package.__name__ and file_of(module) and is_compiled(module)
    }
    return [children[name] for name in sorted(children)]


def _described(module: ModuleType) -> OtherModule | None:
    file = file_of(module)
    return {"name": module.__name__, "file": file} if file else None


def _own_docstring(value: Any) -> str:
    """An instance that only shows its class's docstring has none."""
    text = getattr(value, "__doc__", None)
    if not isinstance(text, str):
        return ""
    return text if inspect.isclass(value) or text != type(value).__doc__ else ""


def _is_made_in_memory(module: object) -> bool:
    """True for the submodules that PyO3 and pybind11 add to an extension."""
    return not file_of(module) and namespace_of(module).get("__spec__") is None


class _Survey:
    def __init__(
        self, module: ModuleType, source_files: SourceFiles, defining_modules: DefiningModules
    ) -> None:
        self.module = module
        self.source_files = source_files
        self.defining_modules = defining_modules
        # By id, as in `finder.walk`.
        self.reached_objects: dict[int, object] = {}
        self.visited: dict[int, object] = {}
        self.reached_by_module: dict[str, dict[int, object]] = {}

    def reached(self) -> list[Docstring]:
        found = []
        for name, text, holder in finder.walk("", self.module, self.module, self.reached_objects):
            if finder.may_hold_example(text):
                file = self.source_files.file(text, holder)
                found.append(self._docstring(name, text, file, self._defining_file(name, file)))
        return sorted(found, key=lambda docstring: (docstring["name"], docstring["text"]))

    def unreached(self) -> list[Docstring]:
        """The docstrings that `doctest` misses. Call `reached` first."""
        found: list[Docstring] = []
        for name, value in list(vars(self.module).items()):
            try:
                found.extend(self._unreached_in(name, value))
            except Exception:  # Proxies and mocks may raise at any question.
                continue
        return sorted(found, key=lambda docstring: docstring["name"])

    def _docstring(
        self, name: str, text: str, file: str | None, defining_file: str | None
    ) -> Docstring:
        """`file` holds the docstring's text, and `defining_file` defines its object."""
        place = file or defining_file
        return {
            "name": name,
            "text": text,
            "skip": finder.reason_to_skip(name, self.module),
            "file": None if place == self.source_files.own_file else place,
            "is_borrowed": place != defining_file,
        }

    def _defining_file(self, name: str, source_file: str | None) -> str | None:
        """The file that defines the object which `doctest` has reached under this dotted name."""
        top_name = name.partition(".")[0]
        own_file = self.source_files.own_file
        if source_file == own_file or top_name not in vars(self.module):
            return own_file
        try:
            file = file_of(
                self.defining_modules.of(top_name, vars(self.module)[top_name], self.module)
            )
        except Exception:
            return own_file
        return file if file and self.source_files.is_in_package(file) else own_file

    def _unreached_in(self, name: str, value: object) -> Iterator[Docstring]:
        """The docstrings that `doctest` misses in one global and in its members."""
        missed = [
            (member_name, text, holder)
            for member_name, text, holder in self._walk(name, value)
            if id(holder) not in self.reached_objects and finder.may_hold_example(text)
        ]
        if not missed:
            return
        is_defined_here = (
            inspect.ismodule(value)
            or self.defining_modules.of(name, value, self.module) is self.module
        )
        if not is_defined_here:
            return
        for member_name, text, holder in missed:
            if holder is not value and self._is_other_modules_function(holder):
                continue
            file = self.source_files.file(text, holder)
            if not file and self._is_from_other_package(holder):
                continue
            docstring = self._docstring(member_name, text, file, self.source_files.own_file)
            docstring["is_unreached"] = True
            docstring["public"] = self._public_module(holder, value)
            yield docstring

    def _walk(self, name: str, holder: Any) -> Iterator[tuple[str, str, Any]]:
        """As `finder.walk`, but it takes objects of every type and from everywhere."""
        if id(holder) in self.visited:
            return
        self.visited[id(holder)] = holder
        is_module = issubclass(type(holder), type(sys))
        if is_module and not (is_compiled(self.module) and _is_made_in_memory(holder)):
            return
        yield name, _own_docstring(holder), holder
        if not is_module and not inspect.isclass(holder):
            return
        for member_name, member in list(vars(holder).items()):
            try:
                member = finder.class_member(member) or member
                # A class that is only referred to here is met under its own name.
                if is_module or not inspect.isclass(member) or _is_nested(member, holder):
                    yield from self._walk(f"{name}.{member_name}", member)
            except Exception:
                continue

    def _is_other_modules_function(self, member: object) -> bool:
        """Whether a class has taken, as its method, a top-level function of another module."""
        if not inspect.isfunction(member) or member.__globals__ is vars(self.module):
            return False
        return member.__globals__.get(member.__name__) is member

    def _is_from_other_package(self, holder: object) -> bool:
        file = file_of(stated_module(holder))
        return file is not None and not self.source_files.is_in_package(file)

    def _public_module(self, holder: object, outermost: object) -> OtherModule | None:
        """Another module, from which `doctest` does reach `holder`."""
        for public in stated_module(holder), stated_module(outermost):
            if public is None or public is self.module or not file_of(public):
                continue
            if id(holder) in self._reached_from(public):
                return _described(public)
        return None

    def _reached_from(self, module: ModuleType) -> dict[int, object]:
        if module.__name__ not in self.reached_by_module:
            reached = self.reached_by_module[module.__name__] = {}
            list(finder.walk("", module, module, reached))
        return self.reached_by_module[module.__name__]


def _is_nested(inner: type, outer: type) -> bool:
    return inner.__qualname__.startswith(f"{outer.__qualname__}.")
