"""Under pytest, parents import the project's own modules ahead. That may change no verdict."""

import os

import pytest
from suites import both_pytests, module

pytestmark = pytest.mark.posix("a parent forks")

PAGES = 6
SYBIL = """
from sybil import Sybil
from sybil.parsers.rest import DocTestParser
pytest_collect_file = Sybil([DocTestParser()], pattern="*.rst").pytest()
"""
IS_AHEAD = ">>> import os; shop.PID == os.getppid()\n"


def write_package(suite, name="shop", code=""):
    """It is large enough to be worth importing ahead."""
    folder = name.replace(".", "/")
    suite.write(f"{folder}/bulk.py", "#" * 200_000)
    suite.write(f"{folder}/part.py", "")
    suite.write(
        f"{folder}/__init__.py", f"import os\nPID = os.getpid()\nfrom . import part\n{code}\n"
    )


def write_pages(suite, page, count=PAGES, prefix="test_a"):
    for number in range(count):
        suite.write(f"{prefix}{number}.rst", page)


def verdicts(run):
    return [(each["path"], each["line"], each["status"]) for each in run.examples]


@both_pytests
@pytest.mark.parametrize("compat", ["pytest", "sybil"])
def test_a_package_that_many_pages_start_with_is_imported_ahead(suite, compat):
    write_package(suite)
    suite.conftest(SYBIL if compat == "sybil" else "")
    write_pages(suite, f">>> import shop\n{IS_AHEAD}True\n")
    assert suite.run("-j1", compat=compat).counts == {"passed": 2 * PAGES}


def test_a_small_package_is_imported_by_each_page(suite):
    suite.conftest("")
    suite.write("shop/__init__.py", "import os\nPID = os.getpid()\n")
    write_pages(suite, f">>> import shop\n{IS_AHEAD}False\n")
    assert suite.run("-j1").counts == {"passed": 2 * PAGES}


def test_the_imports_before_it_need_not_agree(suite):
    write_package(suite)
    suite.conftest("")
    for number, first in enumerate(["import json", "from shop import part", "import csv, os"]):
        suite.write(f"test{number}.rst", f">>> {first}\n>>> import shop\n{IS_AHEAD}True\n")
    assert suite.run("-j1").counts == {"passed": 9}


def test_a_page_that_imports_it_later_does_so_itself(suite):
    write_package(suite)
    suite.conftest("")
    write_pages(
        suite, ">>> import shop\n>>> 'long enough to run first'\n'long enough to run first'\n"
    )
    suite.write("test_z.rst", f">>> late = 1\n>>> import shop\n{IS_AHEAD}False\n")
    run = suite.run("-j1", "-v")
    assert run.exit == 0
    assert "runs again" not in run.stderr


REGISTRY = "class Registry:\n    def __init__(self): self.names = []\nregistry = Registry()"
PLUGIN = "import shop\nshop.registry.names.append('plugin')"


@pytest.mark.parametrize("jobs", ["-j1", "-j2"])
def test_what_a_subpackage_registers_reaches_only_the_pages_that_import_it(suite, jobs):
    write_package(suite, code=REGISTRY)
    write_package(suite, "shop.plugin", PLUGIN)
    suite.conftest("")
    with_plugin = ">>> from shop import plugin, registry\n>>> registry.names\n['plugin']\n"
    write_pages(suite, with_plugin + ">>> import os; plugin.PID == os.getppid()\nTrue\n")
    write_pages(suite, ">>> import shop\n>>> shop.registry.names\n[]\n", prefix="test_b")
    run = suite.run(jobs, "-v")
    assert run.counts == {"passed": 5 * PAGES}
    assert "runs again" not in run.stderr


def test_a_name_that_hides_a_module_does_not_import_it(suite):
    write_package(suite, code=f"{REGISTRY}\nplugin = 'a name'")
    write_package(suite, "shop.plugin", PLUGIN)
    suite.conftest("")
    page = ">>> from shop import plugin, registry\n>>> plugin, registry.names\n('a name', [])\n"
    write_pages(suite, page)
    assert suite.run("-j1").counts == {"passed": 2 * PAGES}


SET_UP = "def set_up(*_): config.settings.mode = 'docs'\n"
OWN_EVALUATOR = """
from sybil import Sybil
from sybil.parsers.rest import CodeBlockParser
def evaluate(example):
    set_up()
    exec(example.parsed, example.namespace)
pytest_collect_file = Sybil([CodeBlockParser("python", evaluate)], pattern="*.rst").pytest()
"""
# Each way for the project's code to run before a page's first import: a preset and a conftest.py.
PREPARATIONS = {
    "fixture": ("pytest", "@pytest.fixture(autouse=True)\ndef prepare(): set_up()"),
    "fixture under Sybil": (
        "sybil",
        SYBIL.replace("pattern=", "fixtures=['f'], pattern=")
        + "@pytest.fixture\ndef f(): set_up()",
    ),
    "hook": ("pytest", "def pytest_runtest_setup(): set_up()"),
    "Sybil's setup": ("sybil", SYBIL.replace("pattern=", "setup=set_up, pattern=")),
    "a partial": (
        "sybil",
        "import functools\n"
        + SYBIL.replace("pattern=", "setup=functools.partial(set_up), pattern="),
    ),
    "evaluator": ("sybil", OWN_EVALUATOR),
}


