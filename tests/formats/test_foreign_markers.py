"""Other tools' markers work with no configuration."""

import pytest
from harness import WINDOWS, fence

GOOD, BAD = fence("pass"), fence("1 / 0")

# Each value is a page and the first letters of its examples' statuses, hidden code aside.
MARKDOWN = {
    "sybil invisible code": ("<!-- invisible-code-block: python\nx = 1\n-->\n\n" + fence("x"), "p"),
    "sybil extra dashes": ("<!--- invisible-code-block: python\nx = 1\n--->\n\n" + fence("x"), "p"),
    "sybil semicolon": ("<!-- ;invisible-code-block python\nx = 1\n-->\n\n" + fence("x"), "p"),
    "sybil synonym": ("<!-- code-block: python\n  x = 1\n-->\n\n" + fence("x"), "p"),
    "sybil myst": (
        "% invisible-code-block: python\n%\n% if True:\n%     x = 1\n\n" + fence("x"),
        "p",
    ),
    "sybil other language": ("<!-- invisible-code-block: bash\nls -l /\n-->\n\n" + GOOD, "p"),
    "sybil code-cell": (fence("1 / 0", "{code-cell} python"), "f"),
    "sybil skip": ("<!-- skip: next -->\n\nText.\n\n" + BAD + BAD, "sf"),
    "sybil myst skip": ("% skip: next\n\n" + BAD + BAD, "sf"),
    "sybil skip one prompt": ("<!-- skip: next -->\n" + fence(">>> 1 / 0\n>>> 1 / 0"), "sf"),
    "sybil skip range": (
        "<!-- skip: start -->\n" + BAD + BAD + "<!-- skip: end -->\n" + BAD,
        "ssf",
    ),
    "sybil skip reason": ('<!-- skip: next "slow" -->\n' + BAD, "s"),
    "sybil skip if": (
        fence("x = 1") + '<!-- skip: next if(x == 1, reason="a, b") -->\n' + BAD,
        "ps",
    ),
    "sybil skip unless": (
        fence("x = 1") + '<!-- skip: next if(x in (2, 3), reason="no") -->\n' + BAD,
        "pf",
    ),
    "sybil range decided once": (
        fence("x = 0")
        + "<!-- skip: start if(x) -->\n"
        + fence("x = 1")
        + BAD
        + "<!-- skip: end -->\n",
        "ppf",
    ),
    "sybil skips hidden code": (
        "<!-- skip: next -->\n<!-- invisible-code-block: python\n1 / 0\n-->\n\n" + GOOD,
        "p",
    ),
    "sybil clear-namespace": (
        fence("x = 1") + "<!-- clear-namespace -->\n" + fence("x") + GOOD,
        "pfp",
    ),
    "notest": (fence("1 / 0", "python notest") + BAD, "sf"),
    "continuation": (
        fence("x = 1") + fence("x", "python continuation") + fence("x", "{.python continuation}"),
        "ppp",
    ),
    "pmd-metadata": ("{/* pmd-metadata: notest */}\n" + BAD + BAD, "sf"),
    "test=skip": (
        fence("1 / 0", 'python {test="skip"}')
        + fence("1 / 0", 'py test="skip - slow" lint="skip"'),
        "ss",
    ),
    "lint=skip": (fence("1 / 0", 'python {lint="skip"}'), "f"),
    "printed lines": (
        fence("print(1)\n#> 1\nfor n in 2, 3:\n    print(n)\n    #> 2\n    #> 3"),
        "p",
    ),
    "continuation among isolated blocks": (
        "<!-- docheck-file: isolated -->\n\n"
        + fence("x = 1")
        + fence("y", "python notest")
        + fence("x", "python continuation")
        + fence("x"),
        "pspf",
    ),
    "cont after importorskip": (
        "<!--pytest-codeblocks:importorskip(absent)-->\n"
        + fence("import absent")
        + "<!--pytest-codeblocks:cont-->\n"
        + fence("absent")
        + fence("pass"),
        "ssp",
    ),
    "expected output of a shell block": (
        fence("echo a", "sh")
        + "<!--pytest-codeblocks:expected-output-->\n"
        + fence("a", "")
        + fence("pass"),
        "sp",
    ),
    "continuation in another group": (
        fence("x = 1") + fence("x", "python continuation group=other"),
        "pf",
    ),
    "continuation after clearing": (
        fence("x = 1") + "<!-- clear-namespace -->\n\n" + fence("x", "python continuation"),
        "pf",
    ),
    "output of prompts": (fence(">>> x = 1") + fence("2", "output"), "ps"),
    "fence beside prompts in a comment": (f"<!--\n{fence('1 / 0')}>>> 1\n1\n-->\n", "sp"),
    "fence in a comment": (f"<!--\n{fence('1 / 0')}-->\n\n" + fence("pass"), "sp"),
    "printed wrong line": (fence("print(1)\n#> 2"), "f"),
    "printed part of a line": (fence("print(12)\n#> 1"), "f"),
    "printed out of order": (fence("print(1)\n#> 2\nprint(2)\n#> 1"), "f"),
    "printed once, stated twice": (fence("print(1)\n#> 1\n#> 1"), "f"),
    "printed more than stated": (fence("print(0)\nprint(1)\n#> 1"), "p"),
    "printed ellipsis": (fence("print(object())\n#> <object object at ...>"), "p"),
    "printed mark in a string": (fence('text = """\n#> 1\n"""'), "p"),
    "phmutest skip": ("<!--phmutest-label a-->\n<!--phmutest-skip-->\n\n" + BAD + BAD, "sf"),
    "phmutest skipif": (
        "<!--phmutest-skipif<3.99-->\n" + BAD + "<!--phmutest-skipif<3.6-->\n" + BAD,
        "sf",
    ),
    "phmutest group": (fence("x = 1") + "<!--phmutest-group slow-->\n" + fence("x"), "pp"),
    "phmutest teardown": (
        fence("x = 1") + "<!--phmutest-teardown-->\n" + fence("del x") + fence("x"),
        "pp",
    ),
    "phmutest output": (fence("print(1)") + "Text.\n\n" + fence("2", "expected-output"), "f"),
    "phmdoctest": (
        "<!--phmdoctest-skip-->\n" + BAD + "<!--phmdoctest-mark.skipif<3.99-->\n" + BAD,
        "ss",
    ),
    "codeblocks skip": (
        "<!--pytest-codeblocks:skip-->\n" + BAD + "<!--pytest.mark.skip-->\n" + BAD + BAD,
        "ssf",
    ),
    "codeblocks skip reason": ('<!--pytest.mark.skip(reason="slow")-->\n' + BAD, "s"),
    "codeblocks cont": (fence("x = 1") + "<!--pytest-codeblocks:cont-->\n" + fence("x"), "pp"),
    "codeblocks output": (
        fence("print(1)") + "<!--pytest-codeblocks:expected-output-->\n" + fence("2", ""),
        "f",
    ),
    "codeblocks loose output": (
        fence("print(1, 2)")
        + "<!--pytest-codeblocks:expected-output-ignore-whitespace-->\n"
        + fence("1\n  2", ""),
        "p",
    ),
    "codeblocks importorskip": (
        "<!--pytest-codeblocks:importorskip(no_such_module)-->\n" + BAD + BAD,
        "sf",
    ),
    "codeblocks skipfile": ("<!--pytest-codeblocks:skipfile-->\n" + BAD + BAD, "ss"),
    "codeblocks skipif": (
        '<!--pytest.mark.skipif(sys.version_info > (3, 0), reason="x")-->\n' + BAD,
        "s",
    ),
    "codeblocks skipif false": (
        '<!--pytest.mark.skipif(sys.version_info < (3, 0), reason="x")-->\n' + BAD,
        "f",
    ),
    "codeblocks xfail": (
        "<!--pytest.mark.xfail-->\n" + BAD + "<!--pytest-codeblocks:expect-error-->\n" + BAD,
        "sp",
    ),
    "doctestplus skip-all": (
        fence(">>> 1\n1") + "<!-- doctest-skip-all -->\n" + fence(">>> 1 / 0") * 2,
        "pss",
    ),
    "ordinary comments": (
        "<!-- skip: this part if you are in a hurry -->\n"
        "<!-- code review needed -->\n<!-- skip -->\n"
        "<!-- docheck runs this page -->\n<!-- TODO: ignore -->\n\n% of users: 5\n\n" + BAD,
        "f",
    ),
}

