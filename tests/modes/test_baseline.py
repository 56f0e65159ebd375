"""Known failures: recorded once, then failing nothing."""

import pytest
from harness import fence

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


# The first release wrote this for AWKWARD_PAGE: never regenerate it.
VERSION_1_WITH_COUNTS = r"""
# Examples that are known to fail. `docheck --update-baseline` rewrites this file.
version = 1

[[known]]
path = "docs/a.md"
example = "client.connect()"
digest = "ded5b55505e1d00f"
count = 2

[[known]]
path = "docs/a.md"
example = "import os; os._exit(1)"
digest = "24cd65223825ace1"

[[known]]
path = "docs/a.md"
example = 'print("é\t\"")'
digest = "aef30cb9cec6cdc9"
"""
AWKWARD_PAGE = 2 * fence("client.connect()") + fence(
    '>>> print("é\\t\\"")\nx\n>>> import os; os._exit(1)', "pycon"
)


def test_a_version_1_entry_holds_for_any_cause_until_it_is_rewritten(project):
    project.write("docs/a.md", AWKWARD_PAGE)
    project.write(FILE, VERSION_1_WITH_COUNTS)
    other_cause = ["--setup", "client = None"]
    for options in [], other_cause:
        run = project.run(*options)
        assert (run.exit, run.counts, run.json["warnings"]) == (0, {"known": 4}, [])

    project.run("--update-baseline", "docs/a.md:2")
    assert project.run().counts == {"known": 4}
    assert project.run(*other_cause).counts == {"known": 3, "failed": 1}
    project.run("--update-baseline")
    assert project.run(*other_cause).counts == {"known": 2, "failed": 2}


@pytest.mark.parametrize(
    "library", ["def sum_up(): ...", "def total(): raise OSError", "import os; os._exit(1)"]
)
def test_an_entry_holds_only_while_its_example_fails_in_the_same_way(project, library):
    project.write("shop.py", "def total(): raise KeyError")
    project.write("a.md", fence("from shop import total\ntotal()") + fence("pass"))
    project.run("--update-baseline")
    assert project.run("-x").counts == {"known": 1, "passed": 1}

    project.write("shop.py", library)
    run = project.run("-x")
    assert (run.exit, run.having("known"), run.having("passed")) == (1, [], [])
    assert "fail in another way: exception (KeyError)" in run.stdout
    assert run.json["warnings"] == []
    project.run("--update-baseline", "a.md:2")
    assert "KeyError" not in project.read(FILE)


def test_a_problem_is_known_wherever_it_moves_and_dropped_once_mended(project):
    page = ">>> 1\n1\n\n.. include:: absent.rst\n"
    project.write("a.rst", page)
    project.run("--update-baseline")
    project.write("a.rst", f"Words.\n\n{page}")
    run = project.run()
    assert (run.exit, run.counts, run.problems) == (0, {"passed": 1, "known": 1}, [])

    project.write("a.rst", f"{page}\n.. include:: absent.rst\n.. include:: other.rst\n")
    assert project.run().counts == {"passed": 1, "known": 1, "problems": 2}

    project.write("a.rst", page)
    project.write("absent.rst", "")
    assert "no longer has the problem" in project.run().stdout
    project.run("--update-baseline")
    assert "absent" not in project.read(FILE)


def test_a_known_problem_does_not_keep_mended_examples_in_the_file(project):
    project.write("a.rst", ">>> 1\n2\n\n.. include:: absent.rst\n")
    project.run("--update-baseline")
    project.write("a.rst", ">>> 1\n1\n\n.. include:: absent.rst\n")
    project.run("--update-baseline")
    assert "[[known]]" not in project.read(FILE)


def test_what_strict_makes_a_problem_can_be_known_and_outlasts_a_lenient_run(project):
    page = fence("pass") + fence("x = 1", "pyhton") + "```python\npass\n\n" + fence("pass")
    project.write("a.md", page)
    assert project.run("--strict").counts["problems"] >= 2
    project.run("--strict", "--update-baseline")
    before = project.read(FILE)
    project.write("a.md", f"Words.\n\n{page}")
    assert project.run("--strict").exit == 0
    assert "no longer" not in project.run().output
    project.run("--update-baseline")
    assert project.read(FILE) == before


@pytest.mark.parametrize("marker", ["no_run", "ignore"])
def test_the_entry_of_a_block_that_is_marked_not_to_run_is_dropped(recorded, marker):
    for options in ["--static"], ["--code-blocks", "compile"]:
        recorded.run("--update-baseline", *options)
        assert "client" in recorded.read(FILE)
    recorded.write("docs/a.md", PAGE.replace("```python", f"```python {marker}"))
    recorded.run("--update-baseline")
    assert "client" not in recorded.read(FILE)


def test_known_failures_can_be_shown(recorded):
    run = recorded.run("--no-baseline")
    assert (run.exit, run.counts) == (1, {"failed": 2, "passed": 1})
    assert "docheck --no-baseline docs/a.md:4" in run.stdout