def write_configured_package(suite):
    write_package(suite, code="import config\nMODE = config.settings.mode")
    suite.write("config.py", "class Settings: mode = 'usual'\nsettings = Settings()\n")


@both_pytests
@pytest.mark.parametrize("name", PREPARATIONS)
def test_the_import_sees_what_the_projects_code_has_prepared(suite, name):
    compat, conftest = PREPARATIONS[name]
    write_configured_package(suite)
    suite.conftest(f"import config\n{SET_UP}{conftest}")
    page = ">>> import shop\n>>> shop.MODE\n'docs'\n"
    if name == "evaluator":
        page = ".. code-block:: python\n\n    import shop\n    assert shop.MODE == 'docs'\n"
    write_pages(suite, page)
    run = suite.run("-j1", "-v", compat=compat)
    assert list(run.counts) == ["passed"]
    assert "runs again" not in run.stderr


@pytest.mark.parametrize("compat", ["pytest", "sybil"])
def test_the_import_sees_what_the_setup_setting_has_prepared(suite, compat):
    write_configured_package(suite)
    suite.conftest(SYBIL if compat == "sybil" else "")
    write_pages(suite, ">>> import shop\n>>> shop.MODE\n'docs'\n")
    setup = "import config; config.settings.mode = 'docs'"
    assert suite.run("-j1", "--setup", setup, compat=compat).counts == {"passed": 2 * PAGES}


def test_the_import_sees_what_an_earlier_one_has_prepared(suite):
    write_package(suite, code="import config\nMODES = list(config.MODES)")
    suite.write("config.py", "MODES = []\n")
    suite.write("prepare.py", "import config\nconfig.MODES.append('docs')\n")
    suite.conftest("import config")
    write_pages(suite, f">>> import prepare, shop\n{IS_AHEAD}True\n>>> shop.MODES\n['docs']\n")
    assert suite.run("-j1").counts == {"passed": 3 * PAGES}


def test_a_fixture_that_the_pages_do_not_use_is_no_obstacle(suite):
    write_package(suite)
    suite.conftest("@pytest.fixture\ndef database(): return 1")
    write_pages(suite, f">>> import shop\n{IS_AHEAD}True\n")
    assert suite.run("-j1").counts == {"passed": 2 * PAGES}


def test_the_import_can_tell_that_pytest_is_running_a_test(suite):
    write_package(suite, code="IS_TESTED = 'PYTEST_CURRENT_TEST' in os.environ")
    suite.conftest("")
    write_pages(suite, f">>> import shop\n{IS_AHEAD}True\n>>> shop.IS_TESTED\nTrue\n")
    assert suite.run("-j1").counts == {"passed": 3 * PAGES}


def test_an_import_that_prints_is_left_to_each_page(suite):
    write_package(suite, code="print('welcome')")
    suite.conftest("")
    write_pages(suite, ">>> import shop\nwelcome\n")
    run = suite.run("-j1", "-v")
    assert run.counts == {"passed": PAGES}
    assert "`shop` is not imported ahead: an import prints" in run.stderr


def test_an_import_that_fails_does_so_in_each_page(suite):
    write_package(suite, code="raise ValueError('broken')")
    suite.conftest("")
    write_pages(suite, ">>> import shop\n")
    assert verdicts(suite.run("-j1")) == verdicts(suite.run("--start", "spawn"))
    assert suite.run("-j1").counts == {"failed": PAGES}


def test_a_docstring_that_is_chosen_alone_does_not_get_an_earlier_ones_import(suite):
    suite.write("shop/__init__.py", REGISTRY)
    write_package(suite, "shop.plugin", PLUGIN)
    suite.conftest("import shop")
    text = module(first=">>> import shop.plugin", second=">>> import shop; shop.registry.names\n[]")
    for number in range(PAGES):
        suite.write(f"m{number}.py", text)
    run = suite.run("-j1", "-k", "second", *(f"m{number}.py" for number in range(PAGES)))
    assert run.counts["passed"] == PAGES
    assert run.exit == 0


def test_the_cache_knows_the_files_of_a_package_that_was_imported_ahead(suite):
    write_package(suite, code="from .value import VALUE")
    suite.write("shop/value.py", "VALUE = 1\n")
    suite.conftest("")
    write_pages(suite, ">>> import shop\n>>> shop.VALUE\n1\n")
    # No file may look as if it were being written while docheck ran.
    for path in [suite.project.root, *suite.project.root.rglob("*")]:
        os.utime(path, (1e9, 1e9))
    assert suite.run("-j1", "--cache").exit == 0
    assert suite.run("-j1", "--cache").counts == {"passed": 2 * PAGES, "cached": 2 * PAGES}
    suite.write("shop/value.py", "VALUE = 22\n")
    assert suite.run("-j1", "--cache").counts == {"passed": PAGES, "failed": PAGES}
