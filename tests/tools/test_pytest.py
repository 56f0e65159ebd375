"""The project's own pytest: conftest.py, its settings, and what docheck keeps inside them."""

import subprocess

import pytest
from harness import REPOSITORY, SLOWNESS, WINDOWS, environment, fence, on_posix, temporary_folder
from pythons import STARTS
from suites import both_pytests, module, reasons

NAMES = """
    @pytest.fixture(autouse=True)
    def names(doctest_namespace):
        print("setting up")
        doctest_namespace["rate"] = 20
"""
NOTE = """
    def note(word):
        with open(__file__ + ".log", "a") as log:
            log.write(word + " ")
"""
each_start = pytest.mark.parametrize("start", STARTS)


@both_pytests
@each_start
def test_names_and_fixtures_at_any_depth(suite, start):
    suite.conftest(NAMES)
    suite.conftest("@pytest.fixture\ndef basket():\n    return ['fig']\n", "shop")
    suite.write("shop/__init__.py", "")
    suite.write("shop/till.py", module(a=">>> getfixture('basket')\n['fig']", b=">>> rate\n21"))
    suite.write("docs/a.rst", ">>> rate\n20\n")
    suite.write("docs/b.md", fence(">>> rate\n20", "pycon"))
    run = suite.run("--docstrings", "--start", start)
    assert (run.counts, run.having("failed")) == ({"passed": 3, "failed": 1}, ["shop/till.py:9"])
    assert suite.pytest("--doctest-modules", "--doctest-glob=*.rst") == "1 failed, 2 passed"


@both_pytests
def test_pytest_loads_once_and_fixtures_keep_their_scopes(suite):
    suite.conftest(
        NOTE
        + """
    import atexit
    note("load")
    atexit.register(note, "exit")

    def pytest_sessionfinish():
        note("finish")

    @pytest.fixture(autouse=True, scope="module")
    def wide():
        note("[")
        yield
        note("]")

    @pytest.fixture
    def narrow():
        note("(")
        yield
        note(")")
    """
    )
    suite.write("pytest.ini", "[pytest]\nusefixtures = narrow\n")
    for name in "abcd":
        suite.write(f"{name}.py", module(one=">>> 1\n1", two=">>> 2\n2"))
    assert suite.run("--docstrings", "-j1").counts == {"passed": 8}
    once = "load " + "[ ( ) ( ) ] " * 4 + "finish exit "
    assert suite.project.read("conftest.py.log") == once
    suite.write("conftest.py.log", "")
    assert suite.run("--docstrings", "-j1", "--isolation", "document").counts == {"passed": 8}
    # Without fork, pytest loads to collect, and again for each document.
    for_each = "load finish exit " + "load [ ( ) ( ) ] finish exit " * 4
    assert suite.project.read("conftest.py.log") == (for_each if WINDOWS else once)


@both_pytests
def test_what_pytest_leaves_out_is_counted_and_not_run(suite):
    suite.conftest(
        """
        collect_ignore = ["ignored.py"]

        def pytest_collection_modifyitems(items):
            marks = {
                "shop.slow": pytest.mark.skip(reason="takes an hour"),
                "shop.broken": pytest.mark.xfail(reason="a known bug"),
                "shop.mended": pytest.mark.xfail(strict=True),
            }
            for item in items:
                if item.name in marks:
                    item.add_marker(marks[item.name])
        """
    )
    suite.write("ignored.py", module(a=">>> 'ignored'") + "raise SystemExit\n")
    suite.write(
        "optional.py", module(a=">>> 'optional'") + "import pytest\npytest.importorskip('no')"
    )
    suite.write("tests/test_unit.py", "def test_it():\n    open('ran', 'w')\n")
    suite.write(
        "shop.py",
        module(slow=">>> 'slow'", broken=">>> 'broken'", other=">>> 'other'", mended=">>> x = 1"),
    )
    run = suite.run("--docstrings", "--pytest-arg=-knot other")
    why = reasons(run)
    assert "does not collect" in why["'ignored'"]
    assert "could not import" in why["'optional'"]
    assert why["'slow'"] == "takes an hour"
    assert "a known bug" in why["'broken'"]
    assert "deselects" in why["'other'"]
    assert (run.counts["error"], "failed" in run.counts) == (1, False)
    assert "XPASS" in run.stdout
    assert not (suite.project.root / "ran").exists()


