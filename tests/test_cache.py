"""`--cache` skips a document only if nothing that it used has changed."""

import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness import BINARY, environment, fence
from pythons import MODES, NEWEST, OLDEST


def cached(run):
    return sorted({example["path"] for example in run.examples if example["cached"]})


def age(project):
    """Dates every file back, so that none looks as if it were being written while docheck ran."""
    for path in [project.root, *project.root.rglob("*")]:
        os.utime(path, (1e9, 1e9), follow_symlinks=False)


def fill(project, *arguments, **options):
    """Runs until the cache is in use, and returns the run that used it."""
    age(project)
    first = project.run("--cache", *arguments, **options)
    assert (first.exit, cached(first)) == (0, []), first.output
    # The first run may change a folder that an example lists, by creating the cache or bytecode.
    for _ in range(2):
        again = project.run("--cache", *arguments, **options)
        if all(example["cached"] for example in again.examples):
            assert again.having("passed") == first.having("passed")
            return again
    raise AssertionError(f"only {cached(again)} came from the cache")


def apply(project, files):
    for name, content in files.items():
        if content is None:
            (project.root / name).unlink()
        else:
            project.write(name, content)


def test_only_cache_skips_and_the_summary_says_so(project):
    project.write("a.md", fence("pass") * 2)
    assert "2 cached" in fill(project).stdout
    assert cached(project.run()) == []
    project.write("docheck.toml", "cache = true")
    project.run()
    assert cached(project.run()) == ["a.md"]
    assert cached(project.run("--no-cache")) == []


def test_the_cache_is_made_only_on_request_and_hides_from_git(project):
    project.write("a.md", fence("pass"))
    project.run()
    assert not (project.root / ".docheck").exists()
    fill(project)
    assert "*" in project.read(".docheck/.gitignore").split()


ONE, TWO = "x = 1\n", "x = 2\n"
DATA = ({"data/x": "1"}, {"data/x": "2"})
APPEARS = ({"data/x": "1"}, {"data/new": ""})
LIBRARY = ({"library.py": ONE}, {"library.py": TWO})

