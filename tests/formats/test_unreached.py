"""Docstrings that `doctest` misses, and those that are spelt out in another file."""

import doctest
import shutil
import subprocess
import sys
import textwrap

import pytest
from harness import WINDOWS, environment

ALSO = ["--also", "unreached"]
# Each run of it leaves a mark, and fails.
EXAMPLE = ">>> open('runs', 'a').write('x')\n0\n"


def spelt(text):
    """`EXAMPLE` takes the place of the word HERE, at its indentation."""
    lines = []
    for line in textwrap.dedent(text).lstrip("\n").splitlines(keepends=True):
        before, here, _ = line.partition("HERE")
        lines.append(textwrap.indent(EXAMPLE, before) if here else line)
    return "".join(lines)


def write(project, files):
    """Returns the place of the example."""
    place = None
    for name, text in files.items():
        project.write(name, spelt(text).encode())
        if "HERE" in text:
            place = f"{name}:{spelt(text).partition('>>> open')[0].count(chr(10)) + 1}"
    return place


def runs(project):
    """How often the example has run since the last call."""
    marks = project.root / "runs"
    count = len(marks.read_text()) if marks.exists() else 0
    marks.unlink(missing_ok=True)
    return count


TABLE = 'TEXT = """\nHERE\n"""\n'
FUNCTION = 'def f():\n    """\n    HERE\n    """\n'
CALLABLE = "class Operation:\n    def __call__(self): pass\nhalf = Operation()\n"
PUBLIC = {
    "shop/__init__.py": "from ._core import f\n",
    "shop/_core.py": FUNCTION + "f.__module__ = 'shop'\n",
}
MISSED = {
    "attribute": {"shop/a.py": 'RATE = 1\n"""\nHERE\n"""\n'},
    "comment": {"shop/a.py": "#: HERE\nRATE = 1\n"},
    "instance attribute": {
        "shop/a.py": '''
        class A:
            def __init__(self):
                self.size = 1
                """
                HERE
                """
        '''
    },
    "public function": PUBLIC,
    "method of a public class": {
        "shop/__init__.py": "from .a import A\n",
        "shop/a.py": "class A:\n    __module__ = 'shop'\n" + textwrap.indent(FUNCTION, "    "),
    },
    "builtins": {
        "shop/a.py": TABLE + "A = type('A', (), {'__module__': 'builtins', '__doc__': TEXT})"
    },
    "callable, with a text from elsewhere": {
        "shop/__init__.py": "from .a import half\n",
        "shop/a.py": CALLABLE + "from .texts import TEXT\nhalf.__doc__ = TEXT\n",
        "shop/alias.py": "from .a import half as halve\nsame = halve\nassert '__doc__'\n",
        "shop/texts.py": TABLE,
    },
    "callable, imported back in a cycle": {
        "shop/__init__.py": CALLABLE
        + "from .texts import TEXT\nhalf.__doc__ = TEXT\nfrom . import a",
        "shop/a.py": "from shop import half\n",
        "shop/texts.py": TABLE,
    },
    "text given by a decorator": {
        "shop/a.py": "from .texts import documented\n@documented\ndef f(): pass\n",
        "shop/texts.py": TABLE + "def documented(f):\n    f.__doc__ = TEXT\n    return f\n",
    },
    "descriptor": {
        "shop/a.py": '''
        class Field:
            def __init__(self, doc): self.__doc__ = doc
            def __get__(self, *_): pass
            def __set__(self, *_): pass
        class A:
            size = Field("""
            HERE
            """)
        '''
    },
    "decorator": {"shop/a.py": "@lambda f: lambda: f()\n" + FUNCTION},
    "setter": {
        "shop/a.py": "class A:\n    f = property()\n    @f.setter\n"
        + textwrap.indent(FUNCTION, "    ")
    },
    "stub": {"shop/a.py": "def f(): pass\n", "shop/a.pyi": FUNCTION},
}


@pytest.mark.parametrize(
    "selection", [["--docstrings"], ["--module", "shop"]], ids=["walk", "name"]
)
@pytest.mark.parametrize("kind", MISSED)
def test_each_kind_is_counted_and_on_request_runs_once_on_its_line(project, kind, selection):
    place = write(project, {"shop/__init__.py": "", **MISSED[kind]})
    run = project.run(*selection, *ALSO)
    assert (run.counts, run.having("failed"), runs(project)) == ({"failed": 1}, [place], 1)

    run = project.run(*selection)
    if kind == "public function" and "shop" in selection:
        # The named package is imported, and doctest finds the function there.
        assert (run.counts, run.having("failed")) == ({"failed": 1}, [place])
    else:
        assert (run.counts, run.having("skipped"), runs(project)) == ({"skipped": 1}, [place], 0)
        assert "--also unreached" in run.examples[0]["message"]


