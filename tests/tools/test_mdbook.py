"""The preprocessor in real mdBook builds."""

import html
import re

import pytest
from installed import MdBook, copy_example, installation, junit_failures, line_of, replace

WRONG = "# Title\n\n```pycon\n>>> 6 * 7\n41\n```\n"
ORDERS = ['before = ["links"]', 'after = ["links"]']


# There is no ready-made mdBook 0.4 for Wine, and the two differ only in the JSON that they send.
@pytest.fixture(
    params=[pytest.param("0.4", marks=pytest.mark.not_wine("mdBook 0.4")), "0.5"],
    ids="mdbook{}".format,
)
def mdbook(request, project, tmp_path_factory):
    return MdBook(project, installation(tmp_path_factory), request.param)


def code_blocks(project, page="page.html"):
    """The text of each block, as a reader gets it."""
    blocks = re.findall(
        r"<pre[^>]*><code[^>]*>(.*?)</code></pre>", project.read(f"book/{page}"), re.DOTALL
    )
    return [html.unescape(re.sub(r"<[^>]*>", "", block)) for block in blocks]


def files_under(folder):
    return {file: file.stat().st_mtime_ns for file in folder.rglob("*")}


def test_the_example_book_builds_and_warns_once_it_is_wrong(project, mdbook):
    copy_example(project, "mdbook")
    build = mdbook.build()
    assert (build.exit, build.warnings) == (0, [])
    assert "7 passed" in build.stderr
    replace(project, "listings/sieve.py", "sorted(candidates)", "sorted(candidates)[1:]")
    assert mdbook.build().warnings == [line_of(project, "src/primes.md", ">>> primes_below")]


def test_a_failure_is_a_warning_on_every_build_and_stays_out_of_the_page(project, mdbook):
    mdbook.chapter(WRONG)
    for _ in range(2):
        build = mdbook.build()
        assert (build.exit, build.warnings, build.stdout) == (0, ["src/page.md:4"], "")
    assert code_blocks(project) == [">>> 6 * 7\n41\n"]
    assert "docheck-failure" not in project.read("book/page.html")


@pytest.mark.parametrize("order", ORDERS)
def test_lines_are_true_before_and_after_links(project, mdbook, order):
    mdbook.configure(order)
    project.write(
        "listing.py",
        "# padding\n# ANCHOR: part\nx = 1\ny = 2\nassert x == y\n# ANCHOR_END: part\n1 / 0\n",
    )
    project.write("src/shared.txt", "Text.\n\n```pycon\n>>> y\n3\n```\n")
    mdbook.chapter(
        """
        # Title

        ```python
        {{#include ../listing.py:part}}
        ```

        {{#include shared.txt}}

        ```pycon
        >>> x
        0
        ```
        """
    )
    build = mdbook.build()
    assert sorted(build.warnings) == ["listing.py:5", "src/page.md:10", "src/shared.txt:4"]
    assert "not checked" not in build.stderr


@pytest.mark.parametrize("order", ORDERS)
def test_the_rendered_book_loses_the_test_marks(project, mdbook, order):
    mdbook.configure(order)
    project.write("listing.py", "print(1)  # docheck: +IGNORE_OUTPUT\n")
    mdbook.chapter(
        r"""
        ```pycon
        >>> print("a\n\nb")  # doctest: +ELLIPSIS
        a
        <BLANKLINE>
        b
        ```

        ```python
        {{#include ../listing.py}}
        mark = "# doctest: +SKIP"  # kept
        ```

        ```text
        <BLANKLINE>
        \{{#include ../listing.py}}
        ```
        """
    )
    assert "2 passed" in mdbook.build().stderr
    assert code_blocks(project) == [
        '>>> print("a\\n\\nb")\na\n\nb\n',
        'print(1)\nmark = "# doctest: +SKIP"  # kept\n',
        "<BLANKLINE>\n{{#include ../listing.py}}\n",
    ]


def test_a_missing_include_and_an_unknown_anchor_are_problems(project, mdbook):
    project.write("listing.py", "x = 1\n")
    mdbook.chapter(
        "```python\n{{#include gone.py}}\n```\n\n```python\n"
        "{{#include ../listing.py:nowhere}}\n```\n"
    )
    assert mdbook.build().warnings == ["src/page.md:2", "src/page.md:6"]


