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
    """It is large and slow enough to be worth importing ahead."""
    folder = name.replace(".", "/")
    suite.write(f"{folder}/bulk.py", "#" * 200_000)
    for number in range(6):
        suite.write(f"{folder}/part{number}.py", "import time\ntime.sleep(0.02)\n")
    parts = "".join(f"from . import part{number}\n" for number in range(6))
    suite.write(f"{folder}/__init__.py", f"import os\nPID = os.getpid()\n{parts}{code}\n")


def write_pages(suite, page, count=PAGES, prefix="test_a"):
    for number in range(count):
        suite.write(f"{prefix}{number}.rst", page)


def autouse(body):
    return (
        "@pytest.fixture(autouse=True)\n"
        f"def prepare(monkeypatch, tmp_path, doctest_namespace):\n    {body}\n"
    )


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
    for number, first in enumerate(["import json", "from shop import part0", "import csv, os"]):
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


# What a fixture does, how `shop.SEEN` could tell, and its value if the import comes afterwards.
PREPARATIONS = {
    "variable": ("monkeypatch.setenv('MODE', 'docs')", "os.getenv('MODE')", "'docs'"),
    "file": (
        "with open('mode.txt', 'w') as file: file.write('docs')",
        "Path(__file__).parent.with_name('mode.txt').read_text()",
        "'docs'",
    ),
    "empty folder": ("monkeypatch.chdir(tmp_path)", "'test' in os.getcwd()[-13:]", "True"),
    "relative path": (
        "monkeypatch.chdir(tmp_path)",
        "os.path.exists('mode.txt') and Path('mode.txt').read_text()",
        "False",
    ),
    "other folder": ("monkeypatch.chdir('shop')", "os.path.exists('part0.py')", "True"),
    "setting": ("monkeypatch.setattr(config, 'MODE', 'docs')", "config.MODE", "'docs'"),
    "entry": (
        "monkeypatch.setitem(config.ALL, 'mode', 'docs')",
        "config.ALL.get('mode')",
        "'docs'",
    ),
    "patch": ("monkeypatch.setattr('time.ctime', lambda: 'docs')", "ctime()", "'docs'"),
}


@pytest.mark.parametrize("name", PREPARATIONS)
def test_the_import_sees_what_a_fixture_has_prepared(suite, name):
    action, expression, value = PREPARATIONS[name]
    imports = "import config\nfrom pathlib import Path\nfrom time import ctime"
    write_package(suite, code=f"{imports}\nSEEN = {expression}")
    suite.write("config.py", "MODE = 'usual'\nALL = {}\n")
    suite.write("mode.txt", "usual")
    suite.conftest("import config\n" + autouse(action))
    write_pages(suite, f">>> import shop\n>>> shop.SEEN\n{value}\n")
    run = suite.run("-j1", "-v")
    assert run.counts == {"passed": 2 * PAGES}
    assert run.stderr.count("runs again") == 1


def test_an_empty_working_directory_is_no_obstacle(suite):
    write_package(suite)
    suite.conftest(autouse("monkeypatch.chdir(tmp_path)"))
    write_pages(suite, f">>> import shop\n{IS_AHEAD}True\n")
    assert suite.run("-j1").counts == {"passed": 2 * PAGES}


def test_what_installed_modules_do_on_import_is_no_obstacle(suite):
    suite.write("../site-packages/host.py", "PLUGINS = []\n")
    suite.write(
        "../site-packages/plugin.py",
        "import host, os\nhost.PLUGINS.append(os.getcwd)\nos.getcwd()\n",
    )
    write_package(suite, code="import host, plugin")
    write_package(suite, "shop.tills")
    suite.conftest(autouse("monkeypatch.chdir(tmp_path)"))
    write_pages(suite, f">>> import shop.tills\n{IS_AHEAD}True\n")
    path = f"--python-path={suite.project.root.parent / 'site-packages'}"
    assert suite.run("-j1", path).counts == {"passed": 2 * PAGES}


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


def test_what_the_fixtures_of_all_documents_import_is_imported_ahead(suite):
    write_package(suite)
    suite.conftest(autouse("import shop; doctest_namespace['shop'] = shop"))
    for number in range(2 * PAGES):
        suite.write(f"m{number}.py", module(f=">>> _ = open('pids', 'a').write(f'{shop.PID} ')"))
    modules = [f"m{number}.py" for number in range(2 * PAGES)]
    assert suite.run("-j1", *modules).counts == {"passed": 2 * PAGES}
    assert len(set(suite.project.read("pids").split()[2:])) == 1


def test_a_page_whose_fixtures_differ_does_not_get_the_others_import(suite):
    suite.write("shop/__init__.py", REGISTRY)
    write_package(suite, "shop.plugin", PLUGIN)
    suite.conftest("import shop")
    suite.conftest(autouse("import shop.plugin"), folder="guide")
    page = ">>> import shop\n>>> shop.registry.names\n"
    write_pages(suite, page + "['plugin']\n", 2 * PAGES, prefix="guide/test")
    suite.write("other/test.rst", page + "[]\n")
    run = suite.run("-j1", "-v")
    assert run.exit == 0
    assert "it does not import `shop.plugin`" in run.stderr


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
