"""A warm parent saves imports and changes no verdict."""

import subprocess
import textwrap

import pytest
from harness import fence
from pythons import NEWEST, assert_no_process_is_left

pytestmark = pytest.mark.posix("a warm parent forks")

PAGES = "abcd"
# A module that was imported in a parent remembers a process id that is not the page's.
REMEMBER = "import os\nimporter = os.getpid()\n"
IS_WARM = "import os\nassert library.importer != os.getpid()"
IS_COLD = "import os\nassert library.importer == os.getpid()"


def write_pages(project, text, names=PAGES):
    for name in names:
        project.write(f"{name}.md", text)


def run_forked(project, *arguments):
    return project.run("-j1", "--start", "fork", *arguments)


@pytest.mark.parametrize(
    "start",
    [
        fence("import library"),
        fence(
            "# A comment\nfrom __future__ import annotations\n"
            "import sys, library as other; import library"
        ),
        fence("from library import (\n    importer,\n)") + fence(">>> import library", "pycon"),
        "<!-- docheck: setup\nimport library\n-->\n\n",
    ],
)
def test_shared_leading_imports_are_made_once_in_a_parent(project, start):
    project.write("library.py", REMEMBER)
    write_pages(project, start + fence(IS_WARM))
    run = run_forked(project)
    assert run.exit == 0, run.output


def logging_module(name):
    """Its import prints nothing and writes no file, so the list goes in a variable."""
    return f"{REMEMBER}os.environ['LOADED'] = os.getenv('LOADED', '') + '{name}'\n"


def test_pages_that_share_a_longer_start_get_a_parent_of_their_own(project):
    for name in "library", "left", "right":
        project.write(f"{name}.py", logging_module(f"{name} "))
    for name in "left", "right":
        page = (
            f"import library, {name}\nlate = 1\nimport os, sys\n"
            f"assert os.environ['LOADED'] == 'library {name} ' and 'ctypes' not in sys.modules\n"
            f"assert library.importer == {name}.importer == os.getppid()"
        )
        write_pages(project, fence(page), [f"{name}{number}" for number in range(3)])
    alone = "import library\nlate = 1\nimport os\nassert os.environ['LOADED'] == 'library '"
    write_pages(project, fence(alone), ["middle", "z"])
    assert run_forked(project).counts == {"passed": 8}


@pytest.mark.parametrize("jobs", ["-j1", "-j2", "-j5"])
def test_the_number_of_jobs_does_not_change_a_pages_parent(project, jobs):
    project.write("library.py", REMEMBER)
    write_pages(project, fence("import library\n" + IS_WARM), "ab")
    assert project.run(jobs, "--start", "fork").counts == {"passed": 2}


@pytest.mark.parametrize(
    ("extra", "then", "counts"),
    [
        ("print('hello')", "", {"passed": 5}),
        ("import os; os._exit(3)", "", {"passed": 2, "error": 3}),
        ("", "import os; os.kill(os.getpid(), 9)", {"passed": 2, "error": 3}),
        (
            "",
            "import subprocess; subprocess.Popen(['sleep', '300'], start_new_session=True)",
            {"passed": 5},
        ),
    ],
    ids=["prints", "exits", "killed", "orphan"],
)
def test_trouble_under_a_second_parent_is_as_in_new_interpreters(project, extra, then, counts):
    project.write("library.py", "")
    project.write("extra.py", extra)
    write_pages(project, fence(f"import library, extra\nlate = 1\n{then}"), "abc")
    write_pages(project, fence("import library"), "yz")
    assert run_forked(project).counts == project.run("--start", "spawn").counts == counts
    assert_no_process_is_left(project)


def test_an_orphan_under_a_second_parent_ends_with_its_document(project):
    project.write("library.py", "")
    project.write("extra.py", "")
    page = """
        import library, extra
        late = 1
        import os, pathlib, subprocess
        log = pathlib.Path("orphan")
        assert not (log.exists() and os.path.exists(f"/proc/{log.read_text()}"))
        log.write_text(str(subprocess.Popen(["sleep", "300"], start_new_session=True).pid))
        """
    write_pages(project, fence(textwrap.dedent(page).strip()), "abc")
    write_pages(project, fence("import library"), "yz")
    assert run_forked(project).counts == {"passed": 5}