RST = {
    "sybil invisible code": (".. invisible-code-block: python\n\n   x = 1\n\n>>> x\n1\n", "p"),
    "sybil skip": (".. skip: next\n\n>>> 1 / 0\n>>> 1 / 0\n", "sf"),
    "sybil skip range": (
        ".. skip: start\n\n.. code:: python\n\n  1 / 0\n\n>>> 1 / 0\n\n.. skip: end\n\n>>> 1 / 0\n",
        "ssf",
    ),
    "sybil clear-namespace": (">>> x = 1\n\n.. clear-namespace\n\n>>> x\n1\n", "pf"),
    "sybil capture": (
        "Text::\n\n    a 'b'\n\n      c\\n\n\n.. -> text\n\n>>> text\n\"a 'b'\\n\\n  c\\\\n\\n\"\n",
        "p",
    ),
    "sybil capture of a code-block": (
        ".. code-block:: json\n\n   [1]\n\n.. -> text\n\n>>> text\n'[1]\\n'\n",
        "p",
    ),
    "doctest-skip": (".. doctest-skip::\n\n   >>> 1 / 0\n   >>> 1 / 0\n\n>>> 1 / 0\n", "ssf"),
    "doctest-skip elsewhere": (
        ".. doctest-skip:: win32\n\n   >>> 1 / 0\n",
        "s" if WINDOWS else "f",
    ),
    "doctest-requires": (
        ".. doctest-requires:: json, no_such_module\n\n   >>> 1 / 0\n\n>>> 1 / 0\n",
        "sf",
    ),
    "doctest-requires a version": (
        ".. doctest-requires:: pytest>=1.0\n\n   >>> 1 / 0\n\n"
        ".. doctest-requires:: pytest<1.0\n\n   >>> 1 / 0\n",
        "fs",
    ),
    "doctest-remote-data": (".. doctest-remote-data::\n\n   >>> 1 / 0\n\n>>> 1 / 0\n", "sf"),
    "doctest-skip-all": (".. doctest-skip-all\n\n>>> 1 / 0\n\nText\n\n>>> 1 / 0\n", "ss"),
    "doctest-requires-all": (
        ".. doctest-requires-all:: no_such_module\n\n>>> 1 / 0\n\n>>> 1 / 0\n",
        "ss",
    ),
    "prompts in testsetup": (".. testsetup::\n\n   >>> x = 1\n\n>>> x\n1\n", "p"),
    "ordinary comments": (
        ".. skip this section\n\n.. code review needed\n\n.. note to self: x\n\n>>> 1 / 0\n",
        "f",
    ),
}


