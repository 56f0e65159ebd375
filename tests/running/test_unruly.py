"""Examples that misbehave get a true verdict and disturb no other document."""

import multiprocessing
import sys

import pytest
from harness import LIBC, WINDOWS, fence, on_posix
from pythons import MODES, NEWEST, OLDEST, assert_no_process_is_left

# The right example and the wrong one show that later verdicts are neither lost nor invented.
PROBE = "```pycon\n>>> print(6 * 7)\n42\n>>> 6 * 7\n41\n```\n"
IMPORTS = "import builtins, ctypes, io, os, signal, subprocess, sys, threading, time"
SLEEPER = "[sys.executable, '-c', 'import time; time.sleep(120)']"
# On Windows, ctypes makes an exception of a bad address.
SEGFAULT = "import faulthandler; faulthandler._read_null()" if WINDOWS else "ctypes.string_at(0)"


@pytest.fixture(params=MODES)
def mode(request):
    return MODES[request.param]


def statuses(run):
    """Each document's statuses, in order."""
    found = {}
    for example in run.examples:
        found.setdefault(example["path"].removesuffix(".md"), []).append(example["status"])
    return {name: " ".join(each) for name, each in found.items()}


def check(project, mode, culprits, verdict, info="python", jobs=1):
    """Runs each culprit in its own page, then the probe, then the probe in another group."""
    for name, code in culprits.items():
        apart = "\n<!-- docheck: isolated -->\n"
        project.write(f"{name}.md", fence(IMPORTS) + fence(code, info) + PROBE + apart + PROBE)
    project.write("zz_bystander.md", PROBE)
    # In a session of its own, an example that signals its process group cannot reach pytest.
    run = project.run("-j", jobs, *mode, start_new_session=True)
    expected = dict.fromkeys(culprits, f"passed {verdict} passed failed")
    assert statuses(run) == {**expected, "zz_bystander": "passed failed"}
    assert run.exit == 1
    assert_no_process_is_left(project)
    return run


def test_a_crash_is_an_error_of_the_example_that_caused_it(project, mode):
    no_core = on_posix("import resource; resource.setrlimit(resource.RLIMIT_CORE, (0, 0))\n")
    culprits = {
        "exit_0": "os._exit(0)",
        "exit_3": "print('last words')\nos._exit(3)",
        "c_exit": f"{LIBC}.exit(0)",
        "abort": no_core + "os.abort()",
        "segfault": no_core + SEGFAULT,
        "terminated": "os.kill(os.getpid(), signal.SIGTERM)\ntime.sleep(60)",
        "replaced": "os.execv(sys.executable, ['python', '-c', 'pass'])",
        "thread_exit": "threading.Thread(target=os._exit, args=[0]).start()\ntime.sleep(60)",
    }
    culprits |= on_posix(
        {
            "killed": "os.kill(os.getpid(), signal.SIGKILL)",
            "group_killed": "os.killpg(0, signal.SIGKILL)",
            "heir_lives": "if os.fork() == 0: time.sleep(120)\nos._exit(0)",
        }
    )
    run = check(project, mode, culprits, "error skipped skipped")
    messages = {
        example["path"]: example["message"]
        for example in run.examples
        if example["status"] == "error"
    }
    assert "status 3" in messages["exit_3.md"]
    assert ("access violation" if WINDOWS else "SIGSEGV") in messages["segfault.md"]
    assert not [message for message in messages.values() if "time" in message]
    assert "last words\n" in [example["actual"] for example in run.examples]


def test_an_exception_that_would_end_a_script_only_fails_its_example(project, mode):
    culprits = {
        "sys_exit": "sys.exit(0)",
        "quit": "quit()",
        "interrupt": "raise KeyboardInterrupt",
        "generator_exit": "raise GeneratorExit",
        "stop_iteration": "raise StopIteration",
        "awaited_exit": "import asyncio\nawait asyncio.sleep(0)\nsys.exit(0)",
        "cancelled": "import asyncio\nasyncio.current_task().cancel()\nawait asyncio.sleep(1)",
        "recursion": "def down(): down()\ndown()",
        "memory": "bytearray(1 << 60)",
        "surrogate": "raise ValueError('\\udc80\\ud800\\0')",
        "falsy": "class Falsy(Exception):\n    def __bool__(self): return False\nraise Falsy",
        "bad_str": "class Mute(Exception):\n    def __str__(self): sys.exit(0)\nraise Mute",
        "bad_getattr": (
            "class Odd(Exception):\n    def __getattr__(self, name): raise KeyError(name)\n"
            "raise Odd"
        ),
        "bad_syntax_error": "raise SyntaxError('odd', (1, 'x', None, 2))",
        "own_cause": "error = ValueError()\nerror.__cause__ = error\nraise error",
        "deep_syntax": "x = " + "(" * 500 + ")" * 500,
        "debugger": "breakpoint()\nassert False",
    }
    check(project, mode, culprits, "failed passed failed")


