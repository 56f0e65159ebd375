"""Starts pytest in a session, and answers the question that needed it."""

from __future__ import annotations

import gc

from . import imports, wire

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .messages import Collected, Question

# Nearly all that collection makes stays alive, so looking for garbage meanwhile is wasted time.
_RARE_GC = 1_000_000


def enter(
    question: Question,
    send_items: Callable[[], None],
    reason_not_to_fork: Callable[[], str | None],
    go_on: Callable[[], None],
) -> None:
    """`go_on` is called inside pytest, once that has collected."""
    is_shared = "collect" in question
    collect = question["collect"] if is_shared else question["items"]
    usual_gc = gc.get_threshold()[0]

    def resume_gc() -> None:
        # A conftest.py may have chosen its own.
        if gc.get_threshold()[0] == _RARE_GC:
            gc.set_threshold(usual_gc)

    def once_collected(collected: Collected) -> None:
        resume_gc()
        imports.keep_path()
        if is_shared:
            collected["unfit"] = reason_not_to_fork()
            wire.send({"answer": {"collected": collected}})
        else:
            send_items()
        wire.ring()
        # Otherwise `__subclasses__()` would list the classes that decorators have replaced.
        # docheck is busy with the answer meanwhile.
        if gc.isenabled():
            gc.collect()
        go_on()
        if is_shared:
            # pytest ends with a search for garbage, and no example has run here to leave any.
            gc.freeze()

    gc.set_threshold(_RARE_GC)
    try:
        from . import pytest_startup

        reason = pytest_startup.reason_not_to_start(collect)
        if reason:
            wire.send({"answer": reason})
        else:
            pytest_startup.run(collect, once_collected)
    except BaseException as error:
        from . import errors

        wire.send({"refused": errors.describe(error)})
    finally:
        resume_gc()
