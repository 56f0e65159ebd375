"""The terminal, GitHub, JUnit and JSON reports. `UPDATE_SNAPSHOTS=1` rewrites snapshots/."""

import json
import os
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest
from harness import WINDOWS

SNAPSHOTS = Path(__file__).parent / "snapshots"

GUIDE = """\
# Orders

```python
prices = {"tea": 3, "cake": 4.5}
```

```pycon
>>> sorted(prices)
['cake', 'tea']
>>> print("tea   3\\ncake  4.5\\ntotal 7.5")
tea   3
cake  4.0
total 7.5
>>> 0.1 + 0.2
0.3
```

## Refunds

- Unknown items are refused:

  ```python
  import sys
  print("looking up")
  print("no such item", file=sys.stderr)
  raise LookupError("pie")
  ```

```python no_run
refund("tea")
```

```python ignore
refund(<item>)
```

<!-- docheck: isolate -->
```python
prices.clear()
```
"""

# What would be markup, a command or a control sequence if a report let it through.
MARKUP = (
    "]]></failure><b>&amp;\x1b[2J\x00\x07\ufffe\t%0A\r::error::forged\n"
    "::warning::forged\n##[error]forged"
)
# As odd as the system allows.
MARKED_UP_NAME = "a,b&c.md" if WINDOWS else "a,b:c&<d>.md"


@pytest.fixture
def sample(project):
    project.write("docs/guide.md", GUIDE)
    project.write("docs/crash.rst", "Crash\n=====\n\n>>> import os; os._exit(3)\n\n>>> 1\n1\n")
    return project


@pytest.fixture
def marked_up(project):
    page = (
        f"# <i>&\"'\n\n```pycon\n>>> print({MARKUP!r})\nother\n"
        f">>> raise ValueError({MARKUP!r})\n```\n"
    )
    project.write(MARKED_UP_NAME, page)
    return project


def assert_snapshot(name, text):
    text = re.sub(r'(in |time="|"seconds": )[\d.e-]+', r"\g<1>0", text)
    if os.environ.get("UPDATE_SNAPSHOTS"):
        (SNAPSHOTS / name).write_text(text, encoding="utf-8")
    assert text == (SNAPSHOTS / name).read_text(encoding="utf-8")


def junit(project, *arguments):
    project.run("--junit", "r.xml", *arguments)
    return ElementTree.parse(project.root / "r.xml").getroot()


@pytest.mark.parametrize("style", ["human", "short", "github"])
def test_terminal_snapshots(sample, style):
    run = sample.run("--format", style)
    assert (run.exit, run.stderr) == (1, "")
    assert_snapshot(f"{style}.txt", run.stdout)


def test_file_snapshots(sample):
    run = sample.run("--junit", "r.xml")
    assert_snapshot("junit.xml", sample.read("r.xml"))
    assert_snapshot("report.json", json.dumps(run.json, indent=1) + "\n")


def test_json_keeps_its_first_fields(sample):
    report = sample.run().json
    assert (report["version"], report["interrupted"]) == (1, False)
    assert set(report["summary"]) >= {
        "passed",
        "compiled",
        "failed",
        "error",
        "skipped",
        "known",
        "problems",
    }
    fields = {
        "path",
        "line",
        "kind",
        "status",
        "at",
        "message",
        "source",
        "expected",
        "actual",
        "stderr",
    }
    assert all(set(example) >= {*fields, "cached", "seconds"} for example in report["examples"])
    assert set(report["problems"][0]) >= {"path", "line", "message"}


def test_a_passing_run_prints_one_line_and_quiet_prints_none(project):
    project.write("a.rst", ">>> print(1)\n1\n>>> 2  # doctest: +SKIP\n")
    assert re.fullmatch(r"1 passed, 1 skipped in \d+\.\d\ds\n", project.run().output)
    assert project.run("-q").output == ""
    assert re.search(r"a.rst:1: passed.*\na.rst:3: skipped.*SKIP", project.run("-v").stdout)


def test_order_is_by_path_and_line_whatever_finishes_first(project):
    project.write("a.md", "```python group=z\nimport time; time.sleep(0.2); 1 / 0\n```\n" * 2)
    project.write(
        "b.md",
        "```python group=z\n1 / 0\n```\n```python\n1 / 0\n```\n```python group=z\n1 / 0\n```\n",
    )
    places = re.findall(r"^(\S+:\d+):\d", project.run("-j", 2, "--format", "short").stdout, re.M)
    assert places == ["a.md:2", "a.md:5", "b.md:2", "b.md:5", "b.md:8"]


