"""What a bare process for each file costs under pytest: `suite_floor.py NOTES ARGUMENT...`.

pytest collects once. Then every core imports what more files than cores will import, and forks for
each file, the slowest first. It reports nothing. It knows all that from its first run, which leaves
it in the file NOTES, and so it has an advantage that no real tool has.
"""

from __future__ import annotations

import contextlib
import gc
import importlib
import json
import os
import sys
import time
from collections import Counter
from pathlib import Path
from typing import NoReturn

import pytest

CORES = os.cpu_count() or 1


class Floor:
    def __init__(self, notes: Path) -> None:
        self.notes = notes
        self.is_first_run = not notes.exists()
        lines = [] if self.is_first_run else notes.read_text().splitlines()
        records = [json.loads(line) for line in lines]
        self.seconds = {record["file"]: record["seconds"] for record in records}
        importers = Counter(module for record in records for module in record["modules"])
        self.shared_modules = [module for module, count in importers.items() if count > CORES]

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session: pytest.Session) -> NoReturn:
        by_file: dict[str, list[pytest.Item]] = {}
        for item in session.items:
            by_file.setdefault(str(item.path), []).append(item)
        if not by_file:
            fail("pytest has collected nothing")
        files = sorted(by_file, key=lambda file: -self.seconds.get(file, 0))

        queue, queue_input = os.pipe()
        for _ in range(CORES):
            if os.fork() == 0:
                os.close(queue_input)
                self.work(queue, [by_file[file] for file in files])
        for number in range(len(files)):
            os.write(queue_input, number.to_bytes(4, "little"))
        os.close(queue_input)
        for _ in range(CORES):
            wait_for_success()
        os._exit(0)

    def work(self, queue: int, files: list[list[pytest.Item]]) -> NoReturn:
        for module in self.shared_modules:
            # Some names are only put into `sys.modules` by another module's import.
            with contextlib.suppress(ImportError):
                importlib.import_module(module)
        gc.freeze()
        gc.enable()
        while number := os.read(queue, 4):
            if os.fork() == 0:
                self.run(files[int.from_bytes(number, "little")])
            wait_for_success()
        os._exit(0)

    def run(self, items: list[pytest.Item]) -> NoReturn:
        started, loaded = time.perf_counter(), len(sys.modules)
        following: list[pytest.Item | None] = [*items[1:], None]
        for item, next_item in zip(items, following):
            item.ihook.pytest_runtest_protocol(item=item, nextitem=next_item)
        if self.is_first_run:
            record = {
                "file": str(items[0].path),
                "seconds": time.perf_counter() - started,
                "modules": list(sys.modules)[loaded:],
            }
            with self.notes.open("ab", buffering=0) as notes:
                notes.write(json.dumps(record).encode() + b"\n")
        os._exit(0)


def fail(reason: str) -> NoReturn:
    print(reason, file=sys.stderr, flush=True)
    os._exit(2)


def wait_for_success() -> None:
    _, status = os.wait()
    if status:
        fail("a file's process did not reach its end")


def main() -> None:
    # As under `python -m pytest`.
    sys.path[0] = os.getcwd()
    # As docheck does, or idle threads would spin on the other cores.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "20")
    os.environ.setdefault("OMP_WAIT_POLICY", "PASSIVE")
    gc.disable()
    arguments = [*sys.argv[2:], "--capture=no", "--assert=plain", "--tb=no"]
    pytest.main(arguments, plugins=[Floor(Path(sys.argv[1]))])
    fail("pytest ended before it ran anything")


if __name__ == "__main__":
    main()
