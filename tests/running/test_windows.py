"""The promises that Windows keeps in a way of its own, and its paths, launchers and consoles."""

import json
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import pytest
from consoles import run_in_console
from harness import BINARY, environment, fence, temporary_folder
from pythons import MODES, NEWEST, OLDEST, assert_no_process_is_left, survivors, wait_until

pytestmark = pytest.mark.windows("job objects, consoles, drives and launchers")

both_pythons = pytest.mark.parametrize("python", [OLDEST, NEWEST], ids=["oldest", "newest"])
WRONG = fence("1 / 0")


def statuses(run):
    return [example["status"] for example in run.examples]


@both_pythons
def test_each_document_has_a_process_of_its_own(project, python):
    code = (
        "import builtins, os\nassert not hasattr(builtins, 'seen') and 'SEEN' not in os.environ\n"
    )
    for name in "abc":
        project.write(f"{name}.md", fence(code + "builtins.seen = os.environ['SEEN'] = '1'"))
    # A project's settings may ask for fork, for its other systems.
    assert project.run("-j1", "--start", "fork", "--python", python).counts == {"passed": 3}


@both_pythons
def test_a_time_out_shows_the_stack_even_if_c_code_holds_the_lock(project, python):
    hang = "import ctypes\ndef hang():\n    ctypes.PyDLL('kernel32').Sleep(120_000)"
    project.write("a.md", fence(hang) + fence("hang()", "python timeout=0.5") + WRONG)
    project.write("b.md", fence("pass"))
    run = project.run("--python", python)
    assert statuses(run) == ["passed", "error", "skipped", "passed"]
    assert 'a.md", line 4' in run.stdout, run.output
    assert_no_process_is_left(project)


@both_pythons
def test_a_crash_is_named_and_shows_the_stack(project, python):
    project.write("a.md", fence("import faulthandler\nfaulthandler._read_null()") + WRONG)
    project.write("b.md", fence("pass"))
    run = project.run("--python", python)
    assert statuses(run) == ["error", "skipped", "passed"]
    assert "an access violation (0xC0000005)" in run.examples[0]["message"]
    assert 'a.md", line 3' in run.stdout, run.output


def test_exceptions_that_windows_handles_are_no_crash(project):
    code = "import ctypes\nfor _ in range(400):\n"
    code += "    try: ctypes.string_at(0)\n    except OSError: pass"
    project.write("a.md", fence(code) + fence("import os; os._exit(3)"))
    run = project.run()
    assert statuses(run) == ["passed", "error"]
    assert "access violation" not in run.output


# Ignores the keys, as does the child that it leaves without a console.
STUBBORN = """\
import signal, subprocess, sys, time
for number in signal.SIGINT, signal.SIGBREAK: signal.signal(number, signal.SIG_IGN)
apart = subprocess.DETACHED_PROCESS | subprocess.CREATE_NEW_PROCESS_GROUP
child = "import time; open('started', 'w').close(); time.sleep(120)"
subprocess.Popen([sys.executable, "-c", child], creationflags=apart)
time.sleep(120)"""


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(
    "key",
    [
        "CTRL_C_EVENT",
        pytest.param("CTRL_BREAK_EVENT", marks=pytest.mark.not_wine("Wine sends no Ctrl-Break")),
    ],
)
def test_an_interrupted_run_reports_what_ran(project, mode, key):
    project.write("a.md", "".join(map(fence, ["pass", "1 / 0", STUBBORN, "pass"])))
    status, screen = run_in_console(project, *MODES[mode], press=key)
    assert (status, "interrupted" in screen) == (130, True), screen
    report = json.loads(project.report.read_bytes())
    assert report["interrupted"] is True
    found = [example["status"] for example in report["examples"]]
    assert found == ["passed", "failed", "skipped", "skipped"]
    assert_no_process_is_left(project)


@pytest.mark.parametrize("option", ["--watch", "--init"])
def test_ctrl_c_ends_the_modes_that_run_again_and_again(project, option):
    started = str(project.root / "started")
    project.write("a.md", fence(f"import time\nopen({started!r}, 'w').close()\ntime.sleep(120)"))
    assert run_in_console(project, option, press="CTRL_C_EVENT")[0] == 130
    assert not (project.root / "docheck.toml").exists()
    assert_no_process_is_left(project)


