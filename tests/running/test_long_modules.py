"""Where processes are shared, the docstrings of a long module are dealt out among the jobs."""

import pytest
from harness import WINDOWS
from suites import module

SHARED = ["--isolation", "worker", "-j2"]


def long_module(project, first=">>> first = 1", last=">>> last = 1"):
    filler = "\n".join(f">>> _ = {number} + {'0' * 40}" for number in range(20))
    note = ">>> import os; _ = open(f'pid-{os.getpid()}', 'w').close()\n"
    functions = {f"f{number}": note + filler for number in range(8)}
    text = "open('imports', 'a').write('x')\nSTATE = []\n" + module(a=first, **functions, z=last)
    project.write("long.py", text)


def processes(project):
    return len(list(project.root.glob("pid-*")))


# Only another job can end the wait.
MEETING = (
    ">>> import os, time; open('{}', 'w').close()\n"
    ">>> while not os.path.exists('{}'): time.sleep(0.01)"
)


def module_whose_ends_meet(project):
    long_module(project, first=MEETING.format("one", "two"), last=MEETING.format("two", "one"))


@pytest.mark.parametrize("arguments", [["-j1"], ["-j3"], ["--start", "spawn"]], ids=" ".join)
def test_an_isolated_module_is_never_cut(project, arguments):
    long_module(project)
    assert project.run("long.py", *arguments).counts == {"passed": 170}
    assert (processes(project), project.read("imports")) == (1, "x")


def test_each_job_takes_docstrings_of_a_long_module(project):
    module_whose_ends_meet(project)
    run = project.run("long.py", *SHARED)
    assert (run.counts, run.warnings) == ({"passed": 172}, [])
    assert project.read("imports") == "xx"


def test_a_failure_in_a_part_counts_only_if_it_happens_in_order(project):
    # The first docstring ends only when the last has begun, so they run in different processes.
    wait = ">>> import os, time\n>>> while not os.path.exists('last'): time.sleep(0.01)\n"
    last = ">>> open('last', 'w').close()\n>>> STATE\n[1]"
    long_module(project, first=wait + ">>> STATE.append(1)", last=last)
    project.may_pass_on_second_run = True
    run = project.run("long.py", *SHARED)
    assert run.counts == {"passed": 173}
    assert "passes in a fresh process" in run.stdout
    long_module(project, last=">>> STATE\n[1]")
    assert project.run("long.py", *SHARED).counts == {"passed": 169, "failed": 1}


def test_fail_fast_keeps_a_module_in_order(project):
    long_module(project, first=">>> STATE.append(1)", last=">>> STATE\n[1]")
    assert project.run("long.py", "-x", *SHARED).counts == {"passed": 170}
    assert processes(project) == 1


def test_the_cache_follows_the_inputs_of_every_part(project):
    long_module(project, last=">>> open('data').read()\n'1'")
    text = project.read("long.py").replace("open('imports', 'a').write('x')", "")
    project.write(
        "long.py", text.replace("open(f'pid-{os.getpid()}', 'w').close()", "'" + "x" * 40 + "'")
    )
    project.write("data", "1")
    assert project.run("long.py", "--cache", *SHARED).counts == {"passed": 170}
    assert project.run("long.py", "--cache", *SHARED).counts["cached"] == 170
    project.write("data", "22")
    assert project.run("long.py", "--cache", *SHARED).counts["failed"] == 1


def test_a_long_module_under_pytest_gets_its_fixtures_in_every_part(suite):
    suite.conftest(
        "@pytest.fixture(autouse=True)\ndef n(doctest_namespace):\n    doctest_namespace['n'] = 1"
    )
    check = "\n>>> n\n1"
    first, last = MEETING.format("one", "two") + check, MEETING.format("two", "one") + check
    long_module(suite.project, first=first, last=last)
    assert suite.run("long.py", "-j2").counts == {"passed": 174}
    # Without fork, pytest collects once for each job.
    assert suite.project.read("imports") == ("xx" if WINDOWS else "x")
