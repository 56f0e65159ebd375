"""Which output is compared, where the rest is shown, and how failures explain themselves."""

import re
import subprocess
import unicodedata

import pytest
from harness import LIBC, environment
from pythons import STARTS


def page(text, info="pycon"):
    return f"```{info}\n{text}\n```\n\n"


IMPORTS = "import ctypes, logging, os, subprocess, sys, warnings"
CHILD = "_ = subprocess.run('echo out&& >&2 echo err', shell=True)"


@pytest.mark.parametrize("start", STARTS)
def test_flags_choose_the_streams_that_are_compared(project, start):
    cases = [
        ("print('a', file=sys.stderr)", "", ""),
        ("print(1); print(2, file=sys.stderr); print(3)", "+STDERR", "1\n2\n3"),
        ("logging.warning('low')", "+STDERR", "WARNING:root:low"),
        ("logging.warning('again')", "+STDERR", "WARNING:root:again"),
        ("chatty.log.info('made at import')", "+STDERR", "made at import"),
        (
            "warnings.warn('old')",
            "+STDERR",
            f"{project.root.anchor}...a.md:...: UserWarning: old\n...",
        ),
        ("print('saved', file=chatty.saved)", "", "saved"),
        ("_ = sys.stdout.buffer.write('é\\n'.encode())", "", "é"),
        (CHILD, "", ""),
        ("_ = os.write(1, b'raw\\n')", "", ""),
        ("print(1); _ = os.write(1, b'2\\n'); print(3)", "+FD", "1\n2\n3"),
        (f"_ = {LIBC}.puts(b'buffered in C')", "+FD", "buffered in C"),
        (f"print(1); {CHILD}; print(2)", "+FD, +STDERR", "1\nout\nerr\n2"),
        ("_ = subprocess.run('echo a', shell=True, stdout=sys.stdout)", "+FD", "a"),
        ("print('noise', file=sys.stderr) or print('noise') or 5", "+IGNORE_STDOUT", "5"),
        ("sys.stdout.isatty(), sys.stdout.encoding.lower()", "", "(False, 'utf-8')"),
    ]
    project.write(
        "chatty.py",
        """
        import logging, sys
        saved = sys.stdout
        log = logging.getLogger("chatty")
        log.addHandler(logging.StreamHandler())
        log.setLevel("INFO")
        log.propagate = False
        """,
    )
    blocks = [
        page(f">>> {source}{flags and '  # docheck: '}{flags}\n{want}")
        for source, flags, want in cases
    ]
    project.write("a.md", page(f">>> {IMPORTS}, chatty") + "".join(blocks))
    run = project.run("--start", start)
    assert run.counts == {"passed": len(cases) + 1}, run.stdout
    assert re.fullmatch(r"\d+ passed in [\d.]+s\n", run.output)


def test_all_captured_output_is_shown_with_a_failure_and_in_junit(project):
    source = (
        f"{IMPORTS}\nprint('one'.upper())\nlogging.error('two'.upper())\n"
        "os.write(1, b'three'.upper())\n"
    )
    project.write("a.md", page(source + "os.write(2, b'four'.upper())\n1 / 0", "python"))
    run = project.run("--junit", "r.xml")
    for report in run.stdout, project.read("r.xml"):
        assert [word for word in ["ONE", "TWO", "THREE", "FOUR"] if word not in report] == []


@pytest.mark.parametrize(
    ("source", "want", "flag"),
    [
        ("print('a  b')", "a b", "NORMALIZE_WHITESPACE"),
        ("[1, 2]", "[1,2]", "IGNORE_WHITESPACE"),
        ("'a'", '"a"', "NORMALIZE_QUOTES"),
        ("0.1 + 0.2", "0.3", "FLOAT_CMP|NUMBER"),
        ("3.14159", "3.14", "NUMBER"),
        ("['a']", "[u'a']", "ALLOW_UNICODE"),
        ("[b'a']", "['a']", "ALLOW_BYTES"),
        ("print('noise') or 5", "5", "IGNORE_STDOUT"),
        ("logging.error('x')", "ERROR:root:x", "STDERR"),
        ("_ = os.system('echo a')", "a", "FD"),
        ("123", "1...", "ELLIPSIS"),
        (
            "1 / 0",
            "Traceback (most recent call last):\nZeroDivisionError: oops",
            "IGNORE_EXCEPTION_DETAIL",
        ),
    ],
)
def test_a_hint_names_the_flag_and_works_as_typed(project, source, want, flag):
    arguments = ["--setup", IMPORTS, "-o", "-ELLIPSIS"]
    project.write("a.md", page(f">>> {source}\n{want}"))
    hint = re.search(rf"`(# \w+: \+({flag}))`", project.run(*arguments).stdout)
    assert hint
    project.write("a.md", page(f">>> {source}  {hint[1]}\n{want}"))
    assert project.run(*arguments).counts == {"passed": 1}


