"""`--api`, `--api-only` and `--package`: which blocks are read, and how findings are reported."""

import json
import re
from xml.etree import ElementTree

import pytest
from harness import SLOWNESS, fence
from pythons import MODES

SHOP = "def total(): ...\n"
WRONG = fence("import shop\ndef later():\n    shop.totl()")


@pytest.fixture
def shop(project):
    project.write("shop/__init__.py", SHOP)
    return project


def places(run):
    assert run.json is not None, run.output
    return [f"{each['path']}:{each['line']}:{each['column']}" for each in run.json["findings"]]


@pytest.mark.parametrize("mode", MODES)
def test_a_finding_fails_a_run_whose_examples_pass(shop, mode):
    shop.write("a.md", WRONG)
    run = shop.run("--api", *MODES[mode])
    assert (run.exit, run.counts, places(run)) == (1, {"passed": 1, "findings": 1}, ["a.md:4:10"])


def test_the_check_is_made_only_on_request(shop):
    shop.write("a.md", WRONG)
    assert shop.run().exit == 0
    shop.write("docheck.toml", "api = true\n")
    assert [shop.run(*option).exit for option in [[], ["--no-api"], ["--list"]]] == [1, 0, 0]


def test_api_only_runs_nothing_and_skips_what_does_not_compile(shop):
    shop.write(
        "a.md", fence("def f(:") + fence("open('ran', 'w')") + fence("$ touch ran", "sh run")
    )
    shop.write("conftest.py", "open('ran', 'w')\n")
    run = shop.run("--api-only", "--conftest", "--fail-fast")
    assert (run.exit, run.counts) == (0, {"compiled": 1, "skipped": 2})
    assert not (shop.root / "ran").exists()


def test_every_report_has_the_finding(shop):
    shop.write("a.md", WRONG)
    message = "`shop` has no attribute `totl`; did you mean `total`?"
    run = shop.run("--api-only", "--junit", "r.xml", "--html", "r.html", "--log", "r.log")
    assert f"error: {message} [unknown-name]\n --> a.md:4:10\n" in run.stdout
    assert "4 |     shop.totl()\n  |          ^^^^\n" in run.stdout
    assert f"[finding] a.md:4: {message}" in shop.read("r.log")
    assert re.search('"status":"finding",[^}]*"place":"a.md:4"', shop.read("r.html"))
    [case] = ElementTree.fromstring(shop.read("r.xml")).findall(".//testcase[failure]")
    assert (case.get("name"), case.get("line")) == ("finding: shop.totl", "4")
    assert f"a.md:4:10: finding: {message}" in shop.run("--api-only", "--format=short").stdout
    annotation = f"::error file=a.md,line=4,col=10,title=docheck (unknown-name)::{message}"
    assert annotation in shop.run("--api-only", "--format=github").stdout


@pytest.mark.parametrize("option", ["--api", "--api-only"])
def test_blocks_that_are_left_alone_or_meant_to_raise_get_no_finding(shop, option):
    shop.write(
        "a.md",
        fence("import shop as s; s.a", "python ignore")
        + fence("s.b", "python raises")
        + fence(">>> s.c\nTraceback (most recent call last):\nAttributeError: ...", "pycon")
        + fence("s.d", "python requires=not_installed_anywhere")
        + "This won't work:\n\n"
        + fence("s.e", "python no_run")
        + fence(">>> s.skipped  # doctest: +SKIP", "pycon")
        + fence("s.in_another_group", "python no_run group=other")
        + "## Upgrading to 2.0\n\n"
        + fence("s.f", "python no_run"),
    )
    shop.write("b.rst", ".. testcode::\n   :skipif: True\n\n   shop.g\n")
    shop.write("CHANGELOG.md", fence("shop.h", "python no_run"))
    assert [each["name"] for each in shop.run(option).json["findings"]] == ["shop.skipped"]


def test_names_come_from_setup_and_from_earlier_blocks_unless_they_have_two_meanings(shop):
    imports = fence("import json as codec") + fence("import pickle as codec\ncodec.gone")
    shop.write("a.md", imports + fence("codec.JSONDecoder\ns.gone"))
    unknown = fence("from elsewhere import total") + fence("from shop import total")
    shop.write("b.md", unknown + fence("total(1)"))
    run = shop.run("--api-only", "--setup", "import shop as s")
    assert [each["name"] for each in run.json["findings"]] == ["pickle.gone", "shop.gone"]


def test_a_later_block_may_mean_an_instance_of_a_subclass(shop):
    shop.write("shop/__init__.py", "class Till: ...\nclass CardTill(Till):\n    pin = 1\n")
    shop.write("a.md", fence("till = shop.Till()") + fence("till.pin\ntill.gone"))
    assert places(shop.run("--api-only")) == ["a.md:7:6"]


