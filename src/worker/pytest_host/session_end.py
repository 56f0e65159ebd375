"""Tears down fixtures, ends pytest's session, and records the faults that would fail pytest."""

from __future__ import annotations

import traceback
import warnings

import pytest

from ..base import freezing, stdlib
from ..examples import errors

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..base.messages import SessionEnd, SessionFault

_session: pytest.Session
_faults: list[SessionFault] = []


def begin(session: pytest.Session) -> None:
    global _session
    _session = session


def end_fixtures(kept: pytest.Item | pytest.Collector | None) -> None:
    """Tears down all fixtures but those of `kept` and of the collectors above it."""
    try:
        # No public hook does this without running an item.
        _session._setupstate.teardown_exact(kept)  # type: ignore[arg-type]
    except BaseException as error:
        _note("a fixture failed in its tear-down", error)


def end(ending: SessionEnd | None) -> None:
    """Does now what pytest does after its last item, so that docheck still hears of any fault."""
    end_fixtures(None)
    _look_for_unraisables()
    if ending:
        _call_final_hooks(ending)
    # Otherwise pytest would call the final hooks again, or in a process that has run no item.
    _session.config.hook.pytest_sessionfinish = lambda **_: None  # type: ignore[attr-defined]


def _look_for_unraisables() -> None:
    """An unclosed file in a cycle of references shows only now. pytest looks since 8.4."""
    plugin = _session.config.pluginmanager.get_plugin("unraisableexception")
    if not hasattr(plugin, "collect_unraisable"):
        return
    # The search takes a tenth of a second, and what it finds is only a warning.
    are_warnings_errors = any(action == "error" for action, *_ in warnings.filters)
    if are_warnings_errors or most_warnings() is not None:
        freezing.collect_unfrozen()
    try:
        plugin.collect_unraisable(_session.config)  # type: ignore[union-attr]
    except BaseException as error:
        _note("at the end of pytest's session", error)


def _call_final_hooks(ending: SessionEnd) -> None:
    # docheck reports the examples' failures itself, so only a status that the hooks set counts.
    _session.exitstatus = pytest.ExitCode.OK
    try:
        _session.config.hook.pytest_sessionfinish(session=_session, exitstatus=pytest.ExitCode.OK)
    except pytest.exit.Exception as request:
        _session.exitstatus = request.returncode or _session.exitstatus
    except BaseException as error:
        if ending == "first":
            _note("a `pytest_sessionfinish` hook failed", error)
    if _session.exitstatus != pytest.ExitCode.OK:
        status = int(_session.exitstatus)
        message = f"a `pytest_sessionfinish` hook set pytest's exit status to {status}"
        _faults.append({"place": None, "message": message})


def note_failed_exit(error: BaseException) -> None:
    _note("pytest failed as it ended", error)


def _note(what: str, error: BaseException) -> None:
    # pytest reports several errors as one exception group.
    members = getattr(error, "exceptions", None)
    if isinstance(members, tuple):
        for member in members:
            _note(what, member)
        return
    cause = errors.describe(error)["message"].strip()
    _faults.append({"place": _place_in_project(error), "message": f"{what}: {cause}"})


def _place_in_project(error: BaseException) -> tuple[str, int] | None:
    root = str(_session.config.rootpath)
    with stdlib.Untracked():
        frames = traceback.extract_tb(error.__traceback__)
    for frame in reversed(frames):
        if frame.filename.startswith(root) and "site-packages" not in frame.filename[len(root) :]:
            return frame.filename, frame.lineno or 1
    return None


def take_faults() -> list[SessionFault]:
    faults = _faults.copy()
    _faults.clear()
    return faults


def most_warnings() -> int | None:
    """`max_warnings`, which pytest has since 9.1."""
    reporter = _session.config.pluginmanager.get_plugin("terminalreporter")
    return getattr(reporter, "_get_max_warnings", lambda: None)()


def take_warning_count() -> int:
    """The number of warnings since the last call. docheck adds up the counts of all processes."""
    reporter = _session.config.pluginmanager.get_plugin("terminalreporter")
    return len(getattr(reporter, "stats", {}).pop("warnings", ()))
