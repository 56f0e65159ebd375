"""The project's own modules in the stash, which only documents that start with them may have.

Under pytest, fixtures run before that first import. They are written for these very modules, so
more of what they may have prepared is checked than for an installed one.
"""

from __future__ import annotations

import os
import sys

from . import auditing, stdlib
from .import_costs import is_installed_file
from .internals import get_frame

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .fingerprints import Fingerprint
    from .registrations import Addition

# Those that every document of this supervisor imports.
names: list[str] = []
# The modules that the project's modules import.
fingerprints: dict[str, Fingerprint] = {}
_real_getcwd = os.getcwd
_folder = ""
_has_used_folder = False
_has_written = False


class WatchingFolder:
    """Inside, it is noted whether one of the project's modules depends on the working directory."""

    def __enter__(self) -> None:
        global _folder
        _folder = _real_getcwd()
        self.getcwd, os.getcwd = os.getcwd, _noted_getcwd
        auditing.listeners["open"] = _note_relative_path

    def __exit__(self, *_: object) -> None:
        os.getcwd = self.getcwd
        auditing.listeners["open"] = _note_writing


def _note_use_of_folder() -> None:
    global _has_used_folder
    frame: Any = get_frame(1)
    while frame and frame.f_code.co_name != "<module>":
        frame = frame.f_back
    if frame and not is_installed_file(frame.f_code.co_filename):
        _has_used_folder = True


def _noted_getcwd() -> str:
    _note_use_of_folder()
    return _real_getcwd()


def _note_relative_path(target: object, *_: object) -> None:
    with stdlib.Untracked():
        if isinstance(target, (str, bytes, os.PathLike)) and not os.path.isabs(target):
            _note_use_of_folder()


def _note_writing(target: object, _mode: object, flags: int) -> None:
    global _has_written
    if auditing.writes_file(target, flags) and not auditing.is_importer(get_frame(2)):
        _has_written = True


def preparation_missed(repeated: list[Addition]) -> str | None:
    """What this document has done that an import would notice. `repeated` was the stash's doing."""
    if _has_written:
        return "it writes a file"
    if not _is_folder_as_good():
        return "it changes the working directory"
    for name, fingerprint in fingerprints.items():
        if name not in sys.modules:
            continue
        change = fingerprint.change(library_has_grown=True, repeated=repeated)
        if change:
            return f"it changes `{name}.{change}`"
    return None


def _is_folder_as_good() -> bool:
    try:
        if _real_getcwd() == _folder:
            return True
        # An import may ask whether a file exists, which cannot be seen.
        with stdlib.Untracked():
            return not _has_used_folder and not os.listdir()
    except OSError:
        return False
