"""What goes wrong in a process that others have used runs once more, in a fresh one."""

import pytest
from suites import module

SPOILS = ">>> import state; state.unit = 'inch'"
COUNTS = ">>> _ = open('runs', 'a').write('x')\n"


class Shared:
    """A project in which `a.py` spoils the process for `b.py`."""

    def __init__(self, suite, compat):
        self.suite, self.compat = suite, compat
        self.write, self.read = suite.write, suite.project.read
        suite.project.may_pass_on_second_run = True
        self.write("state.py", "unit = 'metre'\n")
        self.write("a.py", module(f=SPOILS))

    def write_victim(self, unit):
        self.write("b.py", module(f=f"{COUNTS}>>> import state; state.unit\n'{unit}'"))

    def run(self, *arguments):
        shared = ["--docstrings", "-j1", "--isolation", "worker"]
        return self.suite.run(*shared, *arguments, compat=self.compat)


@pytest.fixture(params=["pytest", None])
def shared(suite, request):
    return Shared(suite, request.param)


@pytest.mark.parametrize("arguments", [[], ["-x"]], ids=" ".join)
def test_what_fails_only_the_first_time_passes_with_a_warning(shared, arguments):
    shared.write_victim("metre")
    shared.write("c.py", module(f=">>> 1\n1"))
    run = shared.run(*arguments)
    assert (run.exit, run.counts, shared.read("runs")) == (0, {"passed": 4}, "xx")
    (warning,) = run.warnings
    assert warning.startswith("b.py:4: passes in a fresh process, but first failed after other")


def test_strict_makes_that_warning_a_problem(shared):
    shared.write_victim("metre")
    run = shared.run("--strict")
    assert (run.exit, run.counts) == (1, {"passed": 3, "problems": 1})


def test_what_fails_both_times_is_reported_with_the_fresh_output(shared):
    shared.write_victim("mile")
    run = shared.run()
    (failed,) = (example for example in run.examples if example["status"] == "failed")
    assert (run.exit, failed["line"], failed["actual"], run.warnings) == (1, 4, "'metre'\n", [])


def test_update_writes_the_fresh_output(shared):
    shared.write_victim("mile")
    shared.run("--update")
    assert "'metre'" in shared.read("b.py")


def test_what_passes_the_first_time_has_passed(shared):
    shared.write_victim("inch")
    run = shared.run()
    assert (run.counts, run.warnings, shared.read("runs")) == ({"passed": 3}, [], "x")


def test_a_known_failure_does_not_run_again(shared):
    shared.write("b.py", module(f=f"{COUNTS}>>> 1\n2"))
    shared.run("--update-baseline")
    shared.write("runs", "")
    assert (shared.run().counts, shared.read("runs")) == ({"passed": 2, "known": 1}, "x")


def test_a_known_failure_with_other_output_in_a_used_process_is_confirmed_as_known(shared):
    shared.write_victim("mile")
    shared.run("--update-baseline")
    shared.write("runs", "")
    assert (shared.run().counts, shared.read("runs")) == ({"passed": 2, "known": 1}, "xx")


def test_a_failure_in_an_unused_process_does_not_run_again(shared):
    shared.write("a.py", "")
    shared.write_victim("mile")
    assert (shared.run().counts, shared.read("runs")) == ({"passed": 1, "failed": 1}, "x")


def test_fail_fast_stops_at_a_confirmed_failure(shared):
    shared.write_victim("mile")
    shared.write("c.py", module(f=">>> 1\n1"))
    assert shared.run("-x").counts == {"passed": 2, "failed": 1, "skipped": 1}


def test_a_crash_that_another_example_caused_passes_with_a_warning(shared):
    crash = ">>> import os, state\n>>> if state.unit == 'inch': os.abort()\n>>> 1\n1"
    shared.write("b.py", module(f=crash, g=">>> 2\n2"))
    run = shared.run()
    assert (run.exit, run.counts, len(run.warnings)) == (0, {"passed": 5}, 1)