@both_pytests
def test_pytests_settings_apply(suite):
    suite.write(
        "pyproject.toml",
        """
        [tool.pytest.ini_options]
        addopts = "--doctest-modules --doctest-glob=*.txt --import-mode=importlib --currency=EUR"
        filterwarnings = ["error"]
        pythonpath = ["lib"]
        testpaths = ["docs"]
        """,
    )
    suite.conftest("def pytest_addoption(parser):\n    parser.addoption('--currency')\n")
    suite.write("lib/shop.py", "import warnings\ndef old():\n    warnings.warn('use new')\n")
    suite.write("docs/a.txt", ">>> import shop\n>>> shop.old()\n")
    suite.write("docs/b.py", module(a=">>> getfixture('pytestconfig').option.currency\n'EUR'"))
    suite.write("README.rst", ">>> 1 / 0\n")
    run = suite.run()
    assert (run.counts, run.having("failed")) == (
        {"passed": 2, "failed": 1, "skipped": 1},
        ["docs/a.txt:2"],
    )
    assert suite.pytest() == "1 failed, 1 passed"


def test_options_for_pytests_own_scheduling_and_reports_do_nothing(suite):
    suite.write("pytest.ini", "[pytest]\naddopts = -n2 -x --lf --cov=. --junitxml=theirs.xml\n")
    suite.env["PYTEST_PLUGINS"] = "xdist.plugin,pytest_cov.plugin"
    suite.write("a.rst", ">>> 1\n2\n>>> 3\n4\n")
    assert suite.run().counts == {"failed": 2}
    assert sorted(file.name for file in suite.project.root.iterdir()) == ["a.rst", "pytest.ini"]


@both_pytests
@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("raise OSError('no disk')\n    yield", "a fixture failed: OSError: no disk"),
        ("yield\n    raise OSError('no disk')", "a fixture failed: OSError: no disk"),
        ("__import__('time').sleep(60)", "timed out"),
        ("__import__('os').abort()", "status 3" if WINDOWS else "SIGABRT"),
    ],
    ids=["set-up", "tear-down", "hang", "crash"],
)
def test_a_fixture_that_fails_is_an_error_of_its_document(suite, body, message):
    suite.conftest(f"@pytest.fixture(autouse=True)\ndef disk():\n    {body}\n", "bad")
    suite.write("bad/a.rst", "Text.\n\n>>> 1\n1\n")
    suite.write("good.rst", ">>> 1\n1\n")
    run = suite.run("--timeout", 3 * SLOWNESS)
    assert (run.exit, run.having("error")) == (1, ["bad/a.rst:3"])
    assert message in run.stdout
    assert "good.rst:1" in run.having("passed")


@pytest.mark.parametrize("code", ["import missing", "__import__('os').abort()"])
def test_a_module_that_cannot_be_collected_is_an_error_of_its_own(suite, code):
    suite.conftest(NAMES)
    suite.write("bad.py", f"{code}\n" + module(a=">>> 1\n1"))
    suite.write("good.py", module(a=">>> rate\n20"))
    run = suite.run("--docstrings")
    assert run.counts == {"passed": 1, "error": 1, "skipped": 1}
    assert "cannot import bad" in run.stdout


@both_pytests
@pytest.mark.parametrize(
    ("folder", "text"),
    [
        (".", "import missing"),
        ("docs", "def broken(:"),
        (".", "def pytest_configure():\n    1 / 0"),
        (".", "def pytest_collection_modifyitems():\n    1 / 0"),
        (".", "__import__('os').abort()"),
    ],
)
def test_a_set_up_that_cannot_load_names_its_file(suite, folder, text):
    suite.conftest(text, folder)
    suite.write("docs/a.rst", ">>> 1\n1\n")
    run = suite.run()
    assert (run.exit, "conftest.py" in run.stderr) == (2, True), run.output
    assert suite.run("--no-conftest").counts == {"passed": 1}


def test_an_option_that_pytest_refuses_is_named(suite):
    suite.write("a.rst", ">>> 1\n1\n")
    run = suite.run("--pytest-arg=--no-such")
    assert (run.exit, "--no-such" in run.stderr) == (2, True)