# An example that passes, the files that it starts with, and a change to them that makes it fail.
INPUTS = {
    "module": ("import library; assert library.x == 1", *LIBRARY),
    "import_module": (
        "import importlib; assert importlib.import_module('library').x == 1",
        *LIBRARY,
    ),
    "run_path": ("import runpy; assert runpy.run_path('library.py')['x'] == 1", *LIBRARY),
    "forgotten_module": (
        "import library, sys; del sys.modules['library']; assert library.x == 1",
        *LIBRARY,
    ),
    "module_removed": ("import library", {"library.py": ONE}, {"library.py": None}),
    "indirect": (
        "import outer; assert outer.x == 1",
        {"outer.py": "from library import x", **LIBRARY[0]},
        LIBRARY[1],
    ),
    "failed_import": (
        "try: import library\nexcept ValueError: pass\nelse: assert False",
        {"library.py": "raise ValueError"},
        {"library.py": ONE},
    ),
    "absent_module": (
        "try: import library\nexcept ImportError: pass\nelse: assert False",
        {},
        {"library.py": ONE},
    ),
    "find_spec": (
        "import importlib.util; assert not importlib.util.find_spec('library')",
        {},
        {"library.py": ONE},
    ),
    "absent_submodule": (
        "import importlib.util; assert not importlib.util.find_spec('kit.part')",
        {"kit/__init__.py": ""},
        {"kit/part.py": ""},
    ),
    "shadowed_standard_module": ("import colorsys; colorsys.rgb_to_hsv", {}, {"colorsys.py": ""}),
    "shadowed_by_a_package": (
        "import library; assert library.x == 1",
        LIBRARY[0],
        {"library/__init__.py": TWO},
    ),
    "folder_becomes_a_package": (
        "import library; assert library.x == 1",
        {**LIBRARY[0], "library/notes.txt": ""},
        {"library/__init__.py": TWO},
    ),
    "namespace_gains_init": ("import kit.part", {"kit/part.py": ""}, {"kit/__init__.py": "1 / 0"}),
    "shadowed_on_an_added_path": (
        "import sys; sys.path.insert(0, 'later'); import library; assert library.x == 1",
        LIBRARY[0],
        {"later/library.py": TWO},
    ),
    "open": ("assert open('data/x').read() == '1'", *DATA),
    "open_bytes_name": ("assert open(b'data/x').read() == '1'", *DATA),
    "open_for_update": ("assert open('data/x', 'r+').read() == '1'", *DATA),
    "open_to_append": (
        "file = open('data/x', 'a+'); file.seek(0); assert file.read() == '1'",
        *DATA,
    ),
    "os_open": ("assert os.read(os.open('data/x', os.O_RDONLY), 1) == b'1'", *DATA),
    "dir_fd": ("assert os.read(os.open('x', 0, dir_fd=os.open('data', 0)), 1) == b'1'", *DATA),
    "after_chdir": ("os.chdir('data'); assert open('x').read() == '1'", *DATA),
    "read_text": ("assert Path('data/x').read_text() == '1'", *DATA),
    "in_a_thread": (
        "import asyncio\nassert await asyncio.to_thread(Path('data/x').read_text) == '1'",
        *DATA,
    ),
    "copied": (
        "import shutil; shutil.copy('data/x', '../copy'); assert open('../copy').read() == '1'",
        *DATA,
    ),
    "linecache": ("import linecache; assert linecache.getline('data/x', 1) == '1\\n'", *DATA),
    "resource": (
        "import pkgutil; assert pkgutil.get_data('data', 'x') == b'1'",
        {**DATA[0], "data/__init__.py": ""},
        DATA[1],
    ),
    "size": ("assert os.path.getsize('data/x') == 1", DATA[0], {"data/x": "22"}),
    "entry_size": (
        "assert [e.stat().st_size for e in os.scandir('data')] == [1]",
        DATA[0],
        {"data/x": "22"},
    ),
    "listdir": ("assert os.listdir('data') == ['x']", *APPEARS),
    "listdir_here": ("assert 'new' not in os.listdir()", {}, {"new": ""}),
    "walk": (
        "assert sum(len(files) for *_, files in os.walk('data')) == 1",
        {"data/a/x": ""},
        {"data/a/y": ""},
    ),
    "glob": ("import glob; assert len(glob.glob('data/*')) == 1", *APPEARS),
    "rglob": ("assert len(list(Path('data').rglob('*'))) == 1", *APPEARS),
    "exists": ("assert not os.path.exists('data/new')", *APPEARS),
    "lexists": ("assert not os.path.lexists('data/new')", *APPEARS),
    "access": ("assert not os.access('data/new', os.F_OK)", *APPEARS),
    "path_exists": ("assert not Path('data/new').exists()", *APPEARS),
    "is_file": ("assert Path('data/x').is_file()", DATA[0], {"data/x": None}),
    "failed_open": ("try: open('data/new')\nexcept OSError: pass\nelse: assert False", *APPEARS),
    "created_anew": ("open('data/new', 'x').close(); os.remove('data/new')", *APPEARS),
    "folder_made_anew": ("os.mkdir('data/new'); os.rmdir('data/new')", *APPEARS),
    "folder_entered": ("os.chdir('data/x')", {"data/x/keep": ""}, {}),
    "folder_written_to": ("open('data/x/out', 'w').close()", {"data/x/keep": ""}, {}),
}


@pytest.mark.parametrize(
    "arguments",
    [
        ["--python", OLDEST],
        ["--python", NEWEST],
        MODES["spawn"],
        MODES["reused"],
        ["--python-arg=-B"],
    ],
    ids=["oldest", "newest", "spawn", "reused", "no_bytecode"],
)
def test_a_change_to_any_input_reruns_the_page(project, arguments):
    """Each case has its own folder and module names, since a reused process keeps its modules."""

    def own(name, text):
        return text and re.sub(r"\b(library|outer|kit|data)\b", rf"\1_{name}", text)

    def files(stage):
        return {
            f"{name}/{own(name, k)}": own(name, v)
            for name, case in INPUTS.items()
            for k, v in case[stage].items()
        }

    for name, (code, *_) in INPUTS.items():
        start = "import os, sys\nfrom pathlib import Path\nsys.path.insert(0, os.getcwd())\n"
        project.write(f"{name}/page.md", fence(start + own(name, code)))
    apply(project, files(1))
    arguments = ["--cache", "--workdir", "document", *arguments]
    age(project)
    assert project.run(*arguments).counts == {"passed": len(INPUTS)}
    # In a reused process, one page's doubt covers the pages after it.
    assert len(cached(project.run(*arguments))) > (
        0 if "worker" in arguments else len(INPUTS) * 0.7
    )
    apply(project, files(2))
    for name in ("folder_entered", "folder_written_to"):
        shutil.rmtree(project.root / name / own(name, "data/x"))
    stale = project.run(*arguments).having("passed")
    assert not stale, " ".join(stale)


