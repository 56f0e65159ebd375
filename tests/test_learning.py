"""Imports that parents make ahead, and long modules in parts: neither may change a verdict."""

import re

import pytest
from harness import WINDOWS
from suites import module

PAGES = 10
# The parts make an import that is slow enough to be worth learning.
PARTS = {f"kit/part{number}.py": "import time\ntime.sleep(0.002)\n" for number in range(6)}
KIT = "import os\nPID = os.getpid()\n" + "".join(f"from . import part{n}\n" for n in range(6))


def install(project, **files):
    for name, text in {**PARTS, "kit/__init__.py": KIT}.items():
        project.write(f"../site-packages/{name}", text)
    for name, text in files.items():
        project.write(f"../site-packages/{name.replace('__', '/')}.py", text)


def run(project, *arguments):
    env = {"PYTHONPATH": str(project.root.parent / "site-packages")}
    return project.run("-v", *arguments, env=env)


def objections(notes):
    """The notes, less those that only name an import which was made ahead."""
    return re.sub(r"note: `\S+` is imported ahead\n", "", notes)


def teach(project, statement):
    for number in range(PAGES):
        project.write(f"a{number}.rst", f">>> late = 1\n>>> {statement}\n")


@pytest.mark.posix("a warm parent forks")
def test_later_documents_get_an_installed_module_from_their_parent(project):
    install(project)
    teach(project, "import kit")
    project.write("z.rst", ">>> late = 1\n>>> import kit, os; kit.PID == os.getppid()\nTrue\n")
    ran = run(project, "-j1")
    assert ran.exit == 0
    assert ran.stderr == "note: `kit` is imported ahead\n"


@pytest.mark.posix("a warm parent forks")
def test_what_a_parent_has_learned_serves_the_documents_of_every_subpackage(project):
    install(project)
    project.write("shop/__init__.py", "")
    page = ">>> import kit; _ = open('pids', 'a').write(f'{kit.PID} ')"
    for package in "carts", "tills", "vans":
        project.write(f"shop/{package}/__init__.py", "")
        for number in range(5):
            project.write(f"shop/{package}/m{number}.py", module(f=page))
    assert run(project, "-j1", "--docstrings").counts == {"passed": 15}
    assert len(set(project.read("pids").split()[2:])) == 1


@pytest.mark.parametrize("before", ["", "late = 1; "], ids=["leading", "late"])
@pytest.mark.posix("a warm parent forks")
def test_an_import_may_seed_a_generator_that_the_parent_has_learned(project, before):
    install(project, **MORE)
    project.write("shop.py", "")
    project.write(
        "../site-packages/seeds.py", HEAVY + "import numpy.random\nnumpy.random.seed(0)\n"
    )
    for number in range(PAGES):
        project.write(f"a{number}.rst", ">>> import shop; late = 1\n>>> import numpy.random\n")
    page = f">>> import shop; {before}import seeds\n>>> seeds.numpy.random.randint(1000)\n684\n"
    for number in range(2 * PAGES):
        project.write(f"b{number}.rst", page)
    ran = run(project, "-j1")
    assert ran.exit == 0
    assert "an import uses a global random generator" in ran.stderr


@pytest.mark.posix("a warm parent forks")
def test_the_projects_own_modules_are_not_learned(project):
    for name, text in {**PARTS, "kit/__init__.py": KIT}.items():
        project.write(name, text)
    teach(project, "import kit, os; assert kit.PID == os.getpid()")
    assert run(project, "-j1").exit == 0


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
@pytest.mark.posix("a warm parent forks")
def test_the_verdicts_are_those_of_new_interpreters(project, name):
    effect, page = AWKWARD[name]
    part0 = PARTS["kit/part0.py"] + "PLUGINS = []\n"
    install(project, kit__extra=HEAVY + effect, kit__part0=part0, **MORE)
    project.write("helper.py", "import os\nos.environ['MODE'] = 'docs'\n")
    teach(project, "import kit.extra  # doctest: +IGNORE_OUTPUT")
    project.write("z.rst", page)

    def verdicts(*arguments):
        examples = run(project, *arguments).examples
        return [(each["line"], each["status"]) for each in examples if each["path"] == "z.rst"]

    assert verdicts("-j1") == verdicts("--start", "spawn", "z.rst")


