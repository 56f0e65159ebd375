"""The paths that a document was seen to read and write, and the doubts that it raised.

This runs inside the hooks of `tracking`, so it avoids `os.path`, which would call them again. Its
paths are spelt as `system.portable_path` gives them.
"""

from __future__ import annotations

import os
import sys
from os import fspath, getcwd, lstat, stat
from stat import S_ISDIR

from ..base import stdlib
from ..base.system import native_path, portable_path

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from ..base.messages import Doubt

_ENCODING = sys.getfilesystemencoding()

present: set[str] = set()
absent: set[str] = set()
listed: set[str] = set()
written: set[str] = set()
# What the document made itself is no input, and no output if it is gone by the end.
created: set[str] = set()
# Temporary paths, which are no input either, and no output even if they stay.
temporary: set[str] = set()
first_doubt: Doubt | None = None


def doubt(new: Doubt) -> None:
    """Notes that the record of inputs is incomplete. Only the first reason is kept."""
    global first_doubt
    if "path" in new:
        new["path"] = native_path(new["path"])
    first_doubt = first_doubt or new


def exists(path: str) -> bool:
    try:
        lstat(native_path(path))
    except (OSError, ValueError):
        return False
    return True


def is_folder(path: str) -> bool:
    try:
        return S_ISDIR(stat(native_path(path)).st_mode)
    except (OSError, ValueError):
        return False


def as_text(name: str | bytes) -> str:
    return name.decode(_ENCODING, "surrogateescape") if isinstance(name, bytes) else name


def as_path(name: str | bytes) -> str:
    return portable_path(as_text(name))


def parent_of(path: str) -> str:
    return path.rstrip("/").rpartition("/")[0] or "/"


def with_ancestors(path: str) -> Iterator[str]:
    while path != "/":
        yield path
        path = parent_of(path)
    yield "/"


def joined(folder: str, name: str) -> str:
    """An absolute path without `.` or empty parts. `..` stays, since it may follow a link."""
    path = name if name.startswith("/") else f"{folder}/{name}"
    if "/." in path or "//" in path or path.endswith("/"):
        return "/" + "/".join(part for part in path.split("/") if part not in ("", "."))
    return path


def absolute(target: Any) -> str | None:
    """None for a descriptor, and for what is no path."""
    try:
        name = as_path(fspath("." if target is None else target))
        return joined("" if name.startswith("/") else portable_path(getcwd()), name)
    except (OSError, TypeError):
        return None


def is_documents_own(path: str) -> bool:
    if "/.." in path:
        path = _without_steps_up(path)
    return any(step in created or step in temporary for step in with_ancestors(path))


def _without_steps_up(path: str) -> str:
    result = "/"
    for part in path.split("/"):
        result = parent_of(result) if part == ".." else joined(result, part)
    return result


def outside_path(target: Any) -> str | None:
    """The absolute path, unless it is the document's own or the worker is using it."""
    if stdlib.tracking_is_paused:
        return None
    path = absolute(target)
    if not path or path == "/dev/null" or is_documents_own(path):
        return None
    return path


def note_read(target: Any) -> None:
    path = outside_path(target)
    if not path or path in present:
        return
    if exists(path):
        present.add(path)
    else:
        absent.add(path)


def note_listing(target: Any) -> None:
    path = outside_path(target)
    if path:
        listed.add(path)


def note_change(target: Any) -> None:
    """For a call that fails unless the path exists, such as `os.remove`."""
    path = outside_path(target)
    if path and exists(path):
        written.add(path)
    elif path:
        absent.add(path)


def note_creation(target: Any) -> None:
    """For a call that fails if the path exists, such as `os.mkdir`."""
    path = outside_path(target)
    if path and exists(path):
        present.add(path)
    elif path:
        absent.add(path)
        note_read(parent_of(path))
        created.add(path)


def note_write(target: Any) -> None:
    """For a call that makes the path or else overwrites it."""
    path = outside_path(target)
    if path and exists(path):
        written.add(path)
    elif path:
        note_creation(path)


def note_open(target: Any, flags: int) -> None:
    path = outside_path(target)
    if not path:
        return
    is_writing = flags & (os.O_WRONLY | os.O_RDWR)
    if is_folder(path):
        note_read(path)
        # tempfile "opens" a folder for writing, and makes the file with O_TMPFILE or an opener.
        if not is_writing:
            doubt({"kind": "folder_descriptor", "path": path})
        return
    if flags & os.O_EXCL:
        note_creation(path)
        return
    if is_writing and flags & os.O_CREAT:
        note_write(path)
    elif is_writing:
        note_change(path)
    elif flags & os.O_CREAT:
        note_creation(path)
    can_see_old_content = not flags & (os.O_WRONLY | os.O_TRUNC)
    if can_see_old_content:
        note_read(path)


def note_rename(old: Any, new: Any) -> None:
    note_change(old)
    note_write(new)


def note_link(target: Any, link: Any, is_symbolic: bool) -> None:
    """Counts the target as read, since reads through the link will seem to be of an own file."""
    link_path = absolute(link)
    if link_path and is_symbolic:
        target = joined(parent_of(link_path), as_path(fspath(target)))
    path = outside_path(target)
    if path and is_folder(path):
        doubt({"kind": "link_to_folder", "path": path})
    note_read(target)
    note_creation(link)
