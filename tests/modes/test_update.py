"""`--update` rewrites wrong expected output, and nothing else."""

import os
import random
import re

import pytest
from harness import bash_forks

TRACEBACK = "Traceback (most recent call last):\n"

# Each page is written with `«old|new»` where it must change.
PAGES = {
    "replace.md": "```pycon\n>>> 1 + 1\n«3|2»\n>>> 5\n5\n```\n",
    "add.md": "```pycon\n>>> 1\n«|1\n»>>> 2\n«|2\n»```\n",
    "remove.md": "```pycon\n>>> x = 1\n«1\n2\n|»```\n",
    "blank_line.md": "```pycon\n>>> print('a\\n\\nb')\n«c|a\n<BLANKLINE>\nb»\n```\n",
    "ellipsis.md": "```pycon\n>>> list(range(9))\n[0, ..., 8]\n>>> 1\n«2|1»\n```\n",
    "ellipsis_in_wrong_output.md": (
        "```pycon\n>>> print(object(), 2, sep='\\n')\n<object object at ...>\n«1|2»\n```\n"
    ),
    "quote.md": "> 1. ```pycon\n>    >>> print('a\\n b')\n>    «c|a\n>     b»\n>    ```\n",
    "tight_quote.md": ">```pycon\n>>>> print('a')\n>«c|a»\n>```\n",
    "tabs.md": "- a\n\n\t```pycon\n\t>>> print('a\\nb')\n\t«c|a\n\tb»\n\t```\n",
    "growing_fence.md": "- «```|````»pycon\n  >>> print('`' * 3)\n  «a|```»\n  «```|````»\n",
    "growing_tildes.md": (
        "```python\nprint('~' * 4)\n```\n\n«~~~|~~~~~»output\n«a|~~~~»\n«~~~|~~~~~»\n"
    ),
    "output_block.md": (
        "> ```python\n> print('a\\n\\nb')\n> ```\n> ```output\n> «c|a\n>\n> b»\n> ```\n"
    ),
    "empty_output_block.md": "```python\nprint(1)\n```\n```output\n«|1\n»```\n",
    "printed.md": "```python\nfor n in [1]:\n    print(n)\n    #> «2|1»\n```\n",
    "shell.md": "```console run\n$ echo a; false\n«b|a\n[1]»\n\n$ true\n«[2]\n|»```\n",
    "exception.md": (
        f"```pycon\n>>> 1 / 0\n{TRACEBACK}  ...\nZeroDivisionError: «oops|division by zero»\n```\n"
    ),
    "comment.md": "<!--\n>>> 1\n«2|1»\n-->\n",
    "no_final_newline.rst": ">>> 1«|\n1»",
    "bullet.rst": "- >>> 1\n«|  1\n»\nText\n",
    "testoutput.rst": (
        ".. testcode::\n\n  print('a\\n\\nb')\n\n.. testoutput::\n"
        "  :hide:\n\n  «c|a\n\n  b»\n\nText\n"
    ),
    "two_groups.rst": ".. doctest:: a, b\n\n   >>> 1\n   «2|1»\n",
    "escapes.py": 'def f():\n    """Tab\\t.\n\n    >>> "a\\\\nb"\n    «0|\'a\\\\nb\'»\n    """\n',
    "raw.py": 'def f():\n    r"""\n    >>> "a\\nb"\n    «0|\'a\\nb\'»\n    """\n',
    "stub.pyi": 'def f():\n    """\n    >>> chr(10)\n    «2|\'\\\\n\'»\n    """\n',
    "pasted.md": "```pycon\n>>> print('a\\n\\nb')\na\n«|<BLANKLINE>»\nb\n```\n",
    "pasted.py": '"""\n>>> print(1, "", 2, sep=chr(10))\n1\n«|<BLANKLINE>»\n2"""\n',
    "closing_quotes.py": 'def f():\n    """\n    >>> 1\n    «2|1»"""\n',
}


def sides(template):
    return [re.sub("«(.*?)\\|(.*?)»", rf"\{side}", template, flags=re.S) for side in (1, 2)]