HOST = "PLUGINS = ['own']\nBY_NAME = {'own': 0}\n"
# What `plugin` does to a library that the parent has loaded, and whether a parent may import it.
REGISTRATIONS = {
    "appends": ("host.PLUGINS.append('own')\nhost.BY_NAME['plugin'] = 1", True),
    "through another": ("import importlib\nimportlib.import_module('other')", True),
    "in a failed import": ("try: import broken\nexcept ImportError: pass", True),
    "inserts": ("host.PLUGINS.insert(0, 'plugin')", False),
    "replaces": ("host.BY_NAME.update(own=1, plugin=1)", False),
}
LAST_PAGES = [
    "pass",
    "import other",
    "import plugin",
    "import other, plugin",
    "host.PLUGINS.append('page'); import plugin",
]


@pytest.mark.parametrize("options", [["--preload", "host"], []], ids=["loaded", "learned"])
@pytest.mark.parametrize("name", REGISTRATIONS)
@pytest.mark.posix("a warm parent forks")
def test_what_an_import_registers_comes_and_goes_with_its_module(project, name, options):
    effect, is_learned = REGISTRATIONS[name]
    install(
        project,
        host=HOST,
        other="import host\nhost.PLUGINS.append('other')\n",
        broken="import host\nhost.PLUGINS.append('broken')\nraise ImportError\n",
        plugin=f"import host, kit\n{effect}\n",
    )
    teach(project, "import plugin")
    for number, statement in enumerate(LAST_PAGES):
        log = f"_ = open('z{number}.log', 'w').write(repr((host.PLUGINS, host.BY_NAME)))"
        project.write(f"z{number}.rst", f">>> late = 1; import host\n>>> {statement}\n>>> {log}\n")

    def logs(*arguments):
        ran = run(project, *options, *arguments)
        assert ran.exit == 0
        return [project.read(f"z{number}.log") for number in range(len(LAST_PAGES))], ran.stderr

    forked, notes = logs("-j1")
    assert forked == logs("--start", "spawn")[0]
    assert ("ahead" not in objections(notes)) == is_learned


@pytest.mark.posix("a warm parent forks")
def test_what_a_package_does_to_its_modules_is_not_put_down_to_its_importer(project):
    user = HEAVY + "import importlib\nimportlib.import_module('other')\n"
    other = "from . import inner\ninner.added = 1\n"
    install(project, user=user, other__inner="", **MORE)
    project.write("../site-packages/other/__init__.py", other)
    teach(project, "import user")
    project.write("z.rst", ">>> late = 1\n>>> import other; other.inner.added\n1\n")
    ran = run(project, "-j1")
    assert ran.exit == 0
    assert "ahead" not in objections(ran.stderr)


@pytest.mark.parametrize("is_read", [False, True])
@pytest.mark.posix("a warm parent forks")
def test_a_variable_that_an_installed_module_sets_counts_if_it_is_read(project, is_read):
    install(project, quick="import os\ndef start(): os.environ['MODE'] = 'set'\nstart()\n")
    mode = "os.getenv('MODE')" if is_read else "'set'"
    project.write("../site-packages/kit/__init__.py", f"{KIT}MODE = {mode}\n")
    teach(project, "import kit")
    project.write("z.rst", ">>> late = 1\n>>> import quick, kit; kit.MODE\n'set'\n")
    ran = run(project, "-j1")
    assert ran.exit == 0
    assert ("z.rst runs again" in ran.stderr) == is_read


