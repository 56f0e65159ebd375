"""Finds the files that C code may have read, which no audit event tells of.

C code gets its paths from Python. So these count as read: what a string in an example or in the
project's modules names, and what any Python code has handled as a path.
"""

from __future__ import annotations

import os
import sys
from os import listdir

from ..base.internals import get_frame
from ..base.system import native_path, portable_path
from . import accesses
from .accesses import as_path, as_text, exists, is_folder, joined, parent_of, with_ancestors

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from types import CodeType

_STANDARD_LIBRARY = parent_of(portable_path(os.__file__)) + "/"
# The standard library's C modules that open the files that they are told to.
_STANDARD_READERS = ("_ctypes", "_ssl", "_tkinter", "readline")
_HOME = portable_path(os.environ.get("HOME") or os.environ.get("USERPROFILE", ""))
_LONGEST_PATH = 1024
_LONGEST_EXTENSION = 10
_MOST_FILES_IN_FOLDER = 1000
_WATCHERS = ("<docheck inputs.tracking", "<docheck inputs.accesses")
_WILDCARDS = "*?[]{}%"

example_code: list[CodeType] = []
project_code: list[CodeType] = []
# Where a relative path may have started from.
working_folders: set[str] = set()
_handled: set[str] = set()
# Libraries handle many folders as they load, and pass none of them to C.
_handled_on_import: set[str] = set()


def is_installed(file: str) -> bool:
    file = portable_path(file)
    return file.startswith(_STANDARD_LIBRARY) or "-packages/" in file


def note_handled(name: str | bytes) -> None:
    text = as_path(name)
    if text not in _handled and not pytest_is_calling():
        (_handled_on_import if _library_is_loading() else _handled).add(text)


def pytest_is_calling() -> bool:
    """Whether pytest is the caller, whose use of a path does not make that path an input.

    pytest handles every document's path, passes none to C, and looks for them anew in each run.
    """
    frame = get_frame(2) if "_pytest" in sys.modules else None
    while frame and frame.f_back:
        frame = frame.f_back
        file = portable_path(frame.f_code.co_filename)
        if file.startswith("<docheck pytest_host.") or "/_pytest/" in file or "/pluggy/" in file:
            return True
        only_passes_it_on = file.startswith((_STANDARD_LIBRARY, "<frozen", *_WATCHERS))
        if not only_passes_it_on or "-packages/" in file:
            return False
    return False


def _library_is_loading() -> bool:
    frame = get_frame(0)
    while frame.f_back:
        frame = frame.f_back
        if frame.f_code.co_name == "<module>":
            return is_installed(frame.f_code.co_filename)
    return False


def _strings_in(codes: Iterable[CodeType]) -> Iterator[str]:
    waiting: list[object] = list(codes)
    while waiting:
        constant = waiting.pop()
        if isinstance(constant, (str, bytes)):
            yield as_text(constant)
        elif isinstance(constant, (tuple, frozenset)):
            waiting.extend(constant)
        else:
            waiting.extend(getattr(constant, "co_consts", ()))


def _as_paths(texts: Iterable[str]) -> set[str]:
    # On Windows, the rest of a URL would name a machine to be asked for the file.
    return {text if text.startswith(("//", "file:")) else portable_path(text) for text in texts}


def has_sql_that_opens_a_file() -> bool:
    for text in _strings_in([*example_code, *project_code]):
        # A docstring may well use the word.
        is_sql = text.lstrip().lower().startswith(("attach ", "vacuum "))
        if is_sql or "ATTACH " in text or "attach database" in text.lower():
            return True
    return False


def has_foreign_c_code(module_files: set[str]) -> bool:
    for file in module_files:
        is_standard = file.startswith(_STANDARD_LIBRARY) and "-packages/" not in file
        if file.endswith((".so", ".pyd")) and not is_standard and "/DLLs/" not in file:
            return True
    return any(name in sys.modules for name in _STANDARD_READERS)


def _has_extension(text: str) -> bool:
    _, dot, extension = text.rpartition(".")
    is_short_word = len(extension) <= _LONGEST_EXTENSION and extension.isalnum()
    return bool(dot) and is_short_word and not extension.isdigit()


def _paths_named_by(text: str, folders: Iterable[str]) -> set[str]:
    if not text or len(text) > _LONGEST_PATH or "\n" in text or "\0" in text:
        return set()
    text = text.removeprefix("file://")
    if text.startswith("~/"):
        text = _HOME + text[1:]
    paths = {joined(folder, text) for folder in folders}
    return {path for path in paths if accesses.outside_path(path)}