def test_preload_and_a_modules_package_are_warmed(project):
    project.write("library/__init__.py", REMEMBER)
    for name in PAGES:
        project.write(
            f"library/{name}.py",
            '"""\n>>> import library, os\n>>> library.importer != os.getpid()\nTrue\n"""',
        )
    write_pages(project, fence("x = 1\nimport library\n" + IS_WARM))
    assert run_forked(project, "--preload", "library").counts == {"passed": 4}
    assert run_forked(project, "library", "--docstrings").counts == {"passed": 8}


@pytest.mark.parametrize(
    ("start", "arguments"),
    [
        (fence("import os\nos.environ['MODE'] = 'x'\nimport library"), []),
        (fence("import library", "python no_run") + fence("x = 1\nimport library"), []),
        (fence("import library", 'python skipif="True"') + fence("x = 1\nimport library"), []),
        (fence("import library"), ["--setup", "x = 1"]),
        (fence("import library"), ["--start", "spawn"]),
    ],
)
def test_other_imports_are_left_to_the_page(project, start, arguments):
    project.write("library.py", REMEMBER)
    write_pages(project, start + fence(IS_COLD))
    run = project.run("-j1", *arguments)
    assert run.exit == 0, run.output


def test_a_parent_holds_nothing_that_its_page_did_not_ask_for(project):
    project.write("library/__init__.py", "")
    project.write("library/part.py", "")
    write_pages(
        project, fence("import library, library.part"), [f"with_{number}" for number in range(9)]
    )
    project.write("without.md", fence("import library\nlibrary.part"))
    project.write("without_any.md", fence("import sys\nassert 'library' not in sys.modules"))
    run = run_forked(project)
    assert (run.counts, run.having("failed")) == ({"passed": 10, "failed": 1}, ["without.md:2"])


