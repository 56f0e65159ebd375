"""Which documents and examples are picked, and what the exit status says."""

import re
import shlex

import pytest

GOOD, BAD = "```python\npass\n```\n", "```python\n1 / 0\n```\n"
PROMPT = "```\n\n>>> 1\n1\n\n```\n"

TOUR = """\
# Start

```python
x = 1
```

```python group=other
y = 1
```

## Second step

```pycon
>>> x += 1
>>> x
2
```

## Last

```python
1 / 0
```
"""


def paths(run):
    return [example["path"] for example in run.examples]


def test_the_walk_takes_documents_in_path_order(project):
    taken = ["A.MD", "b.markdown", "c.mdx", "d.Rst", "deep/er/e.md", "env/f.md", "with space é.md"]
    left = [
        "g.txt",
        ".hidden/a.md",
        "node_modules/a.md",
        "docs/_build/a.md",
        "any-name/a.md",
        "a.md.bak",
    ]
    for name in taken + left:
        project.write(name, PROMPT)
    project.write("any-name/pyvenv.cfg", "")
    assert paths(project.run()) == taken


def test_gitignore_is_honoured_outside_a_repository_unless_a_file_is_named(project):
    project.write(".gitignore", "site/\n*.gen.md\n!keep.gen.md\n")
    project.write("docs/.gitignore", "/local.md\n")
    for name in ["site/a.md", "docs/a.gen.md", "docs/keep.gen.md", "docs/local.md", "local.md"]:
        project.write(name, GOOD)
    assert paths(project.run()) == ["docs/keep.gen.md", "local.md"]
    assert paths(project.run("docs")) == ["docs/keep.gen.md"]
    assert paths(project.run("docs/local.md", "site")) == ["docs/local.md", "site/a.md"]


@pytest.mark.parametrize(
    ("arguments", "want"),
    [
        (["--include", "*.txt"], "a.md docs/b.md docs/c.txt docs/old/d.md"),
        (["--exclude", "old"], "a.md docs/b.md"),
        (["--exclude", "docs/old/"], "a.md docs/b.md"),
        (["--exclude", "./docs/old"], "a.md docs/b.md"),
        (["--exclude", "docs/*.md"], "a.md docs/old/d.md"),
        (["--include", "*.txt", "--exclude", "docs/**"], "a.md"),
        (["--exclude", "docs/old", "docs"], "docs/b.md"),
        (["docs/old", "./a.md", "docs/../a.md", "docs/old/d.md"], "a.md docs/old/d.md"),
        (["-k", "old/"], "docs/old/d.md"),
    ],
)
def test_choosing_files(project, arguments, want):
    for name in ["a.md", "docs/b.md", "docs/c.txt", "docs/old/d.md"]:
        project.write(name, PROMPT)
    assert paths(project.run(*arguments)) == want.split()


@pytest.mark.not_wine("Wine cannot make symbolic links")
def test_a_link_loop_does_not_repeat_documents(project):
    project.write("docs/a.md", GOOD)
    (project.root / "docs/loop").symlink_to("..")
    assert paths(project.run()) == ["docs/a.md"]


@pytest.mark.not_wine("Wine cannot make symbolic links")
def test_a_linked_document_is_read(project):
    project.write("notes.source", BAD)
    (project.root / "a.md").symlink_to("notes.source")
    assert project.run().counts == {"failed": 1}


@pytest.mark.parametrize(
    ("arguments", "lines"),
    [
        (["-k", "Second"], [4, 14, 15]),
        (["-k", "other"], [8]),
        (["a.md:4"], [4]),
        (["a.md:13"], [4, 14, 15]),
        (["a.md:16"], [4, 14, 15]),
        (["a.md:4", "a.md:8"], [4, 8]),
        (["a.md:15:1"], [4, 14, 15]),
    ],
)
def test_picking_a_block_also_runs_the_earlier_ones_of_its_group(project, arguments, lines):
    project.write("a.md", TOUR)
    run = project.run(*arguments)
    assert (run.exit, run.having("passed")) == (0, [f"a.md:{line}" for line in lines])


def test_a_picked_block_keeps_its_setup_and_cleanup(project):
    hidden = (
        ".. testsetup::\n\n   x = 1\n\n.. testcleanup::\n\n   open('cleaned', 'w').write('yes')\n"
    )
    project.write("a.rst", ">>> x\n1\n\n>>> 1 / 0\n\n" + hidden)
    assert project.run("a.rst:1").counts == {"passed": 1}
    assert project.read("cleaned") == "yes"


