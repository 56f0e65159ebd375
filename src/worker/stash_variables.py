"""The environment variables that the stash's imports met, beside those that a document has."""

from __future__ import annotations

import os
import posix

TYPE_CHECKING = False
if TYPE_CHECKING:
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
# What the stash's imports have set, as far as they are shown.
_set_by_imports: dict[bytes, bytes] = {}
# What this document had changed when it first came to the stash.
wanted: Variables | None = None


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


class Borrowed:
    """Inside, a supervisor has the variables that documents set before they import."""

    def __init__(self, changes: Variables) -> None:
        self.changes: Values = {
            name.encode(_ENCODING): None if value is None else value.encode(_ENCODING)
            for name, value in changes.items()
        }

    def __enter__(self) -> None:
        _initial.update(current())
        _assign(self.changes)
        expected.update(current())

    def __exit__(self, *_: object) -> None:
        _set_by_imports.clear()
        _assign(_changes(current(), _initial))


def set_as_on_import(values: dict[bytes, bytes]) -> None:
    os.environb.update(values)
    _set_by_imports.update(values)


def are_as_expected() -> bool:
    """If not, `wanted` says under which changes the imports should have been made."""
    global wanted
    with_effects = {**expected, **_set_by_imports}
    if current() == with_effects:
        return True
    if wanted is None and expected == _initial:
        wanted = {
            name.decode(_ENCODING): None if value is None else value.decode(_ENCODING)
            for name, value in _changes(with_effects, current()).items()
        }
    return False
