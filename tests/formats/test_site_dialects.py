"""Mintlify, Docusaurus, markdown-exec, and the includes of FastAPI's family."""

import pytest
from harness import fence

SNIPPETS = ("--also", "snippets")


@pytest.mark.parametrize(
    ("settings", "words", "status"),
    [
        ("other.json", "Structured output", "failed"),
        ("other.json", "How to ignore case", "failed"),
        ("other.json", "How to fail raises=ZeroDivisionError", "passed"),
        ("other.json", "showLineNumbers ignore", "skipped"),
        ("docs.json", "ignore", "skipped"),
        ("docs.json", "raw output", "failed"),
    ],
)
def test_a_title_in_mdx_holds_no_markers(project, settings, words, status):
    project.write(settings, "{}")
    project.write("a.mdx", fence("1 / 0", f"python {words}"))
    assert project.run().counts == {status: 1}


def test_an_mdx_code_block_is_part_of_the_page(project):
    project.write("a.mdx", f"````mdx-code-block\n<Tabs>\n\n{fence('1 / 0')}</Tabs>\n````\n")
    assert project.run().having("failed") == ["a.mdx:5"]


@pytest.mark.parametrize("folder", ["", "website/"])
def test_docusaurus_reads_its_md_pages_as_mdx(project, folder):
    for name in "README.md", "docs/a.md":
        project.write(name, "<Tabs>\n\n    ```python\n    1 / 0\n    ```\n")
    assert project.run().counts == {"skipped": 2}
    project.write(f"{folder}docusaurus.config.ts", "")
    assert project.run().having("failed") == ["docs/a.md:4"]


def test_markdown_exec_has_sessions_and_writes_output_itself(project):
    page = fence("a = 1", 'python session="s" exec="on"')
    page += fence(">>> a", 'pycon exec="1" session="s"') + fence("b = 1", 'python exec="1"')
    project.write("a.md", page + fence("b", 'python exec="true"'))
    assert project.run().counts == {"passed": 3, "failed": 1}


PROGRAM = """from __future__ import annotations
from dataclasses import dataclass
from .prices import FIG

@dataclass
class Basket:
    size: int

if __name__ == "__main__":
    raise SystemExit("the server")
"""
INCLUDES = [
    "{* ../src/app/main.py ln[5:7] hl[6] *}\n\n",
    fence("# Code above omitted\n\n{!> ./src/app/main.py[ln:5-7]!}"),
    fence("{!src/app/main.py!}", 'Python hl_lines="2"'),
]


@pytest.mark.parametrize("include", INCLUDES)
def test_an_included_program_runs_whole_and_once_as_a_module(project, include):
    project.write("src/app/main.py", PROGRAM)
    project.write("src/app/prices.py", "FIG = 2")
    project.write("docs/a.md", include * 2)
    assert project.run().counts == {"skipped": 2}
    assert project.run(*SNIPPETS).counts == {"passed": 1}
    assert project.run(*SNIPPETS, "--static").counts == {"compiled": 1}
    project.write("src/app/prices.py", "PEAR = 22")
    assert "src/app/main.py:3" in project.run(*SNIPPETS).stdout


@pytest.mark.parametrize(
    ("include", "cause"),
    [("{* no.py *}", "no such file"), ("{* a.py ln[1,2:3] *}", "it has no line 3, only 2")],
)
def test_a_missing_file_or_line_is_a_problem(project, include, cause):
    project.write("a.py", "a = 1\nb = 2\n")
    project.write("a.md", f"{{* a.py *}}\n\n{include}\n")
    (problem,) = project.run(*SNIPPETS).problems
    assert problem.startswith("a.md:3: cannot include")
    assert cause in problem
