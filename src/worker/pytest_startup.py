"""Starts the project's own pytest, and hands control back once it has collected."""

from __future__ import annotations

import importlib.util
import os
import sys

from . import capture, stdlib

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .messages import Collected, Collection, CollectQuestion

_OLDEST_PYTEST = 8
# For each preset: the module that it needs, and the distribution that has it.
_PLUGINS = {
    "sybil": ("sybil", "sybil"),
    "scipy": ("scipy_doctest", "scipy-doctest"),
    "doctestplus": ("pytest_doctestplus", "pytest-doctestplus"),
}


class SetupError(Exception):
    """The project's test set-up cannot be loaded."""


def reason_not_to_start(question: CollectQuestion) -> Collection | None:
    """Imports nothing of pytest's."""
    if not question["is_needed"] and not _some_plugin_serves_doctests():
        return {"unneeded": None}
    if not importlib.util.find_spec("pytest"):
        return {"absent": None}
    return None


def _some_plugin_serves_doctests() -> bool:
    """Most plugins do nothing for a doctest unless the project's settings ask."""
    if os.environ.get("PYTEST_DISABLE_PLUGIN_AUTOLOAD"):
        return False
    for module in _installed_plugins():
        for folder in sys.path:
            stem = os.path.join(folder, *module.split("."))
            if "doctest_namespace" in _read(f"{stem}.py") + _read(f"{stem}/__init__.py"):
                return True
    return False


def _installed_plugins() -> list[str]:
    """Their modules' names. `importlib.metadata` would take longer to import than most runs do."""
    modules = []
    for folder in filter(os.path.isdir, sys.path):
        for entry in os.listdir(folder):
            if not entry.endswith((".dist-info", ".egg-info")):
                continue
            text = _read(os.path.join(folder, entry, "entry_points.txt"))
            section = text.partition("[pytest11]")[2].partition("\n[")[0]
            for line in section.splitlines():
                modules.append(line.partition("=")[2].partition(":")[0].strip())
    return [module for module in modules if module]


def _read(file: str) -> str:
    try:
        with open(file, encoding="utf-8", errors="replace") as stream:
            return stream.read()
    except OSError:
        return ""


def run(question: CollectQuestion, once_collected: Callable[[Collected], None]) -> None:
    """pytest's session lasts until `once_collected` returns."""
    _check_versions(question["tool"])
    import pytest

    from .pytest_plugin import Plugin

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