@pytest.mark.parametrize("newline", ["\n", "\r\n"], ids=["lf", "crlf"])
@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[bash_forks] if name == "shell.md" else []) for name in PAGES]
)
def test_only_wrong_output_changes(project, name, newline):
    old, new = sides(PAGES[name].replace("\n", newline))
    project.write(name, old)
    # Nothing shows that the lines under a statement which prints nothing were output.
    force = ["--force"] if name == "remove.md" else []
    run = project.run("--update", *force, name)
    assert project.read(name) == (new if newline in old else new.replace(newline, "\n"))
    assert run.exit == 0


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("a.md", "```pycon\n>>> 1 / 0\n1\n```\n"),
        ("a.md", "```python\nprint(1)\n1 / 0\n```\n```output\n2\n```\n"),
        ("a.md", f"```pycon\n>>> misspelt\n{TRACEBACK}ValueError: x\n```\n"),
        ("a.md", "```pycon\n>>> import os; os._exit(0)  # doctest: +FD\n1\n```\n"),
        ("a.md", "```pycon\n>>> print('>>> 1')\n2\n```\n"),
        ("a.md", "<!--\n>>> print('--' + '>')\n2\n-->\n"),
        (
            "a.rst",
            ".. testsetup:: a\n\n   x = 1\n\n.. testsetup:: b\n\n   x = 2\n\n"
            ".. doctest:: a, b\n\n   >>> x\n   1\n",
        ),
        ("a.py", 'r"""\n>>> print(chr(34) * 3)\n1\n"""\n'),
    ],
    ids=[
        "exception",
        "in code",
        "other exception",
        "crash",
        "prompt",
        "comment end",
        "two answers",
        "string end",
    ],
)
def test_what_cannot_be_written_down_is_left_failing(project, name, page):
    project.write(name, page)
    run = project.run("--update", name)
    assert (project.read(name), run.exit) == (page, 1)


def test_quotes_in_output_cannot_end_a_docstring(project):
    project.write("a.py", '"""\n>>> print(chr(34) * 3, chr(92), chr(34))\n1"""\n')
    assert project.run("--update", "a.py").exit == 0
    assert project.run("a.py").counts == {"passed": 1}


def test_the_rest_is_updated_beside_a_failure(project):
    old, new = sides("```pycon\n>>> print('>>> 1')\n2\n>>> 1\n«2|1»\n>>> 1 / 0\n```\n")
    project.write("a.md", old)
    assert (project.run("--update").exit, project.read("a.md")) == (1, new)


def test_an_included_file_is_updated_in_place(project):
    old, new = sides(">>> x\n«2|1»\n")
    project.write("a.rst", ">>> x = 1\n\n.. note::\n\n   .. include:: b.inc\n")
    project.write("b.inc", old)
    assert (project.run("--update").exit, project.read("b.inc")) == (0, new)


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [("\ufeff", "utf-8"), ("\ufeff", "utf-16-le"), ("\ufeff", "utf-16-be"), ("", "latin-1")],
)
def test_the_encoding_survives(project, mark, encoding):
    old, new = sides(f"{mark}Café\r\n\n```pycon\n>>> chr(233)\n«0|'é'»\n```\r\n")
    path = project.write("a.md", old.encode(encoding))
    assert project.run("--update", *([] if mark else ["--encoding", encoding])).exit == 0
    assert path.read_bytes() == new.encode(encoding)


def test_output_that_the_encoding_cannot_hold_is_not_written(project):
    page = b"caf\xe9\n\n>>> chr(0x4E2D)\n0\n"
    path = project.write("a.rst", page)
    assert (project.run("--update", "--encoding", "latin-1").exit, path.read_bytes()) == (1, page)


@pytest.mark.parametrize("link", [os.symlink, os.link], ids=["symbolic", "hard"])
@pytest.mark.posix("file modes")
def test_the_file_mode_and_links_survive(project, link):
    old, new = sides(">>> 1\n«2|1»\n")
    target = project.write("real.source", old)
    target.chmod(0o750)
    link(target, project.root / "a.rst")
    assert project.run("--update", "a.rst").exit == 0
    assert (project.read("real.source"), target.stat().st_mode & 0o777) == (new, 0o750)
    assert (project.root / "a.rst").samefile(target)
    assert sorted(os.listdir(project.root)) == ["a.rst", "real.source"]


