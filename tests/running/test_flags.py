"""How output is compared by default, and what each flag changes."""

import os

import pytest
from harness import WINDOWS

TRACEBACK = "Traceback (most recent call last):\n  ...\n"

# flags, source, expected output, whether it passes
CASES = [
    ("", "'abcdef'", "'a...f'", True),
    ("-ELLIPSIS", "'abcdef'", "'a...f'", False),
    ("", "print('a  \\nb\\t')", "a\nb  ", True),
    ("", "print('a\\tb')", "a       b", True),
    ("", "print('a\\tb')", "a\tb", True),
    ("", "print('a\\tb')", "a b", False),
    ("", "print(' a')", "a", False),
    ("", "print('a', end='')", "a", True),
    ("", "print('a')", "", False),
    ("", "None", "None", False),
    ("", "True", "1", True),
    ("+DONT_ACCEPT_TRUE_FOR_1", "True", "1", False),
    ("", "print('a\\n  \\nb')", "a\n<BLANKLINE>\nb", True),
    ("+DONT_ACCEPT_BLANKLINE", "print('a\\n\\nb')", "a\n<BLANKLINE>\nb", False),
    ("+KEEP_TRAILING_WHITESPACE", "print('a ')", "a", False),
    ("+NORMALIZE_WHITESPACE", "[1, 2]", "[1,\n   2]", True),
    ("+NORMALIZE_WHITESPACE", "[1, 2]", "[1,2]", False),
    ("+IGNORE_WHITESPACE", "[1, 2]", "[1,2]", True),
    ("+IGNORE_WHITESPACE", "[1, 2]", "[1,3]", False),
    ("", "int('x')", TRACEBACK + "ValueError: invalid ...", True),
    ("", "int('x')", TRACEBACK + "ValueError: other", False),
    ("", "1", TRACEBACK + "ValueError: other", False),
    ("", "print('a'); 1 / 0", TRACEBACK + "ZeroDivisionError: ...", True),
    ("", "raise ValueError('a\\nb')", TRACEBACK + "ValueError: a\nb", True),
    ("", "1 +", TRACEBACK + "SyntaxError: invalid syntax", True),
    ("+IGNORE_EXCEPTION_DETAIL", "int('x')", TRACEBACK + "some.module.ValueError: other", True),
    ("+IGNORE_EXCEPTION_DETAIL", "int('x')", TRACEBACK + "TypeError: other", False),
    ("+NUMBER", "3.14159", "3.14", True),
    ("+NUMBER", "3.16", "3.14", False),
    ("+NUMBER", "1049.0", "1.0e3", True),
    ("+NUMBER", "3.2", "3", False),
    ("+NUMBER", "(1.001, 'a')", "(1.00, 'b')", False),
    ("+FLOAT_CMP", "0.1 + 0.2", "0.3", True),
    ("+FLOAT_CMP", "0.301", "0.3", False),
    ("+FLOAT_CMP", "[float('nan'), 1e-12, float('inf')]", "[nan, 0.0, inf]", True),
    ("+FLOAT_CMP", "float('-inf')", "inf", False),
    ("+FLOAT_CMP", "complex(0.1 + 0.2, -1 / 3)", "(0.3-0.333333j)", True),
    ("+FLOAT_CMP", "[0.1 + 0.2, 5, 6, 1 / 3]", "[0.3, ..., 0.333333]", True),
    ("+FLOAT_CMP", "[0.1 + 0.2, 5, 6, 1 / 3]", "[0.3, ..., 0.4]", False),
    ("+ALLOW_UNICODE", "['a']", "[u'a']", True),
    ("+ALLOW_BYTES", "[b'a']", "['a']", True),
    ("+ALLOW_BYTES", "'ab'", "'a'", False),
    ("+IGNORE_OUTPUT", "1", "2", True),
    ("+IGNORE_OUTPUT", "1 / 0", "2", False),
    ("+IGNORE_WANT", "1", "2", True),
    ("+IGNORE_WANT", "1 / 0", "2", False),
    ("+NORMALIZE_REPR", "'a b'", "a b", True),
    ("+NORMALIZE_REPR", "'a b'", "a c", False),
    ("+NORMALIZE_QUOTES", "{'a': ['b']}", '{"a": ["b"]}', True),
    ("+NORMALIZE_QUOTES", "'a'", "a", False),
    ("", "'a'", '"a"', False),
    ("+IGNORE_STDOUT", "print('noise') or 5", "5", True),
    ("+IGNORE_STDOUT", "print('noise')", "", True),
    ("+IGNORE_STDOUT", "print(5) or 6", "5", False),
    (
        "+SHOW_WARNINGS",
        "warnings.warn('old', DeprecationWarning) or 1",
        "1\nDeprecationWarning: old",
        True,
    ),
    ("+SHOW_WARNINGS", "warnings.warn('old')", "", False),
    ("+IGNORE_WARNINGS, +STDERR", "warnings.warn('old')", "", True),
    ("+NUMBER +NORMALIZE_WHITESPACE", "[1.001, 2.002]", "[1.00,\n 2.00]", True),
    ("+NUMBER", "[1.001, 7.5, 2.002]", "[1.00, ..., 2.00]", True),
    ("+FLOAT_CMP, +NORMALIZE_QUOTES, +ALLOW_BYTES", "{b'a': 0.1 + 0.2}", '{"a": 0.3}', True),
    ("+FLOAT_CMP, +IGNORE_WHITESPACE", "[0.1 + 0.2, 1]", "[0.3,1]", True),
    ("+FLOAT_CMP, +IGNORE_STDOUT", "print(9) or 0.1 + 0.2", "0.3", True),
    ("+FLOAT_CMP", "print(0.1 + 0.2, '\\n\\nb')", "0.3\n<BLANKLINE>\nb", True),
    ("+FLOAT_CMP", "raise ValueError(0.1 + 0.2)", TRACEBACK + "ValueError: 0.3", True),
    ("+NORMALIZE_QUOTES", "{}['a']", TRACEBACK + 'KeyError: "a"', True),
    ("+REPORT_NDIFF, +REPORT_UDIFF, +REPORT_CDIFF", "1", "1", True),
]


