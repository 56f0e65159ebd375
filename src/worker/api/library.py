"""The modules that the API check looks at: the named packages and the standard library."""

from __future__ import annotations

import importlib.util
import os
import pkgutil
import sys
from functools import cache
from types import BuiltinFunctionType, FunctionType, MethodType, ModuleType

from . import contents, importing, platforms, sources, wording
from .values import Class, Fault, Function, Instance, Module, Value

# Importing these is an act in itself. A page's own modules are often called `test`.
_NEVER_IMPORTED = {"antigravity", "this", "idlelib", "turtledemo", "test", "__main__"}


def _is_within(name: str, package: str) -> bool:
    return name == package or name.startswith(f"{package}.")


@cache
def is_in_stdlib(top: str) -> bool:
    """Told without importing it."""
    if top in _NEVER_IMPORTED:
        return False
    if top in sys.modules:
        return sources.is_stdlib(top)
    spec = importlib.util.find_spec(top)
    origin = spec.origin if spec else None
    return origin in ("built-in", "frozen") or sources.is_stdlib_file(origin or "")


def _attribute(module: ModuleType, name: str) -> object:
    """A module's `__getattr__` is asked, since many only load lazily or explain a removal."""
    if name in vars(module):
        return getattr(module, name)
    with importing.announced(f"{module.__name__}.{name}"):
        return getattr(module, name)


def _is_absent(name: str, result: object) -> bool:
    return isinstance(result, ModuleNotFoundError) and result.name == name


def _submodules(module: ModuleType) -> list[str]:
    return [found.name for found in pkgutil.iter_modules(sources.folders_of(module))]


def _may_gain_submodule(module: ModuleType, name: str) -> bool:
    """From another distribution, or by being built."""
    folders = sources.folders_of(module)
    if len(folders) > 1 or (folders and not sources.file_of(module)):
        return True
    files = [name + suffix for suffix in (".pyi", ".pyx")]
    return any(os.path.exists(os.path.join(folder, file)) for folder in folders for file in files)


def public_name(cls: type) -> str:
    top = cls.__module__.partition(".")[0]
    is_exported = getattr(sys.modules.get(top), "__dict__", {}).get(cls.__qualname__) is cls
    return f"{top if is_exported else cls.__module__}.{cls.__qualname__}"


class Library:
    def __init__(self, packages: list[str], own_packages: list[str]) -> None:
        self.packages = packages
        # Those that the docs belong to, and so may take for granted.
        self.own_packages = own_packages
        self.tops = sorted({package.partition(".")[0] for package in packages})

    def holds(self, module_name: object) -> bool:
        """Whether the module is in one of the named packages."""
        return any(_is_within(str(module_name), package) for package in self.packages)

    def leads_to_package(self, module_name: str) -> bool:
        """As `google` does to `google.auth`."""
        return any(_is_within(package, module_name) for package in self.packages)

    def _is_checked(self, module_name: str) -> bool:
        return (
            self.holds(module_name)
            or self.leads_to_package(module_name)
            or is_in_stdlib(module_name.partition(".")[0])
        )

    def module(self, name: str) -> Module | Fault | None:
        """What `import name` finds."""
        if not self._is_checked(name):
            return None
        parent_name, _, last = name.rpartition(".")
        parent = self.module(parent_name) if parent_name else None
        if parent_name and not isinstance(parent, Module):
            return parent
        result = importing.attempt(name)
        if isinstance(result, ModuleType):
            return Module(name, result)
        if not isinstance(parent, Module) or not _is_absent(name, result):
            return None
        if _may_gain_submodule(parent.module, last):
            return None
        return wording.no_member(parent_name, "module", last, _submodules(parent.module))

    def member(self, owner: Module, name: str) -> Value | Fault:
        """What `from owner import name` finds."""
        module, full_name = owner.module, f"{owner.name}.{name}"
        try:
            found = _attribute(module, name)
        except AttributeError:
            pass
        except BaseException:
            return None
        else:
            return self.value_of(found, full_name)

        real_name = f"{module.__name__}.{name}"
        if not self._is_checked(real_name):
            return None
        if sources.folders_of(module):
            result = importing.attempt(real_name)
            if isinstance(result, ModuleType):
                return Module(full_name, result)
            if not _is_absent(real_name, result) or _may_gain_submodule(module, name):
                return None
        if (
            name in vars(module).get("__all__", ())
            or platforms.may_have(module.__name__, name)
            or sources.stub_declares(module, name)
            or sources.module_may_define(module, name)
        ):
            return None
        known = [*vars(module), *vars(module).get("__all__", ()), *_submodules(module)]
        fault = wording.no_member(owner.name, "attribute", name, known)
        home = self._only_home(module.__name__, name)
        return wording.moved(fault, home) if home else fault

    def _only_home(self, old_home: str, name: str) -> str | None:
        """The shortest public module that has the package's one class or function of that name."""
        if not self.holds(old_home) or name.startswith("_"):
            return None
        top = old_home.partition(".")[0]
        definers = contents.modules_that_define(top, name)
        if len(definers) != 1 or contents.modules_named(top, name):
            return None
        found = getattr(importing.attempt(definers[0]), "__dict__", {}).get(name)
        parts = definers[0].split(".")
        for length, part in enumerate(parts, 1):
            if found is None or part.startswith("_"):
                break
            home = ".".join(parts[:length])
            if vars(importing.attempt(home)).get(name) is found:
                return home
        return None

    def exported(self, name: str) -> Value:
        """What the name would be after a `from package import`, if only one package has it."""
        exporters = []
        for package in self.own_packages:
            members = getattr(sys.modules.get(package), "__dict__", {})
            if name in members and name in members.get("__all__", members):
                exporters.append(Module(package, sys.modules[package]))
        return self.global_of(exporters[0], name) if len(exporters) == 1 else None

    def global_of(self, owner: Module, name: str) -> Value:
        """As the module's docstrings see it. It may come from a package that is not checked."""
        found = vars(owner.module)[name]
        value = self.value_of(found, name)
        if isinstance(value, Module):
            return value._replace(name=value.module.__name__)
        # Docstrings are often written as if all that the package exports had been imported.
        package = sys.modules[owner.name.partition(".")[0]]
        if vars(package).get(name, found) is not found:
            return None
        if not isinstance(value, (Class, Function)):
            return value
        home = str(getattr(found, "__module__", ""))
        if not self.holds(home) and not sources.is_stdlib(home):
            return None
        return value._replace(name=f"{owner.name}.{name}")

    def value_of(self, found: object, name: str) -> Value:
        # `isinstance` would ask the object for its class, which wakes a lazy proxy.
        kind = type(found)
        if issubclass(kind, ModuleType):
            assert isinstance(found, ModuleType)
            return Module(name, found) if self._is_checked(found.__name__) else None
        if issubclass(kind, type):
            assert isinstance(found, type)
            return Class(name, found)
        if kind in (FunctionType, BuiltinFunctionType):
            return Function(name, found)
        if kind is MethodType:
            assert isinstance(found, MethodType)
            return Function(name, found.__func__, is_bound=True)
        if self.holds(kind.__module__):
            return self.instance_of(kind)
        return None

    def instance_of(self, declared: object) -> Instance | None:
        """An object that is said to be of this class, and so may be of a subclass."""
        if not issubclass(type(declared), type):
            return None
        assert isinstance(declared, type)
        # Any class at all may stand for a protocol or an abstract class.
        is_interface = vars(declared).get("_is_protocol") or vars(declared).get(
            "__abstractmethods__"
        )
        if is_interface or not self.holds(declared.__module__):
            return None
        return Instance(public_name(declared), declared, is_exact=False)
