"""Starts pytest in a session, and answers the question that needed it."""

from __future__ import annotations

from . import imports, wire

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .messages import Collected, Question


def enter(
    question: Question,
    send_items: Callable[[], None],
    reason_not_to_fork: Callable[[], str | None],
    go_on: Callable[[], None],
) -> None:
    """`go_on` is called inside pytest, once that has collected."""
    is_shared = "collect" in question
    collect = question["collect"] if is_shared else question["items"]

    def once_collected(collected: Collected) -> None:
        imports.keep_path()
        if is_shared:
            collected["unfit"] = reason_not_to_fork()
            wire.send({"answer": {"collected": collected}})
        else:
            send_items()
        wire.ring()
        go_on()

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
