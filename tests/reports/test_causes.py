"""Causes, and what the terminal shows of many failures."""

import re

from harness import fence

FRAGMENTS = "".join(fence(f"client.call_{number}()") for number in range(21))


def test_each_failure_has_a_cause(project):
    pages = {
        "output": fence(">>> 1\n2", "pycon"),
        "exception": fence("import ast; ast.parse('(')"),
        "undefined-name": fence("nothing"),
        "missing-module": fence("import not_installed"),
        "missing-file": fence("open('absent.csv')"),
        "syntax": fence("if"),
        "network": fence(
            "import socket\n"
            "unheard = socket.socket()\n"
            "unheard.bind(('127.0.0.1', 0))\n"
            "socket.create_connection(unheard.getsockname())"
        ),
        "exit-status": fence("false", "sh run"),
        "crash": fence("import os; os._exit(3)"),
        "timeout": fence("while True: pass", "python timeout=0.2"),
    }
    for cause, page in pages.items():
        project.write(f"{cause}.md", page)
    project.write("fine.md", fence("pass"))
    causes = {example["path"]: example["cause"] for example in project.run().examples}
    assert causes == {"fine.md": None, **{f"{cause}.md": cause for cause in pages}}


def test_of_many_failures_the_true_faults_come_first(project):
    project.write("shop/__init__.py", "def total(): raise ValueError('closed')\n")
    project.write("a.md", FRAGMENTS + fence("import flask_like") + fence("{}['key']"))
    project.write("CHANGELOG.md", fence(">>> 'old'\n'older'", "pycon"))
    project.write("z.rst", ">>> 1\n2\n>>> import shop; shop.total()\n>>> 08\n")
    run = project.run()
    assert (run.exit, run.counts) == (1, {"failed": 27})
    assert re.findall(r"--> (\S+):\d+\n", run.stdout) == ["z.rst:1", "z.rst:3", "z.rst:4"]
    assert re.findall(r"(?m)^(\S+:\d+):\d+: ", run.stdout) == ["a.md:90"]
    assert re.findall(r"(?m)^ +(\d+ [a-z -]+ \(.*\)):", run.stdout) == [
        "21 undefined-name (`client`)",
        "1 missing-module (`flask_like`)",
        "1 about old releases (CHANGELOG.md)",
    ]
    assert "--init" in run.stdout


def test_every_failure_is_shown_when_few_or_on_request(project):
    project.write("a.md", "".join(fence(f"name_{number}") for number in range(20)))
    assert project.run().stdout.count("error: NameError") == 20
    project.write("b.md", fence("one_more"))
    assert "error: NameError" not in project.run().stdout
    assert project.run("-v").stdout.count("error: NameError") == 21
    assert project.run("--format", "short").stdout.count("failed: NameError") == 21
    assert project.run("--format", "github").stdout.count("::error") == 21


def test_true_faults_that_do_not_fit_get_a_line_each(project):
    project.write("a.rst", "".join(f">>> {number}\n-1\n" for number in range(200)) + ">>> 08\n")
    output = project.run().stdout
    in_full = re.findall(r"--> a.rst:(\d+)", output)
    in_a_line = re.findall(r"(?m)^a.rst:(\d+):1: failed", output)
    assert sorted(map(int, in_full + in_a_line)) == list(range(1, 402, 2))
    assert "401" in in_full
    assert "`59`, not `-1`" in output
    assert len(output.splitlines()) < 300


def test_a_changelog_that_is_named_is_not_folded(project):
    project.write("CHANGES.rst", "".join(f">>> {number}\n-1\n" for number in range(21)))
    assert "--> CHANGES.rst:1:" in project.run("CHANGES.rst").stdout


def test_a_library_that_is_not_installed_gets_its_folder_named(project):
    project.write("src/shop/__init__.py", "")
    project.write("a.md", 21 * fence("import shop"))
    assert "--python-path src" in project.run().stdout


def test_each_of_two_misplaced_prompts_is_blamed(project):
    project.write("a.md", fence(">>> 1\n1\n >>> 2\n2\n >>> 3\n3", "pycon"))
    assert [problem["line"] for problem in project.run().json["problems"]] == [4, 6]


def test_output_that_the_docs_leave_out_gets_a_line(project):
    project.write("a.md", FRAGMENTS + fence(">>> 7", "pycon"))
    output = project.run().stdout
    assert "-->" not in output
    assert "a.md:86:1: failed: the output differs from the docs: they leave out `7`" in output