def test_a_plainly_wrong_value_gets_no_hint(project):
    project.write("a.md", page(">>> 1 + 1\n3\n>>> 2.5\n7.5\n>>> print('a')\nb"))
    run = project.run()
    assert run.counts == {"failed": 3}
    assert "help:" not in run.stdout


@pytest.mark.parametrize(
    ("source", "want"),
    [
        ("'a\\xa0b'", "a b"),
        ("'a\\u200bb'", "ab"),
        ("'a\\rb'", "ab"),
        ("'\\x1b[1ma'", "a"),
        ("'e\\u0301'", "\u00e9"),
    ],
)
def test_the_diff_makes_invisible_differences_visible(project, source, want):
    project.write("a.md", page(f">>> print({source})\n{want}"))
    [actual] = re.findall(r"^ +\+ (.*)", project.run().stdout, re.M)
    assert actual.isprintable()
    assert unicodedata.normalize("NFC", actual) != want


def test_failures_that_follow_from_an_earlier_one_are_folded(project):
    project.write(
        "a.md", page(">>> import no_such as np\n>>> a = np.ones(2)\n>>> a.sum()\n2\n>>> unrelated")
    )
    run = project.run()
    assert run.counts == {"failed": 4}
    assert re.findall(r"^error: (\w+).*'(\w+)'", run.stdout, re.M) == [
        ("ModuleNotFoundError", "no_such"),
        ("NameError", "unrelated"),
    ]
    assert "a.md:4" in run.stdout


def test_many_failing_fragments_earn_one_piece_of_advice(project):
    for number in range(12):
        project.write(f"{number}.md", page(f"client_{number}.connect()", "python"))
    assert project.run().stdout.count("--update-baseline") == 1
    assert "--update-baseline" not in project.run("0.md").stdout


def test_input_reads_the_stdin_marker_and_otherwise_names_it(project):
    fed = page(
        ">>> input('Name? ')\nName? 'Ada'\n>>> import sys; sys.stdin.read()\n'é\\n'",
        'pycon stdin="Ada\\né\\nleft\\n"',
    )
    project.write("a.md", fed.replace("read()", "readline()") + page(">>> input()"))
    run = project.run()
    assert run.counts == {"passed": 2, "failed": 1}
    assert "stdin=" in run.stdout


def test_show_output_is_live_and_still_compares(project):
    wait = "while not os.path.exists('seen'): time.sleep(0.01)"
    project.write(
        "a.md",
        page(f"import os, time\nprint('waiting')\n{wait}", "python") + page("waiting", "output"),
    )
    command = project.command("-s", "--timeout", 30)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(
        command, cwd=project.root, env=environment(), text=True, **pipes
    ) as process:
        assert any("waiting" in line for line in process.stdout)
        project.write("seen", "")
        assert "1 passed" in process.stdout.read()
    assert '"actual":"waiting\\n"' in project.report.read_text()


def test_the_log_holds_every_example_while_the_terminal_stays_short(project):
    project.write(
        "a.md",
        page(
            f">>> {IMPORTS}\n>>> logging.error('loud'.upper())\n"
            ">>> 6 * 7\n42\n>>> 0  # doctest: +SKIP"
        ),
    )
    run = project.run("--log", "logs/run.log")
    log = project.read("logs/run.log")
    assert run.output.count("\n") == 1
    assert re.findall(r"^\[\d{4}-\d\d-\d\dT[\d:.]+Z\] (\S+) passed", log, re.M) == [
        "a.md:2",
        "a.md:3",
        "a.md:4",
    ]
    assert [
        text for text in ["6 * 7", "| 42", "ERROR:root:LOUD", "a.md:6 skipped"] if text not in log
    ] == []


@pytest.mark.parametrize(
    ("code", "advice"),
    [
        ("import sys\nsys.exit(0)", "raises=SystemExit"),
        ("import not_installed", "--python-path"),
        ("import math\n>>> math.pi", "give all its statements a prompt"),
        (">>> print('a\\n\\nb')\na\n\nb", "write one that is printed as `<BLANKLINE>`"),
    ],
)
def test_common_mistakes_get_advice(project, code, advice):
    project.write("a.md", f"```python\n{code}\n```\n")
    [example] = project.run().examples
    assert advice in example["hint"]
