"""`--cache` skips a document only if nothing that it used has changed."""

import os
import re
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness import (
    BINARY,
    LIBC,
    UNDER_WINE,
    WINDOWS,
    environment,
    fence,
    on_posix,
    temporary_folder,
    with_links,
)
from pythons import MODES, NEWEST, OLDEST


def cached(run):
    return sorted({example["path"] for example in run.examples if example["cached"]})


def age(project):
    """Dates every file back, so that none looks as if it were being written while docheck ran."""
    for path in [project.root, *project.root.rglob("*")]:
        os.utime(path, (1e9, 1e9), follow_symlinks=WINDOWS)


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
    **on_posix(
        {"dir_fd": ("assert os.read(os.open('x', 0, dir_fd=os.open('data', 0)), 1) == b'1'", *DATA)}
    ),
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
    "made_and_removed": (
        "assert not open('data/new', 'a').tell(); os.remove('data/new')",
        DATA[0],
        {"data/new": "1"},
    ),
    "removed_if_there": (
        "try: os.remove('data/new')\nexcept OSError: pass\nelse: assert False",
        *APPEARS,
    ),
    **with_links(
        {
            "through_own_link": (
                "os.symlink('data/x', 'link'); assert open('link').read() == '1'\n"
                "os.remove('link')",
                *DATA,
            ),
            "through_own_link_to_folder": (
                "os.symlink('data', 'link'); assert open('link/x').read() == '1'\n"
                "os.remove('link')",
                *DATA,
            ),
        }
    ),
    "out_of_own_folder": (
        "os.mkdir('own'); assert open('own/../data/x').read() == '1'; os.rmdir('own')",
        *DATA,
    ),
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
    project.may_pass_on_second_run = "worker" in arguments
    age(project)
    assert project.run(*arguments).counts == {"passed": len(INPUTS)}
    # In a reused process, one page's doubt covers the pages after it.
    assert len(cached(project.run(*arguments))) > (
        0 if "worker" in arguments else len(INPUTS) * 0.7
    )
    apply(project, files(2))
    for name in ("folder_entered", "folder_written_to"):
        shutil.rmtree(project.root / name / own(name, "data/x"))
    run = project.run(*arguments)
    # A page that removes what made it fail has run, and then passes in a fresh process.
    failed_once = {warning.partition(": ")[0] for warning in run.warnings}
    stale = set(run.having("passed")) - failed_once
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
    if UNDER_WINE and name == "library.py":
        # The runs are so slow that the module would no longer count as just written.
        os.utime(path, (time.time() + 60,) * 2)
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


@pytest.mark.not_wine("Wine cannot make symbolic links")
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
        **on_posix({"bytes": "b'SET' not in os.environb"}),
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
    (packages,) = project.root.glob(
        ".venv/Lib/site-packages" if WINDOWS else ".venv/lib/*/site-packages"
    )
    (packages / "absent.py").write_text("def broken(:")
    assert "b.md" not in cached(project.run("--cache"))
    (packages / "spoil.pth").write_text("import sys; sys.spoiled = False\n")
    assert "a.md:2" in project.run("--cache").having("failed")


