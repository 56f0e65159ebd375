"""Real signals, full disks and closed pipes."""

import json
import os
import signal
import subprocess
from xml.etree import ElementTree

import pytest
from harness import environment, fence
from pythons import MODES, assert_no_process_is_left, wait_until

pytestmark = pytest.mark.posix("signals and devices; test_windows.py has their like")

# Ignores every signal that it can, as does the child that it leaves in a session of its own.
STUBBORN = """\
import signal, subprocess, time
signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
subprocess.Popen(["sleep", "120"], start_new_session=True)
open("started", "w").close()
time.sleep(120)"""


@pytest.fixture
def start(project):
    """Starts docheck in a session of its own, and returns once a file named `started` exists."""
    processes = []

    def start(*arguments, **options):
        process = subprocess.Popen(
            project.command(*arguments),
            cwd=project.root,
            env=environment(TMPDIR=str(project.root / ".temporary")),
            start_new_session=True,
            # A shell starts background jobs, and so perhaps pytest, with SIGINT ignored.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            **{
                "stdin": subprocess.DEVNULL,
                "stdout": subprocess.PIPE,
                "stderr": subprocess.STDOUT,
                **options,
            },
        )
        processes.append(process)
        wait_until((project.root / "started").exists, "the example has started")
        return process

    (project.root / ".temporary").mkdir()
    yield start
    for process in processes:
        process.kill()
        process.wait()


def finish(process):
    return process.communicate(timeout=30)[0].decode()


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=lambda number: number.name)
@pytest.mark.parametrize("send", ["kill", "killpg"], ids=["process", "group"])
def test_an_interrupted_run_reports_what_ran(project, start, mode, number, send):
    project.write("a.md", "".join(map(fence, ["pass", "1 / 0", STUBBORN, "pass"])))
    process = start("--junit", "junit.xml", "--html", "report.html", *MODES[mode])
    getattr(os, send)(process.pid, number)
    output = finish(process)
    assert process.returncode == 128 + number
    assert "ZeroDivisionError" in output
    assert "interrupted" in output
    report = json.loads(project.report.read_bytes())
    assert report["interrupted"] is True
    assert [example["status"] for example in report["examples"]] == [
        "passed",
        "failed",
        "skipped",
        "skipped",
    ]
    assert len(ElementTree.parse(project.root / "junit.xml").findall(".//failure")) == 1
    assert "interrupted" in project.read("junit.xml").lower()
    assert "interrupted" in project.read("report.html").lower()
    assert_no_process_is_left(project)


def test_documents_that_never_started_are_skipped_and_nothing_is_cached(project, start):
    for name in "abc":
        project.write(
            f"{name}.md",
            fence("import os") + fence("if not os.path.exists('started'): import stubborn\n1/0"),
        )
    project.write("stubborn.py", STUBBORN)
    process = start("-j1", "--cache")
    process.terminate()
    finish(process)
    summary = json.loads(project.report.read_bytes())["summary"]
    assert (summary["passed"], summary["skipped"]) == (1, 5)
    assert project.run("-j1", "--cache").counts == {"passed": 3, "failed": 3}


PLACES = {
    "example": ({"a.md": fence(STUBBORN)}, []),
    "spawned": ({"a.md": fence(STUBBORN)}, MODES["spawn"]),
    "reused": ({"a.md": fence(STUBBORN)}, MODES["reused"]),
    "warm_parent": ({"a.md": fence("import stubborn"), "b.md": fence("import stubborn")}, ["-j1"]),
    "preload": ({"a.md": fence("pass")}, ["--preload", "stubborn"]),
    "conf": (
        {"a.rst": ">>> 1\n1\n", "conf.py": "extensions = ['sphinx.ext.doctest']\nimport stubborn"},
        [],
    ),
    "module": ({}, ["--module", "stubborn"]),
    "condition": ({"a.md": fence("pass", "python skipif=\"__import__('stubborn')\"")}, []),
    "exit_handler": ({"a.md": fence("import atexit\natexit.register(__import__, 'stubborn')")}, []),
    "shell": (
        {"a.md": fence("$ trap '' INT TERM; sleep 120 & touch started; wait", "console run")},
        [],
    ),
}


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_no_process_outlives_docheck_wherever_python_was(project, start, place, name):
    number = signal.Signals[name]
    files, arguments = PLACES[place]
    for name, text in {"stubborn.py": f'"""\n>>> 1\n1\n"""\n{STUBBORN}', **files}.items():
        project.write(name, text)
    process = start(*arguments)
    process.send_signal(number)
    assert process.wait(timeout=30) == (-number if number == signal.SIGKILL else 128 + number)
    assert_no_process_is_left(project)