# The first release with version 2 wrote this for PAGE and FAULTY_PAGE: never regenerate it.
VERSION_2 = """\
# What is known to be wrong. `docheck --update-baseline` rewrites this file.
version = 2

[[known]]
path = "docs/a.md"
example = "1 + 1"
digest = "ac54a9c2fadc0cce"
cause = "output"

[[known]]
path = "docs/a.md"
example = "client.connect()"
digest = "ded5b55505e1d00f"
cause = "undefined-name"
exception = "NameError"

[[problem]]
path = "b.rst"
message = "cannot include `absent.rst`: cannot read the file: No such file or directory (os error 2)"
text = ".. include:: absent.rst"

[[finding]]
path = "b.rst"
name = "shop.gone"
"""  # noqa: E501
# The first release with version 3 wrote this for the same pages: never regenerate it.
VERSION_3 = """\
# What is known to be wrong. `docheck --update-baseline` rewrites this file.
version = 3

[[known]]
path = "docs/a.md"
example = "1 + 1"
digest = "ac54a9c2fadc0cce"
cause = "output"
output = "fb95a7322f5da314"

[[known]]
path = "docs/a.md"
example = "client.connect()"
digest = "ded5b55505e1d00f"
cause = "undefined-name"
exception = "NameError"
missing = "client"

[[problem]]
path = "b.rst"
code = "bad-include"
text = ".. include:: absent.rst"

[[finding]]
path = "b.rst"
name = "shop.gone"
"""
FAULTY_PAGE = ">>> import shop\n>>> def later(): shop.gone()\n\n.. include:: absent.rst\n"
API = ["--api", "--package", "shop"]


@pytest.fixture
def faulty(project):
    project.write("docs/a.md", PAGE)
    project.write("b.rst", FAULTY_PAGE)
    project.write("shop.py", "")
    project.write(FILE, VERSION_2)
    return project


@pytest.mark.parametrize("text", [VERSION_2, VERSION_3], ids=["2", "3"])
def test_a_file_of_each_version_opens_and_is_rewritten_as_the_newest(faulty, text):
    faulty.write(FILE, text)
    run = faulty.run(*API)
    assert (run.exit, run.counts, run.json["warnings"]) == (0, {"passed": 3, "known": 4}, [])
    faulty.run("--update-baseline", *API)
    assert faulty.read(FILE) == VERSION_3


def test_a_partial_rewrite_loses_no_entry_of_version_2(faulty):
    faulty.run("--update-baseline", "docs/a.md:4")
    run = faulty.run(*API)
    assert (run.exit, run.counts, run.json["warnings"]) == (0, {"passed": 3, "known": 4}, [])


def test_only_the_api_check_drops_a_finding(faulty):
    faulty.write("shop.py", "def gone(): ...")
    faulty.run("--update-baseline")
    assert faulty.read(FILE) == VERSION_3
    assert "`shop.gone` in b.rst is no longer a finding" in faulty.run(*API).stdout
    faulty.run("--update-baseline", *API)
    assert "shop.gone" not in faulty.read(FILE)


def test_a_new_finding_fails(faulty):
    faulty.write("b.rst", FAULTY_PAGE.replace("gone()", "gone(shop.gone, shop.lost)"))
    run = faulty.run(*API)
    assert (run.exit, run.counts["findings"]) == (1, 2)


@pytest.mark.parametrize(
    ("page", "before", "after", "note"),
    [
        (
            ">>> import shop\n>>> shop.total\n3\n",
            "total = 4",
            "total = 400",
            "another wrong output",
        ),
        (">>> import shop\n>>> shop.a, shop.b\n", "a = 1", "", "`b`"),
        (">>> from shop import a, b\n", "a = 1", "", "`b`"),
        (">>> from shop import *\n>>> a, b\n", "a = 1", "", "`b`"),
    ],
    ids=["output", "attribute", "import", "name"],
)
def test_an_entry_does_not_hide_another_fault_of_its_kind(project, page, before, after, note):
    project.write("a.rst", page)
    project.write("shop.py", before)
    project.run("--update-baseline")
    assert project.run().exit == 0
    project.write("shop.py", after)
    run = project.run()
    assert run.exit == 1
    assert note in run.examples[-1]["hint"].partition("the baseline knows")[2]


def test_wrong_output_that_varies_stays_known(project):
    project.write("a.rst", ">>> import os; os.urandom(8).hex()\n'0'\n")
    project.run("--update-baseline")
    assert project.run().counts == {"known": 1}


def test_a_problem_with_a_temporary_name_stays_known(project):
    project.write("shop.py", '""">>> 1\n1\n"""\nimport os; raise OSError(os.urandom(8).hex())\n')
    project.run("--update-baseline", "shop.py")
    assert project.run("shop.py").counts["known"] == 1


def test_a_merge_conflict_is_named(recorded):
    recorded.write(FILE, recorded.read(FILE) + "<<<<<<< ours\n=======\n>>>>>>> theirs\n")
    run = recorded.run()
    assert run.exit == 2
    assert "merge conflict" in run.stderr
