"""`--strict`."""

import pytest
from harness import fence

FINE = fence("a = 1")
LOST_PROMPT = fence(">>> 1\n1\n\ntotal = 1 / 0", "pycon")
LOST_PROMPT_WORDS = "a.md:5: this code has no `>>>` prompt, so it is not checked"
IN_TEXT = fence(">>> 1\n1\n>>> 2\n2", "text")

UNASKED = {
    "other_language.md": IN_TEXT,
    "prose.md": ">>> 1\n1\n\n",
    "cell.md": fence("%time a", "{code-cell} ipython3"),
    "snippet.md": fence('--8<-- "a.py"'),
    "commented.md": f"<!--\n{FINE}-->\n",
    "shell.md": fence("echo a", "sh") + fence("a", "output"),
    "output.md": fence("a", "output"),
    "autodoc.rst": ".. automodule:: shop\n",
    "star.rst": ".. testsetup:: *\n\n   a = 1\n",
}

ASKED = {
    "marker.md": fence("1 / 0", "python ignore"),
    "flag.md": fence(">>> 1 / 0  # doctest: +SKIP", "pycon"),
    "condition.md": fence("1 / 0", "python requires=absent_module"),
    "marked_language.md": IN_TEXT.replace("text", "text ignore"),
    "flagged_language.md": fence(">>> 1 / 0  # doctest: +SKIP", "text"),
    "marked_comment.md": f"<!--\n{fence('a', 'python ignore')}-->\n",
    "marked_shell.md": fence("echo a", "sh ignore") + fence("a", "output"),
    "marked_page.rst": ".. docheck-file: ignore\n\n.. automodule:: shop\n",
    "other_language.md": fence("fn main() {}", "rust") + fence("$ rm a", "console"),
}


@pytest.mark.parametrize("mode", [[], ["--list"], ["--static"]])
def test_a_near_miss_is_a_warning_and_under_strict_a_problem(project, mode):
    project.write("a.md", LOST_PROMPT)
    run = project.run(*mode)
    assert (run.exit, run.problems, run.json["warnings"]) == (0, [], [LOST_PROMPT_WORDS])
    run = project.run("--strict", *mode)
    assert (run.exit, run.problems, run.json["warnings"]) == (1, [LOST_PROMPT_WORDS], [])
    assert "5 | total = 1 / 0" in run.stdout


def test_each_block_that_nobody_asked_to_skip_is_one_problem(project):
    project.write("fine.md", FINE)
    for name, text in UNASKED.items():
        project.write(name, text)
    assert project.run().exit == 0
    run = project.run("--strict")
    assert run.exit == 1
    assert [problem["path"] for problem in run.json["problems"]] == sorted(UNASKED)
    assert "other_language.md:2: this is not checked: in a `text` block" in run.problems


def test_what_the_author_asked_to_skip_is_no_problem(project):
    project.write("fine.md", FINE)
    for name, text in ASKED.items():
        project.write(name, text)
    run = project.run("--strict")
    assert (run.exit, run.counts) == (0, {"passed": 1, "skipped": 9})


@pytest.mark.parametrize("asking", [["--compat", "sphinx"], ["--code-blocks", "skip"]])
def test_a_preset_or_a_setting_is_the_author_asking(project, asking):
    project.write("a.md", UNASKED["snippet.md"])
    project.write("b.rst", ">>> 1\n1\n")
    run = project.run("--strict", *asking)
    assert (run.exit, run.counts) == (0, {"passed": 1, "skipped": 1})


def test_autodoc_is_no_problem_where_docstrings_are_checked_but_a_hidden_one_is(project):
    project.write("a.rst", UNASKED["autodoc.rst"])
    project.write("shop.py", '"""\n>>> 1\n1\n"""\n')
    assert project.run("--strict", "--docstrings").exit == 0
    project.write("shop.py", 'def f():\n    """\n    >>> 1\n    """\nf = None\n')
    [problem] = project.run("--strict", "--docstrings").problems
    assert problem.startswith("shop.py:3: this is not checked: a docstring that doctest does not")


def test_it_is_a_setting_that_an_override_or_the_command_line_turns_off(project):
    project.write("docheck.toml", "strict = true\n[[override]]\npaths = 'b.md'\nstrict = false\n")
    project.write("a.md", LOST_PROMPT)
    project.write("b.md", LOST_PROMPT)
    run = project.run()
    assert (run.problems, len(run.json["warnings"])) == ([LOST_PROMPT_WORDS], 1)
    assert project.run("--no-strict").exit == 0


def test_a_cached_document_keeps_its_problems(project):
    project.write("a.md", LOST_PROMPT + IN_TEXT)
    first = project.run("--strict", "--cache")
    second = project.run("--strict", "--cache")
    assert (second.exit, second.counts["cached"], len(second.problems)) == (1, 1, 2)
    assert second.problems == first.problems


def test_every_report_has_the_problem(project):
    project.write("a.md", LOST_PROMPT)
    files = {"--junit": "r.xml", "--html": "r.html", "--log": "r.log"}
    options = [word for pair in files.items() for word in pair]
    run = project.run("--strict", "--format", "github", *options)
    assert "::error file=a.md,line=5" in run.stdout
    for name in files.values():
        assert "this code has no" in project.read(name), name


def test_a_warning_that_is_no_near_miss_stays_a_warning(project):
    project.write("pytest.ini", "[pytest]\ndoctest_optionflags = OF_A_PLUGIN\n")
    project.write("a.md", FINE)
    run = project.run("--strict")
    assert (run.exit, len(run.json["warnings"])) == (0, 1)


def test_a_prompt_that_is_one_space_off_is_named_on_its_own_line(project):
    project.write("a.rst", ">>> a = 1\n >>> a\n1\n\n >>> a\n1\n\n>>>  a\n1\n")
    run = project.run("--strict")
    assert run.problems == [
        "a.rst:2: this `>>>` is indented one space more than the line under it",
        "a.rst:5: this `>>>` is indented one space more than line 6, "
        "which is therefore not its output",
    ]
    assert "more than one space follows `>>>`" in run.stdout


@pytest.mark.parametrize(
    "code",
    [
        "async def f(): pass\nf()",
        "async def f(): pass\nkept = f()",
        "from threading import Thread\nt = Thread(target=lambda: 1 / 0); t.start(); t.join()",
    ],
)
def test_a_near_miss_at_run_time_is_a_problem_that_the_cache_does_not_hide(project, code):
    project.write("a.md", fence(code))
    for _ in range(2):
        run = project.run("--strict", "--cache")
        assert (run.exit, [problem["line"] for problem in run.json["problems"]]) == (1, [3])