@pytest.mark.parametrize("in_venv", [False, True], ids=["installation", "venv"])
def test_no_process_outlives_a_docheck_that_is_killed(project, in_venv):
    for name in "abc":
        project.write(f"{name}.md", fence(STUBBORN))
    if in_venv:
        venv.create(project.root / ".venv")
    process = subprocess.Popen(
        project.command("-j1"), cwd=project.root, env=environment(), stdout=subprocess.DEVNULL
    )
    try:
        wait_until((project.root / "started").exists, "the example's child has started")
        assert len(survivors(project)) >= 3
    finally:
        process.kill()
        process.wait()
    assert_no_process_is_left(project)


@pytest.mark.parametrize("mode", MODES)
def test_a_child_ends_with_its_document_and_frees_its_temporary_folder(project, tmp_path, mode):
    code = "import subprocess, sys\nchild = 'import time; print(flush=True); time.sleep(120)'\n"
    code += "subprocess.Popen([sys.executable, '-c', child], stdout=subprocess.PIPE).stdout.read(1)"
    project.write("a.md", fence(code))
    (tmp_path / "temporary").mkdir()
    run = project.run(
        "--workdir", "temp", *MODES[mode], env=temporary_folder(tmp_path / "temporary")
    )
    assert run.counts == {"passed": 1}, run.output
    # Windows removes no folder that a process is in.
    assert os.listdir(tmp_path / "temporary") == []


@both_pythons
def test_descriptors_are_captured_in_order_with_plain_line_ends(project, python):
    page = r"""
        >>> import ctypes, os, subprocess, sys
        >>> print(1); _ = os.write(1, b"2\r\n"); print(3)
        1
        2
        3
        >>> _ = ctypes.CDLL("ucrtbase").puts(b"from C")
        from C
        >>> _ = subprocess.run("echo from cmd", shell=True)
        from cmd
        >>> _ = subprocess.run([sys.executable, "-c", "print('é 文')"])
        é 文
        >>> _ = os.write(1, b"odd\r\n" * 100_000)
        """
    lines = "        odd\n" * 100_000
    project.write("a.rst", page.rstrip(" ") + lines)
    run = project.run("-o", "FD", "--python", python)
    assert run.counts == {"passed": 6}, run.output


@both_pythons
def test_the_cache_follows_a_file_however_its_path_is_spelled(project, python):
    file = str(project.write("Data/Prices.txt", "1"))
    spellings = {
        "backslashes": r"Data\Prices.txt",
        "other_case": "DATA/prices.TXT",
        "drive": file,
        "small_drive": file[0].lower() + file[1:],
        "no_drive": file[2:],
        "from_the_drive's_folder": file[:2] + r"Data\Prices.txt",
        "verbatim": rf"\\?\{file}",
    }
    for name, path in spellings.items():
        project.write(f"{name}.md", fence(f"assert open({path!r}).read() == '1'"))
    project.write("variable.md", fence("import os\nassert not os.getenv('Mixed_Case')"))
    arguments = ["--cache", "-v", "--python", python]
    assert project.run(*arguments).counts == {"passed": 8}
    again = project.run(*arguments)
    assert again.counts == {"passed": 8, "cached": 8}, again.output
    project.write("Data/Prices.txt", "2")
    assert project.run(*arguments, env={"MIXED_CASE": "1"}).counts == {"failed": 8}


@both_pythons
def test_the_cache_sees_the_quick_questions_that_skip_stat(project, python):
    questions = ["exists", "lexists", "isfile", "isdir"]
    for name in questions:
        project.write(f"{name}.md", fence(f"import os\nassert not os.path.{name}('NEW'.lower())"))
    arguments = ["--cache", "--python", python]
    project.run(*arguments)
    assert project.run(*arguments).counts == {"passed": 4, "cached": 4}
    project.write("new", "")
    assert project.run(*arguments).having("passed") == ["isdir.md:2"]


@pytest.mark.parametrize("end", ["\r\n", "\n"], ids=["crlf", "lf"])
def test_an_update_keeps_the_files_line_ends(project, end):
    page = "```pycon\n>>> import os; print('é'); _ = os.system('echo b')\n{}\n```\n"
    path = project.write("a.md", page.format("old").replace("\n", end))
    assert project.run("--update", "-o", "FD").exit == 0
    assert path.read_bytes().decode() == page.format("é\nb").replace("\n", end)


