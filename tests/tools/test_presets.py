"""`--compat` gives the other tool's verdicts. Where that tool is at hand, it is the oracle."""

import doctest
import re
import subprocess
import sys

import pytest
from harness import environment
from suites import module

TRACEBACK = "Traceback (most recent call last):\n"

PAGES = {
    "right": ">>> 1 + 1\n2\n",
    "wrong": ">>> 1 + 1\n3\n",
    "ellipsis": ">>> 12345\n1...5\n",
    "trailing_blank": ">>> print('a ')\na\n",
    "tab": ">>> print('a\\tb')\na\tb\n",
    "true_for_1": ">>> True\n1\n",
    "unexpected_output": ">>> print(1)\n",
    "exception_detail": f">>> 1 / 0\n{TRACEBACK}ZeroDivisionError: other\n",
    "name": ">>> __name__\n'__main__'\n",
    "class_repr": ">>> class C: pass\n>>> C\n<class '__main__.C'>\n",
    "underscore": ">>> 2\n2\n>>> _\n2\n",
    "await": ">>> import asyncio\n>>> await asyncio.sleep(0)\n",
    "literal_block": "Text::\n\n   >>> 1 / 0\n",
    "pycon_block": ".. code-block:: pycon\n\n   >>> 1 / 0\n",
    "text_block": ".. code-block:: text\n\n   >>> 1 / 0\n",
    "plain_block": ".. code-block:: python\n\n   1 / 0\n",
    "comment": "..\n   >>> 1 / 0\n",
    "after_prose": "Text\n>>> 1 / 0\n",
    "in_a_note": ".. note::\n\n   >>> 1 / 0\n",
    "in_a_list": "- Text\n\n  >>> 1 / 0\n",
    "testcode": ".. testcode::\n\n   1 / 0\n",
    "testsetup": ".. testsetup::\n\n   x = 1\n\n>>> x\n1\n",
    "groups": ".. doctest:: a\n\n   >>> x = 1\n\n.. doctest:: b\n\n   >>> x\n   1\n",
    "options": ".. doctest::\n   :options: +SKIP\n\n   >>> 1 / 0\n",
    "include": ".. include:: wrong.inc\n",
    "stderr": ">>> import sys\n>>> print(1, file=sys.stderr)\n",
    "no_final_newline": ">>> print(1, end='')\n1\n",
    "two_statements": ">>> x = 1\n... y = 2\n",
    "sybil_skip": ".. skip: next\n\n>>> 1 / 0\n",
}


def write_pages(project):
    for name, page in PAGES.items():
        project.write(f"{name}.rst", page)
    project.write("wrong.inc", PAGES["wrong"])


def failing(run):
    """The documents that went wrong. One that only includes a file is named after that file."""
    wrong = {
        place.split(":")[0] for place in run.having("failed") + run.having("error") + run.problems
    }
    # A `skip` comment is honoured under every preset: it is what the project has said.
    return {"include" if path == "wrong.inc" else path.rsplit(".")[0] for path in wrong} - {
        "sybil_skip"
    }


def tool(project, *arguments):
    command = [sys.executable, "-m", *arguments]
    env = environment(PYTEST_DISABLE_PLUGIN_AUTOLOAD="1")
    return subprocess.run(command, cwd=project.root, env=env, capture_output=True, text=True).stdout


def test_doctest(project):
    write_pages(project)
    want = {
        name
        for name in PAGES
        if doctest.testfile(str(project.root / f"{name}.rst"), False, verbose=False).failed
    }
    assert failing(project.run("--compat", "doctest")) == want - {"sybil_skip"}


def test_pytest(project):
    write_pages(project)
    want = set(
        re.findall(
            r"^FAILED (\w+)", tool(project, "pytest", "--doctest-glob=*.rst", "-q", "--tb=no"), re.M
        )
    )
    assert failing(project.run("--compat", "pytest")) == want - {"sybil_skip"}


def test_sphinx(project):
    write_pages(project)
    project.write("conf.py", "extensions = ['sphinx.ext.doctest']\nroot_doc = 'right'\n")
    output = tool(project, "sphinx", "-b", "doctest", ".", "_build")
    want = {
        part.split()[0] for part in output.split("Document: ")[1:] if "***Test Failed***" in part
    }
    assert failing(project.run("--compat", "sphinx")) == want - {"sybil_skip"}


@pytest.mark.parametrize("preset", ["doctest", "pytest", "xdoctest"])
def test_plain_blocks_are_skipped_and_a_closing_fence_is_never_output(project, preset):
    project.write("a.md", "```python\n1 / 0\n```\n\n```text\n>>> 1\n1\n```\n\n>>> 2\n2\n")
    assert project.run("--compat", preset).counts == {"passed": 2, "skipped": 1}


@pytest.mark.parametrize("call", ["skip('no printer')", "importorskip('no_printer')"])
@pytest.mark.parametrize("arguments", [[], ["--compat", "pytest"]], ids=["native", "pytest"])
def test_a_pytest_skip_skips_the_rest_of_its_group(project, call, arguments):
    project.write(
        "lib.py",
        f'"""\n>>> import pytest\n>>> pytest.{call}\n>>> 1 / 0\n"""\ndef f(): ">>> x = 1"\n',
    )
    run = project.run("lib.py", *arguments)
    assert [example["status"] for example in run.examples] == [
        "passed",
        "skipped",
        "skipped",
        "passed",
    ]
    assert "printer" in run.examples[1]["message"]