# A library's source, and code that passes only if the library behaves as if the page had just
# imported it.
AS_IF_COLD = {
    "creates_a_file": ("open('made', 'x').close()", "import os; os.remove('made')"),
    "creates_a_folder": ("import os; os.mkdir('made')", "import os; os.rmdir('made')"),
    "creates_a_database": (
        "import sqlite3\nbase = sqlite3.connect('made')\n"
        "base.execute('create table t (x)')\nbase.close()",
        "import os; os.remove('made')",
    ),
    "runs_a_program": ("import os; os.system('touch made')", "import os; os.remove('made')"),
    "temporary_folder": (
        "import tempfile; folder = tempfile.mkdtemp(dir='.')",
        "import os; os.rmdir(library.folder)",
    ),
    "open_file": ("data = open('library.py', 'rb', 0)", "assert library.data.read(4) == b'data'"),
    "shared_memory": (
        "import mmap; shared = mmap.mmap(-1, 1)",
        "assert library.shared[0] == 0\nlibrary.shared[0] = 1",
    ),
    "thread": (
        "import threading, time\n"
        "thread = threading.Thread(target=time.sleep, args=[120], daemon=True)\n"
        "thread.start()",
        "assert library.thread.is_alive()",
    ),
    "child": (
        "import subprocess; child = subprocess.Popen(['sleep', '120'])",
        "assert library.child.poll() is None",
    ),
    "timer": ("import signal; signal.alarm(1000)", "import signal; assert signal.alarm(0)"),
    "signal_handler": (
        "import signal; signal.signal(signal.SIGIO, print)",
        "import signal; assert signal.getsignal(signal.SIGIO) is print",
    ),
    "exit_handler": (
        "import atexit, os; atexit.register(os.remove, 'made')",
        "open('made', 'x').close()",
    ),
    "changes_folder": (
        "import os; os.chdir('sub')",
        "import os; assert os.getcwd().endswith('sub')",
    ),
    "extends_the_path": ("import sys; sys.path.insert(0, 'sub')", "import inner"),
    "replaces_the_path": ("import sys; sys.path = ['sub', *sys.path]", "import inner"),
    "environment": ("import os; os.environ['SET'] = '1'", "import os; assert os.environ['SET']"),
    "builtin": ("import builtins; builtins.added = 1", "assert added"),
    "arguments": (
        "import sys; arguments = list(sys.argv)",
        "import sys; assert library.arguments == sys.argv",
    ),
    "main_module": ("import __main__ as main", "assert vars(library.main) is globals()"),
    "seeds_random": (
        "import random; random.seed(1)",
        "import random; assert random.random() == 0.13436424411240122",
    ),
    "seeds_numpy": (
        "import numpy; numpy.random.seed(1)",
        "import numpy; assert numpy.random.randint(1000) == 37",
    ),
    "event": (
        "import multiprocessing; ready = multiprocessing.get_context('fork').Event()",
        "assert not library.ready.is_set()\nlibrary.ready.set()",
    ),
    "lock": (
        "import multiprocessing; lock = multiprocessing.get_context('fork').Lock()",
        "assert library.lock.acquire(block=False)",
    ),
    "processor_timer": (
        "import signal; signal.setitimer(signal.ITIMER_VIRTUAL, 1000)",
        "import signal; assert signal.getitimer(signal.ITIMER_VIRTUAL)[0]",
    ),
    "underscore": ("import builtins; builtins._ = str.upper", "assert _('a') == 'A'"),
    "no_underscore": ("", "import builtins; assert not hasattr(builtins, '_')"),
    "referrers": (
        "item = []; holder = [item]",
        "import gc; assert any(r is library.holder for r in gc.get_referrers(library.item))",
    ),
    "only_referrer": (
        "from gc import get_referrers; holder = [[]]",
        "assert library.get_referrers(library.holder[0]) == [library.holder]",
    ),
    "collector_functions": (
        "",
        "import gc, pickle\nassert repr(gc.collect) == '<built-in function collect>'\n"
        "assert pickle.loads(pickle.dumps(gc.collect)) is gc.collect\n"
        "gc.freeze(); assert gc.get_freeze_count() > 1000",
    ),
    "garbage": (
        "import weakref\nclass Node: pass\nnode = Node(); node.me = node; ref = weakref.ref(node)",
        "import gc; del library.node; gc.collect(); assert library.ref() is None",
    ),
    "main_file": ("import __main__; file = __main__.__file__", "assert library.file == __file__"),
    "main_file_if_any": (
        "import __main__; file = getattr(__main__, '__file__', None)",
        "assert library.file == __file__",
    ),
    "context_variable": (
        "import contextvars; user = contextvars.ContextVar('user'); user.set('ada')",
        "async def get(): return library.user.get()\nassert await get() == 'ada'",
    ),
    "collector": ("import gc; gc.disable()", "import gc; assert not gc.isenabled()"),
}


@pytest.mark.parametrize("name", AS_IF_COLD)
def test_an_import_with_an_effect_has_it_in_every_page(project, name):
    library, code = AS_IF_COLD[name]
    project.write("library.py", library)
    project.write("sub/inner.py", "")
    write_pages(project, fence("import library") + fence(code))
    run = run_forked(project)
    assert run.counts == {"passed": 8}, run.output
    assert_no_process_is_left(project)


@pytest.mark.parametrize(
    ("library", "flag"),
    [
        ("print('hello')", "ELLIPSIS"),
        ("import sys; sys.stdout.write('hello')", "ELLIPSIS"),
        ("import sys; print('hello', file=sys.stderr)", "STDERR"),
        ("import logging; logging.getLogger('library').warning('hello')", "STDERR"),
        ("import os; os.write(1, b'hello\\n')", "FD"),
        ("import ctypes; ctypes.CDLL(None).puts(b'hello')", "FD"),
    ],
)
def test_what_an_import_prints_is_seen_by_every_page(project, library, flag):
    project.write("library.py", library)
    write_pages(project, fence(">>> import library\nhello", "pycon"), "ab")
    write_pages(project, fence(">>> import library", "pycon"), "cd")
    run = run_forked(project, "-o", flag)
    assert (run.having("passed"), run.having("failed")) == (
        ["a.md:2", "b.md:2"],
        ["c.md:2", "d.md:2"],
    )