def test_a_file_that_changed_meanwhile_is_left_alone(project):
    page = ">>> with open('a.rst', 'a') as page: _ = page.write('\\nEdited.\\n')\n>>> 1\n2\n"
    project.write("a.rst", page)
    run = project.run("--update")  # It runs the page twice.
    assert (run.exit, project.read("a.rst")) == (1, page + 2 * f"{os.linesep}Edited.{os.linesep}")
    assert "changed" in run.output


OUTPUT_LINES = [
    "a",
    "  indented",
    "é 中",
    "",
    "back\\slash",
    "- item",
    "> quote",
    "# title",
    "it's",
    "*",
    "$ x",
    "::",
]

# What opens a container, the prefix of its lines, and what closes it.
CONTAINERS = {
    "md": [
        ("```pycon\n", "", "```\n"),
        ("- Item\n\n  ~~~python\n", "  ", "  ~~~\n"),
        ("> 1. ```pycon\n", ">    ", ">    ```\n"),
        ("!!! note\n\n    ```py\n", "    ", "    ```\n"),
        (":::{note}\n```{doctest}\n", "", "```\n:::\n"),
        ("Text\n\n", "    ", ""),
    ],
    "rst": [
        ("", "", ""),
        ("Text::\n\n", "    ", ""),
        ("* Item\n\n  .. code-block:: pycon\n\n", "     ", ""),
    ],
    "py": [('def f{}():\n    """Text \\\n    joined\\t.\n\n', "    ", '    """\n')],
}


def generated(generator, suffix):
    """A right page, and the same page with some outputs spoilt."""
    right = spoilt = ""
    for number in range(generator.randint(1, 5)):
        opening, prefix, closing = generator.choice(CONTAINERS[suffix])
        good, bad = [], []
        for _ in range(generator.randint(1, 4)):
            lines = generator.choices(OUTPUT_LINES, k=generator.randint(0, 3))
            source = ">>> " + (f"print({chr(10).join(lines)!r})" if lines else "x = 1")
            output = [line or "<BLANKLINE>" for line in lines]
            good += [source, *output]
            bad += [
                source,
                *generator.choice([output, [], ["wrong"], [*output, "more", "lines"], output[1:]]),
            ]
        good, bad = ("".join(f"{prefix}{line}\n" for line in lines) for lines in (good, bad))
        if suffix == "py":
            opening, good, bad = (
                opening.format(number),
                good.replace("\\", "\\\\"),
                bad.replace("\\", "\\\\"),
            )
        right += f"{opening}{good}{closing}\n"
        spoilt += f"{opening}{bad}{closing}\n"
    return right, spoilt


@pytest.mark.parametrize("suffix", CONTAINERS)
def test_updating_spoilt_pages_restores_them_byte_for_byte(project, suffix):
    generator = random.Random(f"update {suffix}")
    wanted = {}
    for number in range(60):
        newline = generator.choice(["\n", "\r\n"])
        encoding = generator.choice(["utf-8", "utf-8-sig", "utf-8" if suffix == "py" else "utf-16"])
        right, spoilt = (
            page.replace("\n", newline).encode(encoding) for page in generated(generator, suffix)
        )
        wanted[project.write(f"page{number}.{suffix}", spoilt)] = right
    assert project.run("--docstrings").exit == 1
    assert project.run("--docstrings", "--update", "--force").exit == 0
    for path, right in wanted.items():
        assert path.read_bytes() == right, path.name
    assert set(project.run("--docstrings").counts) == {"passed"}


@pytest.mark.parametrize(
    ("old", "printed", "new"),
    [
        ("(<a at 0x...>, 1)", "(<a at 0x7f3>, 2)", "(<a at 0x...>, 2)"),
        ("1 <a at 0x...> <b at 0x...>", "2 <a at 0x1> <c at 0x2>", "2 <a at 0x...> <c at 0x...>"),
        ("3 files took ...", "4 files took 0.25 s", "4 files took ..."),
        ("é: .../data.csv, 1 row", "è: /tmp/x/data.csv, 2 rows", "è: .../data.csv, 2 rows"),
        ("[0, 1, ..., 9]", "(5, 6)", "(5, 6)"),
    ],
)
def test_an_ellipsis_stays_in_a_line_that_changes_elsewhere(project, old, printed, new):
    page = f"```pycon\n>>> print({printed!r})\nOUTPUT\n```\n"
    project.write("a.md", page.replace("OUTPUT", old))
    assert project.run("--update").exit == 0
    assert project.read("a.md") == page.replace("OUTPUT", new)