def test_too_old_a_pytest_is_named(suite):
    suite.write("pytest.py", "__version__ = '7.4.4'\nversion_tuple = (7, 4, 4)\n")
    suite.write("conftest.py", "")
    suite.write("a.rst", ">>> 1\n1\n")
    run = suite.run()
    assert (run.exit, "pytest 8 or later, and this is 7.4.4" in run.stderr) == (2, True)


def test_without_pytest_the_run_goes_on_with_a_warning(suite):
    suite.conftest("")
    suite.write("a.rst", ">>> 1\n1\n")
    run = suite.run("--python-arg=-S")
    assert run.counts == {"passed": 1}
    assert "conftest.py: the test set-up was not loaded" in run.output


def test_pytest_runs_under_its_preset_and_nowhere_else(suite):
    suite.write("a.rst", ">>> import sys; 'pytest' in sys.modules\nFalse\n")
    assert suite.run().examples[0]["actual"] == "True\n"
    suite.conftest("open('loaded', 'w')")
    for arguments in ["--list"], ["--static"], ["--no-conftest"]:
        assert suite.run(*arguments).exit == 0
    assert suite.run(compat=None).exit == 0
    assert not (suite.project.root / "loaded").exists()


def test_an_installed_plugin_serves_doctests(suite):
    suite.env = {}
    suite.write("kit-1.dist-info/METADATA", "Name: kit\nVersion: 1\n")
    suite.write("kit-1.dist-info/entry_points.txt", "[pytest11]\nkit = kit_plugin\n")
    suite.write("kit_plugin.py", "import pytest\nif True:" + NAMES)
    suite.write("a.md", fence(">>> rate\n20", "pycon"))
    assert suite.run().counts == {"passed": 1}


@each_start
def test_no_state_passes_between_documents_and_a_crash_ends_only_its_own(suite, start):
    suite.conftest(NAMES)
    suite.write("state.py", "seen = []\n")
    for name in "abd":
        suite.write(f"{name}.rst", ">>> import state; state.seen.append(rate); state.seen\n[20]\n")
    suite.write("c.py", module(one=">>> __import__('os').abort()", two=">>> rate\n20"))
    run = suite.run("--docstrings", "-j1", "--start", start, "--isolation", "document")
    assert (run.counts, run.having("error")) == ({"passed": 4, "error": 1}, ["c.py:3"])


def test_a_thread_of_conftests_is_there_for_every_document(suite):
    suite.conftest(
        """
        from concurrent.futures import ThreadPoolExecutor
        pool = ThreadPoolExecutor(1)
        pool.submit(int).result()

        @pytest.fixture(autouse=True)
        def names(doctest_namespace):
            doctest_namespace["pool"] = pool
        """
    )
    suite.write("a.rst", ">>> pool.submit(abs, -1).result()\n1\n")
    run = suite.run("-v")
    assert run.counts == {"passed": 1}
    assert ("leaves a thread running" in run.output) == (not WINDOWS)


def test_dochecks_own_flags_markers_and_settings_still_hold(suite):
    suite.conftest(NAMES)
    suite.write("shop.py", module(a=">>> 1 / 3  # doctest: +FLOAT_CMP\n0.3333333\n>>> extra\n1"))
    suite.write("a.md", fence(">>> 1 / 0", "pycon raises") + fence(">>> 1 / 0", "pycon ignore"))
    assert suite.run("--docstrings", "--setup", "extra = 1").counts == {"passed": 3, "skipped": 1}


def test_the_cache_follows_conftest_files_and_keeps_other_pages(suite):
    suite.conftest(NAMES)
    suite.write("docs/a.rst", ">>> getfixture('tmp_path').is_dir(), rate\n(True, 20)\n")
    suite.write("docs/b.rst", ">>> 1\n1\n")
    assert suite.run("--cache").counts == {"passed": 2}
    suite.write("docs/b.rst", ">>> 22\n22\n")
    run = suite.run("--cache", "-v")
    assert run.counts == {"passed": 2, "cached": 1}, run.output
    suite.conftest(NAMES.replace("20", "5").replace("def names", "def more_names"), "docs")
    assert suite.run("--cache").having("failed") == ["docs/a.rst:1"]
    suite.conftest("", "docs")
    assert suite.run("--cache").exit == 0
    suite.conftest(NAMES.replace("20", "300"))
    assert suite.run("--cache").having("failed") == ["docs/a.rst:1"]


