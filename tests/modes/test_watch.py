"""`--watch`, with real saves."""

import shutil
import signal
import subprocess

import pytest
from harness import BINARY, environment, fence
from notebooks import notebook_text
from pythons import assert_no_process_is_left, wait_until

RESTING = "watching for changes"


class Watch:
    def __init__(self, project, arguments):
        self.log = project.root.parent / "watch.log"
        with self.log.open("w") as log:
            command = [BINARY, "--watch", *arguments]
            self.process = subprocess.Popen(
                command, cwd=project.root, env=environment(), stdout=log, stderr=log
            )
        self.seen = 0

    def shows(self, text):
        """Waits until a run that printed `text` has come to rest.

        Returns all that was printed since the last call.
        """

        def printed():
            new = self.log.read_text()[self.seen :]
            assert self.process.poll() is None, new
            return text in new and RESTING in new[new.index(text) :] and new

        new = wait_until(printed, f"the watch has printed {text!r}")
        self.seen += len(new)
        return new


@pytest.fixture
def watch(project):
    started = []

    def watch(*arguments):
        started.append(Watch(project, arguments))
        return started[-1]

    yield watch
    for each in started:
        each.process.kill()
        each.process.wait()


@pytest.mark.parametrize(
    "name", ["a.md", "part.txt", "library.py", "data.csv", "../outside/far.py"]
)
def test_a_save_reruns_what_it_affects(project, watch, name):
    code = (
        "import library, far\nassert x == library.x == far.x == int(open('data.csv').read()) == 1"
    )
    project.write("a.md", fence("{{#include part.txt}}\n" + code))
    project.write("other.md", fence("pass"))
    project.write("data.csv", "1")
    for module in "part.txt", "library.py", "../outside/far.py":
        project.write(module, "x = 1\n")
    running = watch("--python-path", "../outside")
    running.shows("2 passed")
    before = project.read(name)
    project.write(name, before.replace("1", "22"))
    running.shows("1 failed, 1 passed (1 cached)")
    project.write(name, before)
    running.shows("2 passed")


@pytest.mark.parametrize("name", ["texts.py", "fast.pyi"])
def test_a_file_that_spells_out_another_modules_docstring_is_watched(project, watch, name):
    project.write("fast.py", "from texts import TEXT\ndef f(): pass\nf.__doc__ = TEXT\n")
    project.write("texts.py", 'TEXT = """\n>>> 3 - 2\n1\n"""\n')
    project.write("fast.pyi", '"""\n>>> 4 - 3\n1\n"""\n')
    running = watch("--docstrings", "--also", "unreached")
    running.shows("2 passed")
    project.write(name, project.read(name).replace("1", "22"))
    assert f"{name}:2" in running.shows("1 failed, 1 passed")


def test_a_module_is_watched_when_its_page_came_from_the_cache(project, watch):
    project.write("a.md", fence("import far\nassert open('data.csv').read() == far.x"))
    project.write("data.csv", "1")
    project.write("../outside/far.py", "x = '1'")
    assert project.run("--cache", "--python-path", "../outside").exit == 0
    running = watch("--python-path", "../outside")
    running.shows("1 passed (1 cached)")
    project.write("data.csv", "2")
    running.shows("1 failed")


def test_pages_that_come_go_and_are_saved_by_renaming(project, watch):
    project.write("a.md", fence("pass"))
    running = watch()
    running.shows("1 passed")
    project.write("new/deep/b.md", fence("pass"))
    running.shows("2 passed")
    project.write("new/deep/.b.swap", fence("1 / 0")).replace(project.root / "new/deep/b.md")
    running.shows("1 failed, 1 passed")
    (project.root / "a.md").unlink()
    running.shows("1 failed in")


def test_a_mistake_in_the_settings_does_not_end_the_watch(project, watch):
    project.write("a.md", fence("assert ready"))
    running = watch()
    running.shows("1 failed")
    project.write("docheck.toml", "set-up = []")
    running.shows("set-up")
    project.write("docheck.toml", 'setup = ["ready = True"]')
    running.shows("1 passed")


def by_a_child(code):
    program = f"import os, time; {code}"
    return f"import subprocess, sys\nsubprocess.run([sys.executable, '-c', {program!r}])"


@pytest.mark.parametrize(
    "code",
    [
        "import time\nwith open('made.md', 'w') as out: out.write(str(time.time()))",
        by_a_child("open('made.py', 'w').write(str(time.time_ns()))"),
        by_a_child("open('made.txt', 'w').write(str(time.time_ns()))")
        + "\nopen('made.txt').read()",
        "import os, tempfile\nos.listdir(); tempfile.mkdtemp(dir='.')",
        by_a_child("os.mkdir(f'made_{time.time_ns()}')"),
    ],
    ids=["page", "by_a_child", "by_a_child_and_read", "new_folder", "new_folder_by_a_child"],
)
def test_what_examples_write_starts_no_loop(project, watch, code):
    project.write("a.md", fence(code))
    running = watch("--junit", "junit.xml", "--html", "report.html")
    assert running.shows("1 passed").count("1 passed") <= 2
    project.write("b.md", fence("pass"))
    assert running.shows("2 passed").count(" passed") <= 3