UNWRITABLE = {
    "order.md": "```python\ndef f():\n    print(2)\n    #> 2\nprint(1)\n#> 1\nf()\n```\n",
    "nested.md": "````{note}\n```pycon\n>>> print(3 * '`')\nx\n```\n````\n",
    "yaml.md": "```{testcode}\nprint('---')\n```\n\n```{testoutput}\nx\n```\n",
    "formatted.py": '"""{name}\n\n>>> dict(a=1)\nx\n"""\n__doc__ = __doc__.format(name="n")\n',
    "narrow.py": '# coding: ascii\n"""\n>>> print(chr(233))\nx\n"""\n',
    "joined.py": 'def f():\n    """\n    >>> print("a new")\n    a \\\nold\n    """\n',
}


@pytest.mark.parametrize("name", UNWRITABLE)
def test_output_that_would_spoil_its_file_is_not_written(project, name):
    project.write(name, UNWRITABLE[name])
    assert project.run("--update", name).counts == {"failed": 1}
    assert project.read(name) == UNWRITABLE[name]


def test_a_printed_comment_that_matches_stays(project):
    page = "```python\nprint(object())\n#> <object object at 0x0123456789ab>\nprint(2)\n#> N\n```\n"
    project.write("a.md", page)
    assert project.run("--update").exit == 0
    assert project.read("a.md") == page.replace("N", "2")


LINK = "The above exception was the direct cause of the following exception:"
NOISY = ">>> import sys\n>>> print('low on figs', file=sys.stderr)\n"