def test_an_update_of_a_read_only_file_is_refused_with_its_name(project):
    path = project.write("a.rst", ">>> 1\n2\n")
    path.chmod(0o444)
    run = project.run("--update")
    assert (run.exit in (1, 2), project.read("a.rst")) == (True, ">>> 1\n2\n")
    assert "a.rst" in run.output


def test_every_spelling_of_a_path_gives_one_name_in_reports(project):
    file = str(project.write("My Docs/Größe 文.md", fence("pass") + WRONG))
    for spelling in [
        r"My Docs\Größe 文.md",
        r".\My Docs\\",
        r"my docs/GRÖßE 文.MD",
        file,
        file[0].lower() + file[1:],
        file[2:],
        file.replace("\\", "/"),
        rf"\\?\{file}",
        f"{file}:6",
    ]:
        run = project.run(spelling, "--junit", "junit.xml")
        assert run.having("failed") == ["My Docs/Größe 文.md:6"], spelling
        assert "--> My Docs/Größe 文.md:6" in run.stdout
        assert 'file="My Docs/Größe 文.md"' in project.read("junit.xml")
    assert project.run("My Docs", file.lower()).counts == {"passed": 1, "failed": 1}


def test_globs_and_settings_take_either_separator(project):
    for name in "docs/a.md", "docs/old/b.md", "docs/draft/c.md":
        project.write(name, fence("import library"))
    project.write("src/lib/library.py", "")
    project.write("docheck.toml", "python-path = ['src\\lib']\nexclude = ['docs/old/*']\n")
    assert project.run("--exclude", r"docs\draft\*").having("passed") == ["docs/a.md:2"]


def test_wildcards_that_the_shell_leaves_alone_are_expanded(project):
    for name in "docs/a.md", "docs/b.md", "docs/c.rst":
        project.write(name, fence(">>> 1\n1\n", "pycon"))
    assert project.run(r"docs\*.md").having("passed") == ["docs/a.md:2", "docs/b.md:2"]


BASELINE_FROM_LINUX = """\
# What is known to be wrong. `docheck --update-baseline` rewrites this file.
version = 3

[[known]]
path = "docs/Guide/a.md"
example = "1 / 0"
digest = "e7d4f6fd6b5a52eb"
cause = "exception"
exception = "ZeroDivisionError"
"""


def test_a_baseline_is_the_same_on_every_system(project):
    project.write("docs/Guide/a.md", WRONG.replace("\n", "\r\n"))
    assert project.run("--update-baseline", r"DOCS\guide").exit == 0
    assert project.read("docheck-baseline.toml") == BASELINE_FROM_LINUX
    # Git may check it out so.
    project.write("docheck-baseline.toml", BASELINE_FROM_LINUX.replace("\n", "\r\n"))
    project.write("docheck.toml", "")
    run = project.run(cwd="DOCS")
    assert (run.exit, run.having("known")) == (0, ["Guide/a.md:2"])


def test_a_project_and_its_environment_may_have_spaces_and_any_script_in_their_path(project):
    folder = "Мой проект (1) & 文"
    venv.create(project.root / folder / ".venv")
    project.write(f"{folder}/.venv/Lib/site-packages/installed_here.py", "")
    project.write(f"{folder}/données.txt", "é")
    code = "import installed_here\nassert open('données.txt').read() == 'é'"
    project.write(f"{folder}/a.md", fence(code))
    project.run("--cache", cwd=folder)
    run = project.run("--cache", "-v", cwd=folder)
    assert run.counts == {"passed": 1, "cached": 1}, run.output


def test_an_environment_is_named_by_its_folder_or_its_python(project):
    venv.create(project.root / "env")
    project.write("a.md", fence("import sys\nassert sys.prefix.endswith('env')"))
    for name in "env", r"env\Scripts\python.exe", "env/Scripts/python":
        assert project.run("--python", name).counts == {"passed": 1}, name