def test_docstrings_that_pytest_does_not_reach_get_its_fixtures(suite):
    suite.conftest(NAMES)
    attribute = 'TAX = 1\n"""\n>>> rate + TAX\n21\n"""\n'
    suite.write("shop.py", module(a=">>> rate\n20") + attribute)
    suite.write("tax.py", attribute)
    assert suite.run("--docstrings").counts == {"passed": 1, "skipped": 2}
    assert suite.run("--docstrings", "--also", "unreached").counts == {"passed": 3}


def test_update_the_baseline_and_one_line(suite):
    suite.conftest(NAMES)
    suite.write("shop.py", module(a=">>> rate\n19", b=">>> missing"))
    assert suite.run("shop.py:3").counts == {"failed": 1}
    suite.run("shop.py", "--update")
    assert suite.project.read("shop.py") == module(a=">>> rate\n20", b=">>> missing")
    suite.run("shop.py", "--update-baseline")
    assert suite.run("shop.py").counts == {"passed": 1, "known": 1}


@both_pytests
def test_without_a_preset_every_group_gets_fixtures(suite):
    suite.conftest(
        NAMES
        + """
    @pytest.fixture
    def basket():
        return []

    def pytest_markdown_docs_globals():
        return {"currency": "EUR"}
    """
    )
    code = "basket.append(rate)\nassert (basket, currency) == ([20], 'EUR')"
    suite.write("a.md", fence(code, "python fixture:basket isolated") * 2)
    suite.write("shop.py", module(a=">>> rate, a.__name__\n(20, 'a')"))
    assert suite.run("--docstrings", compat=None).counts == {"failed": 3}
    assert suite.run("--docstrings", "--conftest", compat=None).counts == {"passed": 3}


@both_pytests
def test_a_replaced_checker_and_its_flags_decide(suite):
    suite.conftest(
        """
        import doctest
        ANY_CASE = doctest.register_optionflag("ANY_CASE")

        class Checker(doctest.OutputChecker):
            def check_output(self, want, got, flags):
                if flags & ANY_CASE:
                    return want.lower() == got.lower()
                return want == got and "never" not in got

        doctest.OutputChecker = Checker
        """
    )
    text = ">>> print('FIG')  # doctest: +ANY_CASE\nfig\n>>> print('never')\nnever"
    suite.write("shop.py", module(a=text))
    suite.write("a.md", fence(text, "pycon"))
    run = suite.run("--docstrings")
    assert (run.counts["passed"], run.having("failed")) == (2, ["a.md:4", "shop.py:5"])


@pytest.mark.parametrize("arguments", [[], ["--conftest"]])
def test_the_recipe_for_coverage(suite, arguments):
    recipe = (REPOSITORY / "book/src/samples/coverage.toml").read_text()
    # coverage.py refuses that patch on Windows.
    suite.write("pyproject.toml", recipe.replace('"fork", ', "") if WINDOWS else recipe)
    suite.write("conftest.py", "")
    suite.write(
        "shop.py", "def a():\n    return 1\ndef b():\n    return 2\ndef c():\n    return 3\n"
    )
    for name in "ab":
        suite.write(f"{name}.md", fence(f"import shop\nshop.{name}()"))
    suite.env["COVERAGE_PROCESS_START"] = str(suite.project.root / "pyproject.toml")
    assert suite.run("-j1", *arguments, compat=None).counts == {"passed": 2}
    for command in ["combine"], ["report", "--show-missing", "shop.py"]:
        report = subprocess.check_output(
            [suite.python, "-m", "coverage", *command], cwd=suite.project.root, env=environment()
        )
    assert b"shop.py 6 1 83% 6" in b" ".join(report.split())


