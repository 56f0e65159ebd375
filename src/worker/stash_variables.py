"""The environment variables that the stash's imports met, beside those that a document has."""

from __future__ import annotations

import os
import posix

from .import_costs import is_installed_file
from .internals import get_frame

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .messages import Variables

    # None for a variable that is not set.
    Values = dict[bytes, bytes | None]

# pytest sets it for each item.
CHANGING = b"PYTEST_CURRENT_TEST"
# Any bytes survive it, on their way to docheck and back.
_ENCODING = "latin-1"

# What a document must have for an import from the stash.
expected: dict[bytes, bytes] = {}
# The supervisor's own, which each document starts with.
_initial: dict[bytes, bytes] = {}
# What imports of installed modules have set. `stash` checks whether others have read those.
_set_by_imports: dict[bytes, bytes] = {}
# What this document had changed when it first came to the stash.
wanted: Variables | None = None
_is_learning = False


def current() -> dict[bytes, bytes]:
    """Not through `os.environ`, which the cache would take for a use of them all."""
    return {name: value for name, value in posix.environ.items() if name != CHANGING}


def _changes(old: dict[bytes, bytes], new: dict[bytes, bytes]) -> Values:
    names = old.keys() | new.keys()
    return {name: new.get(name) for name in names if old.get(name) != new.get(name)}


def _assign(values: Values) -> None:
    for name, value in values.items():
        if value is None:
            os.environb.pop(name, None)
        else:
            os.environb[name] = value


def as_during_a_test(changes: Variables) -> Variables:
    """A module may look for pytest's variable on import, to tell whether it is being tested."""
    return {**changes, CHANGING.decode(): "docheck (call)"}


class Borrowed:
    """Inside, a supervisor has the variables that documents set before they import."""

    def __init__(self, changes: Variables) -> None:
        self.changes: Values = {
            name.encode(_ENCODING): None if value is None else value.encode(_ENCODING)
            for name, value in changes.items()
        }

    def __enter__(self) -> None:
        global _is_learning
        _is_learning = True
        # `current` leaves this one out.
        self.test_name = posix.environ.get(CHANGING)
        _initial.update(current())
        _assign(self.changes)
        expected.update(current())

    def __exit__(self, *_: object) -> None:
        global _is_learning
        _is_learning = False
        _set_by_imports.clear()
        _assign({**_changes(current(), _initial), CHANGING: self.test_name})


def set_as_on_import(values: dict[bytes, bytes]) -> None:
    os.environb.update(values)
    _set_by_imports.update(values)


def note_putenv(name: bytes, value: bytes) -> None:
    """For the audit hook. An installed module that is not in the stash may set a variable too."""
    frame: Any = get_frame(2)
    while frame:
        file = frame.f_code.co_filename
        if file.startswith("<frozen importlib"):
            _set_by_imports[name] = value
            return
        if not file.startswith("<frozen") and not is_installed_file(file):
            return
        frame = frame.f_back


def are_as_expected() -> bool:
    """If not, `wanted` says under which changes the imports should have been made."""
    global wanted
    # Only the import that is being learned can have changed any.
    if _is_learning:
        return True
    found = current()
    # An import may have set a variable only for a moment.
    still_set = found.items() & _set_by_imports.items()
    allowed = {**expected, **dict(still_set)}
    if found == allowed:
        return True
    if wanted is None and expected == _initial:
        wanted = {
            name.decode(_ENCODING): None if value is None else value.decode(_ENCODING)
            for name, value in _changes(allowed, found).items()
        }
    return False