@pytest.mark.parametrize("kind", MISSED)
def test_each_kind_is_listed_and_updated(project, kind):
    place = write(project, {"shop/__init__.py": "", **MISSED[kind]})
    listed = project.run("--docstrings", "--list", *ALSO).examples
    assert [f"{example['path']}:{example['line']}" for example in listed] == [place]

    path = place.partition(":")[0]
    before = project.read(path)
    run = project.run("--docstrings", "--update", *ALSO)
    assert (run.exit, project.read(path)) == (0, before.replace("0\n", "1\n"))


@pytest.mark.parametrize("borrower", ["shop/a.py", "shop/b.py"])
def test_a_borrowed_docstring_runs_once(project, borrower):
    files = {"shop/__init__.py": "", "shop/a.py": FUNCTION, "shop/b.py": "from .a import f\n"}
    files[borrower] += "def g(): pass\ng.__doc__ = 'Other prose.\\n' + f.__doc__\n"
    place = write(project, files)
    run = project.run("--docstrings", *ALSO)
    assert (run.having("failed"), runs(project)) == ([place], 1)
    assert project.run(borrower, *ALSO).having("failed") == [place]


def test_equal_docstrings_that_are_written_twice_both_run(project):
    write(project, {"a.py": FUNCTION + FUNCTION.replace("f()", "g()")})
    assert project.run("a.py", *ALSO).having("failed") == ["a.py:3", "a.py:8"]


def test_a_template_runs_as_each_object_has_it(project):
    project.write("shop/__init__.py", "")
    project.write("shop/texts.py", 'TEXT = """\n>>> 2 * 3 == 6\nTrue\n>>> {0}\n1\n"""\n')
    code = "def f{0}(): pass\nf{0}.__doc__ = TEXT.format({0})\n"
    project.write("shop/a.py", "from .texts import TEXT\n" + code.format(1) + code.format(2))
    run = project.run("--docstrings", *ALSO)
    assert (run.counts, run.having("failed")) == ({"passed": 3, "failed": 1}, ["shop/texts.py:4"])


def test_an_example_that_is_flagged_skip_is_counted_once(project):
    write(project, MISSED["callable, with a text from elsewhere"])
    project.write("shop/texts.py", 'TEXT = """\n>>> 1 / 0  # doctest: +SKIP\n"""\n')
    assert project.run("--docstrings", *ALSO).having("skipped") == ["shop/texts.py:2"]


def test_a_docstring_is_not_placed_in_a_file_that_only_has_a_similar_one(project):
    shared = ">>> first_number, second_number = 1, 2\n>>> first_number + second_number\n3\n"
    project.write("shop/similar.py", f'"""\n{shared}"""\n')
    project.write(
        "shop/help.txt", f"Some prose that the other file does not have.\n\n{shared}>>> 0"
    )
    code = "from . import similar\ndef f(): pass\nf.__doc__ = open('shop/help.txt').read()\n"
    project.write("shop/__init__.py", code)
    assert project.run("shop/__init__.py").having("failed") == ["shop/__init__.py:2"]


def test_a_string_that_two_modules_assign_is_reported_once(project):
    code = "from .texts import TEXT\ndef f(): pass\nf.__doc__ = TEXT\n"
    files = {"shop/__init__.py": "", "shop/a.py": code, "shop/b.py": code, "shop/texts.py": TABLE}
    place = write(project, files)
    assert project.run("--docstrings", *ALSO).having("failed") == [place]


def test_a_template_is_found_although_most_of_its_prompts_are_filled_in(project):
    template = ">>> import math\n>>> math.%(name)s(2.5) > 1\nTrue\n>>> print(math.%(name)s(0))\n7"
    project.write("shop/texts.py", f'TEXT = """\n{template}\n"""\n')
    code = "from .texts import TEXT\ndef f(): pass\nf.__doc__ = TEXT % {'name': 'floor'}\n"
    project.write("shop/__init__.py", code)
    assert project.run("shop/__init__.py").having("failed") == ["shop/texts.py:5"]


def test_what_is_imported_from_another_package_is_left_out(project):
    project.write(
        "a.py", '""">>> pass"""\nfrom numpy import add\nfrom math import hypot\nplus = add'
    )
    assert project.run("a.py", *ALSO).counts == {"passed": 1}


