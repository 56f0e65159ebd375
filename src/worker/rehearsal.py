"""Runs a few made-up examples in a parent, with its channel muted.

The first run of any code fills caches, specialises bytecode and binds C symbols. Done here, that is
done once, where otherwise every child would do it, and copy each page of memory that it writes to.
"""

from __future__ import annotations

import builtins
import sys

from . import capture, compiling, group, wire

_ROUNDS = 10
_SOURCES = [
    "items = list(range(3)); names = {'a': 1.5, 'b': (None, True)}\n",
    "items, names['a'], len(items) + sum(items)\n",
    "print('text', f'{items}', 'a b'.split())\n",
    "def scaled(value):\n    return [value * item for item in items]\n",
    "scaled(2)\n",
]


def rehearse() -> None:
    if sys.displayhook is not capture.displayhook:
        return
    steps = [{"source": source, "line": 2} for source in _SOURCES]
    saved = vars(builtins).get("_"), vars(wire)["write"], vars(wire)["_raw"]
    vars(wire).update(write=lambda *_: 0, _raw=wire.poll())  # type: ignore[attr-defined]
    try:
        for _ in range(_ROUNDS):
            group.Group(
                {"__builtins__": builtins}, {"file": "<rehearsal>", "top_level_await": True}, False
            ).run(steps)
            wire.send("finished", None)
    finally:
        vars(builtins)["_"], vars(wire)["write"], vars(wire)["_raw"] = saved
        compiling.forget()
