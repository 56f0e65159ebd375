"""`--references` with the other options, and the fixes for names that have moved."""

from xml.etree import ElementTree

import pytest
from harness import fence

DEAD = "Call :func:`shop.totl`.\n"


@pytest.fixture
def shop(project):
    project.write("shop/__init__.py", "def total(items, tax=0): ...\n")
    project.write("shop/errors.py", "")
    project.write("shop/tills.py", "class Jammed(Exception): ...\n")
    return project


def test_it_is_off_by_default_and_counts_as_having_checked_something(shop):
    shop.write("a.rst", "Call :func:`shop.total`.\n")
    assert shop.run().exit == 5
    run = shop.run("--references")
    assert (run.exit, run.json["references"]) == (0, 1)
    shop.write("a.rst", "No link.\n")
    assert shop.run("--references").exit == 5


def test_every_report_has_the_finding_at_its_column(shop):
    shop.write("a.rst", "- é " + DEAD)
    run = shop.run("--references", "--junit", "j.xml", "--html", "r.html", "--format", "github")
    [finding] = run.json["findings"]
    assert (finding["line"], finding["column"], finding["code"]) == (1, 22, "dead-link")
    assert "col=22" in run.stdout
    assert "shop.totl" in ElementTree.parse(shop.root / "j.xml").find(".//testcase").get("name")
    assert "totl" in shop.read("r.html")


def test_alone_it_runs_examples_and_makes_no_api_check(shop):
    shop.write("a.md", fence("import shop\ndef later(): shop.gone()") + "{func}`shop.total`\n")
    assert shop.run("--references").counts == {"passed": 1}


def test_static_never_imports_the_library(shop):
    shop.write("a.rst", ">>> 1\n1\n\n" + DEAD)
    assert shop.run("--static", "--references").exit == 2
    shop.write("docheck.toml", "references = true\n")
    assert shop.run("--static").exit == 0


def test_a_declaration_counts_though_its_page_is_not_in_the_run(shop):
    shop.write("a.rst", ":class:`shop.Hooks`\n\n" + DEAD)
    shop.write("b.rst", ".. class:: shop.Hooks\n")
    assert shop.run("--references", "a.rst").counts == {"findings": 1}
    shards = [shop.run("--references", "--shard", f"{n}/2") for n in (1, 2)]
    assert sum(run.counts.get("findings", 0) for run in shards) == 1


def test_only_a_run_with_references_drops_one_from_the_baseline(shop):
    shop.write("a.rst", ">>> 1\n1\n\n" + DEAD)
    shop.run("--references", "--update-baseline")
    assert shop.run("--references").counts == {"passed": 1, "known": 1}
    shop.write("a.rst", ">>> 1\n1\n")
    shop.run("--api", "--update-baseline")
    assert "shop.totl" in shop.read("docheck-baseline.toml")
    shop.run("--references", "--update-baseline")
    assert "shop.totl" not in shop.read("docheck-baseline.toml")


def test_init_turns_it_on(shop):
    shop.write("a.rst", ">>> 1\n1\n\n" + DEAD)
    assert "totl" in shop.run("--init").stdout
    assert "references = true" in shop.read("docheck.toml")
    assert shop.run().counts == {"passed": 1, "known": 1}


def test_a_name_is_reported_once_with_its_places(shop):
    shop.write("a.rst", ">>> import shop\n>>> shop.totl([])\n>>> shop.totl([1])\n\n" + DEAD)
    run = shop.run("--api", "--references")
    assert run.counts == {"passed": 1, "failed": 2, "findings": 3}
    assert run.stdout.count("error:") == 1
    assert "also at: a.rst:3, a.rst:5" in run.stdout
    assert shop.run("--api", "--references", "-v").stdout.count("error:") == 5


def test_fix_follows_a_name_to_its_one_home(shop):
    page = ":exc:`shop.{0}.Jammed` :exc:`~shop.{0}.Jammed`\n\n>>> from shop.{0} import Jammed\n"
    shop.write("a.rst", page.format("errors"))
    diff = shop.run("--api", "--references", "--fix", "--diff").stdout
    assert diff.count("shop.tills") == 3
    assert shop.run("--api", "--references", "--fix").exit == 0
    assert shop.read("a.rst") == page.format("tills")


@pytest.mark.parametrize("other", ["shop/doors.py", "shop/Jammed.py"])
def test_a_name_with_two_homes_is_not_followed(shop, other):
    page = ":exc:`shop.errors.Jammed`\n"
    shop.write("a.rst", page)
    shop.write(other, "class Jammed: ...\n")
    assert (shop.run("--references", "--fix").exit, shop.read("a.rst")) == (1, page)


def test_rename_rewrites_the_findings_of_that_name_alone(shop):
    page = ":func:`shop.{0}` and sum.\n\n>>> import shop\n>>> shop.{0}([], {1}=sum([]))\n"
    shop.write("a.rst", page.format("sum", "vat"))
    renames = ["--rename", "shop.sum=total", "--rename", "shop.total(vat=)=tax"]
    assert shop.run("--api", "--references", "--fix", *renames).exit == 0
    assert shop.read("a.rst") == page.format("total", "tax")
    assert "no finding of `shop.sum`" in shop.run("--api", "--fix", *renames).stdout


@pytest.mark.parametrize("rename", ["shop.sum", "sum=total", "shop.sum=other.total", "shop.sum="])
def test_a_malformed_rename_is_refused(shop, rename):
    shop.write("a.rst", DEAD)
    assert shop.run("--references", "--fix", "--rename", rename).exit == 2
