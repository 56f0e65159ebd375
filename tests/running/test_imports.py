"""An import sees what its own document has prepared, and nothing of another document's imports."""

import os
import re

import pytest
from suites import both_pytests, module

PAGES = 6
PARTS = {f"kit/part{number}.py": "import time\ntime.sleep(0.002)\n" for number in range(6)}
KIT = "".join(f"from . import part{number}\n" for number in range(6))
SYBIL = """
from sybil import Sybil
from sybil.parsers.rest import DocTestParser
pytest_collect_file = Sybil([DocTestParser()], pattern="*.rst").pytest()
"""


def install(project, **files):
    for name, text in {**PARTS, "kit/__init__.py": KIT}.items():
        project.write(f"../site-packages/{name}", text)
    for name, text in files.items():
        project.write(f"../site-packages/{name.replace('__', '/')}.py", text)


def run(project, *arguments):
    env = {"PYTHONPATH": str(project.root.parent / "site-packages")}
    return project.run("-v", *arguments, env=env)


def write_late_importers(project, statement):
    for number in range(PAGES):
        project.write(f"a{number}.rst", f">>> late = 1\n>>> {statement}\n")


HEAVY = "".join(f"import kit.more{number}\n" for number in range(6))
MORE = {f"kit__more{number}": "import time\ntime.sleep(0.002)\n" for number in range(6)}

# What `kit.extra` does on import, and a last page that could tell that another had imported it.
AWKWARD = {
    "forgotten import": ("", ">>> import kit\n>>> kit.extra\n"),
    "forgotten dependency": ("", ">>> import kit.more1\n>>> kit.more0\n"),
    "found but not imported": (
        "",
        ">>> import kit, importlib.util as util\n>>> util.find_spec('kit.extra').origin[-8:]\n"
        "'extra.py'\n>>> kit.extra\n",
    ),
    "patches its package": ("import kit\nkit.added = 1\n", ">>> import kit\n>>> kit.added\n1\n"),
    "registers": (
        "import kit.part0\nkit.part0.PLUGINS.append(1)\n",
        ">>> import kit\n>>> kit.part0.PLUGINS\n[]\n",
    ),
    "patches what it loads": (
        "import kit.more0\nkit.more0.added = 1\n",
        ">>> import kit.more0\n>>> kit.more0.added\n1\n",
    ),
    "reads the environment": (
        "import os\nMODE = os.getenv('MODE')\n",
        ">>> import helper, kit.extra\n>>> kit.extra.MODE\n'docs'\n",
    ),
    "takes a function that is patched": (
        "from time import time\n",
        ">>> import time; time.time = lambda: 7\n>>> import kit.extra\n>>> kit.extra.time()\n7\n",
    ),
    "sets a variable": (
        "import os\nos.environ['MODE'] = 'kit'\n",
        ">>> import os, kit\n>>> os.getenv('MODE')\n"
        ">>> import kit.extra\n>>> os.getenv('MODE')\n'kit'\n",
    ),
    "adds a filter": (
        "import warnings\nwarnings.filterwarnings('error', 'loud')\n",
        ">>> import warnings\n>>> warnings.warn('loud')\n"
        ">>> import kit.extra\n>>> warnings.warn('louder')\n",
    ),
    "warns": (
        "import warnings\nwarnings.warn('old', DeprecationWarning)\n",
        ">>> late = 1\n>>> import kit.extra  # doctest: +SHOW_WARNINGS\nDeprecationWarning: old\n",
    ),
    "prints": ("print('hello')\n", ">>> late = 1\n>>> import kit.extra\nhello\n"),
}


@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.posix("a parent forks")
def test_the_verdicts_are_those_of_new_interpreters(project, name):
    effect, page = AWKWARD[name]
    part0 = PARTS["kit/part0.py"] + "PLUGINS = []\n"
    install(project, kit__extra=HEAVY + effect, kit__part0=part0, **MORE)
    project.write("helper.py", "import os\nos.environ['MODE'] = 'docs'\n")
    write_late_importers(project, "import kit.extra  # doctest: +IGNORE_OUTPUT")
    project.write("z.rst", page)

    def verdicts(*arguments):
        examples = run(project, *arguments).examples
        return [(each["line"], each["status"]) for each in examples if each["path"] == "z.rst"]

    assert verdicts("-j1") == verdicts("--start", "spawn", "z.rst")


def test_durations_say_where_the_time_went(project):
    project.write("shop.py", module(a=">>> 1\n1"))
    run = project.run("shop.py", "--durations", "1")
    assert re.search(
        r"time in all jobs: .*s start-up, .*s loading modules, .*s examples", run.stdout
    )


