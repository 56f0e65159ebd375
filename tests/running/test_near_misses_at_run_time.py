"""Failures that no example raises get a warning, and docs that are about them get none."""

import re

import pytest
from harness import fence, on_posix
from pythons import NEWEST, OLDEST

CHECK = "async def check():\n    assert False\n"
FAIL_IN_THREAD = (
    "import threading\ndef work():\n    1 / 0  # here\n"
    "thread = threading.Thread(target=work)\nthread.start()\nthread.join()"
)
FAIL_IN_TASK = "import asyncio\nasync def work():\n    1 / 0  # here\n"

# Each page has one near miss, on the line marked `here`, and the warning has these words.
NEAR_MISSES = {
    "call": (fence(f"{CHECK}check()  # here"), "`check` was never awaited"),
    "assertion": (fence(f"{CHECK}assert check()  # here"), "`check` was never awaited"),
    "library_call": (fence("import asyncio\nasyncio.sleep(1)  # here"), "`sleep` was never"),
    "in_function": (
        fence(f"{CHECK}async def main():\n    check()  # here") + fence("await main()"),
        "`check` was never awaited",
    ),
    "unused_result": (
        fence(f"{CHECK}result = check()  # here") + fence("print('done')"),
        "`check` was never awaited",
    ),
    "given_to_a_thread": (
        fence(CHECK)
        + fence(
            "import threading  # here\nt = threading.Thread(target=check); t.start(); t.join()"
        ),
        "`check` was never awaited",
    ),
    "thread": (fence(FAIL_IN_THREAD), "in a thread failed no example: ZeroDivisionError"),
    "thread_in_library": (
        fence(
            "import threading  # here\n"
            "t = threading.Thread(target=int, args=['x']); t.start(); t.join()"
        ),
        "in a thread failed no example: ValueError",
    ),
    "forgotten_task": (
        fence(
            f"{FAIL_IN_TASK}async def main():\n    asyncio.create_task(work())\n"
            "    await asyncio.sleep(0)\nasyncio.run(main())"
        ),
        "in an asyncio task failed no example: ZeroDivisionError",
    ),
    "named_task": (
        fence(f"{FAIL_IN_TASK}task = asyncio.create_task(work())\nawait asyncio.sleep(0)"),
        "in an asyncio task failed no example: ZeroDivisionError",
    ),
    "callback": (
        fence(
            "import asyncio\nasyncio.get_running_loop().call_soon(lambda: 1 / 0)  # here\n"
            "await asyncio.sleep(0)"
        ),
        "in an asyncio callback",
    ),
    "spawned_process": (
        fence(
            "import multiprocessing  # here\ndef work(): pass\n"
            "p = multiprocessing.get_context('spawn').Process(target=work); p.start(); p.join()"
        ),
        "cannot import the page",
    ),
}

DELIBERATE = {
    "awaited": fence("import asyncio\nresult = await asyncio.sleep(0)\nasyncio.sleep(0).close()"),
    "shown": fence(CHECK)
    + fence(">>> check()\n<coroutine object check at ...>\n>>> 1\n1", "pycon"),
    "named_and_shown": fence(CHECK)
    + fence(">>> pending = check()\n>>> type(pending)\n<class 'coroutine'>", "pycon"),
    "inspected": fence(f"import inspect\n{CHECK}assert inspect.iscoroutine(check())"),
    "refused": fence(f"{CHECK}len(check())", "python raises=TypeError"),
    "ignored": fence(f"{CHECK}check()", "python +IGNORE_WARNINGS"),
    "thread_shown": fence(FAIL_IN_THREAD, "python +STDERR")
    + fence("Exception in thread ...\nZeroDivisionError: division by zero", "output"),
    "thread_handled": fence(f"import threading\nthreading.excepthook = id\n{FAIL_IN_THREAD}"),
    "task_retrieved": fence(
        f"{FAIL_IN_TASK}await asyncio.gather(asyncio.create_task(work()), return_exceptions=True)"
    ),
}


def warnings_of(run):
    return dict(re.findall(r"(?m)^warning: (\S+:\d+): (.*)", run.output))


@pytest.mark.parametrize("python", [OLDEST, NEWEST], ids=["oldest", "newest"])
def test_each_is_warned_of_on_its_line_and_no_other_page_is(project, python):
    wanted = {}
    for name, (text, words) in NEAR_MISSES.items():
        project.write(f"{name}.md", text)
        line = text[: text.index("# here")].count("\n") + 1
        wanted[f"{name}.md:{line}"] = words
    for name, text in DELIBERATE.items():
        project.write(f"deliberate_{name}.md", text)
    run = project.run("--python", python)
    assert (run.exit, set(run.counts)) == (0, {"passed"}), run.output
    found = warnings_of(run)
    assert sorted(found) == sorted(wanted)
    assert {place: found[place] for place in found if wanted[place] not in found[place]} == {}


def test_a_docstring_is_warned_of_on_its_own_line(project):
    project.write(
        "shop.py",
        '''
        async def restock():
            """
            >>> result = restock()
            """

        def sell():
            """
            >>> 1
            1
            """
        ''',
    )
    assert list(warnings_of(project.run("shop.py"))) == ["shop.py:3"]


def test_it_is_still_seen_when_warnings_are_errors(project):
    project.write("a.md", fence(f"{CHECK}check()"))
    assert list(warnings_of(project.run("--python-arg=-Werror"))) == ["a.md:2"]


def test_the_cache_hides_none(project):
    project.write("a.md", fence(FAIL_IN_THREAD))
    for _ in range(2):
        assert list(warnings_of(project.run("--cache"))) == ["a.md:4"]


def test_a_pool_that_cannot_import_the_page_gets_a_hint(project):
    code = (
        "import concurrent.futures, multiprocessing\ndef square(x): return x * x\n"
        "spawn = multiprocessing.get_context('spawn')\n"
        "concurrent.futures.ProcessPoolExecutor(1, spawn).submit(square, 2).result()"
    )
    project.write("a.md", fence(code))
    run = project.run()
    assert run.counts == {"failed": 1}
    assert "spawns cannot import the page" in run.stdout
    assert warnings_of(run) == {}


def test_strict_makes_one_a_problem(project):
    project.write("a.md", fence(FAIL_IN_THREAD))
    run = project.run("--strict")
    assert (run.exit, run.counts) == (1, {"passed": 1, "problems": 1})
    assert run.problems[0].startswith("a.md:4: an exception in a thread")


@pytest.mark.parametrize("method", ["spawn", *on_posix(["forkserver"])])
@pytest.mark.parametrize(
    "use",
    ["Pool(1).map(square, [2])", "Pool(1).map(id, [Box()])", "Pool(1, square, [2])"],
    ids=["function", "instance", "initializer"],
)
def test_a_pool_refuses_what_its_processes_could_not_load(project, method, use):
    start = f"import multiprocessing\ncontext = multiprocessing.get_context('{method}')\n"
    start += "def square(x): return x * x\nclass Box: pass\n"
    threads = "from multiprocessing.pool import ThreadPool\nThreadPool(1).map(square, [2])"
    project.write("a.md", fence(f"{start}context.{use}") + fence(threads))
    run = project.run()
    assert run.counts == {"failed": 1, "passed": 1}
    assert "spawns cannot import the page" in run.stdout