def test_a_hang_ends_at_the_time_limit(project, mode):
    sleep_in_c = (
        "ctypes.PyDLL('kernel32').Sleep(120_000)" if WINDOWS else "ctypes.PyDLL(None).sleep(120)"
    )
    culprits = {
        "loop": "while True: pass",
        "catches_all": "while True:\n    try: time.sleep(120)\n    except BaseException: pass",
        "holds_the_lock": f"{sleep_in_c}\nsum(range(10**15))",
        "child": f"subprocess.run({SLEEPER})",
        "prints": "while True: print('x' * 1000)",
        "writes": "while True: os.write(2, b'x' * 1000)",
        "awaits": "import asyncio\nawait asyncio.Event().wait()",
        "in_str": "class Slow(Exception):\n    def __str__(self): time.sleep(120)\nraise Slow",
    }
    culprits |= on_posix(
        {
            "blocked": (
                "signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())\ntime.sleep(120)"
            ),
            "stopped": "os.kill(os.getpid(), signal.SIGSTOP)\ntime.sleep(120)",
            "own_session": (
                "import contextlib\nwith contextlib.suppress(OSError): os.setsid()\ntime.sleep(120)"
            ),
        }
    )
    run = check(project, mode, culprits, "error skipped skipped", "python timeout=0.3", jobs=6)
    assert all(
        "0.3" in example["message"] for example in run.examples if example["status"] == "error"
    )


@pytest.mark.parametrize("python", [OLDEST, NEWEST], ids=["oldest", "newest"])
def test_a_time_out_shows_where_the_example_hung(project, python):
    project.write("library.py", "import time\ndef wait_for_ever():\n    time.sleep(120)\n")
    project.write(
        "a.md",
        fence("import library") + fence("x = 1\nlibrary.wait_for_ever()", "python timeout=1"),
    )
    run = project.run("--python", python)
    assert run.having("error") == ["a.md:6"]
    frames = [line for line in run.stdout.splitlines() if 'File "' in line]
    assert len(frames) == 2, run.stdout
    assert any('library.py", line 3' in frame and "wait_for_ever" in frame for frame in frames)
    assert any('a.md", line 7' in frame for frame in frames)


def test_the_time_limit_is_for_each_example_not_for_the_page(project):
    project.write("a.md", fence("import time") + fence("time.sleep(0.05)") * 50)
    assert project.run("--timeout", 2).counts == {"passed": 51}


def test_mischief_changes_no_later_verdict(project, mode):
    flood = "for _ in range(20): {}"
    culprits = {
        "flood_stdout": flood.format("print('x' * 2**20)"),
        "flood_stderr": flood.format("print('x' * 2**20, file=sys.stderr)"),
        "flood_fd_1": flood.format("os.write(1, b'x' * 2**20)"),
        "flood_fd_2": flood.format("os.write(2, b'\\xff' * 2**20)"),
        "close_0_to_2": "os.closerange(0, 3)",
        "redirect_fd": "os.dup2(os.open(os.devnull, os.O_WRONLY), 1)",
        "close_stdin": "sys.stdin.close()",
        "close_stderr": "sys.stderr.close()",
        "no_stderr": "sys.stderr = None",
        "hooks": "sys.excepthook = sys.unraisablehook = None",
        "builtins": "for name in 'len exec eval compile open isinstance "
        "getattr type str int bytes'.split():\n"
        "    builtins.__dict__[name] = None",
        "os_functions": "os.write = os.read = os.getpid = os.fork = os._exit = os.getcwd = None",
        "clock": "time.time = time.perf_counter = time.monotonic = None",
        "no_modules": "sys.modules.clear()\nsys.path.clear()",
        "no_imports": "builtins.__import__ = None",
        "low_recursion_limit": "sys.setrecursionlimit(40)",
        "tracer": "sys.settrace(lambda *event: None)",
        "thread": "threading.Thread(target=time.sleep, args=[120]).start()",
        "pool": "import concurrent.futures as f\nf.ThreadPoolExecutor().submit(time.sleep, 120)",
        "child": f"child = subprocess.Popen({SLEEPER})",
        "detached_child": f"child = subprocess.Popen({SLEEPER}, start_new_session=True)",
    }
    culprits |= on_posix(
        {
            "timer": (
                "signal.signal(signal.SIGALRM, lambda *_: None)\n"
                "signal.setitimer(signal.ITIMER_REAL, 0.001, 0.001)"
            ),
            "children_ignored": "signal.signal(signal.SIGCHLD, signal.SIG_IGN)",
            "folder_removed": "os.mkdir('gone'); os.chdir('gone'); os.rmdir('../gone')",
            "daemon": (
                "if os.fork() == 0:\n    os.setsid()\n"
                "    if os.fork() == 0: time.sleep(120)\n    os._exit(0)"
            ),
            "fork_falls_through": "if os.fork(): os.wait()",
            "fork_exits": "if os.fork(): os.wait()\nelse: sys.exit(0)",
        }
    )
    if mode == MODES["reused"]:
        # A reused process shares its modules and signal handlers between documents, by design.
        for name in (
            "os_functions",
            "clock",
            "no_modules",
            "low_recursion_limit",
            "hooks",
            *on_posix(["children_ignored"]),
        ):
            del culprits[name]
    check(project, mode, culprits, "passed passed failed")