# The page, and a part of the reason that is given.
REFUSED = {
    "fields.py": (
        '"""\n>>> 2 * 2\n4\n:param n: any number\n"""\n',
        "fields.py:4 looks like a field",
    ),
    "section.py": (
        '"""\n>>> 2 * 2\n5\nNotes\n-----\nint\n"""\n',
        "section.py:4 looks like a section",
    ),
    "sentence.rst": (">>> width = 3\nThe width is in metres.\n", "sentence.rst:2 looks like prose"),
    "comment.md": ("```pycon\n>>> x = 2\n# now square it\n```\n", "looks like a comment"),
    "remark.rst": (">>> round(2 / 3, 2)\n0.66  # two thirds\n", "remark"),
    "remark.md": ("```python\nprint(1)\n#> 2  # a pair\n```\n", "remark.md:3 looks like a value"),
    "code.rst": (">>> x = 1\ny = x + 1\n", "give it a prompt"),
    "quotes.txt": ('"""\n>>> 1\n1\n"""\n', "the end of a string"),
    "stderr.rst": (NOISY + "low on figs\n", "a stream that is not compared"),
    "child.rst": (
        ">>> import os\n>>> _ = os.system('echo 7')\n7\n",
        "a stream that is not compared",
    ),
    "null.rst": (">>> print('a' + chr(0))\nb\n", "U+0000"),
    "colour.rst": (">>> print(chr(27) + '[1ma')\nb\n", "U+001B"),
    "later.rst": (">>> basket = []\n>>> basket.add(1)\n>>> len(basket)\n1\n", "later.rst:2 raised"),
    "filled.py": ('"""\n>>> 1\n%s\n"""\n__doc__ %= 2\n', "makes this docstring as it runs"),
    "stray.md": ("```pycon\n>>> print('a\\n\\nb')\na\n\nc\n```\n", "stray.md:5 may be more"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_what_would_lose_something_is_left_failing_with_the_reason(project, name):
    page, reason = REFUSED[name]
    project.write(name, page)
    run = project.run("--update", name)
    assert (project.read(name), run.exit) == (page, 1)
    assert reason in run.examples[-1]["hint"]


def test_a_docstring_is_updated_in_the_file_that_spells_it_out(project):
    old, new = sides('def f():\n    """\n    >>> 1\n    «2|1»\n    """\nf.__module__ = "shop"\n')
    project.write("shop/__init__.py", "from ._core import f\n")
    project.write("shop/_core.py", old)
    run = project.run("--update", "shop/__init__.py")
    assert (run.exit, project.read("shop/_core.py")) == (0, new)


def test_an_exception_does_not_hold_up_other_groups(project):
    old, new = sides('"""\n>>> 1 / 0\n"""\ndef f():\n    """\n    >>> 1\n    «2|1»\n    """\n')
    project.write("a.py", old)
    assert (project.run("--update", "a.py").exit, project.read("a.py")) == (1, new)


@pytest.mark.parametrize("gap", ["\n", "<BLANKLINE>\n"])
def test_only_the_last_message_of_a_chain_is_updated(project, gap):
    old, new = sides(
        f">>> raise OSError('new') from KeyError(1)\n{TRACEBACK}  ...\nKeyError: 1\n"
        f"{gap}{LINK}\n{gap}{TRACEBACK}  ...\nOSError: «old|new»\n"
    )
    project.write("a.rst", old)
    assert (project.run("--update").exit, project.read("a.rst")) == (0, new)


@pytest.mark.posix("owners")
def test_a_file_keeps_its_owner_and_group(project):
    old, new = sides(">>> 1\n«2|1»\n")
    path = project.write("a.rst", old)
    # Only root can give a file away. Others can give it to one of their groups.
    owner = (
        (1234, 5678) if os.geteuid() == 0 else (os.geteuid(), max(os.getgroups() or [os.getegid()]))
    )
    os.chown(path, *owner)
    assert (project.run("--update").exit, project.read("a.rst")) == (0, new)
    assert (path.stat().st_uid, path.stat().st_gid) == owner


# Each `{}` becomes a word that stands nowhere else.
PROSE = [
    "The {} is given in {}, and cannot be {}.",
    "which {} the {} for\nevery {} {}",
    ":param {}: any {}\n:returns: its {}",
    "Returns\n-------\n{}\n    The {}.",
    "Args:\n    {}: a {}",
    "# now {} it",
    ".. note:: {} {}",
    "See {}.",
    "{} {} {}",
]
REMARKS = ["  # {} {}", " ({} {})", "  <- {}"]
PRINTED = ["1", "[1, 2]", "row 7", "The job is done.", "# Title", "x = 2", "Total: 3 figs", ""]


def page_with_prose(generator, suffix):
    """A page whose outputs are right or spoilt, with words around and right under its examples."""
    page = ""
    for number in range(generator.randint(1, 4)):
        opening, prefix, closing = generator.choice(CONTAINERS[suffix])
        lines = []
        for _ in range(generator.randint(1, 4)):
            printed = generator.choices(PRINTED, k=generator.randint(0, 3))
            lines.append(">>> " + (f"print(*{printed}, sep=chr(10))" if printed else "x = 1"))
            output = [line or "<BLANKLINE>" for line in printed]
            shown = generator.choice(
                [output, ["0"], [*output, "99"], ["0", *output[1:]], output[:1]]
            )
            lines += shown
            if generator.random() < 0.4:
                lines += generator.choice(PROSE).split("\n")
            elif shown and generator.random() < 0.2:
                lines[-1] += generator.choice(REMARKS)
        body = "".join(f"{prefix}{line}\n" for line in lines)
        after = generator.choice(PROSE[:2] if suffix != "py" else ["# {}"])
        page += (
            f"{opening.format(number) if suffix == 'py' else opening}{body}{closing}\n{after}\n\n"
        )
    return re.sub("{}", lambda _: "qq" + "".join(generator.choices("abcdefgh", k=8)), page)


@pytest.mark.parametrize("suffix", CONTAINERS)
def test_no_word_of_prose_is_lost_and_what_was_updated_passes(project, suffix):
    generator = random.Random(f"prose {suffix}")
    pages = {f"page{number}.{suffix}": page_with_prose(generator, suffix) for number in range(60)}
    for name, page in pages.items():
        project.write(name, page)
    first = project.run("--docstrings", "--update")
    for name, page in pages.items():
        assert re.findall(r"qq\w+", project.read(name)) == re.findall(r"qq\w+", page), page
    assert sum("updated" in example["message"] for example in first.examples) > 50
    for example in first.examples:
        assert example["status"] == "passed" or "--force" in example["hint"], example
    second = project.run("--docstrings")
    assert second.having("passed") == first.having("passed")
    assert second.having("failed") == first.having("failed")
    assert project.run("--docstrings", "--update", "--force").exit == 0