@pytest.mark.parametrize("mode", MODES)
def test_a_module_counts_for_every_page_that_imports_it_and_no_other(project, mode):
    project.write(
        "outer.py",
        "import os\nfrom library import x\ny = open('data').read() + os.environ.get('SET', '')",
    )
    project.write("library.py", ONE)
    project.write("data", "1")
    for name in "abc":
        project.write(f"{name}.md", fence("import outer\nassert (outer.x, outer.y) == (1, '1')"))
    project.write("other.md", fence("pass"))
    arguments = ["-j1", *MODES[mode]]
    fill(project, *arguments)
    for change, env in [({"library.py": "x = 22"}, {}), ({"data": "2"}, {}), ({}, {"SET": "1"})]:
        apply(project, change)
        run = project.run("--cache", *arguments, env=env)
        assert (len(run.having("failed")), run.having("passed")) == (3, ["other.md:2"])
        assert mode == "reused" or cached(run) == ["other.md"]
        apply(project, {"library.py": ONE, "data": "1"})
        age(project)
        assert project.run("--cache", *arguments).exit == 0


@pytest.mark.parametrize("name", ["a.md", "part.py", "library.py", "data"])
@pytest.mark.parametrize("arguments", [["--cache"], []], ids=["cache", "bytecode_only"])
def test_an_edit_that_keeps_the_size_and_the_second_is_noticed(project, name, arguments):
    project.write(
        "a.md",
        fence("{{#include part.py}}") + fence("import library\nassert x == library.x == 1 == y"),
    )
    project.write("part.py", "x = 1\ny = int(open('data').read())")
    project.write("library.py", ONE)
    path = project.write("data", "1").with_name(name)
    for _ in range(2):
        assert project.run(*arguments).exit == 0
    second = path.stat().st_mtime_ns // 10**9 * 10**9
    project.write(name, project.read(name).replace("1", "2"))
    os.utime(path, ns=(second, second + 1))
    assert project.run(*arguments).exit == 1


def test_a_file_that_changes_after_it_was_read_is_not_trusted(project):
    project.write("data", "1")
    project.write(
        "a.md",
        fence("assert open('data').read() == '1'\nwith open('data', 'w') as out: out.write('2')"),
    )
    age(project)
    assert [project.run("--cache").exit for _ in range(2)] == [0, 1]


@pytest.mark.parametrize(
    "code",
    ["os.remove('data')", "os.rename('data', 'moved')", "os.mkdir('new')", "open('new', 'x')"],
)
def test_a_page_that_cannot_pass_twice_is_not_cached(project, code):
    project.write("data", "1")
    project.write("a.md", fence(f"import os\n{code}"))
    age(project)
    assert [project.run("--cache").exit for _ in range(2)] == [0, 1]


def test_a_file_that_one_page_writes_is_there_for_the_next(project):
    project.write(
        "a.md",
        "<!-- docheck-file: serial -->\n\n"
        + fence("with open('made', 'w') as out: out.write('1')"),
    )
    project.run("--cache")
    project.run("--cache")
    (project.root / "made").unlink()
    project.run("--cache")
    assert project.read("made") == "1"


def test_a_link_that_points_elsewhere_is_a_change(project):
    apply(project, {"one": "1", "two": "2", "a.md": fence("assert open('link').read() == '1'")})
    (project.root / "link").symlink_to("one")
    fill(project)
    (project.root / "link").unlink()
    (project.root / "link").symlink_to("two")
    assert project.run("--cache").exit == 1


def test_environment_variables_count_if_they_are_read(project):
    reads = {
        "get": "os.environ.get('SET') is None",
        "getenv": "os.getenv('SET') is None",
        "contains": "'SET' not in os.environ",
        "bytes": "b'SET' not in os.environb",
        "copy": "'SET' not in os.environ.copy()",
        "iterate": "'SET' not in list(os.environ)",
        "repr": "\"'SET'\" not in repr(os.environ)",
        "expand": "os.path.expandvars('$SET') == '$SET'",
        "setdefault": "os.environ.setdefault('SET', '0') == '0'",
    }
    for name, condition in {**reads, "unread": "True"}.items():
        project.write(f"{name}.md", fence(f"import os\nassert {condition}"))
    for _ in range(2):
        assert project.run("--cache").exit == 0
    run = project.run("--cache", env={"SET": "1"})
    assert (run.having("passed"), cached(run)) == (["unread.md:2"], ["unread.md"])


