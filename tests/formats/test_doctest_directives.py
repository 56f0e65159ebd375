"""The directives of sphinx.ext.doctest and the `doctest_*` values of conf.py."""

import textwrap

import pytest


def rst(name, body, argument="", **options):
    head = "".join(f"   :{key}: {value}".rstrip() + "\n" for key, value in options.items())
    return f".. {name}:: {argument}\n{head}\n{textwrap.indent(body, '   ')}\n\n"


def backticks(name, body, argument="", **options):
    head = "".join(f":{key}: {value}".rstrip() + "\n" for key, value in options.items())
    return f"```{{{name}}} {argument}\n{head}\n{body}\n```\n\n"


def colons_with_yaml(name, body, argument="", **options):
    head = "".join(f'{key}: "{value}"\n' for key, value in options.items())
    head = f"---\n{head}---\n" if head else ""
    return f"::::{{note}}\n:::{{{name}}} {argument}\n{head}{body}\n:::\n::::\n\n"


def eval_rst(*arguments, **options):
    return f"```{{eval-rst}}\n{rst(*arguments, **options)}```\n\n"


# Each value makes a page from a spelling, and gives its statuses' initials by default and under
# `--compat sphinx`.
CASES = {
    "doctest": (lambda d: d("doctest", ">>> 1\n1\n>>> 1\n2", hide=""), "pf", "pf"),
    "testoutput": (
        lambda d: d("testcode", "print('a\\n\\nb')\n5") + d("testoutput", "a\n\nb"),
        "p",
        "p",
    ),
    "wrong testoutput": (lambda d: d("testcode", "print(1)") + d("testoutput", "2"), "f", "f"),
    "unstated output": (lambda d: d("testcode", "print(1)"), "p", "f"),
    "second testoutput": (
        lambda d: d("testcode", "print(1)") + d("testoutput", "2") + d("testoutput", "1"),
        "p",
        "p",
    ),
    "testoutput by group": (
        lambda d: (
            d("testcode", "print(1)", "a") + d("testcode", "pass", "b") + d("testoutput", "1", "a")
        ),
        "pp",
        "pp",
    ),
    "exception": (
        lambda d: (
            d("testcode", "print(1)\n1 / 0")
            + d("testoutput", "Traceback (most recent call last):\n ...\nZeroDivisionError: x")
        ),
        "f",
        "p",
    ),
    "options": (
        lambda d: d(
            "doctest", ">>> print('a  b')\na b", options="+NORMALIZE_WHITESPACE, -ELLIPSIS"
        ),
        "p",
        "p",
    ),
    "inline flags win": (
        lambda d: d("doctest", ">>> 1 / 0  # doctest: -SKIP", options="+SKIP"),
        "f",
        "f",
    ),
    "output options": (
        lambda d: (
            d("testcode", "print('a  b')") + d("testoutput", "a b", options="+NORMALIZE_WHITESPACE")
        ),
        "p",
        "p",
    ),
    "output skips": (
        lambda d: d("testcode", "1 / 0") + d("testoutput", "a", options="+SKIP"),
        "s",
        "s",
    ),
    "late setup": (lambda d: d("doctest", ">>> x\n1") + d("testsetup", "x = 1"), "p", "p"),
    "groups": (
        lambda d: d("testcode", "x = 1", "a") + d("testcode", "x", "b") + d("testcode", "x", "a"),
        "pfp",
        "pfp",
    ),
    "two groups": (lambda d: d("testsetup", "x = 1", "a") + d("testcode", "x", "a, b"), "pf", "pf"),
    "star setup comes last": (
        lambda d: (
            d("testsetup", "x += 1", "*")
            + d("testsetup", "x = 1", "a")
            + d("doctest", ">>> x\n2", "a")
        ),
        "p",
        "p",
    ),
    "star test": (lambda d: d("testcode", "x", "*") + d("testcode", "x = 1", "a"), "pp", "pp"),
    "default group": (lambda d: d("testcode", "x = 1") + d("testcode", "x", "default"), "pp", "pp"),
    "failed setup": (
        lambda d: d("testsetup", "1 / 0", "a") + d("testcode", "1", "a") + d("testcode", "1"),
        "esp",
        "esp",
    ),
    "failed cleanup": (lambda d: d("testcleanup", "del x, x") + d("testcode", "x = 1"), "ep", "ep"),
    "pyversion": (
        lambda d: (
            d("doctest", ">>> 1 / 0", pyversion="< 3.5")
            + d("doctest", ">>> 1 / 0", pyversion=">=3.6, !=3.7.*")
        ),
        "sf",
        "sf",
    ),
    "pyversion on testcode": (lambda d: d("testcode", "1 / 0", pyversion="<3.5"), "s", "f"),
    "SKIP in testcode": (lambda d: d("testcode", "1 / 0  # doctest: +SKIP"), "s", "f"),
    "skipif": (
        lambda d: (
            d("testcode", "1 / 0", skipif="1 < 2") + d("doctest", ">>> 1 / 0", skipif="1 > 2")
        ),
        "sf",
        "sf",
    ),
    "skipif picks an output": (
        lambda d: (
            d("testcode", "print(1)")
            + d("testoutput", "1", skipif="False")
            + d("testoutput", "2", skipif="True")
        ),
        "p",
        "p",
    ),
    "skipif on setup": (
        lambda d: d("testsetup", "1 / 0", skipif="True") + d("testcode", "pass"),
        "p",
        "p",
    ),
}


