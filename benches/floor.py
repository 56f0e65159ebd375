"""The least that a process for each page can cost: `floor.py MODULES PAGE...`.

On every core it imports the comma-separated modules, warms up, forks for each page and executes
the page's lines. It compares nothing and reports nothing.
"""

import gc
import os
import sys

WARM_UP_ROUNDS = 3


def execute(page: str) -> None:
    statements: list[str] = []
    with open(page) as lines:
        for line in lines:
            if line.startswith(">>> "):
                statements.append(line[4:])
            elif line.startswith("... "):
                statements[-1] += line[4:]
    namespace: dict[str, object] = {}
    for statement in statements:
        exec(compile(statement, page, "single"), namespace)


def work(modules: list[str], pages: list[str]) -> None:
    for module in modules:
        __import__(module)
    for _ in range(WARM_UP_ROUNDS):
        execute(pages[0])
    gc.freeze()
    for page in pages:
        if os.fork() == 0:
            # An exception ends this process with a traceback and a status other than 0.
            execute(page)
            os._exit(0)
        wait_for_success()


def wait_for_success() -> None:
    _, status = os.wait()
    if status:
        sys.exit("a page failed")


def main() -> None:
    modules = [name for name in sys.argv[1].split(",") if name]
    pages = sys.argv[2:]
    # As docheck does, or numpy's idle threads would spin on the other cores.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "20")
    sys.stdout = open(os.devnull, "w")  # noqa: SIM115
    cores = min(os.cpu_count() or 1, len(pages))
    for core in range(cores):
        if os.fork() == 0:
            work(modules, pages[core::cores])
            os._exit(0)
    for _ in range(cores):
        wait_for_success()
    os._exit(0)


if __name__ == "__main__":
    main()