@pytest.mark.parametrize("arguments", [ALSO, ["--compat", "pytest"], ["--compat", "doctest"]])
def test_a_public_function_runs_among_its_packages_globals(project, arguments):
    project.write("shop/__init__.py", "from ._core import f\nTEN = 10\n")
    project.write(
        "shop/_core.py", 'def f():\n    """\n    >>> TEN\n    10\n    """\nf.__module__ = "shop"'
    )
    assert project.run("--docstrings", *arguments).having("passed") == ["shop/_core.py:3"]
    assert project.run("shop/_core.py:3", *arguments).counts == {"passed": 1}


@pytest.mark.parametrize("path", ["shop", "shop/__init__.py", "shop/_core.py"])
def test_the_pytest_preset_runs_a_public_function_where_pytest_does(project, path):
    write(project, PUBLIC)
    command = [sys.executable, "-m", "pytest", "--doctest-modules", path]
    subprocess.run(command, cwd=project.root, env=environment(), capture_output=True)
    under_pytest = runs(project)
    assert under_pytest == (path != "shop/_core.py")
    project.run("--compat", "pytest", "--docstrings", path)
    assert runs(project) == under_pytest


@pytest.mark.parametrize("arguments", [[], ALSO])
def test_a_public_function_runs_once_where_the_projects_pytest_collects(project, arguments):
    place = write(project, {**PUBLIC, "conftest.py": ""})
    run = project.run("--compat", "pytest", "--docstrings", *arguments)
    assert (run.counts, run.having("failed"), runs(project)) == ({"failed": 1}, [place], 1)


def test_shards_agree_on_who_runs_a_shared_docstring(project):
    write(project, PUBLIC)
    for shard in "1/2", "2/2":
        project.run("--module", "shop", "--shard", shard, "--strict", *ALSO)
        assert project.run("--module", "shop", "--shard", shard, "--strict").problems == []
    assert runs(project) == 2


def test_what_cannot_be_tied_to_an_object_stays_counted(project):
    project.write("a.py", spelt(TABLE + "if False:\n" + textwrap.indent(FUNCTION, "    ")))
    run = project.run("--docstrings", "--strict", *ALSO)
    assert (run.counts["skipped"], len(run.problems), runs(project)) == (2, 2, 0)


def test_text_that_is_only_counted_changes_no_verdict(project):
    faults = ".. docheck-file: ignore\n\n.. docheck: nonsense\n\n.. include:: none\n\n>>>1\n\n>>> 2"
    project.write("a.py", f'""">>> pass"""\nDATA = """\n{faults}\n"""\n')
    project.write("b.pyi", f'"""\n{faults}\n"""\n')
    project.write("c.pyi", b"\xff\xfe\xfd")
    run = project.run("--docstrings")
    assert (run.exit, run.having("passed"), run.json["warnings"]) == (0, ["a.py:1"], [])


def test_markers_run_or_ignore_one_block(project):
    blocks = "```python run\nassert RATE\n```\n\n```python ignore\n1 / 0\n```"
    project.write("a.py", f'RATE = 1\n"""\n{blocks}\n"""\n')
    run = project.run("--docstrings", "--strict")
    assert (run.exit, run.counts) == (0, {"passed": 1, "skipped": 1})


@pytest.mark.parametrize("kind", ["attribute", "decorator", "stub"])
def test_static_compiles_without_importing(project, kind):
    place = write(project, {**MISSED[kind], "shop/__init__.py": "open('runs', 'w').write('x')"})
    run = project.run("--docstrings", "--static", *ALSO)
    assert (run.having("compiled"), runs(project)) == ([place], 0)


def test_the_baseline_and_the_reports_name_the_file_that_spells_it_out(project):
    place = write(project, MISSED["callable, with a text from elsewhere"])
    arguments = ["--docstrings", *ALSO]
    run = project.run(*arguments, "--junit", "out.xml", "--html", "out.html")
    for report in run.stdout, project.read("out.xml"), project.read("out.html"):
        assert place in report
    assert "file=shop/texts.py,line=2" in project.run(*arguments, "--format", "github").stdout
    project.run(*arguments, "--update-baseline")
    run = project.run(*arguments)
    assert (run.exit, run.counts) == (0, {"known": 1})


def test_the_cache_sees_the_other_file_and_the_other_documents(project):
    project.write("shop/__init__.py", "from ._core import f\n")
    project.write("shop/_core.py", "def f():\n    '>>> 1\\n1'\nf.__module__ = 'shop'\n")
    both = ["shop/__init__.py", "shop/_core.py", "--cache", *ALSO]
    assert project.run(*both).counts == {"passed": 1}
    assert [example["cached"] for example in project.run(*both).examples] == [True]
    # Alone, it can no longer leave the docstring to its package.
    assert project.run(*both[1:]).counts == {"passed": 1}
    project.write("shop/_core.py", project.read("shop/_core.py").replace("n1", "n22"))
    assert project.run(*both).counts == {"failed": 1}


