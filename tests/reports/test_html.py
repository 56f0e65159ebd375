"""The HTML report, in a real browser."""

import pytest
from browser import chromium
from playwright.sync_api import expect

pytestmark = [pytest.mark.needs_all, pytest.mark.not_wine("Wine has no Chromium")]

PAGE = """\
```pycon
>>> 'fine'
'fine'
>>> print('total: 12 apples')
total: 13 apples
>>> 'later'  # doctest: +SKIP
>>> import time; time.sleep(0.3)
```
"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def show(project, browser):
    """Opens the report of a document. The page must raise nothing and load nothing else."""
    page = browser.new_page()
    errors, requests = [], []
    page.on("pageerror", lambda error: errors.append(error))
    page.on("request", lambda request: requests.append(request.url))
    report = project.root / "report.html"

    def opened(text, name="a.md"):
        project.write(name, text)
        project.run("--html", report)
        page.goto(report.as_uri())
        return page

    yield opened
    page.close()
    assert (errors, requests) == ([], [report.as_uri()])


def places(page):
    return page.locator("summary code")


def test_failures_come_first_with_the_difference_marked(show):
    page = show(PAGE)
    expect(page.locator("#totals")).to_contain_text("1 failed, 2 passed, 1 skipped")
    expect(places(page)).to_have_text(["a.md:4", "a.md:2", "a.md:6", "a.md:7"])
    expect(page.locator("details[open]")).to_contain_text("print('total: 12 apples')")
    expected, actual = page.locator("td.expected"), page.locator("td.actual")
    expect(expected).to_have_text("total: 13 apples")
    assert expected.locator("mark").inner_text() in ("3", "13")
    assert actual.locator("mark").inner_text() in ("2", "12")
    assert expected.bounding_box()["y"] == actual.bounding_box()["y"]


def test_filters_combine(show):
    page = show(PAGE)
    page.get_by_role("button", name="passed").click()
    expect(places(page)).to_have_text(["a.md:2", "a.md:7"])
    page.get_by_role("searchbox").fill("FINE")
    expect(places(page)).to_have_text(["a.md:2"])
    page.get_by_role("searchbox").fill("apples")
    expect(places(page)).to_have_count(0)
    page.get_by_role("button", name="all").click()
    expect(places(page)).to_have_text(["a.md:4"])


def test_examples_can_be_ordered_by_duration_and_opened(show):
    page = show(PAGE)
    page.get_by_role("combobox", name="order").select_option("slowest")
    expect(places(page).first).to_have_text("a.md:7")
    page.locator("#rows summary").first.click()
    expect(page.locator("#rows details").first.locator("pre").first).to_contain_text("time.sleep")


def test_the_colours_follow_the_readers_scheme(show):
    page = show(PAGE)
    red = "parseInt(getComputedStyle(document.body).{}.slice(4))".format
    assert page.evaluate(red("backgroundColor")) > 200 > page.evaluate(red("color"))
    page.emulate_media(color_scheme="dark")
    assert page.evaluate(red("backgroundColor")) < 100 < page.evaluate(red("color"))


def test_ten_thousand_examples_are_drawn_a_few_at_a_time_and_all_searchable(show):
    page = show(
        "```pycon\n" + "".join(f">>> {n}\n{n if n % 10 else -1}\n" for n in range(10_000)) + "```\n"
    )
    expect(page.locator("#totals")).to_contain_text("1000 failed, 9000 passed")
    drawn = places(page).count()
    assert 0 < drawn < 1000
    page.get_by_role("button", name="more").click()
    assert places(page).count() > drawn
    page.get_by_role("searchbox").fill(">>> 9999")
    expect(places(page)).to_have_text(["a.md:20000"])


def test_markup_in_documents_stays_text(show):
    markup = "</script><!--<script><img src=x onerror=document.title=1>&amp;{{data}}"
    text = (
        f"# `{markup}`\n\n```pycon\n>>> print('{markup}')\n{markup}!\n"
        f">>> raise ValueError('{markup}')\n```\n"
    )
    page = show(text, "<img>.md")
    expect(page.locator("td.actual")).to_have_text(markup)
    expect(places(page)).to_have_text(["<img>.md:4", "<img>.md:6"])
    assert (page.locator("img").count(), page.title()) == (0, "docheck report")


def test_problems_are_listed(show):
    page = show("<!-- docheck: ingore -->\n```python\npass\n```\n")
    expect(page.locator("#rows details").first).to_contain_text("ingore")


def test_failures_can_be_filtered_by_cause(show):
    page = show(">>> 1\n2\n>>> nothing\n>>> absent\n>>> 3\n3\n", "a.rst")
    causes = page.get_by_role("combobox", name="cause")
    expect(causes.locator("option")).to_have_text(["Any cause", "undefined-name 2", "output 1"])
    causes.select_option("undefined-name")
    expect(places(page)).to_have_text(["a.rst:3", "a.rst:4"])
    page.get_by_role("searchbox").fill("absent")
    expect(places(page)).to_have_text(["a.rst:4"])


def test_coverage_is_summed_up_and_opens_to_a_table_by_document(project, show):
    project.write("b.md", "```python\ndb.clear()\n```\n")
    coverage = show(PAGE).locator("#coverage")
    expect(coverage.locator("summary")).to_contain_text("2 of 5 examples passed, and 1 of 2 stated")
    expect(coverage.locator("table")).to_be_hidden()
    coverage.locator("summary").click()
    rows = [row.locator("td").all_inner_texts() for row in coverage.locator("tr").all()[1:]]
    assert rows == [
        ["a.md", "4", "2 (50%)", "2", "1 (50%)"],
        ["b.md", "1", "0 (0%)", "0", "0"],
        ["total", "5", "2 (40%)", "2", "1 (50%)"],
    ]
    expect(coverage.locator("p")).to_contain_text("define `db`")
