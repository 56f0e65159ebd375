"""Imports modules in a parent, and tells whether its children would notice."""

from __future__ import annotations

import os
import sys

from . import capture, imports, session, stdlib

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_WRITING = os.O_WRONLY | os.O_RDWR | os.O_CREAT
_EFFECTS = {"os.mkdir", "os.remove", "os.rename", "os.rmdir", "os.symlink", "os.link", "os.chdir", "os.truncate"}
_doubts: list[str] | None = []


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    if _doubts is not None and (event in _EFFECTS or (event == "open" and arguments[2] & _WRITING)):
        target = arguments[0]
        if (
            not isinstance(target, int)
            and target != os.devnull
            and "importlib" not in sys._getframe(1).f_code.co_filename
        ):
            _doubts.append(event)


def _open_descriptors() -> list[str]:
    stdlib.in_use = True
    try:
        return os.listdir("/dev/fd")
    finally:
        stdlib.in_use = False


def warm(statements: list[str], folder_varies: bool) -> bool:
    """docheck itself sees whether the imports print."""
    global _doubts
    doubts = _doubts = []
    # A generator that an import seeded or drew from would be reseeded in each child.
    generators: list[tuple[Callable[[], object], object]] = []

    def remember(state: Callable[[], object]) -> None:
        generators.append((state, state()))

    def watched_getcwd() -> str:
        doubts.append("getcwd")
        return getcwd()

    imports.after("random", lambda module: remember(module.getstate))
    imports.after("numpy.random", lambda module: remember(lambda: repr(module.get_state())))
    descriptors = _open_descriptors()
    getcwd = os.getcwd
    if folder_varies:
        os.getcwd = watched_getcwd
    sys.addaudithook(_audit)
    try:
        for statement in statements:
            exec(statement, {"__name__": "__main__", "__builtins__": sys.modules["builtins"]})
    except BaseException:
        return False
    finally:
        os.getcwd, _doubts = getcwd, None
    if "numpy.random" in sys.modules:
        session.on_start.append(sys.modules["numpy.random"].seed)
    return not (
        doubts
        or session.is_busy()
        or (sys.stdout, sys.stderr) != (capture.stdout, capture.stderr)
        or _open_descriptors() != descriptors
        or any(state() != first for state, first in generators)
    )
