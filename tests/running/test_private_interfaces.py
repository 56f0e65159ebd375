"""The worker does without each private interface of CPython's, should a release change it."""

import re

import pytest
from harness import REPOSITORY, WINDOWS, fence
from pythons import NEWEST, OLDEST

# The public modules are imported first, since they need the private ones themselves.
PRELUDE = "import _json, _thread, atexit, importlib.machinery, json, signal, sys, threading\n"
CHANGES = {
    "scanner_wants_more": "_json.make_scanner = lambda options: options.a_later_field",
    "scanner_is_called_otherwise": "_json.make_scanner = lambda options: lambda text: None",
    "no_json": "sys.modules['_json'] = None",
    "no_signal": "sys.modules['_signal'] = None",
    "no_importlib": "del sys.modules['_frozen_importlib_external'].PathFinder",
    "no_thread_count": "del _thread._count",
    "no_exit_functions": "del atexit._run_exitfuncs, atexit._clear",
    "no_getframe": "del sys._getframe",
}
# Only where there is fork does a parent make the import.
PAGE = f"""
    >>> import library
    >>> import atexit, os
    >>> library.importer != os.getpid()
    {not WINDOWS}
    >>> _ = atexit.register(library.note, "second")
    >>> _ = atexit.register(library.note, word="first")
    >>> atexit.unregister(atexit.register(os.abort))
    >>> print("caf\\xe9 \\U0001f600")
    café 😀
    >>> int("é")
    Traceback (most recent call last):
    ValueError: invalid literal for int() with base 10: 'é'
    >>> "a wrong example"
    """
LIBRARY = """
    import os
    importer = os.getpid()
    def note(word):
        with open("notes", "a") as notes:
            print(word, file=notes)
    """


def run_with(project, change, *arguments):
    site = project.root.parent / "site"
    site.mkdir(exist_ok=True)
    (site / "sitecustomize.py").write_text(change)
    return project.run(*arguments, env={"PYTHONPATH": str(site)})


@pytest.mark.parametrize("python", [OLDEST, NEWEST], ids=["oldest", "newest"])
@pytest.mark.parametrize("name", CHANGES)
def test_pages_run_warm_tracked_and_to_their_end(project, name, python):
    project.write("library.py", LIBRARY)
    for page in "abc":
        project.write(f"{page}.rst", PAGE)
    run = run_with(project, PRELUDE + CHANGES[name], "-j1", "--cache", "--python", python)
    assert run.counts == {"passed": 24, "failed": 3}, run.output
    assert project.read("notes").split() == ["first", "second"] * 3


@pytest.mark.parametrize(
    ("library", "reason"),
    [
        ("open('made', 'w').close()", "writes a file"),
        ("import threading; threading.Timer(120, id).start()", "leaves a thread running"),
    ],
)
@pytest.mark.posix("a warm parent forks")
def test_an_unfit_parent_is_still_noticed(project, library, reason):
    project.write("library.py", library)
    for page in "ab":
        project.write(f"{page}.md", fence("import library"))
    run = run_with(project, PRELUDE + CHANGES["no_thread_count"], "-j1", "-v")
    assert (run.counts, reason in run.stderr) == ({"passed": 2}, True), run.output


def test_the_fallbacks_do_not_stand_in_for_the_projects_modules(project):
    project.write("json.py", "OURS = True\n")
    project.write("a.md", fence("import json\nassert json.OURS"))
    run = run_with(project, "import _thread; del _thread._count", "--start", "spawn")
    assert run.counts == {"passed": 1}, run.output


def test_tracebacks_do_without_the_cache_of_linecache(project):
    rename = (
        "import linecache, re\n"
        "text = re.sub(r'\\bcache\\b', 'store', open(linecache.__file__).read())\n"
        "del linecache.cache\nexec(text, vars(linecache))"
    )
    project.write("a.md", fence("def divide():\n    return 1 / 0\ndivide()"))
    run = run_with(project, rename)
    assert run.counts == {"failed": 1}
    assert re.search(r"line 3, in divide\n.*return 1 / 0", run.stdout), run.stdout


def test_only_one_module_of_the_worker_uses_them():
    private = re.compile(
        r"(?m)^\s*(?:from|import) _(?!_|pytest)"
        r"|^\s*from \w+ import _(?!exit\b)|\b(?:sys|atexit)\._[a-z]"
    )
    users = [
        file.name
        for file in (REPOSITORY / "src/worker").rglob("*.py")
        if private.search(file.read_text())
    ]
    assert users == ["internals.py"]