@pytest.mark.parametrize(
    "change",
    [
        {"docheck.toml": 'flags = ["-ELLIPSIS"]'},
        {"docheck.toml": '[[override]]\npaths = ["*.md"]\nsetup = ["1 / 0"]'},
        {"docheck.toml": 'python-arg = ["-Werror"]'},
        {"docheck.toml": 'python-path = ["other"]'},
        {"docheck.toml": 'workdir = "temp"'},
        {"docheck.toml": 'preload = ["spoiler"]'},
        {"pytest.ini": "[pytest]\ndoctest_optionflags = DONT_ACCEPT_TRUE_FOR_1"},
        {"conf.py": "extensions = ['sphinx.ext.doctest']\ndoctest_global_setup = '1 / 0'"},
        {"PYTHONWARNINGS": "error"},
        {"PYTHONPATH": "other"},
        {"TZ": "UTC-3"},
    ],
    ids=lambda change: "".join(*change.items()),
)
def test_settings_and_what_python_reads_at_its_start_are_inputs(project, change):
    code = (
        "import colorsys, time, warnings\nwarnings.warn('old')\n"
        "open('spoiler.py')\nassert time.timezone == 0"
    )
    project.write("a.md", fence(code) + fence(">>> 'abc'\n'a...'\n>>> True\n1", "pycon"))
    apply(project, {"other/colorsys.py": "1 / 0", "spoiler.py": "import time; time.timezone = 1"})
    fill(project, env={"TZ": "UTC"})
    apply(project, {name: text for name, text in change.items() if not name.isupper()})
    run = project.run(
        "--cache",
        env={"TZ": "UTC", **{name: text for name, text in change.items() if name.isupper()}},
    )
    assert (run.exit, cached(run)) == (1, [])


def test_the_interpreter_and_its_installed_packages_are_inputs(project):
    project.write("a.md", fence("import sys\nassert not hasattr(sys, 'spoiled')"))
    project.write("b.md", fence("import absent", "python requires=absent") + fence("pass"))
    assert project.run("--cache").exit == 0
    subprocess.run(
        [sys.executable, "-m", "venv", "--without-pip", project.root / ".venv"], check=True
    )
    assert cached(project.run("--cache")) == []
    assert "a.md" in cached(project.run("--cache"))
    (packages,) = project.root.glob(".venv/lib/*/site-packages")
    (packages / "absent.py").write_text("def broken(:")
    assert "b.md" not in cached(project.run("--cache"))
    (packages / "spoil.pth").write_text("import sys; sys.spoiled = False\n")
    assert "a.md:2" in project.run("--cache").having("failed")


def test_pages_that_reach_out_of_python_or_went_wrong_are_never_cached(project):
    pages = {
        "subprocess": "import subprocess; subprocess.run('true')",
        "system": "import os; os.system('true')",
        "spawn": "import os; os.waitpid(os.posix_spawn('/bin/true', ['true'], {}), 0)",
        "fork": "import os\nif os.fork(): os.wait()\nelse: os._exit(0)",
        "pool": (
            "import multiprocessing as m\n"
            "with m.get_context('spawn').Pool(1) as pool: pool.map(abs, [1])"
        ),
        "socket": "import socket; socket.socket().bind(('127.0.0.1', 0))",
        "database": "import sqlite3; sqlite3.connect('../base.db')",
        "failed": "1 / 0",
        "crashed": "import os; os._exit(0)",
    }
    for name, code in {**pages, "plain": "pass"}.items():
        project.write(f"{name}.md", fence(code))
    project.write("shell.md", fence("$ echo hi\nhi", "console run"))
    project.write("problem.md", fence("pass") + fence("pass", "python no-run"))
    first, second = project.run("--cache"), project.run("--cache")
    assert set(cached(second)) - {"problem.md"} == {"plain.md"}
    assert second.counts == {**first.counts, "cached": len(cached(second))}


