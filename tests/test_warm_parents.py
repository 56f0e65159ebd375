"""A warm parent saves imports and changes no verdict."""

import pytest
from harness import fence
from pythons import assert_no_process_is_left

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
