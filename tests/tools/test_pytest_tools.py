"""Sybil, scipy-doctest and pytest-doctestplus, each beside its own verdicts."""

import pytest
from harness import fence
from suites import both_pytests, module, reasons

SYBIL = """
    from sybil import Sybil
    from sybil.parsers import myst, rest

    def is_loud(example):
        if not example.parsed.isupper():
            return "it is too quiet"

    @pytest.fixture
    def basket():
        return ["fig"]

    options = dict(fixtures=["basket"], setup=lambda names: names.update(rate=20))
    parsers = [rest.DocTestParser(), rest.PythonCodeBlockParser(), rest.SkipParser()]
    parsers += [rest.CaptureParser(), rest.CodeBlockParser("shout", is_loud)]
    pytest_collect_file = (
        Sybil(parsers, patterns=["*.rst", "*.txt", "shop.py"], excludes=["draft.rst"], **options)
        + Sybil([myst.PythonCodeBlockParser()], patterns=["*.md"], **options)
    ).pytest()
"""
PAGE = """
    .. code-block:: python

        total = rate + len(basket)
        assert total == 0

    .. skip: next

    >>> 'skipped'

    .. code-block:: shout

        hello

    Some text::

        captured

    .. -> text

    >>> total, text
    (21, 'captured\\n')
    >>> total
    22
"""


@both_pytests
def test_sybil(suite):
    suite.conftest(SYBIL)
    suite.write("pytest.ini", "[pytest]\naddopts = -p no:doctest\n")
    suite.write("a.rst", PAGE)
    suite.write("b.md", fence("assert rate == 20") + fence(">>> basket\n['fig']"))
    suite.write("c.txt", ">>> rate\n20\n")
    suite.write("draft.rst", ">>> 'draft'\n")
    suite.write("shop.py", module(a=">>> shared = a.__name__", b=">>> shared\n'a'"))
    run = suite.run(compat="sybil")
    assert run.having("failed") == ["a.rst:3", "a.rst:12", "a.rst:22"]
    assert "--> a.rst:4" in run.stdout
    assert "it is too quiet" in run.stdout
    assert run.counts == {"passed": 6, "failed": 3, "skipped": 2}
    assert set(reasons(run)) == {"'skipped'", "'draft'"}
    assert suite.pytest().startswith("3 failed")

    suite.write("d.rst", ">>> rate\n19\n")
    suite.run("d.rst", "--update", compat="sybil")
    assert suite.project.read("d.rst") == ">>> rate\n20\n"


def test_sybils_set_up_and_tear_down_may_fail(suite):
    suite.conftest(SYBIL.replace('return ["fig"]', "raise OSError('no basket')"))
    suite.write("a.rst", ">>> 1\n1\n")
    run = suite.run(compat="sybil")
    assert (run.counts, "a fixture failed: OSError: no basket" in run.stdout) == (
        {"error": 1},
        True,
    )

    suite.conftest(SYBIL.replace("setup=", "teardown=lambda names: 1 / 0, setup="))
    assert suite.run(compat="sybil").counts == {"passed": 1, "error": 1}


@both_pytests
def test_scipy_doctest(suite):
    suite.conftest(
        """
        import contextlib, os
        from scipy_doctest.conftest import dt_config

        @contextlib.contextmanager
        def in_context(test=None):
            os.environ["INSIDE"] = test.name if test else ""
            yield

        dt_config.user_context_mgr = in_context
        dt_config.rtol = 0.1
        dt_config.pseudocode = {"integrate(f)"}
        """
    )
    suite.write("shop/__init__.py", "from ._core import close, far\n__all__ = ['close', 'far']\n")
    close = (
        ">>> [1.05]\n[1.0]\n>>> object()  # may vary\n0\n>>> integrate(f)\n"
        ">>> __import__('os').environ['INSIDE']\n'shop.close'"
    )
    suite.write("shop/_core.py", module(close=close, far=">>> 1.5\n1.0", private=">>> 1 / 0"))
    run = suite.run("--docstrings", "--pytest-arg=--doctest-collect=api", "shop", compat="scipy")
    assert (run.counts["passed"], run.having("failed")) == (3, ["shop/_core.py:14"])
    assert run.having("skipped") == ["shop/_core.py:7", "shop/_core.py:20"]
    theirs = ["-p", "scipy_doctest.plugin", "--doctest-modules", "--doctest-collect=api", "shop"]
    assert suite.pytest(*theirs) == "1 failed, 1 passed"


@both_pytests
def test_doctestplus(suite):
    suite.write(
        "pytest.ini", "[pytest]\ndoctest_plus_rtol = 0.1\ndoctest_optionflags = FLOAT_CMP\n"
    )
    suite.write(
        "a.rst",
        """
        >>> 1.05
        1.0

        .. doctest-requires:: missing

           >>> import missing

        Text.

        >>> __import__("warnings").warn("old")  # doctest: +SHOW_WARNINGS
        UserWarning: old
        >>> print("a   b")
        a b
        """,
    )
    skips = "__doctest_skip__ = ['b']\n__doctest_requires__ = {'a': ['numpy']}\n"
    suite.write("shop.py", skips + module(a=">>> 1.5\n1.0", b=">>> 1 / 0"))
    run = suite.run("--docstrings", compat="doctestplus")
    assert run.having("failed") == ["a.rst:12", "shop.py:5"]
    assert run.counts == {"passed": 2, "failed": 2, "skipped": 2}
    theirs = ["-p", "pytest_doctestplus.plugin", "--doctest-plus", "--doctest-rst"]
    assert suite.pytest(*theirs) == "2 failed, 1 skipped"


def test_a_tool_that_is_not_installed_is_named(project):
    project.write("a.rst", ">>> 1\n1\n")
    run = project.run("--compat", "scipy")
    assert (run.exit, "needs scipy-doctest" in run.stderr) == (2, True)


@pytest.mark.parametrize("tool", ["sybil", "scipy", "doctestplus"])
def test_examples_have_the_real_builtins(suite, tool):
    if tool == "sybil":
        suite.conftest(SYBIL)
    suite.write("pytest.ini", "[pytest]\n")
    suite.write(
        "a.rst",
        """
        >>> 20
        20
        >>> _ + 1
        21
        >>> from unittest import mock
        >>> with mock.patch("builtins.input", lambda: "fig"):
        ...     print(input())
        fig
        """,
    )
    assert suite.run(compat=tool).counts == {"passed": 4}


def test_a_stub_that_the_tool_does_not_collect_is_not_imported(suite):
    suite.write("pytest.ini", "[pytest]\ndoctest_plus = enabled\nfilterwarnings = error\n")
    suite.write("shop/__init__.py", module(a=">>> 1\n1"))
    suite.write("shop/units.py", "METRE = 1\n")
    suite.write("shop/units.pyi", '"""\n>>> METRE\n1\n"""\nMETRE: int\n')
    run = suite.run("--docstrings", "shop", compat="doctestplus")
    assert run.counts == {"passed": 1, "skipped": 1}
    assert "--also unreached" in reasons(run)["METRE"]