def _before_wildcard(text: str) -> str:
    for position, character in enumerate(text):
        if character in _WILDCARDS:
            return text[:position]
    return text


class MentionedInputs:
    """The files and folders that count as inputs because Python code has mentioned them."""

    def __init__(self, module_files: set[str], searched: set[str]) -> None:
        self.present: set[str] = set()
        self.absent: set[str] = set()
        self.listed: set[str] = set()
        self._whole_folders: set[str] = set()
        if not has_foreign_c_code(module_files):
            return
        handled = set(_handled)
        for text in handled | _handled_on_import:
            self._add_file(text, working_folders)
        for code in project_code:
            folders = {*working_folders, parent_of(portable_path(code.co_filename))}
            for text in filter(_has_extension, _as_paths(_strings_in([code]))):
                self._add_file(text, folders)
        for text in _as_paths(_strings_in(example_code)):
            # "/" and "." are mostly separators.
            if text.strip("./") or (text != "/" and text in handled):
                self._add_string_of_example(text)
        passed_through = self._folders_passed_through({*module_files, *searched})
        for text in handled:
            for path in _paths_named_by(text, working_folders) - passed_through:
                if is_folder(path) and not is_installed(f"{path}/"):
                    self._add_whole_folder(path)

    def _add_file(self, text: str, folders: Iterable[str]) -> None:
        for path in _paths_named_by(text, folders):
            if path in accesses.written:
                continue
            if exists(path):
                self.present.add(path)
            elif _has_extension(text) and text.isprintable():
                self.absent.add(path)

    def _add_string_of_example(self, text: str) -> None:
        self._add_file(text, working_folders)
        paths = _paths_named_by(text, working_folders)
        for path in filter(is_folder, paths):
            self._add_whole_folder(path)
        if paths and not any(map(exists, paths)):
            self._add_partial_name(text)

    def _add_partial_name(self, text: str) -> None:
        """A pattern such as `data/*.csv`, or a piece of `f"data/part{number}.csv"`."""
        start = _before_wildcard(text)
        is_pattern = start != text
        folder = start.rpartition("/")[0]
        if folder.strip("./") and (is_pattern or not _has_extension(text)):
            for path in filter(is_folder, _paths_named_by(folder, working_folders)):
                self._add_whole_folder(path)
        elif _has_extension(text) and (is_pattern or text.startswith((".", "_", "-"))):
            extension = text[text.rindex(".") :]
            for path in _paths_named_by(folder or ".", working_folders):
                if "/" in text[len(start) :]:
                    self._add_whole_folder(path)
                else:
                    self._add_files_ending_in(extension, path, is_listed=is_pattern)

    def _add_files_ending_in(self, extension: str, folder: str, is_listed: bool) -> None:
        matches = [entry for entry in _entries_of(folder) if entry.endswith(extension)]
        self.present.update(matches)
        if matches and is_listed:
            self.listed.add(folder)

    def _folders_passed_through(self, import_paths: set[str]) -> set[str]:
        """The folders that were handled only on the way to something inside them."""
        folders: set[str] = set()
        for path in {*import_paths, *working_folders, *accesses.created, *accesses.temporary}:
            folders.update(with_ancestors(path))
        # Not in the working folder: Python may read one file of a data set, and C the others.
        inside = tuple(f"{folder}/" for folder in working_folders)
        for path in {*self.present, *self.absent, *accesses.present, *accesses.absent}:
            if not path.startswith(inside):
                folders.update(with_ancestors(parent_of(path)))
        return folders

    def _add_whole_folder(self, top: str) -> None:
        if top in self._whole_folders:
            return
        self._whole_folders.add(top)
        waiting, count = [top], 0
        while waiting:
            folder = waiting.pop()
            entries = _entries_of(folder)
            count += len(entries)
            if count > _MOST_FILES_IN_FOLDER:
                accesses.doubt({"kind": "large_folder", "path": top})
                return
            self.listed.add(folder)
            self.present.update(entries)
            waiting.extend(filter(is_folder, entries))


def _entries_of(folder: str) -> list[str]:
    """The folder's entries, without hidden ones such as `.git` and docheck's own cache."""
    try:
        names = listdir(native_path(folder))
    except OSError:
        return []
    return [joined(folder, name) for name in names if not name.startswith((".", "__pycache__"))]