def test_durations_name_the_imports_that_documents_repeat(project):
    for name, text in {**PARTS, "kit/__init__.py": KIT}.items():
        project.write(name, text)
    write_late_importers(project, "import kit")
    run = project.run("--durations", "1")
    assert re.search(r"repeated imports: kit [\d.]+s \(6 times\)\n", run.stdout)


def test_a_long_run_that_mostly_imports_says_how_to_save_that(project):
    for name, text in {**PARTS, "kit/__init__.py": "import time; time.sleep(0.6)\n" + KIT}.items():
        project.write(name, text)
    write_late_importers(project, "import kit")
    note = re.search("note: .*", project.run("-j1").stdout)[0]
    assert "`--preload kit`" in note
    assert "`--isolation worker`" in note
    assert "note" not in project.run("-j1", "--isolation", "worker").stdout


def write_pages(suite, page, prefix="test_a"):
    for number in range(PAGES):
        suite.write(f"{prefix}{number}.rst", page)


def write_package(suite, name="shop", code=""):
    suite.write(name.replace(".", "/") + "/__init__.py", f"import os\n{code}\n")


def test_a_fixture_comes_before_an_import(suite):
    suite.write("mode.py", "import os\nMODE = os.getenv('MODE')\n")
    suite.conftest(
        "@pytest.fixture(autouse=True)\n"
        "def mode(monkeypatch):\n    monkeypatch.setenv('MODE', 'docs')"
    )
    write_pages(suite, ">>> import mode\n>>> mode.MODE\n'docs'\n")
    assert suite.run("-j1").counts == {"passed": 2 * PAGES}


STUBS = {
    "in sys.modules": "monkeypatch.setitem(sys.modules, 'optional', sys)",
    "empty": "monkeypatch.setitem(sys.modules, 'optional', {})",
    "on the path": "monkeypatch.syspath_prepend('stubs')",
}


@pytest.mark.parametrize("name", STUBS)
def test_an_import_finds_the_stub_of_a_module_that_is_not_installed(suite, name):
    suite.write("user.py", "try: import optional\nexcept ImportError: optional = None\n")
    suite.write("stubs/optional.py", "")
    suite.conftest(
        f"import sys\n@pytest.fixture(autouse=True)\ndef stub(monkeypatch): {STUBS[name]}"
    )
    write_pages(suite, ">>> import user\n>>> user.optional is not None\nTrue\n")
    assert suite.run("-j1").counts == {"passed": 2 * PAGES}


REGISTRY = "class Registry:\n    def __init__(self): self.names = []\nregistry = Registry()"
PLUGIN = "import shop\nshop.registry.names.append('plugin')"


@pytest.mark.parametrize("jobs", ["-j1", "-j2"])
def test_what_a_subpackage_registers_reaches_only_the_pages_that_import_it(suite, jobs):
    write_package(suite, code=REGISTRY)
    write_package(suite, "shop.plugin", PLUGIN)
    suite.conftest("")
    write_pages(suite, ">>> from shop import plugin, registry\n>>> registry.names\n['plugin']\n")
    write_pages(suite, ">>> import shop\n>>> shop.registry.names\n[]\n", prefix="test_b")
    run = suite.run(jobs, "-v", "--isolation", "document")
    assert run.counts == {"passed": 4 * PAGES}
    assert "runs again" not in run.stderr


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


def test_the_import_can_tell_that_pytest_is_running_a_test(suite):
    write_package(suite, code="IS_TESTED = 'PYTEST_CURRENT_TEST' in os.environ")
    write_pages(suite, ">>> import shop\n>>> shop.IS_TESTED\nTrue\n")
    assert suite.run("-j1").counts == {"passed": 2 * PAGES}


def test_an_import_that_fails_does_so_in_each_page(suite):
    write_package(suite, code="raise ValueError('broken')")
    write_pages(suite, ">>> import shop\n")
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


def test_the_cache_knows_the_files_of_a_package_that_every_page_imports(suite):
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


def test_pytests_collection_leaves_the_garbage_collector_as_it_was(suite):
    suite.conftest("class Base: ...\ntype('Replaced', (Base,), {})")
    suite.project.write(
        "test.rst",
        ">>> import gc, conftest\n>>> gc.get_threshold()[0] <= 2000, gc.isenabled()\n(True, True)\n"
        ">>> conftest.Base.__subclasses__()\n[]\n",
    )
    assert suite.run().counts == {"passed": 3}
    suite.conftest("import gc\ngc.set_threshold(12345)")
    suite.project.write("test.rst", ">>> import gc\n>>> gc.get_threshold()[0]\n12345\n")
    assert suite.run().counts == {"passed": 2}