def test_every_chapter_of_the_summary_is_checked_and_no_other(project, mdbook):
    mdbook.configure(book='src = "text"')
    project.write(
        "text/SUMMARY.md",
        "# Summary\n\n- [Top](README.md)\n  - [In](a/in.md)\n- [Draft]()\n\n"
        "---\n\n# Part\n\n- [End](end.md)\n",
    )
    for name in ["README.md", "a/in.md", "unlisted.md"]:
        project.write(f"text/{name}", WRONG)
    project.write("text/end.md", b"\xef\xbb\xbf" + WRONG.replace("\n", "\r\n").encode())
    assert sorted(mdbook.build().warnings) == [
        "text/README.md:4",
        "text/a/in.md:4",
        "text/end.md:4",
    ]


def test_fail_build_fails_the_build_and_still_writes_junit(project, mdbook):
    mdbook.configure('fail-build = true\njunit = "junit.xml"')
    mdbook.chapter(WRONG)
    build = mdbook.build(cwd="..")
    assert build.exit == 101
    assert "src/page.md:4" in build.stderr
    assert not (project.root / "book/page.html").exists()
    assert junit_failures(project.root / "junit.xml") == [True]
    replace(project, "src/page.md", "41", "42")
    assert mdbook.build(cwd="..").exit == 0
    assert junit_failures(project.root / "junit.xml") == [False]


def test_the_table_takes_settings_and_wins_over_the_settings_file(project, mdbook):
    project.write("docheck.toml", "code-blocks = 'skip'\nsetup = ['base = 40']\n")
    project.write("lib/extra.py", "TWO = 2\n")
    mdbook.configure('code-blocks = "run"\npython-path = ["lib"]\nrenderers = ["html"]')
    mdbook.chapter("```python\nfrom extra import TWO\nassert base + TWO == 42\n```\n")
    assert "1 passed" in mdbook.build().stderr


def test_no_way_of_reporting_spoils_the_book_on_standard_output(project, mdbook):
    mdbook.configure('format = "github"\nshow-output = true\nverbose = true\ndurations = 1')
    mdbook.chapter(WRONG + "\n```python\nimport os\nos.write(1, b'noise')\nprint('noise')\n```\n")
    build = mdbook.build()
    assert build.exit == 0
    assert re.search(r"(?m)^::warning file=src/page.md,line=4", build.stderr)
    assert len(code_blocks(project)) == 2


def test_a_change_to_the_library_alone_is_noticed(project, mdbook):
    project.write("answers.py", "ANSWER = 42\n")
    mdbook.chapter("```pycon\n>>> from answers import ANSWER\n>>> ANSWER\n42\n```\n")
    assert "2 passed" in mdbook.build().stderr
    replace(project, "answers.py", "42", "43")
    assert mdbook.build().warnings == ["src/page.md:3"]


@pytest.mark.parametrize("sources", ["src", "."])
def test_nothing_is_written_under_the_sources(project, mdbook, sources):
    mdbook.configure(
        f'python-path = ["{sources}"]\n[build]\nbuild-dir = "../site"', book=f'src = "{sources}"'
    )
    project.write(f"{sources}/helper.py", "NAME = 'made.txt'\n")
    mdbook.chapter("```python\nimport helper\nopen(helper.NAME, 'w').close()\n```\n", sources)
    before = files_under(project.root / sources)
    assert "1 passed" in mdbook.build().stderr
    assert files_under(project.root / sources) == before


def test_a_book_without_examples_builds_quietly(mdbook):
    mdbook.configure("fail-build = true")
    mdbook.chapter("# Title\n\n```rust\nfn main() {}\n```\n")
    build = mdbook.build()
    assert build.exit == 0
    # mdBook's own lines are all that is left.
    assert [line for line in build.output.splitlines() if "INFO" not in line] == []


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ("fail-biuld = true", "book.toml:5: in `fail-biuld`: unknown key `fail-biuld`"),
        ('python = "no-such-python"', "cannot find the interpreter `no-such-python`"),
        ('junit = "src/junit.xml"', "it is among the book's sources"),
    ],
)
def test_a_docheck_that_cannot_run_fails_the_build_and_says_why(mdbook, settings, reason):
    mdbook.configure(settings)
    mdbook.chapter(WRONG)
    build = mdbook.build()
    assert build.exit == 101
    assert reason in build.stderr