@pytest.mark.parametrize("option", ["--api", "--api-only"])
def test_a_docstring_sees_the_names_of_its_module(project, option):
    project.write(
        "prices.py",
        '''
        def total(items):
            """
            >>> total([], tax=1)  # doctest: +SKIP
            """
        ''',
    )
    assert places(project.run(option, "prices.py")) == ["prices.py:3:19"]


def test_a_docstring_may_mean_what_the_package_exports_under_a_name(shop):
    shop.write("shop/inner.py", 'def total(context):\n    """>>> total()"""\n')
    run = shop.run("--api-only", "--docstrings")
    assert (run.exit, run.counts) == (0, {"compiled": 1})


def test_a_literal_block_is_read_without_also_unless_it_is_in_a_docstring(shop):
    shop.write("a.rst", "So::\n\n   x = shop.total(1)\n")
    shop.write("shop/inner.py", '"""So::\n\n   x = shop.total(1)\n"""\n')
    assert places(shop.run("--api-only", "--docstrings")) == ["a.rst:3:13"]


def test_a_module_that_cannot_be_imported_gets_a_warning(shop):
    shop.write("shop/extras.py", '""">>> f()"""\nimport not_installed_anywhere\n')
    [warning] = shop.run("--api-only", "--docstrings").json["warnings"]
    assert warning.startswith("shop/extras.py: the API check cannot import it")


@pytest.mark.parametrize("option", ["--api", "--api-only"])
def test_every_kind_of_block_is_read(shop, option):
    shop.write("ipython.md", fence("In [1]: import shop\n\nIn [2]: shop.gone", "ipython"))
    shop.write("literal.rst", "So::\n\n   import shop\n   shop.gone()\n")
    cell = {"cell_type": "code", "metadata": {}, "outputs": [], "source": ["%pwd\n", "shop.gone"]}
    notebook = json.dumps({"nbformat": 4, "metadata": {}, "cells": [cell]}, indent=1)
    shop.write("notebook.ipynb", notebook)
    shop.write("plot.rst", ".. plot::\n\n   shop.gone()\n")
    shop.write("snippet.md", fence('--8<-- "part.txt"'))
    shop.write("part.txt", "import shop\nshop.gone\n")
    shop.write("shop/rates.py", 'RATE = 1\n""">>> shop.gone"""\n')
    assert places(shop.run(option, "--also", "all", "--docstrings")) == [
        "ipython.md:4:14",
        "literal.rst:4:9",
        "notebook.ipynb:11:11",
        "part.txt:2:6",
        "plot.rst:3:9",
        "shop/rates.py:2:13",
    ]


def test_a_package_is_imported_once_and_others_never(shop):
    shop.write("shop/__init__.py", "print('.', end='', file=open('imports', 'a'))\n")
    shop.write("other/__init__.py", "open('other was imported', 'w')\n")
    for name in "abc":
        shop.write(f"{name}.md", WRONG + fence("from other import gone"))
    assert len(places(shop.run("--api-only", "--package", "shop"))) == 3
    assert shop.read("imports") == "."
    assert not (shop.root / "other was imported").exists()


def test_each_page_meets_the_library_on_its_own_path(project):
    project.write("docheck.toml", "[[override]]\npaths = ['v1/*']\npython-path = ['v1']\n")
    project.write("v1/shop.py", "def totl(): ...\n")
    project.write("src/shop/__init__.py", SHOP)
    project.write("v1/a.md", WRONG)
    project.write("a.md", WRONG)
    assert places(project.run("--api-only")) == ["a.md:4:10"]


def test_without_a_package_only_the_standard_library_is_known_and_a_warning_says_so(project):
    project.write("a.md", fence("import json, shop\njson.gone, shop.gone"))
    run = project.run("--api-only")
    assert places(run) == ["a.md:3:6"]
    assert "name one with --package" in run.stdout


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("import not_installed_anywhere", "No module named 'not_installed_anywhere'"),
        ("import os; os._exit(3)", "status 3"),
        ("import time; time.sleep(600)", "timed out"),
    ],
)
def test_a_package_that_cannot_be_imported_stops_the_run(shop, code, cause):
    shop.write("shop/__init__.py", code)
    shop.write("a.md", WRONG)
    run = shop.run("--api-only", "--timeout", "3")
    assert run.exit == 2
    assert "cannot import `shop`" in run.stderr and cause in run.stderr


@pytest.mark.parametrize("code", ["import os; os._exit(3)", "import time; time.sleep(300)"])
def test_a_module_that_hangs_or_ends_python_is_only_its_own_silence(shop, code):
    shop.write("shop/bomb.py", code)
    shop.write("a.md", fence("import shop.bomb\nshop.bomb.anything\nshop.totl"))
    run = shop.run("--api-only", "--timeout", 2 * SLOWNESS)
    assert (run.exit, places(run)) == (1, ["a.md:4:6"])
    assert "`shop.bomb` is not checked" in run.warnings[0]


