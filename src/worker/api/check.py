"""The API check: compares what a document's examples use with the library as installed.

No example runs. `parsing` parses each, `statements` and `uses` follow its names, and `library`,
`classes` and `calls` ask the imported library about each use.
"""

from __future__ import annotations

import ast
import gc
import importlib
import os
import sys
import warnings
from importlib.util import find_spec

from . import doubts, importing, sources
from .library import Library
from .parsing import Parsed
from .scopes import PageScope
from .statements import Reader
from .uses import Uses
from .values import Module, Value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..base.messages import ApiAnswer, ApiExample, ApiQuestion, PackageQuestion, WrongUse


# The block that the code from `setup` counts as. A page's own are numbered from 1.
_SETUP = 0


def import_package(question: PackageQuestion) -> None:
    # These come last, so that an installed copy, which has its compiled parts, is preferred.
    sys.path += [folder for folder in question["folders"] if folder not in sys.path]
    warnings.simplefilter("ignore")
    importlib.import_module(question["name"])
    # Syntax trees hold no cycles, and each collection would walk all that the library has made.
    gc.set_threshold(200_000)
    importing.at_start.update(sys.modules)


def check(question: ApiQuestion) -> ApiAnswer:
    warnings.simplefilter("ignore")
    library = Library(question["packages"], question["own_packages"])
    module, import_error = None, None
    if question["module"]:
        try:
            module = own_module(question["module"], question["file"])
        except BaseException as error:
            import_error = f"{type(error).__name__}: {error}"
    setup: list[ApiExample] = [
        {"source": code, "block": _SETUP, "is_checked": False, "warnings": []}
        for code in question["setup"]
    ]
    groups = [_check_group(setup + group, library, module) for group in question["groups"]]
    return {"groups": [group[len(setup) :] for group in groups], "import_error": import_error}


def own_module(name: str, file: str) -> Module | None:
    """The module whose names its docstrings see, unless the name leads to another file."""
    if name.rpartition(".")[2] == "__main__":
        return None
    module = importing.attempt(name)
    if isinstance(module, BaseException):
        raise module
    stems = [
        os.path.splitext(os.path.realpath(each))[0] for each in (sources.file_of(module), file)
    ]
    is_same = stems[0] == stems[1] or not file.endswith(".py")
    return Module(name, module) if is_same else None


def _is_about_other_library(code: list[Parsed], library: Library) -> bool:
    """Whether a page imports a library that is not here, and none of the checked packages.

    A name that it takes for granted may then be that library's.
    """
    imported: set[str] = set()
    for statement in (each for parsed in code for each in parsed.statements):
        if isinstance(statement, ast.Import):
            imported.update(alias.name.partition(".")[0] for alias in statement.names)
        elif isinstance(statement, ast.ImportFrom) and statement.module and not statement.level:
            imported.add(statement.module.partition(".")[0])
    if imported.intersection(library.tops):
        return False
    return any(name not in sys.modules and find_spec(name) is None for name in imported)


def _check_group(
    examples: list[ApiExample], library: Library, module: Module | None
) -> list[list[WrongUse]]:
    def unbound(name: str) -> Value:
        if module and name in vars(module.module):
            return library.global_of(module, name)
        # Pages take the import of their own package for granted.
        package = library.module(name) if library.leads_to_package(name) else None
        return package if isinstance(package, Module) else None

    page = PageScope(unbound)
    all_parsed = [Parsed(example["source"]) for example in examples]
    page_names = doubts.PageNames(
        [statement for parsed in all_parsed for statement in parsed.statements]
    )
    own_code = [it for each, it in zip(examples, all_parsed) if each["block"] != _SETUP]
    if module:
        page_names.bound.update(vars(module.module))
        page_names.imported.update(module.name.split(".")[1:])
    is_about_other_library = module is None and _is_about_other_library(own_code, library)
    page_names.may_be_guessed = not is_about_other_library
    findings = []
    block = None
    for example, parsed in zip(examples, all_parsed):
        if example["block"] != block:
            if block == _SETUP and is_about_other_library:
                page.forget([name for name in page.names if not library.holds(name)])
            page.end_block()
            block = example["block"]
        uses = Uses(library, page_names, parsed.lines)
        try:
            with uses.guarded(not example["is_checked"]):
                Reader(uses, page).read(parsed)
        except RecursionError:
            # An expression of many hundred terms. What came before it has been checked.
            page.forget(doubts.names_bound_in(parsed.statements))
        for line, text in example["warnings"] if example["is_checked"] else []:
            uses.report_warning(line, text)
        findings.append(uses.findings)
    return findings
