"""Input at ten times the usual size, and past the limits, with 1 GiB of memory for each process.

Nothing here is timed, but work that is quadratic at these sizes would outlast the harness's limit.
"""

import os

import pytest
from harness import WINDOWS, fence

if not WINDOWS:
    import resource

MEBIBYTE = 1 << 20
GOOD = "```python\npass\n```\n"


def run_capped(project, *arguments):
    if WINDOWS:
        # It has no such limit to hand down.
        return project.run(*arguments)

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (1024 * MEBIBYTE, 1024 * MEBIBYTE))

    return project.run(*arguments, preexec_fn=cap)


def doubling(depth):
    files = {f"{level}.inc": f".. include:: {level + 1}.inc\n\n" * 2 for level in range(depth)}
    return {**files, f"{depth}.inc": "Some words. " * 1000 + "\n", "a.rst": ".. include:: 0.inc\n"}


PAST_A_LIMIT = {
    "lines": (lambda: {"a.md": b"\n" * 4_000_001}, "4000000 lines"),
    "quotes": (lambda: {"a.md": "> " * 100_000 + ">>> 1\n"}, "200 levels"),
    "lists": (lambda: {"a.rst": "- " * 100_000 + ">>> 1\n"}, "200 levels"),
    "include_depth": (
        lambda: {
            "a.rst": ".. include:: 0.inc\n",
            **{f"{n}.inc": f".. include:: {n + 1}.inc\n" for n in range(40)},
        },
        "limit of 32",
    ),
    "includes_that_multiply": (lambda: doubling(30), "64 MiB"),
}


@pytest.mark.not_wine("Wine needs minutes to open so many files")
@pytest.mark.parametrize("case", PAST_A_LIMIT)
def test_a_document_past_a_limit_is_a_problem_that_names_it(project, case):
    files, limit = PAST_A_LIMIT[case]
    for name, content in {**files(), "good.md": GOOD}.items():
        project.write(name, content)
    run = run_capped(project)
    assert (run.exit, run.having("passed")) == (1, ["good.md:2"])
    assert limit in run.problems[0]
    assert len(run.problems) < 100


@pytest.mark.parametrize("name", ["a.md", "part.py"])
def test_a_file_larger_than_memory_is_not_read(project, name):
    project.write("a.md", fence("{{#include part.py}}"))
    os.truncate(project.write(name, ""), 4096 * MEBIBYTE)
    run = run_capped(project)
    assert run.exit == 1
    assert "64 MiB" in run.problems[0]


@pytest.mark.parametrize(
    ("name", "example"),
    [("a.md", "```python\nx = {0}\n```\n"), ("a.rst", ">>> {0}\n{0}\n\n")],
    ids=["code", "prompts"],
)
@pytest.mark.not_wine("Wine needs minutes for so many writes to a pipe")
def test_a_page_of_100_000_examples(project, name, example):
    project.write(name, "".join(map(example.format, range(99_999))) + example.format("1 / 0"))
    run = run_capped(project, "--junit", "junit.xml")
    assert run.counts == {"passed": 99_999, "failed": 1}
    assert run.examples[-1]["at"] == 299_998 + (name == "a.md")


@pytest.mark.parametrize(
    "page",
    [
        "{}\n\n```python\n1 / 0\n```\n",
        "```python\nassert not '{}'\n```\n",
        "```pycon\n>>> 1\n{}\n```\n",
        "```python title='{}'\n1 / 0\n```\n",
    ],
    ids=["prose", "code", "expected", "info"],
)
def test_a_line_of_10_megabytes(project, page):
    project.write("a.md", page.format("word " * 2_000_000))
    run = run_capped(project, "--junit", "junit.xml", "--html", "report.html")
    assert run.counts == {"failed": 1}
    assert len(run.output) < 100_000


@pytest.mark.parametrize("flags", ["", "+NORMALIZE_WHITESPACE", "+NUMBER", "+FLOAT_CMP"])
def test_many_ellipses(project, flags):
    example = f">>> print('a 1.0 ' * 100_000)  # doctest: +ELLIPSIS {flags}\n{'a 1.0...' * 20_000}"
    project.write("a.md", fence(example, "pycon") + fence(example + "b...", "pycon"))
    assert [example["status"] for example in run_capped(project).examples] == ["passed", "failed"]


@pytest.mark.not_wine("Wine needs minutes for so many writes to a pipe")
def test_the_diff_of_a_large_output_stays_short(project):
    expected = "\n".join(str(number * 7 % 1000) for number in range(200_000))
    project.write(
        "a.md", fence(f">>> for n in range(200_000): print(n * 11 % 1000)\n{expected}", "pycon")
    )
    run = run_capped(project, "--html", "report.html")
    assert run.counts == {"failed": 1}
    assert run.output.count("\n") < 1000


@pytest.mark.not_wine("Wine needs minutes for so many writes to a pipe")
def test_a_flood_keeps_its_head_and_tail_and_fails_only_where_it_is_compared(project):
    flood = "for word in ['head', *['x' * 2**20] * 1200, 'tail']: print(word)"
    project.write(
        "a.md",
        fence(flood)
        + fence(f">>> {flood.replace('1200', '20')}\nhead\n...\nmissing\n...", "pycon"),
    )
    passed, failed = run_capped(project).examples
    assert (passed["status"], failed["status"]) == ("passed", "failed")
    assert "8 MiB" in failed["message"]
    assert (failed["actual"][:5], failed["actual"][-5:]) == ("head\n", "tail\n")


@pytest.mark.not_wine("Wine needs minutes for so many writes to a pipe")
def test_a_module_of_10_000_docstrings(project):
    project.write(
        "a.py", "".join(f"def f{number}():\n    '>>> _ = f{number}'\n" for number in range(10_000))
    )
    assert run_capped(project, "a.py").counts == {"passed": 10_000}