def initials(run):
    assert run.problems == []
    assert "error" not in run.counts
    return "".join(
        example["status"][0]
        for example in run.examples
        if example["kind"] not in ("setup", "cleanup")
    )


@pytest.mark.parametrize(("page", "want"), MARKDOWN.values(), ids=MARKDOWN)
def test_in_markdown(project, page, want):
    project.write("a.mdx" if "pmd-" in page else "a.md", page)
    assert initials(project.run()) == want


@pytest.mark.parametrize(("page", "want"), RST.values(), ids=RST)
def test_in_rst(project, page, want):
    project.write("a.rst", page)
    assert initials(project.run()).replace("pp", "p") == want


def test_a_skips_reason_is_reported(project):
    project.write("a.md", '<!-- skip: next if(True, reason="needs a printer") -->\n' + BAD)
    assert "needs a printer" in project.run().examples[0]["message"]


def test_a_wrong_printed_line_is_reported_where_it_stands(project):
    project.write("a.md", fence("print(1)\n#> 1\nprint(2)\n#> 3"))
    assert project.run().examples[0]["at"] in (4, 5)


@pytest.mark.parametrize(
    ("declaration", "want"),
    [
        ("__doctest_skip__ = ['f', 'C.*']", "fsfs"),
        ("__doctest_skip__ = ['.']", "sfff"),
        ("__doctest_skip__ = ['*']", "ssss"),
        ("__doctest_requires__ = {('f', 'C'): ['no_such_module'], 'C.m': ['json']}", "fssf"),
    ],
)
def test_doctestplus_declarations_in_a_module(project, declaration, want):
    doc = '""">>> 1 / 0"""'
    project.write(
        "lib.py",
        f"{doc}\n{declaration}\ndef f():\n {doc}\nclass C:\n {doc}\n def m(self):\n  {doc}\n",
    )
    assert initials(project.run("lib.py")) == want


@pytest.mark.parametrize(
    "page",
    [
        fence("print(1)")
        + fence("x", "text")
        + "<!--pytest-codeblocks:expected-output-->\n"
        + fence("wrong", ""),
        fence("print(1)\n#> 2") + fence("1", "output"),
    ],
    ids=["no_code_before_it", "stated_twice"],
)
def test_stated_output_that_would_go_uncompared_is_a_problem(project, page):
    project.write("a.md", page)
    run = project.run()
    assert (run.exit, len(run.problems)) == (1, 1)


def test_a_bare_version_is_the_oldest_python_that_a_block_needs(project):
    project.write("a.md", fence("pass", 'py requires="3.9"') + fence("1 / 0", 'py requires="3.99"'))
    assert project.run().counts == {"passed": 1, "skipped": 1}