@both_pytests
def test_a_registered_flag_in_pytests_settings_holds_on_pages_too(suite):
    suite.conftest(
        """
        import doctest, _pytest.doctest
        ANY_CASE = doctest.register_optionflag("ANY_CASE")
        _pytest.doctest._get_flag_lookup = lambda: doctest.OPTIONFLAGS_BY_NAME

        class Checker(doctest.OutputChecker):
            def check_output(self, want, got, flags):
                return want == (got.lower() if flags & ANY_CASE else got)

        doctest.OutputChecker = Checker
        """
    )
    suite.write("pytest.ini", "[pytest]\ndoctest_optionflags = ANY_CASE\n")
    suite.write("shop.py", module(a=">>> print('FIG')\nfig"))
    suite.write("a.rst", ">>> print('FIG')\nfig\n")
    assert suite.run("--docstrings").counts == {"passed": 2}
    assert suite.run("--docstrings", "-o", "-ANY_CASE").counts == {"failed": 2}


@both_pytests
@each_start
def test_a_path_that_pytest_would_take_for_a_tests_name(suite, start):
    suite.conftest(NAMES)
    named = ["docs/[slug].rst", *on_posix(["docs/a::b.rst"])]
    for name in [*named, "docs/other.rst"]:
        suite.write(name, ">>> rate\n20\n")
    run = suite.run(*named, "--start", start)
    assert run.counts == {"passed": len(named)}


def test_a_killed_pytest_leaves_no_temporary_files(suite):
    suite.conftest("")
    suite.write("a.rst", ">>> _ = getfixture('tmp_path')\n>>> __import__('os')._exit(1)\n")
    temporary = suite.project.root / ".temporary"
    temporary.mkdir(exist_ok=True)
    suite.env |= temporary_folder(temporary)
    assert suite.run("--start", "spawn").counts == {"passed": 1, "error": 1}
    assert list(temporary.iterdir()) == []


def test_the_time_of_a_failed_fixture_is_counted_once(suite):
    suite.conftest(
        "import time\n@pytest.fixture(autouse=True)\ndef slow():\n    time.sleep(0.2)\n    1 / 0"
    )
    suite.write("test.rst", ">>> 1\n1\n>>> 2\n2\n")
    examples = suite.run().examples
    assert [example["status"] for example in examples] == ["error", "skipped", "skipped"]
    assert examples[2]["seconds"] < examples[0]["seconds"]


@both_pytests
def test_a_modules_own_autouse_fixture_applies_without_a_conftest(suite):
    fixture = (
        "import pytest\nOPEN = []\n@pytest.fixture(autouse=True)\ndef till(): OPEN.append(1)\n"
    )
    suite.write("shop.py", fixture + module(a=">>> OPEN\n[1]"))
    assert suite.run("--docstrings").counts == {"passed": 1}
    assert suite.pytest("--doctest-modules") == "1 passed"


@both_pytests
def test_a_module_that_pytest_passes_over_is_imported_only_if_it_is_named(suite):
    suite.write("shop/__init__.py", module(a=">>> 1\n1"))
    suite.write("shop/__main__.py", module(a=">>> 2\n2") + "open('started', 'w').close()\n")
    assert suite.run("--docstrings").counts == {"passed": 1, "skipped": 1}
    assert not (suite.project.root / "started").exists()
    assert suite.run("shop/__main__.py").counts == {"passed": 1}


@both_pytests
def test_an_expected_failure_is_told_by_doctests_own_exception(suite):
    suite.conftest(
        """
        import doctest
        CLASSES = {"shop.known": doctest.DocTestFailure, "shop.bad": AssertionError}

        def pytest_collection_modifyitems(items):
            for item in items:
                item.add_marker(pytest.mark.xfail(raises=CLASSES[item.name]))
        """
    )
    suite.write("shop.py", module(known=">>> 1\n2", bad=">>> 3\n4"))
    run = suite.run("--docstrings")
    assert (run.having("skipped"), run.having("failed")) == (["shop.py:3"], ["shop.py:9"])
    assert suite.pytest("--doctest-modules") == "1 failed, 1 xfailed"


@both_pytests
def test_a_missing_fixture_is_said_in_words(suite):
    suite.conftest("@pytest.fixture(autouse=True)\ndef quiet(mocker):\n    pass\n")
    suite.write("a.rst", ">>> 1\n1\n")
    run = suite.run()
    assert run.having("error") == ["a.rst:1"]
    assert "'mocker' not found" in run.stdout
    assert "SubRequest" not in run.stdout