@pytest.mark.posix("fork")
def test_a_forked_child_cannot_answer_for_its_parent(project, mode):
    check(
        project,
        mode,
        {"a": "if os.fork():\n    os.wait()\n    raise ValueError"},
        "failed passed failed",
    )


MEDDLING = {
    "stdout_replaced": "sys.stdout = io.StringIO()",
    "stdout_none": "sys.stdout = None",
    "stdout_deleted": "del sys.stdout",
    "stdout_closed": "sys.stdout.close()",
    "stdout_detached": "sys.stdout = io.TextIOWrapper(sys.stdout.buffer)",
    "display_hook": "sys.displayhook = lambda value: None",
    "exec_replaced": "builtins.exec = builtins.eval = lambda *_: None",
    "all_closed": "os.closerange(3, 4096)",
    "all_written": (
        "for fd in range(3, 1100):\n    try: os.write(fd, b'noise\\n' * 9)\n"
        "    except OSError: pass"
    ),
    **on_posix(
        {"no_descriptors": "import resource\nresource.setrlimit(resource.RLIMIT_NOFILE, (3, 3))"}
    ),
}


def test_meddling_with_the_worker_hides_no_failure(project, mode):
    for name, code in MEDDLING.items():
        project.write(f"{name}.md", fence(f"{IMPORTS}\n{code}") + "```pycon\n>>> 1 / 0\n```\n")
    project.write("zz_bystander.md", PROBE)
    found = statuses(project.run("-j1", *mode))
    assert found.pop("zz_bystander") == "passed failed"
    assert set(found) == set(MEDDLING)
    honest = ("passed failed", "passed error", "error skipped")
    assert {name: verdict for name, verdict in found.items() if verdict not in honest} == {}


@pytest.mark.parametrize("name", [name for name in MEDDLING if name.startswith("stdout")])
def test_a_replaced_stream_does_not_outlive_its_document(project, name):
    for page in "ab":
        project.write(f"{page}.md", PROBE + fence(f"{IMPORTS}\n{MEDDLING[name]}"))
    run = project.run("-j1", "--isolation", "worker")
    assert statuses(run) == dict.fromkeys("ab", "passed failed passed")


@pytest.mark.parametrize("signal", ["SIGKILL", "SIGTERM", "SIGSTOP"])
@pytest.mark.posix("signals")
def test_an_example_that_signals_its_parent_hides_no_failure(project, mode, signal):
    # Only a process in the project's folder is signalled: that is one of this run's.
    code = (
        f"{IMPORTS}\nparent = os.getppid()\nassert os.path.samefile(f'/proc/{{parent}}/cwd', '.')\n"
    )
    code += f"if 'python' in os.readlink(f'/proc/{{parent}}/exe'): os.kill(parent, signal.{signal})"
    project.write("a.md", fence(code) + PROBE)
    project.write("b.md", PROBE)
    project.write("c.md", PROBE)
    run = project.run("-j1", "--timeout", 3, *mode, start_new_session=True)
    found = statuses(run)
    assert (run.exit, found["b"], found["c"]) == (1, "passed failed", "passed failed")
    assert found["a"] in (
        "passed passed failed",
        "error skipped skipped",
        "passed error skipped",
        "passed passed error",
    )
    assert_no_process_is_left(project)


@pytest.mark.parametrize("handler", ["time.sleep, 120", "os._exit, 0", "sys.exit, 0"])
def test_an_exit_handler_can_neither_hang_the_run_nor_undo_a_failure(project, mode, handler):
    project.write(
        "a.md",
        fence(f"import atexit, os, sys, time\natexit.register({handler})", "python timeout=60"),
    )
    project.write(
        "b.md",
        fence(
            f"import atexit, os, sys, time\natexit.register({handler})\n1/0", "python timeout=60"
        ),
    )
    run = project.run("-j2", "--timeout", 0.5, *mode)
    assert (run.exit, run.having("failed")) == (1, ["b.md:2"])
    assert_no_process_is_left(project)