def test_pages_that_reach_out_of_python_or_went_wrong_are_never_cached(project):
    pages = {
        "subprocess": "import subprocess, sys; subprocess.run([sys.executable, '-V'])",
        "system": "import os; os.system('exit')",
        "spawnl": "import os, sys; os.spawnl(os.P_WAIT, sys.executable, 'python', '-V')",
        **on_posix(
            {
                "spawn": "import os; os.waitpid(os.posix_spawn('/bin/true', ['true'], {}), 0)",
                "fork": "import os\nif os.fork(): os.wait()\nelse: os._exit(0)",
            }
        ),
        "pool": (
            "import multiprocessing as m\n"
            "with m.get_context('spawn').Pool(1) as pool: pool.map(abs, [1])"
        ),
        "socket": "import socket; socket.socket().bind(('127.0.0.1', 0))",
        "database": "import sqlite3; sqlite3.connect('../base.db')",
        "attached": (
            "import sqlite3; sqlite3.connect(':memory:').execute(\"attach '../base.db' as b\")"
        ),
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


@pytest.mark.posix("names that are not Unicode")
def test_a_module_is_not_missed_in_a_folder_whose_name_is_not_utf8(project):
    folder = os.fsdecode(b"caf\xe9")
    (project.root / folder).mkdir()
    project.write("a.md", fence("import colorsys"))
    arguments = ["--cache", "--python-path", folder]
    assert [project.run(*arguments).exit for _ in range(2)] == [0, 0]
    project.write(f"{folder}/colorsys.py", "1 / 0")
    assert project.run(*arguments).exit == 1


def reasons(run):
    """By path: why `-v` says that a document was not cached."""
    return dict(re.findall(r"^(\S+): not cached: (.*)$", run.stdout, re.MULTILINE))


def test_a_page_that_fail_fast_cut_short_is_not_cached(project):
    """a.md fails once b.md is running, and b.md goes on once a.md's process ends.

    docheck lets that process end only after it has stopped the run.
    """
    wait = "import os, time\nwhile not os.path.exists({!r}): time.sleep(0.01)"
    at_exit = "import atexit\natexit.register(open, 'failed', 'w')\n"
    project.write("a.md", fence(at_exit + wait.format("started") + "\n1 / 0"))
    project.write(
        "b.md",
        fence("open('started', 'w').close()\n" + wait.format("failed") + "\nos.remove('started')")
        + fence("1 / 0"),
    )
    run = project.run("--cache", "-x", "-j2", "-v")
    assert run.having("skipped") == ["b.md:9"]
    assert reasons(run)["b.md"] == "the run stopped before its last example"
    assert project.run("--cache", "b.md").having("failed") == ["b.md:9"]


def test_a_page_that_never_started_is_not_cached(project):
    project.write("a.md", fence("1 / 0"))
    project.write("b.md", fence("pass"))
    run = project.run("--cache", "-x", "-j1", "-v")
    assert reasons(run) == {
        "a.md": "it has a failure or a problem",
        "b.md": "the run stopped before its last example",
    }


def test_skips_that_the_author_asked_for_are_cached(project):
    skips = "import unittest\nraise unittest.SkipTest('not here')"
    project.write("a.md", fence("pass") + fence("1 / 0", "python ignore") + fence(skips))
    counts = [project.run("--cache").counts for _ in range(2)]
    assert counts == [{"passed": 1, "skipped": 2}, {"passed": 1, "skipped": 2, "cached": 1}]


def run_pages_in_own_folders(project, pages, *arguments, **options):
    for name, code in pages.items():
        if not (project.root / name / "page.md").exists():
            project.write(f"{name}/page.md", fence(f"import os\n{code}"))
    return project.run("--cache", "--workdir", "document", *arguments, **options)


@pytest.mark.posix("file modes")
def test_modes_and_the_targets_of_links_are_inputs(project):
    pages = {
        "file_mode": "assert os.stat('one/x').st_mode & 0o100",
        "access": "assert os.access('one/x', os.X_OK)",
        "folder_mode": "assert os.stat('one').st_mode & 0o001",
        "entry_mode": "assert all(e.stat().st_mode & 0o100 for e in os.scandir('one'))",
        "target": "assert os.readlink('file') == 'one/x'",
        "dangling": "assert os.readlink('dangling') == 'one/none'",
        "real_path": "assert os.path.realpath('folder/x').endswith('one/x')",
        "on_the_way": "assert os.path.samefile('folder/x', 'one/x')",
        "is_link": "assert os.path.islink('file')",
        "entry_is_link": "assert sum(e.is_symlink() for e in os.scandir('.')) == 3",
    }

    def link(name, side):
        for path, target in ("file", f"{side}/x"), ("dangling", f"{side}/none"), ("folder", side):
            (project.root / name / path).unlink(missing_ok=True)
            (project.root / name / path).symlink_to(target)

    for name in pages:
        for side in "one", "two":
            file = project.write(f"{name}/{side}/x", "same")
            file.chmod(0o755)
            file.parent.chmod(0o755)
        link(name, "one")
    run_pages_in_own_folders(project, pages)
    assert len(cached(run_pages_in_own_folders(project, pages))) == len(pages)

    for name in "file_mode", "access", "entry_mode":
        (project.root / name / "one/x").chmod(0o644)
    (project.root / "folder_mode/one").chmod(0o750)
    for name in "target", "dangling", "real_path", "on_the_way":
        link(name, "two")
    for name in "is_link", "entry_is_link":
        (project.root / name / "file").unlink()
        project.write(f"{name}/file", "same").chmod(0o755)
    assert run_pages_in_own_folders(project, pages).counts == {"failed": len(pages)}


# Stands for a library written in C. It spells no path, so only the page can tell what is read.
C_PREFIX = "_" if WINDOWS else ""
C_READER = f"""
import ctypes
libc = {LIBC}

def read(name):
    buffer = ctypes.create_string_buffer(1)
    descriptor = libc.{C_PREFIX}open(name if isinstance(name, bytes) else name.encode(), 0)
    if descriptor >= 0:
        libc.{C_PREFIX}read(descriptor, buffer, 1)
    return buffer.value

def read_folder(name):
    return read(name + chr(47) + chr(120))

def read_pattern(name):
    return read(name.replace(chr(42), chr(120)))
"""


@pytest.mark.parametrize("python", [OLDEST, NEWEST], ids=["oldest", "newest"])
def test_files_that_only_c_code_reads_are_inputs(project, python):
    reads = {
        "string": "read('x.bin')",
        "bytes": "read(b'x.bin')",
        "no_extension": "read('data/x')",
        "in_a_function": "(lambda: [read(name) for name in ('x.bin',)])()[0]",
        "after_chdir": "os.chdir('atad'[::-1]) or read('x')",
        "handled": "read(os.fspath('nib.x'[::-1]))",
        "path_object": "read(str(__import__('pathlib').Path('nib.x'[::-1])))",
        "start_of_name": "read(f'data/{chr(120)}')",
        "end_of_name": "read(f'{chr(120)}.bin')",
        "folder": "read_folder('data')",
        "handled_folder": "read_folder(os.path.expanduser('atad'[::-1]))",
        "pattern": "read_pattern('*.bin')",
        "pattern_in_folder": "read_pattern('data/*')",
        "in_a_module": "__import__('spelling').load()",
        "missing": "read('new.bin') or b'1'",
    }
    pages = {name: f"from reader import *\nassert ({code}) == b'1'" for name, code in reads.items()}
    pages["unrelated"] = "import reader\nassert 'a/b.c'.split('/')[1].split('.') == ['b', 'c']"
    project.write("lib/reader.py", C_READER)
    project.write("lib/spelling.py", "import reader\ndef load(): return reader.read('x.bin')")
    arguments = ["--python", python, "--python-path", "lib"]
    for name in pages:
        apply(project, {f"{name}/x.bin": "1", f"{name}/data/x": "1"})
    run_pages_in_own_folders(project, pages, *arguments)
    second = run_pages_in_own_folders(project, pages, "-v", *arguments)
    assert (reasons(second), len(cached(second))) == ({}, len(pages))

    for name in pages:
        apply(project, {f"{name}/x.bin": "2", f"{name}/data/x": "2"})
    project.write("missing/new.bin", "2")
    run = run_pages_in_own_folders(project, pages, *arguments)
    assert (run.having("passed"), cached(run)) == (["unrelated/page.md:2"], ["unrelated/page.md"])


ORDINARY_PAGES = {
    "event_loop": "import asyncio; asyncio.run(asyncio.sleep(0))",
    "top_level_await": "import asyncio; await asyncio.sleep(0)",
    "folder_that_exists": "os.makedirs('out', exist_ok=True)",
    "removed_if_there": "import pathlib; pathlib.Path('none').unlink(missing_ok=True)",
    "written_and_removed": "open('x', 'w').close(); open('x').close(); os.remove('x')",
    "temporary_folder": (
        "import tempfile\nwith tempfile.TemporaryDirectory() as top: os.makedirs(f'{top}/a/b')"
    ),
    "temporary_left": "import tempfile; open(f'{tempfile.mkdtemp()}/x', 'w').close()",
    "database_in_memory": "import sqlite3; sqlite3.connect(':memory:').execute('select 1')",
    "processor": "import platform; platform.processor()",
    "library_cache": "open(os.environ['XDG_CACHE_HOME'] + '/stamp', 'w').close()",
    "pickled_function": "import pickle; assert pickle.loads(pickle.dumps(os.fspath)) is os.fspath",
    "probe_for_ipv6": "import urllib3",
}


def test_ordinary_pages_are_cached(project, tmp_path):
    project.write("folder_that_exists/out/keep", "")
    env = {"XDG_CACHE_HOME": str(tmp_path / "caches"), **temporary_folder(tmp_path / "temporary")}
    for folder in set(env.values()):
        os.mkdir(folder)
    (tmp_path / "caches/stamp").touch()
    first = run_pages_in_own_folders(project, ORDINARY_PAGES, env=env)
    assert first.counts == {"passed": len(ORDINARY_PAGES)}
    second = run_pages_in_own_folders(project, ORDINARY_PAGES, "-v", env=env)
    assert (reasons(second), len(cached(second))) == ({}, len(ORDINARY_PAGES))


def test_a_cache_folder_is_an_input_and_excuses_no_write_to_a_project_in_it(project, tmp_path):
    (tmp_path / "download").write_text("1")
    project.write("reads.md", fence("assert open('../download').read() == '1'"))
    project.write("writes.md", fence("open('made', 'w').close()"))
    project.write("made", "")
    env = {"XDG_CACHE_HOME": str(tmp_path)}
    project.run("--cache", env=env)
    assert cached(project.run("--cache", env=env)) == ["reads.md"]
    (tmp_path / "download").write_text("2")
    assert project.run("--cache", env=env).having("failed") == ["reads.md:2"]


def test_verbose_says_what_keeps_a_page_out_of_the_cache(project):
    pages = {
        "process.md": ("os.system('exit')", "it starts a process"),
        "socket.md": (
            "import socket; socket.socket().bind(('127.0.0.1', 0))",
            "it uses a socket or looks up a host",
        ),
        "database.md": ("import sqlite3; sqlite3.connect('base.db')", "it uses a database"),
        "writes.md": ("open('out', 'w').close()", "it changes or leaves behind out"),
        "large.md": (
            "import ctypes; name = 'many'",
            "it names the folder many, where C code could read too many files to follow",
        ),
        "written_by_c.md": (
            f"import ctypes; {LIBC}.{C_PREFIX}creat(b'by.c', 0o600)",
            "by.c changed during the run",
        ),
    }
    pages |= on_posix(
        {
            "descriptor.md": ("os.open('many', 0)", "it opens a descriptor of the folder many"),
            "device.md": (
                "open('/dev/zero').close()",
                "dev/zero, which is no plain, readable file",
            ),
        }
    )
    apply(project, {name: fence(f"import os\n{code}") for name, (code, _) in pages.items()})
    apply(project, {f"many/{number}": "" for number in range(1001)})
    assert reasons(project.run("--cache")) == {}
    given = reasons(project.run("--cache", "-v"))
    for name, (_, reason) in pages.items():
        assert given[name].endswith(reason)


def test_verbose_says_why_a_page_that_can_be_cached_ran(project):
    code = "import os, colorsys\nopen('data').close(), os.listdir('folder'), os.getenv('SET')"
    apply(project, {"a.md": fence(code), "data": "1", "folder/x": ""})

    def reason(*arguments, **options):
        return reasons(project.run("--cache", "-v", *arguments, **options)).get("a.md")

    assert reasons(project.run("-v")) == {}
    assert reason().startswith("no pass was stored")
    assert reason() is None
    assert reason("-s") == "-s runs everything"
    project.write("data", "2")
    assert reason() == "a file or module that it uses has changed"
    project.write("folder/y", "")
    assert reason() == "a folder that it lists has changed"
    project.write("colorsys.py", "")
    assert reason() == "the modules that it could import have changed"
    assert reason(env={"SET": "1"}) == "an environment variable that it reads has changed"
    shutil.rmtree(project.root / ".docheck")
    project.write(".docheck", "a file in the folder's place")
    assert reason() == "the cache is full or cannot be written"


def test_a_serial_page_sees_what_a_page_before_it_starts_to_write(project):
    serial = "<!-- docheck-file: serial -->\n\n"
    apply(project, {"data": "1", "b.md": serial + fence("assert open('data').read() == '1'")})
    fill(project)
    project.write("a.md", fence("with open('data', 'w') as out: out.write('2')"))
    assert project.run("--cache").having("failed") == ["b.md:4"]


def test_a_cached_page_keeps_the_warnings_that_running_it_gave(project):
    project.write("a.md", fence("async def check(): pass\ncheck()"))
    assert fill(project).output.count("`check` was never awaited") == 1
    assert [project.run("--cache", "--strict").exit for _ in range(2)] == [1, 1]


def test_a_new_sitecustomize_runs_the_page_again(project):
    project.write("a.md", fence("import builtins; assert not hasattr(builtins, 'late')"))
    project.write("lib/other.py", "")
    variables = {"PYTHONPATH": str(project.root / "lib")}
    assert project.run("--cache", env=variables).exit == 0
    assert project.run("--cache", env=variables).counts["cached"] == 1
    project.write("lib/sitecustomize.py", "import builtins; builtins.late = 1")
    assert project.run("--cache", env=variables).exit == 1