@pytest.mark.posix("a warm parent forks")
def test_a_variable_that_an_import_sets_only_for_a_moment_is_no_change(project):
    install(project, quick="import os\nos.environ['MODE'] = 'set'\ndel os.environ['MODE']\n")
    teach(project, "import kit")
    project.write("z.rst", ">>> late = 1\n>>> import quick, kit\n")
    ran = run(project, "-j1")
    assert ran.exit == 0
    assert "runs again" not in ran.stderr


@pytest.mark.posix("a warm parent forks")
def test_a_name_that_a_document_has_registered_first_gets_a_real_import(project):
    plugin = "import host, kit\nhost.BY_NAME.setdefault('name', 'plugin')\n"
    install(project, host=HOST, plugin=plugin)
    teach(project, "import plugin")
    project.write(
        "z.rst",
        ">>> import host; host.BY_NAME['name'] = 'page'\n"
        ">>> import plugin; host.BY_NAME['name']\n'page'\n",
    )
    ran = run(project, "-j1", "--preload", "host")
    assert ran.exit == 0
    assert "z.rst runs again without the imports made ahead: it registers a name" in ran.stderr


def long_module(project, first=">>> first = 1", last=">>> last = 1"):
    filler = "\n".join(f">>> _ = {number} + {'0' * 40}" for number in range(20))
    note = ">>> import os; _ = open('pids', 'a').write(f'{os.getpid()} ')\n"
    functions = {f"f{number}": note + filler for number in range(8)}
    text = "open('imports', 'a').write('x')\nSTATE = []\n" + module(a=first, **functions, z=last)
    project.write("long.py", text)


def processes(project):
    return len(set(project.read("pids").split()))


@pytest.mark.parametrize("arguments", [["-j1"], ["-j3"], ["--start", "spawn"]], ids=" ".join)
def test_a_long_module_is_cut_alike_whatever_the_jobs(project, arguments):
    long_module(project)
    assert project.run("long.py", *arguments).counts == {"passed": 170}
    assert processes(project) == 5
    assert project.read("imports") == ("x" * 6 if WINDOWS or "spawn" in arguments else "x")


def test_a_failure_in_a_part_counts_only_if_it_happens_in_order(project):
    long_module(project, first=">>> STATE.append(1)", last=">>> STATE\n[1]")
    run = project.run("long.py", "-v", "-x")
    assert run.counts == {"passed": 170}
    assert "runs again in one process" in run.stderr
    long_module(project, last=">>> STATE\n[1]")
    assert project.run("long.py").counts == {"passed": 169, "failed": 1}


def test_the_cache_follows_the_inputs_of_every_part(project):
    long_module(project, last=">>> open('data').read()\n'1'")
    text = project.read("long.py").replace("open('imports', 'a').write('x')", "")
    project.write("long.py", text.replace("open('pids', 'a').write", "str"))
    project.write("data", "1")
    assert project.run("long.py", "--cache").counts == {"passed": 170}
    assert project.run("long.py", "--cache").counts["cached"] == 170
    project.write("data", "22")
    assert project.run("long.py", "--cache").counts["failed"] == 1


def test_a_long_module_under_pytest_gets_its_fixtures_in_every_part(suite):
    suite.conftest(
        "@pytest.fixture(autouse=True)\ndef n(doctest_namespace):\n    doctest_namespace['n'] = 1"
    )
    long_module(suite.project, first=">>> n\n1", last=">>> n\n1")
    assert suite.run("long.py").counts == {"passed": 170}
    assert processes(suite.project) == 5
    # Without fork, pytest collects once for the run, once for the module and once for each part.
    assert suite.project.read("imports") == ("x" * 7 if WINDOWS else "x")


def test_durations_say_where_the_time_went(project):
    project.write("shop.py", module(a=">>> 1\n1"))
    run = project.run("shop.py", "--durations", "1")
    assert re.search(
        r"time in all jobs: .*s start-up, .*s loading modules, .*s examples", run.stdout
    )


