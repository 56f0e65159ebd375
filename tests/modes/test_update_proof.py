"""`--update` deletes only what was output, and writes only what the next run passes."""

import os
import random
import re

import pytest
from harness import fence

# Each `{}` becomes a word that stands nowhere else.
NEVER_PRINTED = [
    "[{}]: https://example.org/{}",
    "[the {}]({}.md)",
    "![{}]({}.png)",
    "<https://example.org/{}>",
    "- {}",
    "* {} {}",
    "1. {}",
    "| {} | {} |",
    "{{% {} %}}",
    "{{{{ {} }}}}",
    "<!-- {} -->",
    "</{}>",
    "@{}",
    "=== {} ===",
    "**{}**",
    "`{}`_",
    "{} = {}",
    "{}/{}.txt",
    "\u2192 {}",
]
VALUES = ["1", "[1, 2]", "'a'", "3.5", "{'a': 1}", "None"]


def page_with_arbitrary_lines(generator):
    lines = []
    for _ in range(generator.randint(1, 5)):
        value = generator.choice(VALUES)
        lines.append(">>> " + generator.choice([value, f"print({value})", f"x = {value}"]))
        lines += generator.choice([[], ["0"], [value]])
        for template in generator.choices(NEVER_PRINTED, k=generator.randint(0, 2)):
            words = ["qq" + "".join(generator.choices("abcdefgh", k=8)) for _ in range(2)]
            lines.append(template.format(*words))
    return "\n".join(lines)


@pytest.mark.parametrize("suffix", ["md", "rst"])
def test_no_line_that_could_not_be_printed_is_lost_and_what_was_written_passes(project, suffix):
    generator = random.Random(f"arbitrary {suffix}")
    pages = {}
    for number in range(80):
        text = page_with_arbitrary_lines(generator)
        pages[f"page{number}.{suffix}"] = fence(text, "pycon") if suffix == "md" else f"{text}\n"
    for name, page in pages.items():
        project.write(name, page)
    first = project.run("--update")
    for name, page in pages.items():
        assert re.findall(r".*qq.*", project.read(name)) == re.findall(r".*qq.*", page), page
    assert sum("updated" in example["message"] for example in first.examples) > 10
    second = project.run()
    assert second.having("passed") == first.having("passed")
    assert second.having("failed") == first.having("failed")


def test_a_documented_value_goes_only_by_force(project):
    page = ">>> total = 2 + 2\n4\n"
    project.write("a.rst", page)
    run = project.run("--update")
    assert (run.exit, project.read("a.rst")) == (1, page)
    assert re.search("a.rst:2 .* --force", run.examples[0]["hint"])
    assert project.run("--update", "--force").exit == 0
    assert project.read("a.rst") == ">>> total = 2 + 2\n"


@pytest.mark.parametrize(
    "code",
    ["os.urandom(8).hex()", "time.strftime('%H:%M:%S')", "datetime.date.today()", "os.getpid()"],
)
def test_output_that_varies_is_not_written_even_by_force(project, code):
    page = f">>> import datetime, os, time\n>>> {code}\n0\n"
    project.write("a.rst", page + ">>> 1\n2\n")
    run = project.run("--update", "--force")
    assert (run.exit, project.read("a.rst")) == (1, page + ">>> 1\n1\n")
    assert "differs from run to run" in run.examples[1]["hint"]


def test_output_after_a_skipped_example_is_left_alone(project):
    page = ">>> basket = []\n>>> basket.append(1)  # doctest: +SKIP\n>>> len(basket)\n1\n"
    project.write("a.rst", page)
    run = project.run("--update")
    assert (run.exit, project.read("a.rst")) == (1, page)
    assert "a.rst:2 was skipped" in run.examples[2]["hint"]


def test_latin_1_gets_no_character_that_only_windows_has(project):
    page = b"caf\xe9\n\n>>> chr(0x20AC)\n0\n"
    path = project.write("a.rst", page)
    assert (project.run("--update", "--encoding", "latin-1").exit, path.read_bytes()) == (1, page)


@pytest.mark.not_wine("symbolic links")
def test_pages_that_disagree_through_a_link_leave_the_file_alone(project):
    project.write("part.inc", ">>> x\n0\n")
    os.symlink("part.inc", project.root / "link.inc")
    project.write("a.rst", ">>> x = 1\n\n.. include:: part.inc\n")
    project.write("b.rst", ">>> x = 2\n\n.. include:: link.inc\n")
    assert (project.run("--update").exit, project.read("part.inc")) == (1, ">>> x\n0\n")


def test_a_diff_writes_nothing_and_fails_until_it_is_applied(project):
    page = ">>> 1\n2\n"
    project.write("docs/a.rst", page)
    run = project.run("--update", "--diff")
    assert (run.exit, project.read("docs/a.rst")) == (1, page)
    assert run.stdout == "--- a/docs/a.rst\n+++ b/docs/a.rst\n@@ -1,2 +1,2 @@\n >>> 1\n-2\n+1\n"
    project.run("--update")
    run = project.run("--update", "--diff")
    assert (run.exit, run.stdout) == (0, "")


@pytest.mark.parametrize("option", ["--diff", "--force"])
def test_an_option_of_the_edits_is_refused_alone(project, option):
    project.write("a.rst", ">>> 1\n1\n")
    assert project.run(option).exit == 2