def test_a_killed_run_leaves_no_report_that_is_half_written(project, start):
    project.write("a.md", fence("pass"))
    earlier = project.run().json
    project.write("a.md", fence(STUBBORN))
    process = start()
    process.kill()
    process.wait()
    assert not project.report.exists() or json.loads(project.report.read_bytes()) == earlier


@pytest.mark.parametrize("mode", ["--update", "--update-baseline"])
def test_an_interrupted_update_keeps_the_known_failures_that_did_not_run(project, start, mode):
    project.write(
        "a.md", fence("import os\nif os.path.exists('hang'): import stubborn") + fence("1 / 0")
    )
    project.write("stubborn.py", STUBBORN)
    project.run("--update-baseline")
    before = project.read("docheck-baseline.toml"), project.read("a.md")
    project.write("hang", "")
    process = start(mode)
    process.terminate()
    finish(process)
    assert process.returncode == 128 + signal.SIGTERM
    assert (project.read("docheck-baseline.toml"), project.read("a.md")) == before


def test_an_interrupted_run_removes_its_temporary_folders(project, start):
    project.write("a.md", fence(STUBBORN.replace('"started"', repr(str(project.root / "started")))))
    process = start("--workdir", "temp")
    process.terminate()
    finish(process)
    assert os.listdir(project.root / ".temporary") == []


def test_a_signal_ends_a_run_whose_reader_has_stalled(project, start):
    project.write("a.md", fence("open('started', 'w').close()\nwhile True: print('x' * 1000)"))
    process = start("-s")

    def has_ended():
        process.terminate()
        return process.poll() is not None

    wait_until(has_ended, "docheck has ended")
    assert process.returncode in (128 + signal.SIGTERM, -signal.SIGTERM)
    assert_no_process_is_left(project)


@pytest.mark.parametrize("report", ["--junit", "--html", "--log"])
@pytest.mark.parametrize("place", ["/dev/full", "a.md/below_a_file", "folder"])
def test_a_report_that_cannot_be_written_is_exit_2(project, report, place):
    project.write("a.md", fence("pass"))
    (project.root / "folder").mkdir()
    run = project.run(report, place)
    assert run.exit == 2
    assert place in run.stderr


@pytest.mark.parametrize("arguments", [[], ["-s"], ["-v"], ["--format", "github"]])
@pytest.mark.parametrize("sink", ["full", "closed_pipe"])
def test_output_that_goes_nowhere_hides_no_failure(project, sink, arguments):
    project.write("a.md", fence("print('hello')") + fence("1 / 0"))
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as pipe, open("/dev/full", "w") as full:
        out = full if sink == "full" else pipe
        command = project.command(*arguments)
        status = subprocess.call(
            command, cwd=project.root, env=environment(), stdout=out, stderr=out, timeout=60
        )
    assert status in (1, 2)
    assert json.loads(project.report.read_bytes())["summary"]["failed"] == 1
    assert_no_process_is_left(project)


def test_docheck_runs_with_its_standard_descriptors_closed(project):
    project.write("a.md", fence(">>> print(1)\n1\n>>> 1 / 0", "pycon"))
    run = project.run(preexec_fn=lambda: os.closerange(0, 3))
    assert (run.exit, run.counts) == (1, {"passed": 1, "failed": 1})


def test_docheck_runs_under_a_caller_that_ignores_or_blocks_signals(project):
    def prepare():
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGIO])

    project.write("a.md", fence("pass") + fence("import os; os._exit(3)"))
    project.write("b.md", fence("import time; time.sleep(120)", "python timeout=0.2"))
    assert project.run(preexec_fn=prepare).counts == {"passed": 1, "error": 2}
    assert_no_process_is_left(project)


def test_a_signal_ends_a_phase_that_never_looks_for_one(project, start):
    project.write("a.md", fence("open('started', 'w').close()"))
    os.mkfifo(project.root / "unread.xml")
    process = start("--junit", "unread.xml")
    process.terminate()
    finish(process)
    assert process.returncode == 128 + signal.SIGTERM