@pytest.mark.parametrize(
    ("library", "status"),
    [
        ("raise ValueError", "failed"),
        ("x = = 1", "failed"),
        ("raise SystemExit(0)", "failed"),
        ("import os; os._exit(0)", "error"),
        ("import os; os.kill(os.getpid(), 9)", "error"),
        ("import time; time.sleep(120)", "error"),
        ("while True: print('x' * 1000)", "error"),
    ],
)
def test_an_import_that_goes_wrong_is_reported_on_each_page(project, library, status):
    project.write("library.py", library)
    write_pages(project, fence("import library"), "ab")
    project.write("c.md", fence("pass", "python timeout=60"))
    run = run_forked(project, "--timeout", 0.5 if "sleep" in library or "while" in library else 60)
    assert (run.having(status), run.having("passed")) == (["a.md:2", "b.md:2"], ["c.md:2"])
    assert_no_process_is_left(project)


def test_a_slow_import_cannot_escape_its_blocks_time_limit(project):
    project.write("library.py", "import time; time.sleep(1)")
    write_pages(project, fence("import library", "python timeout=0.1"), "ab")
    assert run_forked(project).counts == {"error": 2}


@pytest.mark.parametrize(
    ("library", "draw"),
    [
        ("import random", "library.random.random()"),
        ("import numpy.random", "library.numpy.random.random()"),
        ("import numpy", "library.numpy.random.random()"),
        ("import random; drawn = random.random()", "library.drawn"),
        ("import numpy; drawn = numpy.random.random()", "library.drawn"),
    ],
)
def test_pages_draw_different_random_numbers(project, library, draw):
    project.write("library.py", library)
    write_pages(
        project, fence(f"import library\nwith open('drawn', 'a') as log: print({draw}, file=log)")
    )
    assert run_forked(project).counts == {"passed": 4}
    assert len(set(project.read("drawn").split())) == 4


def test_numpy_itself_does_not_prevent_warming(project):
    project.write("library.py", "import numpy, numpy.random\n" + REMEMBER)
    write_pages(project, fence("import library\n" + IS_WARM))
    assert run_forked(project).counts == {"passed": 4}


@pytest.mark.parametrize("workdir", ["document", "temp"])
@pytest.mark.parametrize(
    "look", ["os.getcwd()", "pathlib.Path.cwd()", "os.path.abspath('x')", "sorted(os.listdir())"]
)
def test_an_import_sees_its_pages_working_directory(project, workdir, look):
    project.write("library.py", f"import os, pathlib\nseen = {look}")
    code = f"import library, os, pathlib\nassert library.seen == {look}"
    write_pages(project, fence(code), [f"{name}/{name}" for name in PAGES])
    run = run_forked(project, "--workdir", workdir)
    assert run.counts == {"passed": 4}, run.output


def test_an_import_reads_the_file_beside_its_page(project):
    project.write("library.py", "with open('name.txt') as file: name = file.read()")
    for name in PAGES:
        project.write(f"{name}/name.txt", name)
        project.write(f"{name}/page.md", fence("import library\nassert library.name == 'a'"))
    run = run_forked(project, "--workdir", "document")
    assert (run.counts, run.having("passed")) == ({"passed": 1, "failed": 3}, ["a/page.md:2"])


def test_a_module_that_a_page_writes_is_found_by_later_pages(project):
    project.write("library.py", "")
    for name in PAGES:
        code = (
            f"import library\nwith open('made_{name}.py', 'w') as out: out.write('x = 1')\n"
            f"import made_{name}"
        )
        project.write(f"{name}.md", fence(code))
    assert run_forked(project).counts == {"passed": 4}


def test_a_parent_that_dies_is_replaced(project):
    project.write("library.py", REMEMBER)
    kill = (
        "if not os.path.exists('done'):\n    open('done', 'w').close()\n"
        "    os.kill(library.importer, 9)"
    )
    write_pages(project, fence(f"import library\nimport os\n{kill}") + fence("1 / 0"))
    run = run_forked(project)
    assert len(run.having("failed")) + len(run.having("error")) == 4
    assert len(run.having("error")) <= 1
    assert_no_process_is_left(project)


# A pool like OpenMP's: its thread starts on loading, and a caller waits for that thread's answer.
POOL = """
    #include <pthread.h>
    #include <semaphore.h>
    static sem_t asked, answered;
    static void *serve(void *unused) {
        for (;;) { sem_wait(&asked); sem_post(&answered); }
    }
    __attribute__((constructor)) static void start(void) {
        pthread_t thread;
        sem_init(&asked, 0, 0);
        sem_init(&answered, 0, 0);
        pthread_create(&thread, 0, serve, 0);
    }
    int ask(void) { sem_post(&asked); sem_wait(&answered); return 42; }
    void tell(void) { sem_post(&asked); }
    int is_answered(void) { return !sem_trywait(&answered); }
    """