def initials(run):
    shown = [
        e for e in run.examples if e["kind"] not in ("setup", "cleanup") or e["status"] == "error"
    ]
    return "".join(example["status"][0] for example in shown)


@pytest.mark.parametrize("compat", [False, True], ids=["native", "sphinx"])
@pytest.mark.parametrize("spelling", [rst, backticks, colons_with_yaml, eval_rst])
def test_directives(project, spelling, compat):
    paths = {name: f"{name}.{'rst' if spelling is rst else 'md'}" for name in CASES}
    for name, (page, *_) in CASES.items():
        project.write(paths[name], page(spelling))
    run = project.run(*["--compat", "sphinx"] * compat)
    assert run.problems == []
    everything = run.examples
    for name, (_, *want) in CASES.items():
        run.json["examples"] = [example for example in everything if example["path"] == paths[name]]
        assert (name, initials(run)) == (name, want[compat])


def test_bare_prompts_and_plain_blocks_join_the_default_group(project):
    project.write(
        "a.rst", rst("testsetup", "x = 1") + ">>> x\n1\n\n" + rst("code-block", "x", "python")
    )
    assert project.run().counts == {"passed": 2}


def test_a_setup_that_prints_fails_under_the_preset(project):
    project.write("a.rst", rst("testsetup", "print(1)") + rst("testcode", "pass"))
    assert initials(project.run("--compat", "sphinx")) == "es"


def test_an_unknown_flag_in_options_is_a_problem(project):
    project.write("a.rst", rst("doctest", ">>> 1\n1", options="+ELIPSIS"))
    assert project.run().counts == {"problems": 1, "skipped": 1}


def test_tests_that_no_group_runs_are_still_counted(project):
    project.write("a.rst", rst("doctest", ">>> 1 / 0", "*"))
    assert project.run("--compat", "sphinx").counts == {"skipped": 1}


@pytest.mark.parametrize("arguments", [[], ["--compat", "sphinx"]], ids=["native", "sphinx"])
def test_conf_py_is_adopted(project, arguments):
    project.write("lib/shapes.py", "SIDES = 4\n")
    project.write("more/colours.py", "")
    project.write("docs/lead.txt", "import shapes, colours\nslow = True\n")
    project.write(
        "docs/conf.py",
        """
        import doctest, os, sys
        print("chatter")
        sys.path.insert(0, os.path.abspath("../more"))
        if tags.has("draft"):
            raise SystemExit
        extensions = ["sphinx.ext.doctest"]
        doctest_path = [os.path.join(os.path.dirname(__file__), "..", "lib")]
        doctest_global_setup = open("lead.txt").read()
        doctest_global_cleanup = "open('cleaned', 'w').write('yes')"
        doctest_default_flags = doctest.NORMALIZE_WHITESPACE
        exclude_patterns = ["drafts", "**/old_*.rst"]
        """,
    )
    page = rst("doctest", ">>> print(shapes.SIDES, ' a')\n4 a") + rst(
        "testcode", "1 / 0", skipif="slow"
    )
    project.write("docs/guide/a.rst", page)
    project.write("docs/drafts/b.rst", ">>> 1 / 0\n")
    project.write("docs/guide/old_c.rst", ">>> 1 / 0\n")
    project.write("outside.rst", ">>> 'slow' in globals()\nFalse\n")
    run = project.run(*arguments)
    assert run.counts == {"passed": 2, "skipped": 1}
    assert project.read("cleaned") == "yes"
    assert "chatter" not in run.output