SYBIL = """
from sybil import Sybil
from sybil.parsers.rest import DocTestParser, SkipParser
pytest_collect_file = Sybil([DocTestParser(), SkipParser()], pattern="*.rst").pytest()
"""
IMPORTED_AHEAD = ">>> import kit\n>>> import os; kit.PID == os.getppid()\n"


def run_suite(suite, page, compat="pytest"):
    for number in range(4):
        suite.project.write(f"test{number}.rst", page)
    path = f"--python-path={suite.project.root.parent / 'site-packages'}"
    return suite.run("-j1", "-v", path, compat=compat)


@pytest.mark.parametrize("compat", ["pytest", "sybil"])
@pytest.mark.posix("a warm parent forks")
def test_under_pytest_what_many_documents_start_with_is_imported_ahead(suite, compat):
    install(suite.project)
    suite.conftest(SYBIL if compat == "sybil" else "")
    assert run_suite(suite, IMPORTED_AHEAD + "True\n", compat).counts == {"passed": 8}


@pytest.mark.posix("a warm parent forks")
def test_a_fixture_still_comes_before_an_import_that_was_made_ahead(suite):
    install(suite.project, mode="import os\nMODE = os.getenv('MODE')\n")
    suite.conftest(
        "@pytest.fixture(autouse=True)\n"
        "def mode(monkeypatch):\n    monkeypatch.setenv('MODE', 'docs')"
    )
    assert run_suite(suite, ">>> import mode\n>>> mode.MODE\n'docs'\n").counts == {"passed": 8}


STUBS = {
    "in sys.modules": "monkeypatch.setitem(sys.modules, 'optional', sys)",
    "empty": "monkeypatch.setitem(sys.modules, 'optional', {})",
    "on the path": "monkeypatch.syspath_prepend('stubs')",
}


@pytest.mark.parametrize("name", STUBS)
@pytest.mark.posix("a warm parent forks")
def test_an_import_finds_the_stub_of_a_module_that_is_not_installed(suite, name):
    install(suite.project, user="try: import optional\nexcept ImportError: optional = None\n")
    suite.write("stubs/optional.py", "")
    suite.conftest(
        f"import sys\n@pytest.fixture(autouse=True)\ndef stub(monkeypatch): {STUBS[name]}"
    )
    run = run_suite(suite, ">>> import user\n>>> user.optional is not None\nTrue\n")
    assert run.counts == {"passed": 8}
    assert "it has its own `optional`" in run.stderr


MODE = "import os\nPID = os.getpid()\nMODE = os.getenv('MODE')\n"


def mode_fixture(value):
    return (
        "@pytest.fixture(autouse=True)\n"
        f"def mode(monkeypatch, request):\n    monkeypatch.setenv('MODE', {value})"
    )


@pytest.mark.parametrize("value", ["docs", "caf\udce9"], ids=ascii)
@pytest.mark.posix("a warm parent forks")
def test_parents_import_with_the_variables_that_every_document_sets(suite, value):
    install(suite.project, mode=MODE)
    suite.conftest(mode_fixture(ascii(value)))
    page = f">>> import mode\n>>> mode.MODE == {value!a}\nTrue\n"
    suite.project.write("test9.rst", page + ">>> import os; mode.PID == os.getppid()\nTrue\n")
    run = run_suite(suite, page)
    assert run.counts == {"passed": 11}
    assert run.stderr.count("runs again") == 1


@pytest.mark.posix("a warm parent forks")
def test_one_documents_variables_reach_no_other(suite):
    install(suite.project, mode=MODE)
    suite.conftest(
        "import os\n@pytest.fixture(autouse=True)\n"
        "def names(doctest_namespace, request):\n"
        "    doctest_namespace.update(name=request.node.name, before=os.getenv('MODE'))\n"
        + mode_fixture("request.node.name").replace("request)", "request, names)")
    )
    page = ">>> import mode\n>>> mode.MODE == name, before\n(True, None)\n"
    assert run_suite(suite, page).counts == {"passed": 8}