def test_examples_that_another_preprocessor_added_are_not_passed_in_silence(project, mdbook):
    project.write(
        "add.py",
        r"""
        import json, sys

        if len(sys.argv) == 1:
            print(json.dumps(json.load(sys.stdin)[1]).replace("MORE", "```python\\n1 / 0\\n```"))
        """,
    )
    mdbook.configure('[preprocessor.add]\ncommand = "python add.py"\nbefore = ["docheck"]')
    mdbook.chapter("MORE\n\n" + WRONG)
    build = mdbook.build()
    assert build.warnings == ["src/page.md:6"]
    assert "src/page.md: examples that another preprocessor added are not checked" in build.stderr
    project.write("docheck.toml", "strict = true\nfail-build = true\n")
    mdbook.chapter("MORE\n")
    build = mdbook.build()
    assert build.exit == 101
    assert "examples that another preprocessor added are not checked" in build.stderr
    assert mdbook.build(env={"DOCHECK_UPDATE_BASELINE": "1"}).exit == 0
    project.run("--update-baseline")
    assert mdbook.build().exit == 0


def test_strict_makes_a_near_miss_fail_the_build(mdbook):
    mdbook.chapter("```pycon\n>>> 1\n1\n\ntotal = 1 / 0\n```\n")
    for strict, status in [("false", 0), ("true", 101)]:
        mdbook.configure(f"fail-build = true\nstrict = {strict}")
        build = mdbook.build()
        assert (build.exit, "src/page.md:5" in build.stderr) == (status, True)


@pytest.mark.parametrize("order", ORDERS)
def test_apart_from_marks_the_page_is_what_it_is_without_docheck(project, mdbook, order):
    def write_book(mark):
        project.write(
            "main.rs", "fn main() {\n    // ANCHOR: a\n    go();\n    // ANCHOR_END: a\n}\n"
        )
        project.write("plain.txt", "one\ntwo\n")
        project.write(
            "parts/part.md",
            f"```python\nx = 1{mark}\n```\n\n"
            "```rust\n{{#rustdoc_include ../main.rs:a}}\n```\n\n"
            "{{#playground ../main.rs}}\n\n"
            "> {{#include ../plain.txt}}\n\n"
            "\\{{#include ../plain.txt}} and {{#include gone.txt}}\n",
        )
        mdbook.chapter(
            f"```pycon\n>>> 1{mark}\n1\n```\n\n"
            "```rust\n{{#rustdoc_include ../main.rs:3}}\n```\n\n"
            "    {{#include ../plain.txt}}\n\n"
            "{{#include ../parts/part.md}}\n"
        )

    def published():
        page = project.read("book/page.html")
        return page[page.index("<main>") : page.index("</main>")]

    write_book(mark="")
    project.write("book.toml", "[book]\n")
    mdbook.build()
    without_docheck = published()
    write_book(mark="  # doctest: +ELLIPSIS")
    mdbook.configure(order)
    assert "2 passed" in mdbook.build().stderr
    assert published() == without_docheck


@pytest.mark.parametrize("renderers", ["", 'renderers = ["markdown"]'])
def test_with_two_renderers_the_examples_run_once(project, mdbook, renderers):
    mdbook.configure(f"{renderers}\n[output.html]\n[output.markdown]")
    mdbook.chapter("```pycon\n>>> open('runs', 'a').write('x')  # doctest: +ELLIPSIS\n0\n```\n")
    assert mdbook.build().warnings == ["src/page.md:2"]
    assert project.read("runs") == "x"
    assert "doctest:" not in project.read("book/markdown/page.md")


def test_a_table_of_another_name_holds_the_settings(project, mdbook):
    project.write(
        "book.toml", '[preprocessor.examples]\ncommand = "mdbook-docheck"\nfail-build = true\n'
    )
    mdbook.chapter(WRONG)
    build = mdbook.build()
    assert (build.exit, "src/page.md:4" in build.stderr) == (101, True)


def test_an_ipython_transcript_runs_on_request(project, mdbook):
    mdbook.chapter("# Title\n\n```ipython\nIn [1]: 6 * 7\nOut[1]: 41\n```\n")
    assert mdbook.build().warnings == []
    mdbook.configure('also = ["ipython"]')
    assert mdbook.build().warnings == ["src/page.md:4"]


def test_a_finding_is_a_warning_on_every_build(project, mdbook):
    mdbook.configure("api = true")
    project.write("shop/__init__.py", "")
    mdbook.chapter("# Title\n\n```python,no_run\nfrom shop import gone\n```\n")
    for _ in range(2):
        build = mdbook.build()
        assert (build.exit, build.warnings) == (0, ["src/page.md:4"])


def test_a_dead_link_is_a_warning_in_a_chapter_without_examples(project, mdbook):
    mdbook.configure("references = true")
    project.write("shop/__init__.py", "")
    mdbook.chapter("# Title\n\nSee [this][shop.gone].\n")
    assert mdbook.build().warnings == ["src/page.md:3"]
