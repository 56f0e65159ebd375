"""Every diagnostic has a code, which `--ignore` and `--deny` take."""

from xml.etree import ElementTree

import pytest
from harness import fence

MISSPELT = fence("pass") + fence("x = 1", "pyhton")
FINDING = fence("import shop\nshop.totl()", "python no_run")
API = ["--api", "--package", "shop"]


def codes(run):
    return [(each["code"], each["severity"]) for each in run.json["diagnostics"]]


@pytest.fixture
def shop(project):
    project.write("shop.py", "def total(): pass\n")
    return project


def test_json_has_one_list_of_failures_problems_findings_and_warnings(shop):
    page = fence(">>> 1 + 1\n3", "pycon") + fence("pass", "python isolate") + FINDING + MISSPELT
    shop.write("a.md", page)
    run = shop.run(*API)
    assert codes(run) == [
        ("output", "error"),
        ("bad-marker", "error"),
        ("unknown-name", "error"),
        ("misspelt-language", "warning"),
    ]
    assert (run.json["problems"][0]["code"], run.json["findings"][0]["code"]) == (
        "bad-marker",
        "unknown-name",
    )
    failure, _, finding, warning = run.json["diagnostics"]
    assert failure == {
        "code": "output",
        "severity": "error",
        "path": "a.md",
        "line": 2,
        "column": 1,
        "end_line": 2,
        "end_column": 10,
        "message": "the output differs from the docs",
        "help": None,
        "fix": None,
    }
    assert (finding["fix"]["certain"], warning["fix"]["certain"]) == (False, True)
    lines = page.splitlines()
    for diagnostic, mended in (finding, "shop.total()"), (warning, "```python"):
        (edit,) = diagnostic["fix"]["edits"]
        line = lines[edit["line"] - 1]
        assert line[: edit["column"] - 1] + edit["text"] + line[edit["end_column"] - 1 :] == mended


def test_the_terminal_shows_the_code(project):
    project.write("a.md", fence("1 / 0") + MISSPELT)
    for style in "human", "short":
        output = project.run("--format", style).stdout
        assert "division by zero [exception]\n" in output
        assert "did you mean `python`? [misspelt-language]\n" in output


def test_ignore_drops_a_warning_and_a_finding_even_under_strict(shop):
    shop.write("a.md", FINDING + MISSPELT)
    run = shop.run(*API, "--strict", "--ignore", "unknown-name,misspelt-language")
    assert (run.exit, codes(run), run.warnings) == (0, [], [])


def test_deny_makes_a_warning_a_problem_that_the_baseline_can_hold(project):
    project.write("a.md", MISSPELT)
    run = project.run("--deny", "misspelt-language")
    assert (run.exit, codes(run)) == (1, [("misspelt-language", "error")])
    project.run("--deny", "misspelt-language", "--update-baseline")
    assert project.run("--strict").counts == {"passed": 1, "known": 1}


def test_the_baseline_keeps_the_entry_of_an_ignored_finding(shop):
    shop.write("a.md", FINDING)
    shop.run(*API, "--update-baseline")
    assert shop.run(*API, "--ignore", "unknown-name", "--update-baseline").warnings == []
    assert shop.run(*API).counts == {"compiled": 1, "known": 1}


def test_a_warning_about_the_whole_run_can_be_denied_and_ignored(project):
    project.write("a.md", fence("1 / 0"))
    project.run("--update-baseline")
    project.write("a.md", fence("pass"))
    assert codes(project.run()) == [("stale-baseline", "warning")]
    assert codes(project.run("--ignore", "stale-baseline")) == []
    assert project.run("--deny", "stale-baseline", "--junit", "out.xml").exit == 1
    assert ElementTree.parse(project.root / "out.xml").find(".//error") is not None


def test_the_strongest_layer_that_names_a_code_decides(project):
    project.write(
        "docheck.toml",
        """
        deny = "misspelt-language"

        [[override]]
        paths = "drafts"
        ignore = ["misspelt-language"]
        """,
    )
    project.write("a.md", MISSPELT)
    project.write("drafts/b.md", MISSPELT)
    assert [each["path"] for each in project.run().json["diagnostics"]] == ["a.md"]
    assert project.run("--ignore", "misspelt-language").exit == 0
    assert project.run("--deny", "misspelt-language").counts["problems"] == 2


def test_unchecked_blocks_can_be_denied_without_the_near_misses(project):
    project.write("a.md", MISSPELT + "<!--\n" + fence("pass") + "-->\n")
    assert [code for code, level in codes(project.run("--strict")) if level == "error"] == [
        "misspelt-language",
        "unchecked",
    ]
    assert codes(project.run("--deny", "unchecked")) == [
        ("misspelt-language", "warning"),
        ("unchecked", "error"),
    ]


@pytest.mark.parametrize(
    ("code", "words"),
    [("lost-promt", "did you mean `lost-prompt`?"), ("output", "always fails the run")],
)
def test_a_code_that_cannot_be_ignored_is_refused(project, code, words):
    project.write("a.md", fence("pass"))
    run = project.run("--ignore", code)
    assert (run.exit, words in run.stderr) == (2, True)
    project.write("docheck.toml", f"\n\nignore = ['{code}']\n")
    run = project.run()
    assert (run.exit, "docheck.toml:2" in run.stderr, words in run.stderr) == (2, True, True)


def test_a_warning_keeps_its_line_when_update_moves_it(project):
    project.write("a.md", fence(">>> print(*range(3), sep='\\n')\n0", "pycon") + MISSPELT)
    (warning,) = project.run("--update").json["diagnostics"]
    line = project.read("a.md").splitlines().index("```pyhton") + 1
    assert (warning["line"], warning["fix"]["edits"][0]["line"]) == (line, line)