@pytest.mark.parametrize(
    "partial",
    [
        ["a.md:2"],
        ["-k", "nothing"],
        ["--static"],
        ["--list"],
        ["--code-blocks", "compile"],
        ["--compat", "doctest"],
    ],
)
def test_a_partial_run_does_not_vouch_for_the_whole_page(project, partial):
    project.write("a.md", fence("pass") + fence("1 / 0"))
    assert project.run("--cache", *partial).exit in (0, 5)
    assert project.run("--cache").having("failed") == ["a.md:6"]


def test_a_known_failure_is_not_cached_as_a_pass(project):
    project.write("a.md", fence("pass") + fence("1 / 0"))
    project.run("--cache", "--update-baseline")
    assert project.run("--cache").having("known") == ["a.md:6"]
    (project.root / "docheck-baseline.toml").unlink()
    assert project.run("--cache").counts == {"passed": 1, "failed": 1}


@pytest.mark.parametrize("arguments", [["kit/part.py"], ["--module", "kit"], ["--docstrings"]])
@pytest.mark.parametrize("name", ["kit/part.py", "kit/__init__.py"])
def test_docstrings_are_cached_until_their_code_changes(project, arguments, name):
    project.write("kit/__init__.py", "x = 1\n")
    project.write("kit/part.py", '"""\n>>> x + y\n2\n"""\nfrom kit import x\ny = 1\n')
    fill(project, *arguments)
    project.write(name, project.read(name).replace("= 1", "= 11"))
    assert project.run("--cache", *arguments).counts == {"failed": 1}


def test_pages_that_import_numpy_are_cached_until_it_is_shadowed(project):
    for name in "abc":
        project.write(
            f"{name}.md", fence(">>> import numpy as np\n>>> np.arange(2)\narray([0, 1])", "pycon")
        )
    fill(project, "-j1")
    project.write("numpy.py", "")
    assert project.run("--cache", "-j1").counts == {"passed": 3, "failed": 3}


def test_a_copied_project_does_not_trust_the_originals_files(project):
    apply(project, {"one/data": "1", "one/a.md": fence("assert open('data').read() == '1'")})
    fill(project, cwd="one")
    shutil.copytree(project.root / "one", project.root / "two")
    project.write("two/data", "2")
    assert project.run("--cache", cwd="two").exit == 1


@pytest.mark.parametrize(
    "damage", [lambda _: b"", lambda data: data[: len(data) // 2], lambda data: data[::-1], None]
)
def test_a_damaged_cache_is_only_slower(project, damage):
    apply(project, {"a.md": fence("pass"), "b.md": fence("pass")})
    fill(project)
    for path in (project.root / ".docheck").rglob("*"):
        if damage and path.is_file():
            path.write_bytes(damage(path.read_bytes()))
    if not damage:
        shutil.rmtree(project.root / ".docheck")
        project.write(".docheck", "a file in the folder's place")
    project.write("b.md", fence("1 / 0"))
    assert project.run("--cache").having("failed") == ["b.md:2"]
    assert cached(project.run("--cache")) == (["a.md"] if damage else [])


def test_runs_at_the_same_time_share_the_cache(project):
    for number in range(10):
        project.write(f"{number}.md", fence(f"assert {number}"))

    def run(_):
        return subprocess.run(
            [BINARY, "--cache"], cwd=project.root, env=environment(), capture_output=True, text=True
        )

    with ThreadPoolExecutor(4) as pool:
        for process in pool.map(run, range(4)):
            assert (process.returncode, process.stderr) == (1, "")
            assert "1 failed, 9 passed" in process.stdout
    assert len(cached(project.run("--cache"))) == 9


def test_the_cache_does_not_grow_with_each_edit(project):
    def size_after(edits):
        for number in edits:
            project.write("a.md", fence(f"x = {number}"))
            assert project.run("--cache").exit == 0
        return sum(
            path.stat().st_size for path in (project.root / ".docheck").rglob("*") if path.is_file()
        )

    assert size_after(range(10, 15)) * 1.5 > size_after(range(15, 25))


def test_a_module_is_not_missed_in_a_folder_whose_name_is_not_utf8(project):
    folder = os.fsdecode(b"caf\xe9")
    (project.root / folder).mkdir()
    project.write("a.md", fence("import colorsys"))
    arguments = ["--cache", "--python-path", folder]
    assert [project.run(*arguments).exit for _ in range(2)] == [0, 0]
    project.write(f"{folder}/colorsys.py", "1 / 0")
    assert project.run(*arguments).exit == 1
