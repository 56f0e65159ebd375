"""`--no-network`. Every address here is the loopback, and every name is `localhost`."""

import socket

import pytest
from harness import WINDOWS, fence


@pytest.fixture
def server():
    with socket.create_server(("127.0.0.1", 0)) as listening:
        listening.setblocking(False)
        yield listening


def was_reached(server):
    try:
        server.accept()[0].close()
    except BlockingIOError:
        return False
    return True


USES = {
    "connection": "socket.create_connection(('127.0.0.1', PORT))",
    "named host": "socket.socket().connect(('localhost', PORT))",
    "no exception": "socket.socket().connect_ex(('127.0.0.1', PORT))",
    "bare socket": "import _socket; _socket.socket().connect(('127.0.0.1', PORT))",
    "datagram": "socket.socket(type=socket.SOCK_DGRAM).sendto(b'', ('127.0.0.1', PORT))",
    "look-up": "socket.gethostbyname('localhost')",
    "asyncio": "import asyncio; await asyncio.open_connection('localhost', PORT)",
    "caught": "try: socket.getaddrinfo('localhost', PORT)\nexcept BaseException: pass",
    "retried": "while True:\n  try: socket.getaddrinfo('localhost', 1)\n  except Exception: pass",
    "thread": (
        "from concurrent.futures import ThreadPoolExecutor\n"
        "ThreadPoolExecutor().submit(socket.gethostbyname, 'localhost').exception()"
    ),
}


@pytest.mark.parametrize("mode", [[], ["--start", "spawn"], ["--isolation", "worker"]])
def test_each_use_is_skipped_and_reaches_nothing(project, server, mode):
    for name, use in USES.items():
        code = use.replace("PORT", str(server.getsockname()[1]))
        project.write(f"{name}.md", fence("import socket") + fence(code) + fence("pass"))
    run = project.run("--no-network", *mode)
    assert sorted(run.having("skipped")) == sorted(f"{name}.md:6" for name in USES)
    assert (run.exit, run.counts["passed"]) == (0, 2 * len(USES))
    assert not was_reached(server)


def test_what_stays_in_the_machine_without_a_connection_still_runs(project):
    project.write(
        "a.md",
        fence("import asyncio, socket; await asyncio.sleep(0)")
        + fence("(await asyncio.start_server(print, '127.0.0.1', 0)).close()")
        + fence("socket.getaddrinfo('127.0.0.1', 1); socket.gethostname()")
        + fence(
            "socket.socketpair()"
            if WINDOWS
            else "local = socket.socket(socket.AF_UNIX); local.bind('s'); local.listen()\n"
            "socket.socket(socket.AF_UNIX).connect('s')"
        ),
    )
    assert project.run("--no-network").counts == {"passed": 4}


def test_only_what_depends_on_a_skipped_example_is_skipped_with_it(project):
    project.write(
        "a.rst",
        """
        >>> import socket
        >>> address = socket.gethostbyname("localhost")
        >>> parts = address.split(".")
        >>> len(parts)
        4
        >>> unrelated
        """,
    )
    run = project.run("--no-network")
    assert run.having("skipped") == ["a.rst:2", "a.rst:3", "a.rst:4"]
    assert run.having("failed") == ["a.rst:6"]
    assert run.examples[1]["message"] == "it looks up localhost, and --no-network is on"


def test_it_is_a_setting_that_an_override_or_a_run_can_undo(project, server):
    page = fence(f"import socket; socket.create_connection({server.getsockname()})")
    project.write("a.md", page)
    project.write("b.md", page)
    project.write(
        "docheck.toml", "no-network = true\n[[override]]\npaths = ['b.md']\nno-network = false\n"
    )
    assert project.run("--isolation", "worker", "-j", 1).having("passed") == ["b.md:2"]
    assert project.run("--network").counts == {"passed": 2}
    assert project.run("--network", "--no-network").counts == {"skipped": 2}
    project.write("a.md", fence("1 / 0"))
    assert "docheck --network a.md:2" in project.run("--network").stdout


def test_it_holds_inside_pytest(project):
    project.write("conftest.py", "")
    project.write("a.rst", ">>> import socket\n>>> socket.gethostbyname('localhost')\n")
    assert project.run("--no-network", "--compat", "pytest").counts == {"passed": 1, "skipped": 1}


def test_a_warm_parent_does_not_hide_a_use(project):
    project.write("eager.py", "import socket\nsocket.getaddrinfo('localhost', 1)\n")
    for number in range(8):
        project.write(f"{number}.rst", ">>> import eager\n")
    assert project.run("--no-network", "-j", 1).counts == {"skipped": 8}
