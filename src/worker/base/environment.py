"""Sets the environment variables that a document's settings ask for."""

from __future__ import annotations

import os

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .messages import Variables

_applied: Variables = {}
_originals: Variables = {}


def apply(variables: Variables) -> None:
    """Replaces an earlier document's variables, unless the same ones are set already."""
    global _applied, _originals
    if variables == _applied:
        return
    _assign(_originals)
    _originals = {name: os.environ.get(name) for name in variables}
    _assign(variables)
    _applied = variables


def _assign(variables: Variables) -> None:
    for name, value in variables.items():
        if value is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = value