STUB = 'def f() -> int:\n    """\n    >>> f()\n    7\n    """\n'


@pytest.mark.parametrize(
    ("module", "stub"),
    [
        ("fast.py", "fast.pyi"),
        ("fast/__init__.py", "fast/__init__.pyi"),
        ("fast/inner.py", "fast-stubs/inner.pyi"),
    ],
)
def test_a_named_stub_runs_against_its_module(project, module, stub):
    project.write("fast/__init__.py" if "/" in module else "other.py", "")
    project.write("fast-stubs/__init__.pyi", "")
    project.write(module, "def f(): return 7\n")
    project.write(stub, STUB)
    assert project.run(stub).having("passed") == [f"{stub}:3"]
    assert project.run("--include", "*.pyi").having("passed") == [f"{stub}:3"]


def test_a_stub_whose_module_cannot_be_imported_is_an_error(project):
    project.write("fast.py", "import no_such_module\n")
    project.write("fast.pyi", STUB)
    run = project.run("fast.pyi")
    assert (run.exit, run.counts) == (1, {"error": 1, "skipped": 1})
    assert "no_such_module" in run.stdout


def test_a_stub_that_repeats_its_modules_docstring_adds_nothing(project):
    project.write("fast.py", STUB + "    return 7\n")
    project.write("fast.pyi", STUB)
    assert project.run("--docstrings", *ALSO).having("passed") == ["fast.py:3"]


def prompts_of(text):
    return [example.source for example in doctest.DocTestParser().get_examples(text)]


def test_a_numpy_ufunc(project):
    import numpy

    arguments = ["--module", "numpy._core._multiarray_umath", "-k", ".logical_xor"]
    run = project.run(*arguments, *ALSO)
    assert [example["source"] for example in run.examples] == prompts_of(numpy.logical_xor.__doc__)
    test = doctest.DocTestParser().get_doctest(numpy.logical_xor.__doc__, {}, "", None, None)
    failed, tried = doctest.DocTestRunner().run(test)
    assert (len(run.having("failed")), len(run.having("passed"))) == (failed, tried - failed)
    assert project.run(*arguments).counts == {"skipped": len(run.examples)}


@pytest.mark.parametrize("route", ["name", "walk", "walk with a stub", "name with a stub"])
def test_a_package_built_with_pyo3(project, route):
    """One example is a class's, and one that of a function in a submodule without a file."""
    import cramjam

    shutil.copytree(cramjam.__path__[0], project.root / "cramjam")
    function = cramjam.lz4.compress_block_bound
    if "stub" in route:
        stub = f'def {function.__name__}():\n    r"""{function.__doc__}\n"""\n'
        project.write("cramjam/lz4.pyi", stub)
    selection = ["--docstrings"] if "walk" in route else ["--module", "cramjam"]
    arguments = [*selection, *ALSO, "--setup", "import cramjam"]

    run = project.run(*arguments, "-k", "Buffer")
    assert [example["source"] for example in run.examples] == prompts_of(cramjam.Buffer.__doc__)
    assert list(run.counts) == ["passed"]
    run = project.run(*arguments, "-k", function.__name__)
    assert [example["source"] for example in run.examples] == prompts_of(function.__doc__)
    compiled = ".pyd" if WINDOWS else ".so"
    assert run.examples[0]["path"].endswith("lz4.pyi" if "stub" in route else compiled)


MODULE = '""">>> pass"""\n'


@pytest.mark.not_wine("Wine cannot make symbolic links")
def test_module_walks_namespace_packages_and_survives_a_loop_of_links(project):
    project.write("acme/shop/__init__.py", "")
    project.write("acme/shop/extras/tax.py", MODULE)
    project.write("acme/not-a-name/script.py", MODULE)
    (project.root / "acme/shop/extras/loop").symlink_to(project.root / "acme")
    assert project.run("--module", "acme").having("passed") == ["acme/shop/extras/tax.py:1"]


@pytest.mark.parametrize(
    ("folder", "glob", "count"),
    [
        ("src", "tests", 1),
        ("src", "src/acme/tests/", 1),
        ("../elsewhere", "acme/tests/*.py", 1),
        ("vendor", "vendor", 2),
    ],
)
def test_module_obeys_exclude_below_what_it_names(project, folder, glob, count):
    project.write(f"{folder}/acme/prices.py", MODULE)
    project.write(f"{folder}/acme/tests/test_prices.py", MODULE)
    run = project.run("--module", "acme", "--python-path", folder, "--exclude", glob)
    assert run.counts == {"passed": count}