def test_a_submodule_needs_an_import_by_the_page_or_the_package(shop):
    shop.write("shop/tax.py", "")
    shop.write("shop/tills.py", "def open_all():\n    from . import doors\n")
    shop.write("shop/doors.py", "")
    shop.write("a.md", fence("import shop.tax\nshop.tax"))
    shop.write("b.md", fence("import shop\nshop.tax, shop.doors"))
    shop.write("c.md", fence("shop.tax"))
    assert places(shop.run("--api-only")) == ["b.md:3:6"]


def test_an_unbound_name_is_never_taken_for_another_packages(shop):
    shop.write("lib/other.py", "def setup(name): ...")
    shop.write("a.md", fence("setup(version=1)\ntotal(taks=1)"))
    packages = ["--package", "other", "--package", "shop", "--python-path", "lib"]
    assert places(shop.run("--api-only", *packages)) == ["a.md:3:7"]


def test_a_name_on_a_page_about_a_library_that_is_absent_may_be_that_librarys(shop):
    use = fence("total(taks=1)")
    shop.write("a.md", fence("import not_installed") + use)
    shop.write("b.md", fence("import not_installed, shop") + use)
    for options in [], ["--setup", "from shop import total"]:
        assert places(shop.run("--api-only", *options)) == ["b.md:6:7"]


def test_a_sentence_that_recommends_a_block_does_not_silence_it(shop):
    shop.write("a.md", f"Instead of this:\n\n{WRONG}Instead of that, you can do this:\n\n{WRONG}")
    assert places(shop.run("--api-only")) == ["a.md:14:10"]


DEPRECATING = """
    import warnings
    def always():
        warnings.warn("use total", DeprecationWarning)
    def sometimes(old=False):
        if old:
            warnings.warn("drop `old`", DeprecationWarning, stacklevel=2)
    class Marked:
        __deprecated__ = "use Basket"
    class Heir(Marked): ...
    """


@pytest.mark.parametrize("options", [[], ["--cache"], ["--strict"]], ids=" ".join)
def test_what_the_package_deprecates_gets_a_warning(shop, options):
    shop.write("shop/__init__.py", DEPRECATING)
    lines = [
        "shop.always()",
        "shop.sometimes()",
        "shop.sometimes(True)",
        "shop.Marked",
        "shop.Heir",
    ]
    foreign = "warnings.warn('mine', DeprecationWarning)"
    shop.write("a.md", fence("\n".join(["import shop, warnings", *lines, foreign])))
    for _ in range(2):
        run = shop.run("--api", *options)
        assert (run.exit, [warning[:6] for warning in run.warnings]) == (
            0,
            ["a.md:3", "a.md:5", "a.md:6"],
        )
    assert shop.run("--api", "--deny", "deprecated").counts["problems"] == 3


def test_a_model_that_forbids_extra_keywords_is_believed(shop):
    shop.write(
        "shop/__init__.py",
        """
        from pydantic import BaseModel, Field
        class Lenient(BaseModel):
            name: str = ""
        class Item(BaseModel, extra="forbid"):
            name: str = Field("", alias="title")
        """,
    )
    shop.write("a.md", fence("shop.Lenient(size=1), shop.Item(title='')\nshop.Item(size=1)"))
    assert places(shop.run("--api-only")) == ["a.md:3:11"]


def test_static_never_imports_the_library(shop):
    shop.write("shop/__init__.py", "open('imported', 'w')\n")
    shop.write("a.md", WRONG)
    assert [shop.run("--static", option).exit for option in ["--api", "--api-only"]] == [2, 2]
    shop.write("docheck.toml", "api = true\n")
    assert shop.run("--static").exit == 0
    assert not (shop.root / "imported").exists()


def test_a_cached_page_is_checked_against_the_library_as_it_is_now(shop):
    shop.write("a.md", fence("shop.total()", "python no_run"))
    assert shop.run("--api", "--cache").exit == 0
    shop.write("shop/__init__.py", "")
    run = shop.run("--api", "--cache")
    assert run.counts == {"compiled": 1, "cached": 1, "findings": 1}


def test_a_finding_moves_with_the_output_that_update_rewrites(shop):
    shop.write("a.md", fence(">>> print('1\\n2')\n1", "pycon") + WRONG)
    assert places(shop.run("--api", "--update")) == ["a.md:10:10"]


def test_a_variable_that_is_named_like_the_package_does_not_hide_it_from_later_blocks(shop):
    shop.write("shop/__init__.py", "class Basket: ...\n")
    blocks = ["from shop import Basket\nshop = Basket()", "shop.Basket\nshop.gone"]
    shop.write("a.md", "".join(map(fence, blocks)))
    assert places(shop.run("--api-only")) == ["a.md:8:6"]
