"""Starts pytest in a session, and answers the question that needed it."""

from __future__ import annotations

import gc
import importlib.util
import os

from ..base import freezing, imports, wire

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..base.messages import Collected, CollectQuestion

# Nearly all that collection makes stays alive, so looking for garbage meanwhile is wasted time.
_RARE_GC = 1_000_000


def enter(
    collect: CollectQuestion,
    answer: Callable[[Collected], None],
    go_on: Callable[[], None],
) -> None:
    """Starts pytest. Once it has collected, calls `answer` and then `go_on` from inside it."""
    if not importlib.util.find_spec("pytest"):
        wire.send({"answer": {"absent": None}})
        return
    usual_gc = gc.get_threshold()[0]
    documents_folder = os.getcwd()

    def resume_gc() -> None:
        # A conftest.py may have set a threshold of its own.
        if gc.get_threshold()[0] == _RARE_GC:
            gc.set_threshold(usual_gc)

    def once_collected(collected: Collected) -> None:
        resume_gc()
        imports.keep_path()
        os.chdir(documents_folder)
        answer(collected)
        wire.ring()
        # Otherwise `__subclasses__()` would list the classes that decorators have replaced.
        # docheck is busy with the answer meanwhile.
        if gc.isenabled():
            gc.collect()
        go_on()
        # pytest collects garbage several times as it ends. `session_end` has made the only
        # collection that matters, so freezing makes the others quick.
        freezing.freeze()

    gc.set_threshold(_RARE_GC)
    try:
        from . import startup

        os.chdir(collect["folder"])
        startup.run(collect, once_collected)
    except BaseException as error:
        from ..examples import errors

        wire.send({"refused": errors.describe(error)})
    finally:
        resume_gc()