def test_durations_lists_the_slowest(project):
    project.write("a.rst", ">>> import time\n>>> time.sleep(0.5)\n>>> x = 1\n")
    assert re.findall(r"a\.rst:\d", project.run("--durations", 1).stdout) == ["a.rst:2"]


def test_colour_is_only_for_terminals_unless_asked(sample):
    assert "\x1b[" not in sample.run().output
    assert "\x1b[" in sample.run("--color", "always").stdout


# From Jenkins' junit-10.xsd: each element's required attributes, optional attributes and children.
STRICT = {
    "testsuites": ("", "name time tests failures errors", "testsuite"),
    "testsuite": (
        "name tests failures errors",
        "group time skipped timestamp hostname id package file log url version",
        "testsuite properties testcase system-out system-err",
    ),
    "testcase": ("name", "time classname group", "skipped error failure system-out system-err"),
    **dict.fromkeys(["failure", "error", "skipped"], ("", "type message", "")),
    **dict.fromkeys(["system-out", "system-err"], ("", "", "")),
}


def test_strict_junit_follows_the_schemas_rules(sample):
    elements = list(junit(sample, "--junit-strict").iter())
    assert {element.tag for element in elements} == set(STRICT)
    for element in elements:
        required, optional, children = (set(names.split()) for names in STRICT[element.tag])
        assert required <= set(element.attrib) <= required | optional
        assert {child.tag for child in element} <= children
        assert re.fullmatch(r"\d+(\.\d{1,3})?", element.get("time", "0"))


def test_junit_totals_match_its_cases(sample):
    root = junit(sample)
    for suite in [root, *root]:
        for total, tag in {
            "tests": "testcase",
            "failures": "failure",
            "errors": "error",
            "skipped": "skipped",
        }.items():
            assert int(suite.get(total)) == len(list(suite.iter(tag)))


def test_junit_names_are_unique_and_survive_moved_lines(project):
    def names():
        return [
            (case.get("classname"), case.get("name")) for case in junit(project).iter("testcase")
        ]

    page = (
        "```pycon\n>>> 1\n1\n```\n\n" * 2 + "<!-- docheck: nonsense -->\n```python\n1\n```\n\n" * 2
    )
    project.write("a.md", page)
    project.write("a.rst", ">>> 1\n1\n\n.. doctest:: a, b\n\n   >>> 1\n   1\n")
    before = names()
    assert len(set(before)) == len(before) == 9
    project.write("a.md", "New text.\n\n" + page)
    assert names() == before


def test_junit_and_github_give_paths_from_the_repository_root(project):
    (project.root / ".git").mkdir()
    project.write("docs/a.md", "```python\n1 / 0\n```\n")
    run = project.run("--format", "github", "--junit", "r.xml", cwd="docs")
    assert run.stdout.startswith("::error file=docs/a.md,line=2,")
    assert (
        ElementTree.parse(project.root / "docs/r.xml").find(".//testcase").get("file")
        == "docs/a.md"
    )


def test_text_stays_text_in_junit(marked_up):
    case = junit(marked_up).find(".//testcase")
    assert case.get("file") == MARKED_UP_NAME
    assert "&" in case.get("name")
    assert "]]></failure><b>&amp;" in case.find("failure").text
    assert "\t%0A" in case.find("system-out").text


def test_text_stays_text_in_json(marked_up):
    assert marked_up.run().examples[0]["actual"] == MARKUP + "\n"


@pytest.mark.parametrize("arguments", [[], ["-v"], ["--format", "short"], ["--log", "r.log"]])
def test_control_characters_do_not_reach_the_terminal_or_the_log(marked_up, arguments):
    run = marked_up.run("--color", "never", *arguments)
    text = marked_up.read("r.log") if "--log" in arguments else run.output
    assert "[2J" in text
    assert not re.search("[\x00\x07\x1b]", text)


@pytest.mark.parametrize("arguments", [["--format", "github"], ["--format", "github", "-s"], []])
def test_output_cannot_act_as_a_workflow_command(marked_up, arguments):
    output = marked_up.run(*arguments, env={"GITHUB_ACTIONS": "true"}).output
    live = re.sub(r"^::stop-commands::(\S+)\n.*?^::\1::\n", "", output, flags=re.M | re.S)
    own = "::error file=a%2Cb&c.md," if WINDOWS else "::error file=a%2Cb%3Ac&<d>.md,"
    others = [line for line in live.splitlines() if not line.startswith(own)]
    assert "forged" in output
    assert [line for line in others if line.lstrip().startswith("::") or "##[" in line] == []
    assert live.count(own) == (2 if arguments else 0)
