"""Runs a few made-up examples in a supervisor, with its channel muted.

The first run of any code fills caches, specialises bytecode and binds C symbols. Done here, that is
done once, where otherwise each session would do it, and copy each memory page that it writes to.
"""

from __future__ import annotations

import builtins
import sys

from . import capture, compiling, group, wire

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .messages import Step

_ROUNDS = 10
_SOURCES = [
    "items = list(range(3)); names = {'a': 1.5, 'b': (None, True)}\n",
    "items, names['a'], len(items) + sum(items)\n",
    "print('text', f'{items}', 'a b'.split())\n",
    "def scaled(value):\n    return [value * item for item in items]\n",
    "scaled(2)\n",
]


def rehearse() -> None:
    # An import has installed a hook of its own, which must not see made-up values.
    if sys.displayhook is not capture.displayhook:
        return
    steps: list[Step] = [{"source": source, "line": 2} for source in _SOURCES]
    muted: dict[str, object] = {"write": lambda *_: 0, "_has_raw_output": lambda: False}
    unmuted = {name: vars(wire)[name] for name in muted}
    vars(wire).update(muted)
    try:
        for _ in range(_ROUNDS):
            namespace = {"__builtins__": builtins}
            made_up = group.Group(namespace, "<rehearsal>", top_level_await=True)
            made_up.run(steps)
            wire.send({"finished": {"inputs": None, "stays": False}})
    finally:
        vars(wire).update(unmuted)
        compiling.forget()
