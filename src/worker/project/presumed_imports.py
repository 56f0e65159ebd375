"""For `--init`: finds the imports that pages take for granted."""

from __future__ import annotations

import ast
import builtins
import importlib
import warnings
from collections import Counter, defaultdict
from types import ModuleType
from typing import NamedTuple

from ..examples import bindings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from ..base.messages import PresumedImport, PresumedQuestion

_USUAL_ALIASES = {"np": "numpy", "pd": "pandas", "plt": "matplotlib.pyplot", "dt": "datetime"}
# Importing any of these has no effect beyond binding its name.
_STANDARD_MODULES = """
    argparse asyncio base64 collections contextlib copy csv dataclasses datetime decimal enum
    fractions functools hashlib inspect io itertools json logging math operator os pathlib pickle
    pprint random re shutil string struct subprocess sys tempfile textwrap threading time typing
    unittest uuid warnings
""".split()  # noqa: SIM905
# Pages use the members of these without naming the module.
_STANDARD_SOURCES = """
    typing dataclasses datetime collections pathlib decimal fractions enum functools contextlib abc
    io pprint uuid
""".split()  # noqa: SIM905


class Import(NamedTuple):
    module: str
    member: str | None = None
    alias: str | None = None

    def value(self) -> object:
        """What the statement binds. It raises whatever the statement would."""
        module = importlib.import_module(self.module)
        if self.member is None:
            return module if self.alias else importlib.import_module(self.module.partition(".")[0])
        if hasattr(module, self.member):
            return getattr(module, self.member)
        return importlib.import_module(f"{self.module}.{self.member}")


class Uses:
    """What the pages do with a name that they never bind."""

    def __init__(self) -> None:
        self.count = 0
        self.attributes: set[str] = set()
        self.is_called = False

    def fit(self, name: str, value: object) -> bool:
        """Whether these uses fit `value`, rather than a variable that happens to have its name."""
        if self.is_called and not callable(value):
            return False
        if self.attributes:
            present = [attribute for attribute in self.attributes if hasattr(value, attribute)]
            return 2 * len(present) >= len(self.attributes)
        return self.is_called or (name[0].isupper() and not isinstance(value, ModuleType))


class Pages:
    def __init__(self) -> None:
        self.uses: dict[str, Uses] = defaultdict(Uses)
        # For each name, how often which statement binds it.
        self.imports: dict[str, Counter[Import]] = defaultdict(Counter)

    def note_imports(self, tree: ast.Module) -> None:
        for statement in tree.body:
            if isinstance(statement, ast.Import):
                for alias in statement.names:
                    found = Import(alias.name, None, alias.asname)
                    self.imports[bindings.name_bound_by(alias)][found] += 1
            elif isinstance(statement, ast.ImportFrom) and statement.module and not statement.level:
                for alias in statement.names:
                    found = Import(statement.module, alias.name, alias.asname)
                    self.imports[bindings.name_bound_by(alias)][found] += 1

    def note_uses(self, tree: ast.Module, bound: set[str]) -> None:
        parameters = {node.arg for node in ast.walk(tree) if isinstance(node, ast.arg)}
        for parent in ast.walk(tree):
            for node in ast.iter_child_nodes(parent):
                if not isinstance(node, ast.Name) or node.id in bound or node.id in parameters:
                    continue
                uses = self.uses[node.id]
                uses.count += 1
                if isinstance(parent, ast.Attribute):
                    uses.attributes.add(parent.attr)
                elif node in (
                    getattr(parent, "func", None),
                    *getattr(parent, "decorator_list", ()),
                ):
                    uses.is_called = True

    def candidates(self, name: str, packages: list[str]) -> Iterator[Import]:
        """The imports that could bind `name`, the likeliest first."""
        for found, _ in self.imports[name].most_common():
            yield found
        for package in packages:
            if name == package.partition(".")[0]:
                yield Import(package)
        if name in _USUAL_ALIASES:
            yield Import(_USUAL_ALIASES[name], alias=name)
        if name in _STANDARD_MODULES:
            yield Import(name)
        if not name.startswith("_"):
            yield from (Import(package, name) for package in packages)
        for module in _STANDARD_SOURCES:
            if name in _public_names(importlib.import_module(module)):
                yield Import(module, name)

    def import_for(self, name: str, packages: list[str]) -> Import | None:
        for candidate in self.candidates(name, packages):
            try:
                if self.uses[name].fit(name, candidate.value()):
                    return candidate
            except BaseException:
                continue
        return None


def _public_names(module: ModuleType) -> list[str]:
    return getattr(module, "__all__", None) or dir(module)


def find(question: PresumedQuestion) -> list[PresumedImport]:
    warnings.simplefilter("ignore")
    pages = Pages()
    for group in question["groups"]:
        bound = set(dir(builtins))
        for example in group:
            tree = bindings.parse(example["source"])
            bound |= bindings.bound_in(tree)
            pages.note_imports(tree)
            if example["lacks_name"]:
                pages.note_uses(tree, bound)
    presumed: list[PresumedImport] = []
    for name in sorted(pages.uses, key=lambda name: -pages.uses[name].count):
        found = pages.import_for(name, question["packages"])
        if found:
            presumed.append(
                {"name": name, "module": found.module, "member": found.member, "alias": found.alias}
            )
    return presumed