def test_a_save_during_a_run_is_not_lost(project, watch):
    waiting = (
        "import os, time\nopen('../started', 'w').close()\n"
        "while not os.path.exists('../go'): time.sleep(0.01)"
    )
    project.write("a.md", fence(waiting))
    running = watch()
    wait_until((project.root / "../started").exists, "the example has started")
    project.write("a.md", fence("1 / 0"))
    project.write("../go", "")
    assert "1 passed" in running.shows("1 failed")


@pytest.mark.posix("signals")
def test_a_signal_ends_the_watch(project, watch):
    project.write("a.md", fence("pass"))
    running = watch()
    running.shows("1 passed")
    running.process.terminate()
    assert running.process.wait(timeout=30) == 128 + signal.SIGTERM
    assert_no_process_is_left(project)


def test_a_folder_named_like_python_is_watched(project, watch):
    project.write("python3-shop/prices.txt", "1")
    project.write("a.md", fence("assert open('python3-shop/prices.txt').read() == '1'"))
    running = watch()
    running.shows("1 passed")
    project.write("python3-shop/prices.txt", "22")
    running.shows("1 failed")


def test_a_snippet_and_a_new_mkdocs_yml_rerun_the_page(project, watch):
    project.write("a.md", fence('--8<-- "part.txt"'))
    project.write("part.txt", "pass\n")
    project.write("other/part.txt", "x = 1\n")
    running = watch("--also", "snippets")
    running.shows("1 passed")
    project.write("part.txt", "assert False\n")
    running.shows("1 failed")
    project.write("mkdocs.yml", "markdown_extensions: [pymdownx.snippets: {base_path: other}]")
    running.shows("1 passed")


def test_a_notebook_that_is_saved_or_added_runs(project, watch):
    project.write("a.ipynb", notebook_text("1"))
    running = watch("--also", "notebooks")
    running.shows("1 passed")
    project.write("a.ipynb", notebook_text("1 / 0"))
    running.shows("1 failed in")
    project.write("b.qmd", fence("1", "{python}"))
    running.shows("1 failed, 1 passed")


def test_the_api_check_follows_a_library_outside_the_project(project, watch):
    library = project.write("../library/shop.py", "def total(): ...\n")
    project.write("a.md", fence("shop.total()"))
    running = watch("--api-only", "--package", "shop", "--python-path", "../library")
    running.shows("1 compiled")
    library.write_text("")
    running.shows("1 finding")


def test_an_ignored_folder_is_watched_again_when_it_comes_back(project, watch):
    project.write(".ignore", "data/\n")
    project.write("data/n.txt", "1")
    project.write("a.md", fence("assert open('data/n.txt').read() == '1'"))
    running = watch()
    running.shows("1 passed")
    shutil.rmtree(project.root / "data")
    running.shows("1 failed")
    project.write("data/n.txt", "1")
    running.shows("1 passed")
    project.write("data/n.txt", "22")
    running.shows("1 failed")


@pytest.mark.not_wine("symbolic links")
def test_the_target_of_a_link_is_watched(project, watch):
    (project.root / "a.md").symlink_to(project.write("../outside/page.txt", fence("pass")))
    running = watch()
    running.shows("1 passed")
    project.write("../outside/page.txt", fence("1 / 0"))
    running.shows("1 failed")


def test_what_conf_py_reads_is_watched(project, watch):
    project.write("conf.py", "doctest_global_setup = open('setup.code').read()")
    project.write("setup.code", "x = 1")
    project.write("a.rst", ">>> x\n1\n")
    running = watch("--compat", "sphinx")
    running.shows("1 passed")
    project.write("setup.code", "x = 22")
    running.shows("1 failed")


def test_a_missing_include_is_awaited(project, watch):
    project.write("a.rst", ">>> 1\n1\n\n.. include:: parts/later.inc\n")
    running = watch()
    running.shows("1 problem")
    project.write("parts/later.inc", ">>> 2\n2\n")
    running.shows("2 passed")


def test_a_link_is_checked_again_when_the_library_changes(project, watch):
    project.write("shop/__init__.py", "")
    project.write("shop/tills.py", "class Till: ...")
    project.write("a.rst", ":class:`shop.tills.Till`\n")
    running = watch("--references")
    running.shows("1 reference read")
    project.write("shop/tills.py", "")
    running.shows("1 finding")