def transcript(source, want):
    return f"```pycon\n>>> {source}\n{want}\n```\n\n"


@pytest.mark.parametrize("style", ["doctest", "docheck", "xdoctest", "marker"])
def test_flags_decide_the_verdict(project, style):
    page = ""
    for flags, source, want, _ in CASES:
        if flags and style == "marker":
            page += f"<!-- docheck: {flags} -->\n"
        elif flags:
            source += f"  # {style}: {flags}"
        page += transcript(source, want)
    project.write("a.md", page)
    run = project.run("--setup", "import warnings")
    examples = [example for example in run.examples if example["kind"] == "prompt"]
    assert (run.problems, len(examples)) == ([], len(CASES))
    assert [
        case
        for case, e in zip(CASES, examples)
        if e["status"] != ("passed" if case[3] else "failed")
    ] == []


@pytest.mark.parametrize(
    ("flag", "status"),
    [
        ("+SKIP", "skipped"),
        ("+REMOTE_DATA", "skipped"),
        ("+REQUIRES(module:json)", "passed"),
        ("+REQUIRES(module:json, module:no_such_module)", "skipped"),
        ("+REQUIRES(env:COLOUR)", "passed"),
        ("+REQUIRES(env:COLOUR==red)", "passed"),
        ("+REQUIRES(env:COLOUR!=red)", "skipped"),
        ("+REQUIRES(env:NO_SUCH_VARIABLE)", "skipped"),
        ("+REQUIRES(--slow)", "skipped"),
        (f"+REQUIRES({os.name}, py3, cpython)", "passed"),
        ("+REQUIRES(win32)", "passed" if WINDOWS else "skipped"),
    ],
)
def test_flags_that_skip(project, flag, status):
    project.write("a.md", transcript(f"1  # doctest: {flag}", "1\n>>> 2\n2"))
    assert [example["status"] for example in project.run(env={"COLOUR": "red"}).examples] == [
        status,
        "passed",
    ]


def test_a_comment_beats_a_marker_which_beats_the_option(project):
    loose = "print('a   b')"
    page = transcript(loose, "a b") + "<!-- docheck: -NORMALIZE_WHITESPACE -->\n"
    project.write(
        "a.md", page + transcript(loose, f"a b\n>>> {loose}  # doctest: +NORMALIZE_WHITESPACE\na b")
    )
    assert project.run("-o", "NORMALIZE_WHITESPACE").having("failed") == ["a.md:8"]


@pytest.mark.parametrize("option", [["-o", "-ELLIPSIS"], ["--flags=-ELLIPSIS"]])
def test_the_option_turns_a_default_off(project, option):
    project.write("a.md", transcript("123", "1..."))
    assert project.run(*option).counts == {"failed": 1}


def test_a_flag_is_read_on_any_source_line_but_not_in_a_string(project):
    page = transcript("(1 /\n...  0)  # doctest: +SKIP", "") + transcript(
        "x = '# doctest: +SKIP'; 1 / 0", ""
    )
    project.write("a.md", page)
    assert [example["status"] for example in project.run().examples] == ["skipped", "failed"]


def test_a_flag_comment_works_in_plain_code(project):
    project.write(
        "a.md", "```python\nprint(0.1 + 0.2)  # docheck: +FLOAT_CMP\n```\n\n```output\n0.3\n```\n"
    )
    assert project.run().counts == {"passed": 1}


def test_an_unknown_flag_is_a_problem_that_skips_only_its_example(project):
    project.write("a.md", transcript("1\n1\n>>> 2  # doctest: +ELIPSIS", "2"))
    run = project.run()
    assert (run.exit, run.counts) == (1, {"passed": 1, "skipped": 1, "problems": 1})
    assert run.problems[0].startswith("a.md:4: ")
    assert "ELLIPSIS" in run.problems[0]


def test_an_unknown_flag_on_the_command_line_is_a_usage_error(project):
    run = project.run("-o", "NUMBR")
    assert run.exit == 2
    assert "NUMBER" in run.stderr


def test_fail_fast_stops_at_the_first_failure(project):
    project.write("a.md", transcript("1  # doctest: +FAIL_FAST", "2\n>>> 3\n3"))
    assert project.run().counts == {"failed": 1, "skipped": 1}


def test_report_only_first_failure_keeps_running_and_shows_one(project):
    project.write("a.md", transcript("'first'", "0\n>>> 'second'\n0\n>>> 3\n3"))
    run = project.run("-o", "REPORT_ONLY_FIRST_FAILURE")
    assert run.counts == {"failed": 2, "passed": 1}
    assert "'first'" in run.stdout
    assert "+ 'second'" not in run.stdout
