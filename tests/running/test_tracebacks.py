"""Tracebacks as the interpreter prints them, and hints that name the cause of a failure."""

import textwrap

import pytest

HEADER = "Traceback (most recent call last):\n  ...\n"
LINK = "During handling of the above exception, another exception occurred:"

# What stands before a transcript, before each of its lines, and after it.
PLACES = {
    "a.rst": ("", "", "\nText\n"),
    "directive.rst": (".. doctest::\n\n", "   ", ""),
    "fence.md": ("- ```pycon\n", "  ", "  ```\n"),
    "bare.md": ("<!-- docheck: run -->\n\n", "", ""),
    "a.txt": ("", "  ", ""),
    "a.py": ('def f():\n    """Text.\n\n', "    ", '    """\n'),
}


@pytest.mark.parametrize("gap", ["\n", "<BLANKLINE>\n"])
def test_a_chain_is_matched_by_its_last_exception(project, gap):
    shown = f"{HEADER}KeyError: 1\n{gap}{LINK}\n{gap}{HEADER}OSError: 2\n"
    transcript = f">>> raise OSError(2)\n{shown}>>> raise KeyError(1)\n{shown}>>> 3\n3\n"
    for name, (before, margin, after) in PLACES.items():
        project.write(name, before + textwrap.indent(transcript, margin) + after)
    run = project.run(*PLACES)
    statuses = [example["status"] for example in run.examples]
    assert statuses == ["passed", "failed", "passed"] * len(PLACES)
    assert (run.problems, run.json["warnings"]) == ([], [])


def test_a_message_may_quote_a_chain(project):
    lines = ["remote", "", LINK, "", "KeyError: 1"]
    shown = "\n".join(line or "<BLANKLINE>" for line in lines)
    project.write("a.rst", f">>> raise OSError(chr(10).join({lines}))\n{HEADER}OSError: {shown}\n")
    assert project.run().counts == {"passed": 1}


def test_a_suggestion_counts_only_under_a_preset(project):
    message = "NameError: name 'lenn' is not defined. Did you mean: 'len'?"
    project.write("a.rst", f">>> lenn\n{HEADER}{message}\n")
    assert project.run("a.rst").counts == {"passed": 1}
    assert project.run("a.rst", "--compat", "doctest").counts == {"failed": 1}


@pytest.mark.parametrize(
    "example",
    [">>> print('a\\nb')\n    a\n    b", ">>> chr(9)\n    '\\t'", ">>> chr(92)\n    '\\\\'"],
    ids=["source", "output", "doubled"],
)
@pytest.mark.parametrize("preset", [[], ["--compat", "doctest"]], ids=["native", "doctest"])
def test_a_backslash_in_a_docstring_that_is_not_raw_is_named(project, example, preset):
    module = f'def f():\n    """\n    {example}\n    """\n'
    project.write("a.py", module)
    project.write("b.py", module.replace('"""', 'r"""', 1))
    run = project.run("a.py", *preset)
    assert run.exit == 1
    assert "make the docstring raw" in run.output
    assert project.run("b.py", *preset).exit == 0


def test_an_escape_elsewhere_in_the_docstring_is_not_blamed(project):
    project.write("a.py", '"""A tab is \\t.\n\n>>> 1\n2\n"""\n')
    assert project.run("a.py").examples[0]["hint"] is None


def test_the_advice_for_a_progress_line_works(project):
    prompt = ">>> print('', '0%', '50%', 'done', sep=chr(13))"
    project.write("a.rst", f"{prompt}\ndone\n")
    assert "as a progress display does" in project.run().examples[0]["hint"]
    project.write("a.rst", f"{prompt}  # doctest: +NORMALIZE_WHITESPACE\n0%...done\n")
    assert project.run().counts == {"passed": 1}