def test_getfixture_points_to_setup(project):
    project.write("a.rst", ">>> getfixture('tmp_path')\n")
    run = project.run("--compat", "pytest", "--no-conftest")
    assert run.exit == 1
    assert "setup" in run.stdout
    assert "PosixPath(" in project.run("--compat", "pytest").stdout.replace("Windows", "Posix")


# Each value is a docstring and whether xdoctest 1.3 passes it.
XDOCTEST = {
    "prompt_continues": (">>> for n in [1,\n>>>           2]:\n>>>     print(n)\n1\n2", True),
    "else_and_decorator": (
        ">>> @staticmethod\n>>> def f(): pass\n>>> if 0:\n>>>     1 / 0\n>>> else:\n>>>     pass",
        True,
    ),
    "string_without_prompts": (
        ">>> text = '''\n    a\n\n    b\n    '''\n>>> text.split()\n['a', 'b']",
        True,
    ),
    "one_want_for_several": (">>> print(1)\n>>> print(2)\n1\n2", True),
    "want_for_the_last": (">>> print(1)\n>>> print(2)\n2", True),
    "wrong_want": (">>> print(1)\n>>> print(2)\n1\n3", False),
    "no_want": (">>> print(1)\n>>> 2", True),
    "value_matches": (">>> print(1) or 2\n2", True),
    "output_matches": (">>> print(1) or 2\n1", True),
    "quotes_optional": (">>> 'a'\na", True),
    "colours": (">>> print(chr(27) + '[31ma' + chr(27) + '[0m')\na", True),
    "exception": (f">>> 1 / 0\n{TRACEBACK}ZeroDivisionError: division by zero", True),
    "unexpected_exception": (">>> 1 / 0", False),
    "lasting_skip": (">>> x = 1\n>>> # xdoctest: +SKIP\n>>> 1 / 0\n>>> 1 / 0", True),
    "lifted_skip": (">>> # xdoc: +skip\n>>> x = 1\n>>> # xdoc: -SKIP\n>>> x", False),
    "skip_with_a_reason": ('>>> x = 1\n>>> # xdoctest: +SKIP("slow, and loud")\n>>> 1 / 0', True),
    "inline_skip_ends": (">>> 1 / 0  # xdoctest: +SKIP\n>>> 1 / 0", False),
    "lasting_requires": (
        ">>> x = 1\n>>> # xdoctest: +REQUIRES(module:no_such)\n>>> 1 / 0\n>>> 1 / 0",
        True,
    ),
    "lifted_requires": (
        ">>> # xdoctest: +REQUIRES(--slow)\n>>> x = 1\n>>> # xdoctest: -REQUIRES(--slow)\n>>> x",
        False,
    ),
    "lasting_ignore_want": (">>> # xdoctest: +IGNORE_WANT\n>>> 1\n2\n>>> 3\n4", True),
    "unknown_directive": (">>> 1  # xdoctest: +NO_SUCH_FLAG\n1", True),
    "disabled": (">>> # DISABLE_DOCTEST\n>>> 1 / 0", True),
    "script": (">>> # SCRIPT\n>>> 1 / 0", True),
    "ignored_section": ("Example:\n    >>> 1\n    1\n\nIgnore:\n    >>> 1 / 0", True),
    "sections_are_apart": ("Example:\n    >>> x = 1\n\nExample:\n    >>> x", False),
    "skip_ends_with_its_section": (
        "Example:\n    >>> # xdoctest: +SKIP\n    >>> 1\n\nExample:\n    >>> 1 / 0",
        False,
    ),
    "only_sections_when_present": ("Text:\n\n>>> 1 / 0\n\nExample:\n    >>> 1\n    1", True),
    "awaiting": (">>> import asyncio\n>>> await asyncio.sleep(0, 1)\n1", True),
}


def test_xdoctest(project):
    for name, (text, _) in XDOCTEST.items():
        body = text.replace("\n", "\n    ")
        project.write(f"{name}.py", f'def f():\n    """\n    {body}\n    """\n')
    run = project.run("--compat", "xdoctest", "--docstrings")
    assert failing(run) == {name for name, (_, passes) in XDOCTEST.items() if not passes}


@pytest.mark.parametrize(
    ("name", "page"), [("a.md", "```python\n{}\n```\n"), ("a.rst", "{}\n"), ("a.txt", "{}\n")]
)
def test_xdoctest_reads_pages_too(project, name, page):
    project.write(name, page.format(XDOCTEST["prompt_continues"][0]))
    assert project.run("--compat", "xdoctest", name).counts == {"passed": 1}


def test_xdoctest_runs_no_benchmark_or_script_section(project):
    sections = "Example:\n    >>> 1\n    1\n\nBenchmark:\n    >>> 1 / 0\n\nScript:\n    >>> 1 / 0"
    project.write("shop.py", module(a=sections))
    assert project.run("--compat", "xdoctest", "shop.py").counts == {"passed": 1, "skipped": 2}


def test_the_sphinx_preset_says_how_to_check_what_autodoc_shows(project):
    project.write("docs/conf.py", "extensions = ['sphinx.ext.autodoc', 'sphinx.ext.doctest']\n")
    project.write(
        "docs/index.rst", ">>> 1\n1\n\n.. automodule:: shop\n\n.. autoclass:: shop.Till\n"
    )
    project.write("shop/__init__.py", module(a=">>> 2 + 2\n5"))
    (warning,) = project.run("--compat", "sphinx", "docs").warnings
    assert warning.startswith("docs/index.rst:4: the docstrings that 2 autodoc directives show")
    command = re.search("`docheck (--compat .*)`", warning)[1]
    run = project.run(*command.split())
    assert (run.having("failed"), run.warnings) == (["shop/__init__.py:3"], [])
    assert project.run("docs").warnings == []