# Nothing in the parent shows that these modules cannot be used after a fork.
BREAKS_AFTER_FORK = REMEMBER + "def use():\n    if os.getpid() != importer:\n        {}\n"
CRASHES = BREAKS_AFTER_FORK.format("os.abort()")
HANGS = BREAKS_AFTER_FORK.format("import time; time.sleep(120)")
# A library's source, and a page that uses it.
AWKWARD = {
    "pool": (
        "import ctypes; ask = ctypes.CDLL('./pool.so').ask",
        fence("import library\nassert library.ask() == 42"),
    ),
    "pool_unawaited": (
        REMEMBER + "import ctypes; pool = ctypes.CDLL('./pool.so')",
        fence(
            "import library, os, time\nlibrary.pool.tell()\n"
            "# Under a parent it gives up at once, before anything can look for a hang.\n"
            "while not (done := library.pool.is_answered()) and library.importer == os.getpid():\n"
            "    time.sleep(0.001)\nassert done"
        ),
    ),
    "warns": (
        "import warnings; warnings.warn('old', DeprecationWarning)",
        fence(">>> import library  # doctest: +SHOW_WARNINGS\nDeprecationWarning: old", "pycon"),
    ),
    "filters": (
        "import warnings; warnings.simplefilter('error')",
        fence("import library", "python +IGNORE_WARNINGS")
        + fence("import warnings; warnings.warn('not an error')"),
    ),
    "needs_no_loop": (
        "import asyncio\ntry: loop = asyncio.get_running_loop()\nexcept RuntimeError: loop = None",
        fence("import library", "python +ASYNC") + fence("assert library.loop"),
    ),
    "crashes": (CRASHES, fence("import library\nlibrary.use()")),
    "crashes_at_exit": (f"{CRASHES}import atexit; atexit.register(use)", fence("import library")),
    "crashes_at_fork": (
        "import os; os.register_at_fork(after_in_child=os.abort)",
        fence("import library"),
    ),
    **{
        name: (library, fence("import library") + fence(code))
        for name, (library, code) in AS_IF_COLD.items()
        # Pages that share a file cannot run at the same time.
        if "made" not in library + code and "numpy" not in library
    },
}


def compile_pool(project):
    project.write("pool.c", POOL)
    command = ["cc", "-shared", "-fPIC", "-pthread", "pool.c", "-o", "pool.so"]
    subprocess.run(command, cwd=project.root, check=True)


@pytest.mark.parametrize("options", [[], ["--python", NEWEST, "--python-arg=-Werror"]], ids=len)
def test_a_thread_of_c_code_leaves_the_import_to_each_page(project, options):
    compile_pool(project)
    library, page = AWKWARD["pool"]
    project.write("library.py", library)
    write_pages(project, page)
    run = run_forked(project, "-v", *options)
    assert run.counts == {"passed": 4}
    assert "an import starts threads in C code" in run.stderr
    assert "runs again" not in run.stderr


def test_after_a_thread_of_c_code_in_pytests_collection_each_job_collects(suite):
    compile_pool(suite.project)
    suite.conftest(AWKWARD["pool"][0] + "\nwith open('collections', 'a') as log: log.write('x')")
    for name in "abc":
        suite.project.write(f"test_{name}.rst", ">>> import conftest; conftest.ask()\n42\n")
    assert suite.run("-j1").counts == {"passed": 3}
    assert suite.project.read("collections") == "x"
    suite.write("collections", "")
    assert suite.run("-j1", "--isolation", "document").counts == {"passed": 3}
    assert suite.project.read("collections") == "xxxx"


