"""`$ ` transcripts."""

import os
import shutil
import sys

import pytest
from harness import bash_forks


def console(text, markers="run"):
    return f"```console {markers}\n{text}\n```\n\n"


CASES = {
    "output": ("$ echo a\na", "p"),
    "wrong": ("$ echo a\nb", "f"),
    "unstated": ("$ echo a", "f"),
    "prints_a_status": (
        "$ echo [0]\n[0]\n$ echo [1]\n[1]\n$ true\n[0]\n$ echo [0]; false\n[0]",
        "pppf",
    ),
    "blank_lines": ("$ printf 'a\\n\\nb\\n'\na\n\nb\n\n$ echo c\nc", "pp"),
    "no_final_newline": ("$ printf a\na\n$ echo b\nb", "pp"),
    "continuation": ("$ for n in 1 2\n> do echo $n\n> done\n1\n2", "p"),
    "backslash": ("$ echo a \\\n>   b\na b", "p"),
    "backslash_without_a_prompt": ("$ echo a \\\n    b\na b", "p"),
    "output_like_a_continuation": ("$ printf 'a\\n> b\\n'\na\n> b", "p"),
    "output_like_a_variable": ("$ echo '$HOME'\n$HOME", "p"),
    "both_streams": ("$ echo a; echo b >&2; echo c\na\nb\nc", "p"),
    "ellipsis_hides_no_status": ("$ echo a; false\na\n...", "f"),
    "status_that_is_output": ("$ echo '[1]'\n[1]\n[0]", "p"),
    "state": ("$ cd /; x=1; f() { echo f; }\n$ echo $PWD $x; f\n/ 1\nf", "pp"),
    "ellipsis": ("$ echo abc\na...", "p"),
    "flag": ("$ echo 'a   b'  # docheck: +NORMALIZE_WHITESPACE\na b", "p"),
    "skip": ("$ false  # doctest: +SKIP", "s"),
    "comment": ("$ # A remark.\n$ echo a # why\na", "p"),
    "unicode": ("$ echo é\né", "p"),
    "redirected": ("$ exec 3>&1 4>/dev/null 9>/dev/null\n$ echo a >&3\na", "pp"),
}
# A subshell, another program, or any command after one that failed.
CASES_THAT_FORK = {
    "heredoc": ("$ cat <<'END'\n> a $x\n>\n> b\n> END\na $x\n\nb", "p"),
    "status": ("$ echo a; (exit 3)\na\n[3]", "p"),
    "wrong_status": ("$ (exit 3)\n[2]", "f"),
    "unstated_status": ("$ false\n$ true", "fp"),
    "last_status": ("$ false\n[1]\n$ echo $?\n1", "pp"),
    "empty_stdin": ("$ cat\n$ echo a\na", "pp"),
    "syntax_error": ("$ echo 'open\n$ echo a\na", "fp"),
    "background": ("$ sleep 60 &\n$ echo a\na", "pp"),
    "quiet_pipe": ("$ yes | head -n 1\ny", "p"),
}


@pytest.mark.parametrize(
    "cases", [CASES, pytest.param(CASES_THAT_FORK, marks=bash_forks)], ids=["plain", "forking"]
)
def test_transcripts(project, cases):
    for name, (text, _) in cases.items():
        project.write(f"{name}.md", console(text))
    found = dict.fromkeys(cases, "")
    for example in project.run("--timeout", 20).examples:
        found[example["path"][:-3]] += example["status"][0]
    assert found == {name: want for name, (_, want) in cases.items()}


def test_transcripts_run_only_when_asked(project):
    project.write("a.md", console("$ : > ran", "") + "```python\npass\n```\n")
    assert project.run().having("passed") == ["a.md:6"]
    assert project.run("--static", "--shell").exit == 0
    assert not (project.root / "ran").exists()
    assert project.run("--shell").counts == {"passed": 2}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.md", "$ false is prose.\n\n```\n$ echo a\na\n```\n"),
        ("a.md", "> - ```bash\n>   $ echo a\n>   a\n>   ```\n"),
        ("a.md", "Costs\n$ 5.\n\n    $ echo a\n    a\n"),
        ("a.md", "```{code-block} console\n$ echo a\na\n```\n"),
        ("a.rst", "$ false is prose.\n\n.. code-block:: console\n\n   $ echo a\n   a\n\nText\n"),
        ("a.rst", "Run::\n\n   $ echo a\n   a\n\nText\n"),
        ("a.py", '"""Costs\n$ 5.\n\nUsage:\n\n    $ echo a\n    a\n\nText\n"""\n'),
        ("a.py", 'def f():\n    """\n    ```console\n    $ echo a\n    a\n    ```\n    """\n'),
    ],
)
def test_commands_are_found_in_blocks_and_never_in_prose(project, name, text):
    project.write(name, text)
    run = project.run("--shell", "--docstrings")
    assert [(e["kind"], e["source"].strip(), e["status"]) for e in run.examples] == [
        ("shell", "echo a", "passed")
    ]


def test_each_group_has_one_shell(project):
    blocks = [console("$ x=1"), console("$ echo x$x\nx", "run isolated"), console("$ echo x$x\nx1")]
    project.write("a.md", "".join(blocks))
    assert project.run().counts == {"passed": 3}


@bash_forks
def test_the_shell_and_python_share_the_working_directory(project):
    project.write("a.md", "```python\nopen('f', 'w').write('a')\n```\n" + console("$ cat f\na"))
    assert project.run("--workdir", "temp").counts == {"passed": 2}


@bash_forks
def test_the_interpreters_scripts_come_first_on_the_path(project):
    project.write("a.md", console(f"$ python -c 'import sys; print(sys.prefix)'\n{sys.prefix}"))
    env = {"PATH": os.path.dirname(shutil.which("bash"))}
    assert project.run("--python", sys.executable, env=env).counts == {"passed": 1}


@bash_forks
def test_markers_apply_to_commands(project):
    blocks = [
        console("$ read x; echo $x\nAda", 'run stdin="Ada\\n"'),
        console("$ false", "run ignore"),
    ]
    project.write("a.md", "".join(blocks) + console("$ sleep 60\n$ true", "run timeout=0.3"))
    assert [example["status"] for example in project.run().examples] == [
        "passed",
        "skipped",
        "error",
        "skipped",
    ]


def test_a_command_that_ends_the_shell_never_lets_later_ones_pass_unseen(project):
    project.write("a.md", console("$ exit 0\n$ echo a\nb"))
    assert project.run().exit == 1


@pytest.mark.parametrize(
    ("info", "text", "statuses"),
    [
        ("console", "$ true", ["failed"]),
        ("console", "$ true\n$ echo a; (exit 3)\na", ["passed", "passed"]),
        ("console", "$ false\n$ true", ["failed", "failed"]),
        ("console", "$ echo a; false\nb", ["failed"]),
        ("console", "$ (exit 3)\n[3]", ["passed"]),
        ("console", "$ (exit 3)\n[2]", ["failed"]),
        ("sh", "true\nfalse", ["passed"]),
        ("sh", "true", ["failed"]),
    ],
)
@bash_forks
def test_raises_means_that_the_last_command_fails(project, info, text, statuses):
    project.write("a.md", f"```{info} run raises\n{text}\n```\n")
    assert [example["status"] for example in project.run().examples] == statuses


@pytest.mark.posix("on Windows, the shell has run a line of docheck's before")
def test_the_first_command_is_the_shells_first_line(project):
    project.write("a.md", "```console run\n$ echo $LINENO\n1\n```\n")
    assert project.run().counts == {"passed": 1}
