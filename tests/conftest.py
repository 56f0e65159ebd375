import pytest
from harness import BINARY, BUILT, UNDER_WINE, WINDOWS, Project
from suites import Suite
from tools import TESTS_ALL

# Each marker that keeps a test from some system, its meaning, and whether it does so here.
SYSTEM_MARKERS = {
    "posix": ("is about something that Windows does not have", WINDOWS),
    "windows": ("is about something that only Windows has", not WINDOWS),
    "not_wine": ("is meant for Windows too, but needs what Wine lacks", UNDER_WINE),
}


def pytest_addoption(parser):
    meaning = "of a parametrized test, run only the last case, unless the test is marked `windows`"
    parser.addoption("--one-case", action="store_true", help=meaning)


def pytest_configure(config):
    for name, (meaning, _) in SYSTEM_MARKERS.items():
        config.addinivalue_line("markers", f"{name}(reason): the test {meaning}")
    meaning = "the test needs more than Rust and Python, and runs under `scripts/test --all`"
    config.addinivalue_line("markers", f"needs_all: {meaning}")


def is_for_this_system(item):
    for name, (_, excludes) in SYSTEM_MARKERS.items():
        marker = item.get_closest_marker(name)
        if marker and not marker.args:
            raise pytest.UsageError(f"{item.nodeid}: the marker `{name}` needs a reason")
        if marker and excludes:
            return False
    return True


def needs_all(item):
    is_on_oldest_python = "oldest" in item.name.partition("[")[2]
    return is_on_oldest_python or item.get_closest_marker("needs_all")


def one_case_each(items):
    last_cases = {item.function: item for item in items}
    return [
        item
        for item in items
        if item is last_cases[item.function] or item.get_closest_marker("windows")
    ]


def pytest_collection_modifyitems(config, items):
    chosen = list(filter(is_for_this_system, items))
    if not TESTS_ALL:
        chosen = [item for item in chosen if not needs_all(item)]
    if config.getoption("--one-case"):
        chosen = one_case_each(chosen)
    config.hook.pytest_deselected(items=list(set(items) - set(chosen)))
    items[:] = chosen


def pytest_sessionstart(session):
    is_xdist_worker = hasattr(session.config, "workerinput")
    if is_xdist_worker:
        return
    if not BUILT.exists():
        raise pytest.UsageError(f"{BUILT} does not exist; scripts/test builds it")
    if BINARY != BUILT:
        BINARY.parent.mkdir(exist_ok=True)
        BINARY.unlink(missing_ok=True)
        BINARY.hardlink_to(BUILT)


TRIED_AGAIN = set()


@pytest.hookimpl(optionalhook=True)
def pytest_handlecrashitem(crashitem, report, sched):
    """Under Wine, a worker can wait for ever on a process that has ended.

    scripts/test-windows ends such a worker, and its test gets one more try. A failed assertion or
    the harness's own time-out never comes here.
    """
    if not UNDER_WINE or crashitem in TRIED_AGAIN:
        return
    TRIED_AGAIN.add(crashitem)
    print(f"\nits worker was lost, so it runs again: {crashitem}")
    sched.mark_test_pending(crashitem)
    report.outcome = "rerun"


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path.resolve())


@pytest.fixture
def suite(project, request):
    return Suite(project, getattr(request, "param", 9))
