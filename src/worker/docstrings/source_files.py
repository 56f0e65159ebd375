"""Finds the source file that holds a docstring's text, which need not be its module's file."""

from __future__ import annotations

import inspect
import os
import sys
from functools import cached_property
from itertools import chain

from .module_text import ModuleText, stripped_lines

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from types import ModuleType
    from typing import Any

# How much of a docstring's examples a file must hold. Escapes and templates change the rest.
_LEAST_SHARE = 0.5
# With this much of the whole text, a file has the docstring itself, and not just a similar one.
_SHARE_OF_A_COPY = 0.75
_SIGNS_OF_BLOCKS = ("```", "~~~", ".. code", ".. sourcecode", ".. test")


def namespace_of(module: object) -> dict[str, Any]:
    """As `vars`, which would make a lazy module load itself."""
    try:
        names: dict[str, Any] = object.__getattribute__(module, "__dict__")
    except AttributeError:
        return {}
    return names if isinstance(names, dict) else {}


def file_of(module: object) -> str | None:
    file = namespace_of(module).get("__file__")
    if not isinstance(file, str):
        return None
    return file if file.startswith("/") and "/." not in file else os.path.abspath(file)


def _stubs_in(folder: str) -> list[str]:
    try:
        entries = [os.path.join(folder, name) for name in os.listdir(folder)]
    except OSError:
        return []
    stubs = (path if path.endswith(".pyi") else f"{path}/__init__.pyi" for path in entries)
    return [stub for stub in stubs if os.path.isfile(stub)]


def _code_files(holder: Any) -> Iterator[str]:
    """Where the function, or the methods of the class, were compiled."""
    for part in list(vars(holder).values()) if inspect.isclass(holder) else [holder]:
        try:
            wrapper: Any = part.fget if isinstance(part, property) else part
            function = inspect.unwrap(wrapper)
            if inspect.isfunction(function):
                yield os.path.abspath(function.__code__.co_filename)
        except Exception:  # Proxies and mocks may raise at any question.
            continue


class SourceFiles:
    """Finds the files that hold the docstrings of one imported module.

    Make one for each module, and call `other_file` for each docstring. The answer goes under "file"
    in `Docstring`, and docheck finds the docstring's lines in that file.
    """

    def __init__(self, module: ModuleType) -> None:
        self.module = module
        self.own_file = file_of(module)
        self._texts: dict[str, ModuleText] = {}
        # A file that held one docstring often holds the next.
        self._earlier_answers: list[str] = []

    def other_file(self, text: str, holder: object = None) -> str | None:
        """The docstring's file. None for the module's own file, or if no file of the package fits.

        `holder` is the function, class or other object that has the docstring. Without it the text
        alone decides, which takes longer.
        """
        file = self.file(text, holder)
        return None if file == self.own_file else file

    def file(self, text: str, holder: object = None) -> str | None:
        examples = stripped_lines(text[max(text.find(">>>"), 0) :])
        likely = self._likely_files(holder)
        for file in likely:
            if self.text(file).share_of(examples) == 1:
                return file
        for file in self._earlier_answers:
            if self.text(file).share_of(stripped_lines(text)) == 1:
                return file

        prompts = [line for line in examples if line.startswith(">>>")]
        best_file, best_shares = None, (_LEAST_SHARE, 1.0)
        for file in chain(likely, self._candidate_files(text, examples, prompts)):
            of_examples = self.text(file).share_of(examples)
            of_prompts = self.text(file).share_of_prompts(prompts) if prompts else of_examples
            if (of_prompts, of_examples) > best_shares:
                best_file, best_shares = file, (of_prompts, of_examples)
            if best_shares == (1, 1):
                break
        if best_file and best_file not in self._earlier_answers:
            self._earlier_answers.append(best_file)
        return best_file

    def text(self, file: str) -> ModuleText:
        if file not in self._texts:
            self._texts[file] = ModuleText(file)
        return self._texts[file]

    def is_in_package(self, file: str) -> bool:
        """If the module is in no package, the files beside it count as its package."""
        if self._package_folders:
            return file.startswith(self._package_folders)
        return os.path.dirname(file) == os.path.dirname(self.own_file or "")

    @cached_property
    def _package_folders(self) -> tuple[str, ...]:
        top = namespace_of(sys.modules.get(self.module.__name__.partition(".")[0]))
        return tuple(os.path.join(os.path.abspath(path), "") for path in top.get("__path__", ()))

    def _likely_files(self, holder: object) -> list[str]:
        files = [file for file in dict.fromkeys(_code_files(holder)) if self.is_in_package(file)]
        if not self.own_file:
            return files
        # A class may have methods from elsewhere, but a function's docstring is with its code.
        files.insert(0 if inspect.isclass(holder) else len(files), self.own_file)
        return files

    @cached_property
    def _package_files(self) -> list[str]:
        """The package's imported files, and the stubs that may describe its compiled modules."""
        files, folders = set(), set()
        for module in list(sys.modules.values()):
            file = file_of(module)
            if not file or not self.is_in_package(file):
                continue
            folder, name = os.path.split(file)
            if file.endswith(".py"):
                files.add(file)
            elif self._package_folders:
                folders.add(folder)
            else:
                files.add(os.path.join(folder, f"{name.partition('.')[0]}.pyi"))
        return sorted(files.union(*map(_stubs_in, folders)), key=self._nearest_first)

    def _nearest_first(self, file: str) -> tuple[int, str]:
        own_parts = (self.own_file or "").split(os.sep)
        shared = sum(own == other for own, other in zip(own_parts, file.split(os.sep)))
        return -shared, file

    def _candidate_files(self, text: str, examples: list[str], prompts: list[str]) -> Iterator[str]:
        """The package's files that have this docstring, its examples, or a template for them."""
        if not prompts and not any(sign in text for sign in _SIGNS_OF_BLOCKS):
            return
        longest_line = max(examples, key=len)
        for file in self._package_files:
            other = self.text(file)
            # A quick look first, since a package may have megabytes of text.
            if prompts and other.share_of_prompts(prompts) <= _LEAST_SHARE:
                continue
            if not prompts and longest_line not in other.text:
                continue
            is_copy = other.share_of(stripped_lines(text)) > _SHARE_OF_A_COPY
            if is_copy or other.share_of(examples) == 1 or other.has_template_for(prompts):
                yield file
