import pytest
from harness import BINARY, BUILT, Project
from suites import Suite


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


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path.resolve())


@pytest.fixture
def suite(project, request):
    return Suite(project, getattr(request, "param", 9))