def make_program(folder, name, code):
    """A real `.exe` that runs the code, as pip makes for a package's commands."""
    from distlib.scripts import ScriptMaker

    folder.mkdir(parents=True)
    maker = ScriptMaker(None, str(folder))
    maker.variants, maker.script_template = {""}, code
    maker.make(f"{name} = unused:unused")
    return str(folder)


def test_the_py_launcher_is_used_where_no_python_is_on_the_path(project, tmp_path):
    launch = f"import subprocess, sys\nsys.exit(subprocess.call([{OLDEST!r}, *sys.argv[1:]]))"
    advertisement = make_program(tmp_path / "WindowsApps", "python", "raise SystemExit(9009)")
    env = {"PATH": f"{advertisement};{make_program(tmp_path / 'launcher', 'py', launch)}"}
    project.write("a.md", fence(f"import sys\nassert sys.executable == {OLDEST!r}"))
    assert project.run(env=env).counts == {"passed": 1}
    assert project.run("--python", "py", env=env).counts == {"passed": 1}


def test_a_batch_file_may_stand_for_python(project):
    project.write("shim.bat", f'"{OLDEST}" %*\r\n')
    project.write("a.md", fence(f"import sys\nassert sys.executable == {OLDEST!r}"))
    run = project.run("--python", r".\shim.bat")
    assert run.counts == {"passed": 1}, run.output


def test_a_console_with_an_old_code_page_shows_any_script(project):
    project.write("Größe.md", fence(">>> print('привет')\nκαλημέρα", "pycon"))
    status, screen = run_in_console(project)
    assert status == 1
    assert [word for word in ("Größe.md", "привет", "καλημέρα") if word not in screen] == []


@both_pythons
def test_the_caller_may_keep_the_code_page_for_files(project, python):
    page = ">>> import sys; print('文', sys.flags.utf8_mode)\n文 {}\n"
    project.write("a.rst", page.format(1))
    assert project.run("--python", python).counts == {"passed": 1}
    project.write("a.rst", page.format(0))
    assert project.run("--python", python, env={"PYTHONUTF8": "0"}).counts == {"passed": 1}


# Only what bash does itself, since under Wine it cannot fork.
TRANSCRIPT = """\
$ word=é; cd docs
$ echo $word *; echo error >&2
é a.md
error
$ echo wrong
right
$ false
[1]"""


@both_pythons
def test_a_transcript_runs_in_the_bash_on_the_path(project, python):
    project.write("docs/a.md", fence(TRANSCRIPT, "console run"))
    run = project.run("--python", python)
    assert statuses(run) == ["passed", "passed", "failed", "passed"], run.output
    assert_no_process_is_left(project)


def test_the_bash_of_git_is_found_and_that_of_wsl_is_not(project, tmp_path):
    (tmp_path / "Git/bin").mkdir(parents=True)
    for name in "bash.exe", "msys-2.0.dll":
        shutil.copy(Path(shutil.which("bash")).with_name(name), tmp_path / "Git/bin")
    (tmp_path / "tmp").mkdir()
    git = make_program(tmp_path / "Git/cmd", "git", "")
    wsl = make_program(tmp_path / "System32", "bash", "raise SystemExit(1)")
    project.write("a.md", fence("$ echo a\na", "console run"))
    run = project.run("--python", sys.executable, env={"PATH": f"{wsl};{git}"})
    assert run.counts == {"passed": 1}, run.output


def test_without_a_shell_a_transcript_is_skipped_with_the_reason(project):
    project.write("a.md", fence("$ echo a\nb", "console run") + fence("pass"))
    env = {"PATH": os.path.dirname(sys.executable)}
    run = project.run("--cache", env=env)
    assert (run.exit, statuses(run)) == (0, ["skipped", "passed"])
    assert "shell" in run.examples[0]["message"]
    assert project.run("--strict", env=env).exit == 1
    assert statuses(project.run("--cache")) == ["failed", "passed"]


def test_the_command_to_run_a_failure_again_works_in_cmd(project):
    project.write("my docs/a & b.md", WRONG)
    [hint] = [line for line in project.run().stdout.splitlines() if "docheck " in line]
    arguments = hint.partition("docheck ")[2]
    again = subprocess.run(
        f'"{BINARY}" {arguments}',
        shell=True,
        cwd=project.root,
        env=environment(),
        capture_output=True,
    )
    assert b"1 failed" in again.stdout, hint
