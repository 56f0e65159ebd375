"""Makes a `multiprocessing.Pool` refuse what its processes could not load.

A spawned process has no page in its `__main__`. If it is sent a function that the page defines, it
dies as it reads the task, and the pool then waits for the result for ever.
"""

from __future__ import annotations

import sys
from pickle import PicklingError
from types import FunctionType

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def guard(module: Any) -> None:
    """Patches `multiprocessing.pool`. If its private names change, such a pool just times out."""
    start_processes = getattr(module.Pool, "_repopulate_pool", None)
    if start_processes is None:
        return

    def check_and_start_processes(pool: Any) -> Any:
        if not isinstance(pool, module.ThreadPool):
            try:  # noqa: SIM105
                _check_what_is_sent(pool)
            except AttributeError:
                pass
        return start_processes(pool)

    module.Pool._repopulate_pool = check_and_start_processes


def _check_what_is_sent(pool: Any) -> None:
    if pool._ctx.get_start_method() == "fork":
        return
    from multiprocessing.reduction import ForkingPickler

    class Pickler(ForkingPickler):
        def reducer_override(self, value: object) -> Any:
            _refuse_if_from_page(value)
            return NotImplemented

    _refuse_if_from_page(pool._initializer)
    send_bytes = pool._inqueue._writer.send_bytes
    # The pool passes an error from `_quick_put` on to whoever waits for the task.
    pool._quick_put = lambda task: send_bytes(Pickler.dumps(task))


def _refuse_if_from_page(value: object) -> None:
    if not isinstance(value, (type, FunctionType)) or value.__module__ != "__main__":
        return
    name = value.__name__
    if getattr(sys.modules["__main__"], name, None) is not value:
        return  # pickle refuses it in its own words.
    raise PicklingError(
        f"cannot send `{name}` to the pool: a process that `multiprocessing` spawns "
        "cannot import the page; move what it runs to a module, or use the `fork` start method"
    )
