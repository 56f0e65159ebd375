"""Starts the project's own pytest, and hands control back once it has collected."""

from __future__ import annotations

import importlib.util
import os
import sys

from ..base import stdlib
from ..examples import capture

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..base.messages import Collected, CollectQuestion

_OLDEST_PYTEST = 8
# For each preset: the module that it needs, and the distribution that has it.
_PLUGINS = {
    "sybil": ("sybil", "sybil"),
    "scipy": ("scipy_doctest", "scipy-doctest"),
    "doctestplus": ("pytest_doctestplus", "pytest-doctestplus"),
}


class SetupError(Exception):
    """The project's test set-up cannot be loaded."""


def run(question: CollectQuestion, once_collected: Callable[[Collected], None]) -> None:
    """pytest's session lasts until `once_collected` returns."""
    _check_versions(question["tool"])
    import pytest

    from . import session_end
    from .plugin import Plugin

    plugin = Plugin(question, once_collected)
    paths = map(_as_argument, question["paths"])
    # Examples have docheck's capture and tracebacks, and no bytecode of pytest's is written.
    arguments = [*question["arguments"], "--capture=no", "--assert=plain", *paths]
    # As under pytest's capture, a handler that is given this stream on import prints unseen.
    with stdlib.Untracked():
        sys.stdout = open(os.devnull, "w", encoding="utf-8")  # noqa: SIM115
    try:
        status = pytest.main(arguments, plugins=[plugin])
    except BaseException as error:
        plugin.note_failure(error)
        if plugin.has_collected:
            session_end.note_failed_exit(error)
        status = pytest.ExitCode.INTERNAL_ERROR
    finally:
        capture.install()
    if not plugin.has_collected:
        raise SetupError(plugin.failure or f"pytest ended with status {int(status)}")


def _as_argument(path: str) -> str:
    """pytest reads `[` and `::` as part of a test's name, so it must find such a file by itself."""
    if not _looks_like_test_name(path):
        return path
    path = os.path.join(os.curdir, os.path.relpath(path))
    while _looks_like_test_name(path):
        path = os.path.dirname(path)
    return path


def _looks_like_test_name(path: str) -> bool:
    return "[" in path or "::" in path


def _check_versions(tool: str) -> None:
    import pytest

    if getattr(pytest, "version_tuple", (0,))[0] < _OLDEST_PYTEST:
        raise SetupError(
            f"docheck needs pytest {_OLDEST_PYTEST} or later, and this is {pytest.__version__}"
        )
    if tool in _PLUGINS:
        module, distribution = _PLUGINS[tool]
        if not importlib.util.find_spec(module):
            raise SetupError(f"`--compat {tool}` needs {distribution}, which is not installed")