def test_awkward_modules_give_the_same_verdicts_however_pages_start(project):
    project.may_pass_on_second_run = True  # Some of the modules crash only in a fork.
    compile_pool(project)
    project.write("sub/inner.py", "")
    for name, (library, page) in AWKWARD.items():
        module = f"awkward_{name}"
        project.write(f"{module}.py", library.replace("library", module))
        # Five, so that four jobs warm a parent too.
        pages = [f"{name}_{number}" for number in range(5)]
        write_pages(project, page.replace("library", module) + fence("1 / 0"), pages)

    def verdicts(start, jobs, copies):
        """For each module, the different ways in which its pages came out."""
        pages = [f"{name}_{number}.md" for name in AWKWARD for number in range(copies)]
        run = project.run("--start", start, "-j", jobs, *pages)
        assert run.problems == []
        by_page = {page: [] for page in pages}
        for example in run.examples:
            by_page[example["path"]].append(example["status"])
        return {(page.rpartition("_")[0], tuple(found)) for page, found in by_page.items()}

    spawned = verdicts("spawn", jobs=1, copies=1)
    for name, statuses in spawned:
        assert (set(statuses[:-1]), statuses[-1]) == ({"passed"}, "failed"), name
    assert verdicts("spawn", jobs=4, copies=1) == spawned
    assert verdicts("fork", jobs=1, copies=2) == spawned
    assert verdicts("fork", jobs=4, copies=5) == spawned


@pytest.mark.parametrize(
    ("library", "reason"),
    [
        ("print('hello')", "an import prints"),
        ("raise ValueError", "an import raises ValueError"),
        ("import os; os._exit(3)", "an import ends Python"),
        (AS_IF_COLD["creates_a_file"][0], "an import writes a file"),
        (AS_IF_COLD["lock"][0], "an import makes shared memory"),
        (AS_IF_COLD["main_file_if_any"][0], "an import reads `__main__.__file__`"),
        (
            "import faulthandler; faulthandler.dump_traceback_later(1000)",
            "an import starts threads in C code",
        ),
    ],
)
def test_verbose_says_once_why_a_parent_was_dropped(project, library, reason):
    project.write("library.py", library)
    write_pages(project, fence("import library"))
    note = f"note: dropped the warm parent for `import library`: {reason}"
    assert run_forked(project, "-v").stderr.count(note) == 1
    assert "warm parent" not in run_forked(project).output


@pytest.mark.parametrize(
    "library",
    ["import inspect; inspect.stack()", "import mmap; mmap.mmap(-1, 1).close()"],
)
def test_a_harmless_import_keeps_its_parent(project, library):
    project.write("library.py", f"{REMEMBER}{library}")
    write_pages(project, fence("import library\n" + IS_WARM))
    assert run_forked(project).counts == {"passed": 4}


@pytest.mark.parametrize(
    ("library", "arguments"),
    [
        (CRASHES, []),
        (CRASHES, ["-x"]),
        (CRASHES, ["--workdir", "temp"]),
        (CRASHES, ["--preload", "library"]),
        (HANGS, ["--timeout", 3]),
    ],
)
def test_a_page_that_dies_only_when_warm_passes(project, library, arguments):
    project.write("library.py", library)
    fresh_file = "open('made', 'x').close()\n" if "temp" in arguments else ""
    write_pages(project, fence(f"import library\n{fresh_file}library.use()") + fence(IS_COLD))
    project.may_pass_on_second_run = True
    run = run_forked(project, "-v", *arguments)
    assert (run.exit, run.counts) == (0, {"passed": 8}), run.output
    assert run.stderr.count("runs again in a fresh process") == 4
    assert len(run.warnings) == 4
    assert_no_process_is_left(project)


def test_a_module_whose_import_dies_only_when_warm_passes(project):
    project.write("library/__init__.py", CRASHES)
    for name in PAGES:
        project.write(f"library/{name}.py", '"""\n>>> 1\n1\n"""\nimport library\nlibrary.use()')
    project.may_pass_on_second_run = True
    assert run_forked(project, "library", "--docstrings", "-x").counts == {"passed": 4}


def test_a_page_that_dies_cold_too_is_reported_and_its_parent_stays(project):
    project.write("library.py", REMEMBER)
    write_pages(project, fence("import library\n" + IS_WARM))
    project.write("a.md", fence("import library\nimport os") + fence("os._exit(0)"))
    assert run_forked(project).counts == {"passed": 4, "error": 1}
    assert run_forked(project, "-x").counts == {"passed": 1, "error": 1, "skipped": 3}
