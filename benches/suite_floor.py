"""The least that a suite costs under pytest on all cores: `suite_floor.py ARGUMENT...`.

pytest collects once, and each core has one lasting fork. It reports nothing, and survives nothing.
"""

from __future__ import annotations

import gc
import os
import sys
from typing import Any, NoReturn

import pytest

CORES = os.cpu_count() or 1


class Floor:
    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session: pytest.Session) -> NoReturn:
        if not session.items:
            fail("pytest has collected nothing")
        batches = batches_of(session.items)
        queue, queue_input = os.pipe()
        gc.freeze()
        gc.enable()
        for _ in range(CORES):
            if os.fork() == 0:
                os.close(queue_input)
                while number := os.read(queue, 4):
                    run(batches[int.from_bytes(number, "little")], session)
                os._exit(0)
        for index in range(len(batches)):
            os.write(queue_input, index.to_bytes(4, "little"))
        os.close(queue_input)
        for _ in range(CORES):
            _, status = os.wait()
            if status:
                fail("a fork did not reach its end")
        os._exit(0)


def batches_of(items: list[pytest.Item]) -> list[list[pytest.Item]]:
    """Each file's items, the longest file first. A module that is too long for one core is cut."""
    by_file: dict[str, list[pytest.Item]] = {}
    for item in items:
        by_file.setdefault(str(item.path), []).append(item)
    batches = []
    for own in sorted(by_file.values(), key=len, reverse=True):
        are_docstrings = all(isinstance(item, pytest.DoctestItem) for item in own)
        if are_docstrings and len(own) > len(items) / CORES:
            batches += [[item] for item in own]
        else:
            batches.append(own)
    return batches


def run(items: list[pytest.Item], session: pytest.Session) -> None:
    # pytest tears down what the next item does not stand under, so the session's fixtures stay.
    following: list[Any] = [*items[1:], session]
    for item, next_item in zip(items, following):
        item.ihook.pytest_runtest_protocol(item=item, nextitem=next_item)


def fail(reason: str) -> NoReturn:
    print(reason, file=sys.stderr, flush=True)
    os._exit(2)


def main() -> None:
    # As under `python -m pytest`.
    sys.path[0] = os.getcwd()
    # As docheck does, or idle threads would spin on the other cores.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "20")
    os.environ.setdefault("OMP_WAIT_POLICY", "PASSIVE")
    gc.disable()
    pytest.main([*sys.argv[1:], "--capture=no", "--assert=plain", "--tb=no"], plugins=[Floor()])
    fail("pytest ended before it ran anything")


if __name__ == "__main__":
    main()
