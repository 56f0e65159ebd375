"""Which of a document's imports took long."""

from __future__ import annotations

import sys

_LEAST_SECONDS = 0.004


def slow_imports(attempts: list[tuple[str, float, int]]) -> list[tuple[str, float]]:
    """The slow outermost imports with their seconds, from `imports.timed_attempts`."""
    # A module moves to the end of sys.modules when its import ends. The older ones are left alone,
    # since a look at each would copy the parent's memory.
    new_count = len(sys.modules) - attempts[0][2]
    end_order = dict(zip(reversed(sys.modules), range(new_count, 0, -1)))
    slow = []
    index = 0
    while index < len(attempts):
        name, started, _ = attempts[index]
        index += 1
        if name not in end_order:
            continue
        seconds = 0.0
        while index < len(attempts) and end_order.get(attempts[index][0], 0) <= end_order[name]:
            inner_name, inner_started, _ = attempts[index]
            # An attempt that failed may belong to a much later example.
            if inner_name in end_order:
                seconds = inner_started - started
            index += 1
        if seconds >= _LEAST_SECONDS:
            slow.append((name, seconds))
    return slow
