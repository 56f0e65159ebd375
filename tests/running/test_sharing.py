"""Under the pytest presets, documents share one process for each job."""

import pytest
from harness import SLOWNESS, WINDOWS
from pythons import STARTS
from suites import both_pytests, module

each_start = pytest.mark.parametrize("start", STARTS)
SESSION_FIXTURE = """
    def note(word):
        with open(__file__ + ".log", "a") as log:
            log.write(word)

    note("c")

    @pytest.fixture(autouse=True, scope="session")
    def database():
        note("(")
        yield
        note(")")
"""
SYBIL = """
    from sybil import Sybil
    from sybil.parsers.rest import DocTestParser
    pytest_collect_file = Sybil([DocTestParser()], pattern="*.rst", fixtures=["database"]).pytest()
"""


def write_pages(suite, names="abcd"):
    for name in names:
        suite.write(f"{name}.rst", ">>> import os; open(f'pid-{os.getpid()}', 'w').close()\n")


def processes(suite):
    return len(list(suite.project.root.glob("pid-*")))


@both_pytests
@each_start
@pytest.mark.parametrize("compat", ["pytest", "sybil"])
def test_one_job_collects_once_and_sets_a_sessions_fixture_up_once(suite, start, compat):
    suite.conftest(SESSION_FIXTURE + (SYBIL if compat == "sybil" else ""))
    write_pages(suite)
    assert suite.run("-j1", "--start", start, compat=compat).counts == {"passed": 4}
    assert (processes(suite), suite.project.read("conftest.py.log")) == (1, "c()")


@each_start
def test_each_job_has_one_process_and_one_sessions_fixture(suite, start):
    suite.conftest(SESSION_FIXTURE)
    write_pages(suite)
    meeting = ">>> import os, time; open('{}', 'w').close()\n"
    meeting += ">>> while not os.path.exists('{}'): time.sleep(0.01)\n"
    suite.write("x.rst", meeting.format("one", "two"))
    suite.write("y.rst", meeting.format("two", "one"))
    assert suite.run("-j2", "--start", start).counts == {"passed": 8}
    collections = "c" if start == "fork" else "cc"
    assert sorted(suite.project.read("conftest.py.log")) == sorted(collections + "()()")


@pytest.mark.parametrize("arguments", [["--isolation", "document"], ["--cache"]], ids=" ".join)
def test_documents_are_isolated_on_request_and_for_the_cache(suite, arguments):
    write_pages(suite)
    assert suite.run("-j1", *arguments).counts == {"passed": 4}
    assert processes(suite) == 4


def test_fixtures_without_a_preset_leave_documents_isolated(suite):
    write_pages(suite)
    assert suite.run("-j1", "--conftest", compat=None).counts == {"passed": 4}
    assert processes(suite) == 4


def test_with_one_job_the_order_is_pytests(suite):
    suite.conftest("def pytest_collection_modifyitems(items):\n    items.reverse()")
    suite.write("state.py", "seen = []\n")
    for name, seen in {"a": "cba", "b": "cb", "c": "c"}.items():
        code = f">>> import state; state.seen += '{name}'; ''.join(state.seen)\n'{seen}'"
        suite.write(f"{name}.py", module(f=code))
    assert suite.run("-j1", "--docstrings").counts == {"passed": 3}
    assert suite.pytest("--doctest-modules") == "3 passed"


@each_start
@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("os.abort()", "status 3" if WINDOWS else "SIGABRT"),
        ("time.sleep(600)", "timed out"),
    ],
    ids=["crash", "hang"],
)
def test_a_death_costs_one_process_and_the_job_goes_on(suite, start, code, message):
    write_pages(suite, "abyz")
    suite.write("m.py", module(one=f">>> import os, time\n>>> {code}", two=">>> 2\n2"))
    run = suite.run("-j1", "--docstrings", "--start", start, "--timeout", 3 * SLOWNESS)
    assert (run.counts, run.having("error")) == ({"passed": 6, "error": 1}, ["m.py:4"])
    assert message in run.stdout
    assert processes(suite) == 2


@both_pytests
def test_a_sessions_fixture_that_fails_in_its_tear_down_fails_the_run(suite):
    suite.conftest(
        "@pytest.fixture(autouse=True, scope='session')\ndef disk():\n    yield\n    1 / 0\n"
    )
    write_pages(suite)
    run = suite.run("-j2")
    assert (run.exit, run.counts) == (1, {"passed": 4, "problems": 1})
    assert run.problems[0].startswith("conftest.py:5: a fixture failed in its tear-down: Zero")


@both_pytests
@pytest.mark.parametrize("isolation", ["worker", "document"])
def test_the_exit_status_that_a_hook_sets_counts(suite, isolation):
    suite.conftest("def pytest_sessionfinish(session):\n    session.exitstatus = 3\n")
    write_pages(suite)
    run = suite.run("--isolation", isolation)
    assert run.exit == 1
    assert "set pytest's exit status to 3" in run.problems[0]


@pytest.mark.parametrize("isolation", ["worker", "document"])
@pytest.mark.parametrize(
    "code",
    ["file = open(os.devnull)", "cycle = [open(os.devnull)]; cycle.append(cycle)"],
    ids=["at once", "in a cycle"],
)
def test_a_file_that_is_left_open_fails_as_under_pytest(suite, isolation, code):
    suite.write("shop.py", module(a=f">>> import os; {code}"))
    assert suite.run("shop.py", "--isolation", isolation).exit == 0
    suite.write("pytest.ini", "[pytest]\nfilterwarnings = error\n")
    run = suite.run("shop.py", "--isolation", isolation)
    assert (run.exit, "Exception ignored" in run.stdout) == (1, True), run.output


@pytest.mark.parametrize(("most", "status"), [(2, 1), (3, 0)])
def test_the_warnings_of_all_jobs_count_towards_max_warnings(suite, most, status):
    suite.write("pytest.ini", f"[pytest]\nmax_warnings = {most}\n")
    for name in "abc":
        suite.write(f"{name}.py", module(f=f">>> import warnings; warnings.warn('{name}')"))
    run = suite.run("--docstrings", "-j2")
    assert (run.exit, run.counts["passed"]) == (status, 3)
    assert ("recorded 3 warning(s)" in run.stdout) == bool(status)