@pytest.mark.parametrize(
    "start",
    [
        "pool = ThreadPoolExecutor(1)\nthread = pool.submit(threading.current_thread).result()",
        "thread = threading.Thread(target=threading.main_thread().join)\nthread.start()",
    ],
    ids=["idle_pool", "watches_main_thread"],
)
def test_an_exit_handler_may_wait_for_a_thread_that_ends_with_the_program(project, mode, start):
    imports = "import atexit, os, threading\nfrom concurrent.futures import ThreadPoolExecutor\n"
    for name in "ab":
        handlers = f"\natexit.register(os.mkdir, '{name}_ended')\natexit.register(thread.join)"
        project.write(f"{name}.md", fence(imports + start + handlers))
    run = project.run("-j1", "--timeout", 10, *mode)
    assert (run.exit, run.counts) == (0, {"passed": 2})
    assert len(list(project.root.glob("*_ended"))) == 2


def test_a_noisy_thread_ends_with_its_document(project, mode):
    code = "def chatter():\n    while True: print('noise'); time.sleep(0.001)\n"
    for name in "ab":
        quiet = "```pycon\n>>> time.sleep(0.05)\n```\n\n"
        project.write(
            f"{name}.md",
            fence(IMPORTS) + quiet + fence(code + "threading.Thread(target=chatter).start()"),
        )
    assert project.run("-j1", *mode).counts == {"passed": 6}


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_multiprocessing_works_with_each_start_method(project, mode, method):
    code = f"import multiprocessing\ncontext = multiprocessing.get_context('{method}')\n"
    code += "with context.Pool(1) as pool: assert pool.map(abs, [-1, -2]) == [1, 2]\n"
    code += "import time\ncontext.Process(target=time.sleep, args=[120], daemon=True).start()"
    check(project, mode, {"a": code}, "passed passed failed")


def test_a_failed_setup_skips_its_group_and_cleanup_follows_a_failure(project, mode):
    project.write(
        "a.md",
        "<!-- docheck: setup\n1 / 0\n-->\n\n" + PROBE + "\n<!-- docheck: isolated -->\n" + PROBE,
    )
    project.write("b.md", "<!-- docheck: cleanup\nimport os; os._exit(0)\n-->\n\n" + fence("pass"))
    run = project.run(*mode)
    assert statuses(run) == {"a": "error skipped skipped passed failed", "b": "error passed"}


@pytest.mark.parametrize(
    "info", ["python raises", "python raises=SystemExit", "python +IGNORE_OUTPUT"]
)
def test_no_marker_excuses_a_crash(project, info):
    project.write("a.md", fence("import os; os._exit(1)", info))
    assert project.run().counts == {"error": 1}


@pytest.mark.parametrize("python", [OLDEST, NEWEST], ids=["oldest", "newest"])
def test_project_modules_do_not_shadow_what_the_worker_needs(project, mode, python):
    names = (
        "ast asyncio traceback linecache json inspect types typing re "
        "signal select selectors socket threading"
    )
    names += (
        " tokenize token collections contextlib functools warnings "
        "random struct enum textwrap tempfile logging"
    )
    names += (
        " subprocess faulthandler ctypes resource fcntl __future__ keyword operator shutil docheck"
    )
    for name in names.split():
        project.write(
            f"{name}.py",
            f"OURS = True\nopen({str(project.root / 'imported')!r}, 'a').write('{name} ')\n",
        )
    awaited = "class Ready:\n    def __await__(self): return iter(())\nawait Ready()"
    project.write(
        "a.md", fence(awaited) + fence("def f():\n    1 / 0\nf()") + fence("x = = 1") + PROBE
    )
    run = project.run("--python", python, *mode)
    assert statuses(run) == {"a": "passed failed failed passed failed"}
    assert "ZeroDivisionError: division by zero" in run.stdout
    assert not (project.root / "imported").exists(), project.read("imported")


def test_examples_get_the_projects_module_although_the_worker_used_its_namesake(project, mode):
    project.write("textwrap.py", "OURS = True\n")
    project.write("token.py", "OURS = True\n")
    project.write(
        "a.md",
        fence("1 / 0") + fence("import textwrap, token\nassert textwrap.OURS and token.OURS"),
    )
    assert statuses(project.run("--python", sys.executable, *mode)) == {"a": "failed passed"}