@pytest.mark.parametrize(
    ("setting", "want"),
    [
        ("doctest_test_doctest_blocks = ''", "psp"),
        ("doctest_test_doctest_blocks = 'other'", "pfp"),
        ("doctest_default_flags = 0", "ppf"),
        ("doctest_global_setup = '1 / 0'", "esss"),
    ],
)
def test_conf_py_values_under_the_preset(project, setting, want):
    project.write("conf.py", f"extensions = ['sphinx.ext.doctest']\n{setting}\n")
    project.write(
        "a.rst", rst("testcode", "x = 123") + ">>> x\n123\n\n" + rst("doctest", ">>> x\n1...")
    )
    assert sorted(initials(project.run("--compat", "sphinx"))) == sorted(want)


def test_doctest_fail_fast_stops_the_run(project):
    project.write("conf.py", "doctest_fail_fast = True\n")
    project.write("a.rst", ">>> 1 / 0\n>>> 1\n1\n")
    assert project.run("--compat", "sphinx").counts == {"failed": 1, "skipped": 1}


@pytest.mark.parametrize("code", ["import no_such_theme", "import os; os._exit(3)", "def f(:"])
def test_a_broken_conf_py_is_a_warning(project, code):
    project.write("conf.py", f"doctest_global_setup = 'x = 1'\n{code}\n")
    project.write("a.rst", ">>> 1\n1\n")
    run = project.run()
    assert (run.exit, run.counts) == (0, {"passed": 1})
    assert "warning" in run.output
    assert "conf.py" in run.output


@pytest.mark.parametrize("mode", ["--static", "--list"])
def test_conf_py_is_not_run_by_modes_that_run_nothing(project, mode):
    project.write("conf.py", "doctest_global_setup = ''\nopen('ran', 'w').close()\n")
    project.write("a.rst", ">>> 1\n1\n")
    assert project.run(mode).exit == 0
    assert not (project.root / "ran").exists()


@pytest.mark.parametrize("arguments", [[], ["--compat", "sphinx"]])
def test_source_suffix_says_which_files_are_pages_and_in_which_format(project, arguments):
    suffixes = {".md.txt": "markdown", ".txt": None, ".rest": "restructuredtext", ".nb": "other"}
    project.write("docs/conf.py", f"source_suffix = {suffixes}\n")
    project.write("docs/a.md.txt", "```{testcode}\n1 / 0\n```\n")
    for name in "docs/deep/b.txt", "docs/c.rest", "docs/d.nb", "docs/e.other", "outside.txt":
        project.write(name, ".. testcode::\n\n   1 / 0\n")
    run = project.run(*arguments)
    assert run.having("failed") == ["docs/a.md.txt:2", "docs/c.rest:3", "docs/deep/b.txt:3"]
    assert project.run("docs/a.md.txt", *arguments).having("failed") == ["docs/a.md.txt:2"]


@pytest.mark.parametrize("mode", [[], ["--start", "spawn"], ["--isolation", "worker"]])
def test_the_variables_that_conf_py_sets_reach_its_own_pages(project, mode):
    project.write(
        "docs/conf.py",
        "import os\nextensions = []\nos.environ['SHOP'] = 'demo'\ndel os.environ['REAL']\n",
    )
    project.write("library.py", "import os\nseen = os.getenv('SHOP'), os.getenv('REAL')\n")
    for name in "abc":
        project.write(f"docs/{name}.rst", ">>> import library\n>>> library.seen\n('demo', None)\n")
    project.write(
        "z.rst", ">>> from os import getenv\n>>> getenv('SHOP'), getenv('REAL')\n(None, '1')\n"
    )
    run = project.run("-j1", *mode, env={"REAL": "1"})
    assert run.counts == {"passed": 8}, run.output


def test_myst_fence_as_directive_is_adopted(project):
    project.write("conf.py", "myst_fence_as_directive = {'testcode'}\n")
    project.write("a.md", "```testcode\n1 / 0\n```\n")
    assert project.run().having("failed") == ["a.md:2"]
