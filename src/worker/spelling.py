"""Finds the file in which a docstring is spelt out, which need not be its module's."""

from __future__ import annotations

import inspect
import os
import sys
import tokenize
from functools import cached_property

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from types import ModuleType
    from typing import Any

# How much of a docstring's examples a file must hold. Escapes and templates change the rest.
_SHARE_IN_LIKELY_FILE = 0.5
_SHARE_IN_ANY_FILE = 0.75


def namespace_of(module: object) -> dict[str, Any]:
    """As `vars`, which would make a lazy module load itself."""
    try:
        names: dict[str, Any] = object.__getattribute__(module, "__dict__")
    except AttributeError:
        return {}
    return names if isinstance(names, dict) else {}


def file_of(module: object) -> str | None:
    file = namespace_of(module).get("__file__")
    return os.path.abspath(file) if isinstance(file, str) else None


def _stubs_of(module: object, file: str) -> list[str]:
    """Those that may describe a compiled module, or the submodules that it makes."""
    folder, name = os.path.split(file)
    stems = [name.partition(".")[0]]
    if namespace_of(module).get("__package__") and os.path.isdir(folder):
        stems = [entry.partition(".")[0] for entry in os.listdir(folder)]
    endings = ".pyi", f"{os.sep}__init__.pyi"
    stubs = (os.path.join(folder, stem + ending) for stem in stems for ending in endings)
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


def _example_lines(text: str) -> list[str]:
    """From the first prompt on; all lines if there is none."""
    lines = text[max(text.find(">>>"), 0) :].splitlines()
    return [line.strip() for line in lines if line.strip()]


def _share_held(lines: list[str], text: str) -> float:
    """By length, so that a line such as `1` counts for little."""
    return sum(len(line) for line in lines if line in text) / max(sum(map(len, lines)), 1)


class Spellings:
    """The files that spell out the docstrings of one imported module.

    Make one for the module, and ask it about each docstring. The answer is what `Docstring`
    has under "file", and docheck finds the lines there:

        spellings = Spellings(module)
        file = spellings.other_file(text, holder)
    """

    def __init__(self, module: ModuleType) -> None:
        self.module = module
        self.own_file = file_of(module)
        self._texts: dict[str, str] = {}
        self._prompts: dict[str, str] = {}

    def other_file(self, text: str, holder: object = None) -> str | None:
        """None if it is the module's own file, or no file of its package.

        `holder` is the function, class or other object that has the docstring. Without it the
        text alone decides, which takes longer.
        """
        file = self.file(text, holder)
        return None if file == self.own_file else file

    def file(self, text: str, holder: object = None) -> str | None:
        lines = _example_lines(text)
        likely = self._likely_files(holder)
        whole = next((file for file in likely if _share_held(lines, self.text(file)) == 1), None)
        if whole:
            return whole
        suspects = [file for file in self._package_files if self._may_hold(file, lines)]
        close = self._best(lines, [*likely, *suspects], _SHARE_IN_ANY_FILE)
        return close or self._best(lines, likely, _SHARE_IN_LIKELY_FILE)

    def text(self, file: str) -> str:
        """Empty for a compiled module, and for a file that cannot be read."""
        if file not in self._texts:
            self._texts[file] = ""
            if file.endswith((".py", ".pyi")):
                try:
                    with tokenize.open(file) as stream:
                        self._texts[file] = stream.read()
                except (OSError, SyntaxError, ValueError):
                    pass
        return self._texts[file]

    def is_in_package(self, file: str) -> bool:
        """For a module that is in no package, the files beside it stand for one."""
        top = namespace_of(sys.modules.get(self.module.__name__.partition(".")[0]))
        if "__path__" in top:
            folders = tuple(os.path.join(os.path.abspath(path), "") for path in top["__path__"])
            return file.startswith(folders)
        return os.path.dirname(file) == os.path.dirname(self.own_file or "")

    def _likely_files(self, holder: object) -> list[str]:
        files = [file for file in dict.fromkeys(_code_files(holder)) if self.is_in_package(file)]
        if not self.own_file:
            return files
        # A class may have methods from elsewhere, but a function's docstring is with its code.
        files.insert(0 if inspect.isclass(holder) else len(files), self.own_file)
        return files

    @cached_property
    def _package_files(self) -> list[str]:
        """Those that have been imported, with the stubs of the compiled ones."""
        files = []
        for module in list(sys.modules.values()):
            file = file_of(module)
            if file and self.is_in_package(file):
                files.extend([file] if file.endswith(".py") else _stubs_of(module, file))
        return sorted(set(files))

    def _may_hold(self, file: str, lines: list[str]) -> bool:
        """A quick look, since a package may have megabytes of text."""
        prompts = [line for line in lines if line.startswith(">>>")]
        if not prompts:
            return max(lines, key=len, default="") in self.text(file)
        if file not in self._prompts:
            own_lines = self.text(file).splitlines()
            self._prompts[file] = "\n".join(line for line in own_lines if ">>>" in line)
        return _share_held(prompts, self._prompts[file]) >= _SHARE_IN_LIKELY_FILE

    def _best(self, lines: list[str], files: Iterable[str], least_share: float) -> str | None:
        """The first of those that hold most."""
        best_file, best_share = None, least_share
        for file in files:
            share = _share_held(lines, self.text(file))
            if share > best_share:
                best_file, best_share = file, share
        return best_file