@pytest.mark.posix("a warm parent forks")
def test_a_variable_that_one_import_sets_reaches_the_next(project):
    setter = HEAVY + "import os\nos.environ['MODE'] = 'set'\n"
    install(project, setter=setter, **MORE)
    for number in range(6):
        project.write(f"../site-packages/slow{number}.py", PARTS["kit/part0.py"])
    slow = "".join(f"import slow{number}\n" for number in range(6))
    project.write("../site-packages/mode.py", slow + MODE)
    teach(project, "import mode, setter")
    project.write("z.rst", ">>> late = 1\n>>> import setter, mode\n>>> mode.MODE\n'set'\n")
    ran = run(project, "-j1")
    assert ran.exit == 0
    assert "one of its imports sets `MODE` for another" in ran.stderr


@pytest.mark.parametrize("is_read", [False, True])
@pytest.mark.posix("a warm parent forks")
def test_an_import_that_sets_a_variable_for_an_earlier_lesson(project, is_read):
    setter = (
        HEAVY.replace("kit.more", "more") + "import os\nos.environ['MODE'] = 'set'\nimport kit\n"
    )
    more = {name.removeprefix("kit__"): text for name, text in MORE.items()}
    install(project, setter=setter, **more)
    mode = "os.getenv('MODE')" if is_read else "'set'"
    project.write("../site-packages/kit/__init__.py", f"{KIT}MODE = {mode}\n")
    teach(project, "import kit")
    for number in range(4 * PAGES):
        project.write(f"b{number}.rst", ">>> late = 1\n>>> import setter, kit; kit.MODE\n'set'\n")
    ran = run(project, "-j1")
    assert ran.exit == 0
    assert "runs again" not in ran.stderr or is_read
    assert ("`setter` is not imported ahead" in ran.stderr) == is_read


@pytest.mark.posix("a warm parent forks")
def test_an_import_that_makes_a_folder_once_is_made_ahead_afterwards(suite):
    install(suite.project, cached="import os, kit\nos.makedirs('cache', exist_ok=True)\n")
    suite.conftest("")
    page = ">>> import cached\n"
    suite.project.write("test9.rst", page + IMPORTED_AHEAD + "True\n")
    run = run_suite(suite, page)
    assert run.exit == 0
    assert "`cached` is not imported ahead: an import makes a folder" in run.stderr


LAZY = """
class LazyName: ...
Thing = LazyName()
def use():
    global Thing
    from kit.things import Thing
"""


@pytest.mark.posix("a warm parent forks")
def test_a_lazy_name_that_an_import_resolves_is_no_change(project):
    user = HEAVY + "import os, holder\nholder.use()\nPID = os.getpid()\n"
    install(project, holder=LAZY, kit__things="class Thing: ...", user=user, **MORE)
    teach(project, "import user")
    project.write("z.rst", ">>> late = 1\n>>> import user, os; user.PID == os.getppid()\nTrue\n")
    assert run(project, "-j1", "--preload", "holder").exit == 0


def test_durations_name_the_imports_that_documents_repeat(project):
    for name, text in {**PARTS, "kit/__init__.py": KIT}.items():
        project.write(name, text)
    teach(project, "import kit")
    run = project.run("--durations", "1")
    assert re.search(r"repeated imports: kit [\d.]+s \(10 times\)\n", run.stdout)


@pytest.mark.parametrize(
    ("compat", "page"),
    [
        ("pytest", ">>> import loud  # doctest: +SKIP\n>>> 1\n1\n"),
        ("sybil", ".. skip: next\n\n>>> import loud\n>>> 1\n1\n"),
    ],
    ids=["flag", "directive"],
)
@pytest.mark.posix("a warm parent forks")
def test_a_skipped_import_is_not_made_ahead(suite, compat, page):
    install(suite.project, loud="print('imported')\n")
    suite.conftest(SYBIL if compat == "sybil" else "")
    run = run_suite(suite, page, compat)
    assert run.exit == 0
    assert "ahead" not in run.stderr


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
