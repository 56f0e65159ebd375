"""Known failures: recorded once, then failing nothing."""

import pytest

FILE = "docheck-baseline.toml"

PAGE = """\
# Guide

```python
client.connect()
```

```pycon
>>> 1 + 1
3
>>> 2
2
```
"""

# Written by the first release. Every later one must open it: never regenerate it.
VERSION_1 = """\
# Examples that are known to fail. `docheck --update-baseline` rewrites this file.
version = 1

[[known]]
path = "docs/a.md"
example = "1 + 1"
digest = "ac54a9c2fadc0cce"

[[known]]
path = "docs/a.md"
example = "client.connect()"
digest = "ded5b55505e1d00f"
"""


@pytest.fixture
def recorded(project):
    project.write("docs/a.md", PAGE)
    assert project.run("--update-baseline").exit == 0
    return project


def test_a_version_1_file_still_opens(project):
    project.write("docs/a.md", PAGE)
    project.write(FILE, VERSION_1)
    run = project.run()
    assert (run.exit, run.having("known")) == (0, ["docs/a.md:4", "docs/a.md:8"])


@pytest.mark.parametrize(
    "edit",
    [
        lambda page: "New text.\n\n```python\npass\n```\n\n" + page,
        lambda page: page.replace("Guide", "Renamed"),
        lambda page: page.replace("\n", "\r\n"),
        lambda page: "".join(f"> {line}\n" for line in page.splitlines()),
    ],
    ids=["moved", "renamed heading", "crlf", "quoted"],
)
def test_known_failures_stay_known_wherever_they_move(recorded, edit):
    recorded.write("docs/a.md", edit(PAGE))
    run = recorded.run()
    assert (run.exit, run.counts["known"]) == (0, 2)


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("docs/a.md", PAGE + "```python\n1 / 0\n```\n"),
        ("docs/a.md", PAGE + "```python\nclient.connect()\n```\n"),
        ("docs/b.md", "```python\nclient.connect()\n```\n"),
    ],
    ids=["new", "a second copy", "a copy elsewhere"],
)
def test_a_new_failure_fails(recorded, name, page):
    recorded.write(name, page)
    run = recorded.run()
    assert (run.exit, run.counts["known"], run.counts["failed"]) == (1, 2, 1)


def test_an_entry_that_no_longer_fails_is_pointed_out_and_then_dropped(recorded):
    recorded.write("docs/a.md", PAGE.replace("\n3\n", "\n2\n"))
    run = recorded.run()
    assert run.exit == 0
    assert "no longer fail" in run.output
    recorded.run("--update-baseline")
    assert "1 + 1" not in recorded.read(FILE)
    assert "no longer fail" not in recorded.run().output


def test_entries_of_a_deleted_document_are_dropped(recorded):
    (recorded.root / "docs/a.md").rename(recorded.root / "docs/b.md")
    recorded.run("--update-baseline")
    assert "docs/a.md" not in recorded.read(FILE)


@pytest.mark.parametrize(
    "part", [["b.md"], ["docs/a.md:4"], ["-k", "Other"], ["-x"], ["--code-blocks", "skip"]]
)
def test_a_partial_run_keeps_the_other_entries(recorded, part):
    before = recorded.read(FILE)
    recorded.write("b.md", "# Other\n\n```python\npass\n```\n")
    assert "no longer fail" not in recorded.run(*part).output
    recorded.run("--update-baseline", *part)
    assert recorded.read(FILE) == before


def test_the_file_is_the_same_from_any_folder_and_for_any_order(recorded):
    recorded.write("docheck.toml", "")
    recorded.write("b.md", PAGE)
    recorded.run("--update-baseline", "-j", 1)
    before = recorded.read(FILE)
    (recorded.root / FILE).unlink()
    recorded.run("--update-baseline", "a.md", "../b.md", cwd="docs")
    assert recorded.read(FILE) == before
    assert before.index("b.md") < before.index("docs/a.md")
    assert recorded.run(cwd="docs").counts == {"known": 4, "passed": 2}


def test_another_file_can_be_named(project):
    project.write("a.md", PAGE)
    assert project.run("--baseline", "ci/known.toml").exit == 2
    assert project.run("--baseline", "ci/known.toml", "--update-baseline").exit == 0
    assert (project.run().exit, project.run("--baseline", "ci/known.toml").exit) == (1, 0)


def test_crashes_can_be_known(project):
    project.write("a.md", "```python\nimport os; os._exit(1)\n```\n")
    assert (project.run("--update-baseline").exit, project.run().having("known")) == (0, ["a.md:2"])


@pytest.mark.parametrize(
    "text", ["version = 99\n", "<<<<<<< HEAD\n", "version = 1\n[[known]]\npath = 3\n"]
)
def test_an_unreadable_baseline_exits_2(project, text):
    project.write("a.md", PAGE)
    project.write(FILE, text)
    run = project.run()
    assert run.exit == 2
    assert FILE in run.stderr


def test_a_known_crash_is_said_to_hide_the_rest_of_its_group(project):
    project.write("a.md", "```python\nimport os; os._exit(1)\n```\n\n```python\n1 / 0\n```\n")
    project.run("--update-baseline")
    run = project.run()
    assert (run.exit, run.json["warnings"]) == (
        0,
        ["a.md:2: this known error keeps 1 example(s) from running"],
    )