@pytest.mark.parametrize(
    ("files", "arguments"),
    [
        ({"my docs/it's.md": BAD + BAD}, []),
        ({"a.rst": ">>> x = 0\n\n.. include:: b.inc\n", "b.inc": ">>> 1 / x\n"}, []),
        ({"lib.py": 'def f():\n    """\n    >>> 1 / 0\n    """\n'}, ["--docstrings"]),
        ({"a.md": "```console\n$ false\n```\n"}, ["--shell"]),
        ({"a.md": "```pycon\n>>> 123\n1...\n```\n"}, ["--compat", "doctest"]),
    ],
)
def test_the_rerun_command_fails_in_the_same_way(project, files, arguments):
    for name, text in files.items():
        project.write(name, text)
    first = project.run(*arguments)
    again = project.run(*shlex.split(re.search(r"rerun: docheck (.*)", first.stdout)[1]))
    assert again.having("failed") == first.having("failed")[:1]


def test_shards_cover_each_document_once(project):
    names = [f"{number}.md" for number in range(7)]
    for name in names:
        project.write(name, GOOD)
    shares = [paths(project.run("--shard", f"{index}/3")) for index in (1, 2, 3)]
    assert sorted(path for share in shares for path in share) == names
    assert all(shares)


def test_list_runs_nothing_and_needs_no_interpreter(project):
    project.write("a.md", "```python\nopen('ran', 'w')\n```\n\n```python ignore\nx\n```\n")
    run = project.run("--list", "--python", "no-such-python")
    assert (run.exit, run.having("pending"), run.having("skipped")) == (0, ["a.md:2"], ["a.md:6"])
    assert run.stdout.startswith("a.md:2: open('ran', 'w')\n")
    assert not (project.root / "ran").exists()


def test_static_compiles_everything_and_runs_nothing(project):
    project.write(
        "a.md",
        BAD + "```python\nawait x\n```\n```python\nx = 1\ndef f(:\n```\n```pycon\n>>> 1\n2\n```\n",
    )
    run = project.run("--static")
    assert [
        (example["status"], example["at"])
        for example in run.examples
        if example["status"] != "compiled"
    ] == [("failed", 9)]
    assert run.counts == {"compiled": 3, "failed": 1}


def test_fail_fast_counts_what_it_did_not_run(project):
    project.write("a.md", BAD + GOOD)
    project.write("b.md", BAD + GOOD)
    run = project.run("-x", "-j", 1)
    assert (run.exit, run.counts) == (1, {"failed": 1, "skipped": 3})


@pytest.mark.parametrize(
    ("page", "arguments", "status"),
    [
        (GOOD, [], 0),
        (GOOD, ["--code-blocks", "compile"], 0),
        (BAD, [], 1),
        (BAD, ["--allow-empty"], 1),
        ("<!-- docheck: nonsense -->\n" + GOOD, ["--list"], 1),
        ("Prose.\n", [], 5),
        ("Prose.\n", ["--list"], 5),
        ("Prose.\n", ["--allow-empty"], 0),
        ("<!-- docheck: setup\nx = 1\n-->\n", [], 5),
        (GOOD, ["--code-blocks", "skip"], 5),
        (GOOD, ["-k", "nothing"], 5),
    ],
)
def test_exit_status(project, page, arguments, status):
    project.write("a.md", page)
    assert project.run(*arguments).exit == status


@pytest.mark.parametrize(
    ("arguments", "mention"),
    [
        (["gone.md"], "gone.md"),
        (["gone.md:3"], "gone.md"),
        (["--python", "no-such-python"], "no-such-python"),
        (["--jnuit", "x"], "--junit"),
        (["--shard", "0/2"], "--shard"),
        (["--timeout", "0"], "--timeout"),
        (["--exclude", "a{"], "a{"),
        (["--list", "--update"], "--update"),
        *[([option, "a.md/report"], "a.md/report") for option in ["--junit", "--html", "--log"]],
    ],
)
def test_docheck_exits_2_when_it_cannot_do_its_job(project, arguments, mention):
    project.write("a.md", GOOD)
    run = project.run(*arguments)
    assert run.exit == 2
    assert mention in run.stderr


def test_a_line_that_holds_no_example_is_never_green(project):
    project.write("a.md", GOOD)
    assert project.run("a.md:99").exit in (2, 5)


@pytest.mark.parametrize("shell", ["bash", "zsh", "fish"])
def test_completions_know_the_options(project, shell):
    assert "junit-strict" in project.run("--completions", shell).stdout


def test_what_was_named_in_vain_is_pointed_out_beside_a_pass(project):
    for name in "a.md", "b.md", "c.adoc":
        project.write(name, "```python\npass\n```\n")
    project.write("d.py", "'>>> 1 / 0'\n")
    assert project.run("a.md", "b.md:99", "c.adoc", "d.py:9").json["warnings"] == [
        "b.md:99: no example is on this line",
        "c.adoc was read as plain text, and holds no `>>>` example",
        "d.py:9: no example is on this line",
    ]
