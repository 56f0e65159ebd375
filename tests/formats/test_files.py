"""Files as people save them give the clean file's result."""

import codecs
import os
import re

import pytest
from harness import WINDOWS, fence, on_posix
from pythons import STARTS

SAVED = {
    "clean": lambda text: text.encode(),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16_le": lambda text: codecs.BOM_UTF16_LE + text.encode("utf-16-le"),
    "utf16_be": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "notepad": lambda text: codecs.BOM_UTF16_LE + text.replace("\n", "\r\n").encode("utf-16-le"),
    "no_last_newline": lambda text: text.rstrip("\n").encode(),
    "tabs": lambda text: re.sub(
        "(?m)^(    )+", lambda indent: "\t" * (len(indent[0]) // 4), text
    ).encode(),
}
RIGHT_THEN_WRONG = ">>> print('é' * 2)\néé\n>>> 'é'\n'e'\n"
INDENTED = re.sub("(?m)^(?=.)", "    ", RIGHT_THEN_WRONG)
SPACED = "```pycon\n>>> print('a  b')\na b\n```\n"
BLOCK = "if True:\n    assert len('é') == 1\n"

# For each kind of file: its name, its text, the other files, and what then passes and what fails.
KINDS = {
    "markdown": (
        "a.md",
        f"```python\n{BLOCK}```\n\n- Item\n\n    ```pycon\n{INDENTED}    ```\n",
        {},
        (["a.md:2", "a.md:9"], ["a.md:11"]),
    ),
    "front_matter": (
        "a.md",
        f"---\nx: é\n---\n\n!!! note\n\n    ```pycon\n{INDENTED}    ```\n",
        {},
        (["a.md:8"], ["a.md:10"]),
    ),
    "rst": ("a.rst", f".. code-block:: pycon\n\n{INDENTED}", {}, (["a.rst:3"], ["a.rst:5"])),
    "text": (
        "a.txt",
        RIGHT_THEN_WRONG,
        {"docheck.toml": 'include = ["*.txt"]'},
        (["a.txt:1"], ["a.txt:3"]),
    ),
    "mdbook_include": (
        "part.py",
        BLOCK,
        {"a.md": "```python\n{{#include part.py}}\n```\n"},
        (["part.py:1"], []),
    ),
    "literalinclude": (
        "part.py",
        f"1 / 0\n{BLOCK}",
        {"a.rst": ".. literalinclude:: part.py\n   :language: python\n   :lines: 2-3\n"},
        (["part.py:2"], []),
    ),
    "include": (
        "part.inc",
        RIGHT_THEN_WRONG,
        {"a.rst": ".. include:: part.inc\n"},
        (["part.inc:1"], ["part.inc:3"]),
    ),
    "module": (
        "a.py",
        f'def f():\n    """\n{INDENTED}    """\n',
        {"docheck.toml": "docstrings = true"},
        (["a.py:3"], ["a.py:5"]),
    ),
    "settings": (
        "docheck.toml",
        'flags = [ # é\n    "NORMALIZE_WHITESPACE"]\n',
        {"a.md": SPACED},
        (["a.md:2"], []),
    ),
    "pyproject": (
        "pyproject.toml",
        '[tool.docheck] # é\nflags = [\n    "NORMALIZE_WHITESPACE"]\n',
        {"a.md": SPACED},
        (["a.md:2"], []),
    ),
    "pytest_ini": (
        "pytest.ini",
        "[pytest]\n# é\ndoctest_optionflags =\n    NORMALIZE_WHITESPACE\n",
        {"a.md": SPACED},
        (["a.md:2"], []),
    ),
    "book": (
        "book.toml",
        '[output.html.code.hidelines] # é\npython = "~"\n',
        {"src/a.md": "```python\n~x = 1\nx\n```\n"},
        (["src/a.md:2"], []),
    ),
}


def write_kind(project, kind, save):
    name, text, others, verdicts = KINDS[kind]
    for other, content in {name: save(text), **others}.items():
        project.write(other, content)
    return name, verdicts


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_file_is_read_however_it_was_saved(project, kind, saved):
    _, verdicts = write_kind(project, kind, SAVED[saved])
    run = project.run()
    if kind == "module" and saved in ("utf16_le", "utf16_be", "notepad"):
        assert (run.exit, run.having("passed")) == (1, []), "Python cannot import UTF-16"
    else:
        assert (run.having("passed"), run.having("failed"), run.problems) == (*verdicts, []), (
            run.output
        )


@pytest.mark.parametrize("saved", SAVED)
def test_a_baseline_is_read_however_it_was_saved(project, saved):
    project.write("é.md", "```python\nassert not 'é'\n```\n")
    project.run("--update-baseline")
    project.write("docheck-baseline.toml", SAVED[saved](project.read("docheck-baseline.toml")))
    project.write("é.md", SAVED[saved](project.read("é.md")))
    assert project.run().counts == {"known": 1}


@pytest.mark.parametrize("saved", ["bom", "crlf", "notepad"])
def test_a_gitignore_is_read_as_git_reads_it(project, saved):
    project.write(".gitignore", SAVED[saved]("a.md\n"))
    for name in "ab":
        project.write(f"{name}.md", "```python\npass\n```\n")
    # git does not understand UTF-16, so nothing is left out.
    assert project.run().having("passed") == (
        ["a.md:2", "b.md:2"] if saved == "notepad" else ["b.md:2"]
    )


@pytest.mark.parametrize("kind", KINDS)
def test_a_legacy_code_page_is_named_not_guessed(project, kind):
    name, _ = write_kind(project, kind, lambda text: text.encode("cp1252"))
    run = project.run()
    assert run.exit in (1, 2)
    assert name in run.output
    assert "UTF-8" in run.output
    if not name.endswith((".toml", ".ini")):
        assert "encoding" in run.output


@pytest.mark.parametrize(
    "kind", ["markdown", "rst", "text", "mdbook_include", "literalinclude", "include"]
)
def test_the_encoding_option_reads_a_legacy_code_page(project, kind):
    _, verdicts = write_kind(project, kind, lambda text: text.encode("cp1252"))
    project.write("marked.md", "```python no_run\né = 1\n```\n".encode("utf-8-sig"))
    run = project.run("--encoding", "cp1252")
    assert (run.having("passed"), run.having("failed"), run.having("compiled")) == (
        *verdicts,
        ["marked.md:2"],
    )


def test_a_module_is_read_in_the_encoding_that_it_declares(project):
    project.write("a.py", f'# coding: latin-1\n"""\n{RIGHT_THEN_WRONG}"""\n'.encode("latin-1"))
    run = project.run("a.py")
    assert (run.having("passed"), run.having("failed")) == (["a.py:3"], ["a.py:5"])


WRONG = "```python\n1 / 0\n```\n"


@pytest.mark.parametrize(
    "content",
    [
        WRONG.encode("utf-16-le"),
        WRONG.encode("utf-16-be"),
        WRONG.encode("utf-32"),
        WRONG.encode("utf-16")[:-1],
        WRONG.encode("utf-8-sig").replace(b"0", b"0 # \xe9"),
        "\ufeff".encode() + WRONG.encode("utf-8-sig"),
        WRONG.replace("1", "\0\n1").encode(),
        WRONG.replace("\n", "\r\r\n").encode(),
        WRONG.replace("python", "python\xa0").encode(),
        b"Text\x1a\n" + WRONG.encode(),
    ],
    ids=["le", "be", "utf32", "cut", "bom_lies", "two_boms", "nul", "cr_cr_lf", "nbsp", "ctrl_z"],
)
def test_a_wrong_example_in_a_mangled_file_is_not_green(project, content):
    project.write("a.md", content)
    project.write("b.md", "```python\npass\n```\n")
    run = project.run()
    assert (run.exit, run.having("passed")) == (1, ["b.md:2"])


def test_only_newlines_end_lines(project):
    odd = "\f\v\x1c\x85\u2028\u2029"
    project.write("a.md", f"{odd}\n\n```python\nx = '{odd}'\nassert len(x) == 6\n1 / 0\n```\n")
    assert [(example["at"], example["status"]) for example in project.run().examples] == [
        (6, "failed")
    ]


# Windows allows no double quote in a name.
QUOTE = "'" if WINDOWS else '"'


@pytest.mark.parametrize("start", STARTS)
@pytest.mark.parametrize(
    "env",
    [{}, {"LC_ALL": "C"}, {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONIOENCODING": "ascii"}],
    ids=["inherited", "ascii", "forced_ascii"],
)
def test_any_script_works_in_names_and_text_under_any_locale(project, start, env):
    words = ["文档", "справка", "دليل", "e\u0301 🐍", f"it's {QUOTE}a{QUOTE} $b #c %d"]
    project.write("данные.txt", "数")
    project.write("модуль.py", '"""\n>>> имя\n\'数\'\n"""\nимя = open("данные.txt").read()\n')
    for word in words:
        project.write(
            f"{word}/{word}.md",
            f"```pycon\n>>> import модуль\n>>> print({word!r})\n{word}\n>>> 1 / 0\n```\n",
        )
    run = project.run("--docstrings", "--start", start, "--workdir", "root", env=env)
    assert run.counts == {"passed": 11, "failed": 5}
    assert run.having("failed") == sorted(f"{word}/{word}.md:5" for word in words)


@pytest.mark.parametrize(
    "name",
    [
        b"-x.md",
        *on_posix([b"caf\xe9.md", b"caf\xe9/a.md", b"two\nlines.md", b"a:1.md", b"a\\b.md"]),
    ],
)
@pytest.mark.parametrize("workdir", ["root", "document"])
def test_a_file_with_an_odd_name_is_checked(project, name, workdir):
    project.write(os.fsdecode(name), "```python\npass\n```\n" + WRONG)
    assert project.run("--workdir", workdir).counts == {"passed": 1, "failed": 1}


@pytest.mark.not_wine("Wine cannot make symbolic links")
def test_linked_files_and_folders_are_checked_once_and_loops_end(project):
    project.write("../outside/a.md", WRONG)
    project.write("../single.md", WRONG)
    project.write("docs/b.md", WRONG)
    links = {
        "linked": "../outside",
        "c.md": "../single.md",
        "docs/up": "..",
        "docs/here": ".",
        "same": "docs",
    }
    for name, target in {**links, "ping": "pong", "pong": "ping"}.items():
        (project.root / name).symlink_to(target)
    run = project.run()
    assert (run.having("failed"), run.problems) == (["c.md:2", "docs/b.md:2", "linked/a.md:2"], [])


@pytest.mark.not_wine("Wine cannot make symbolic links")
def test_links_that_multiply_paths_do_not_multiply_the_walk(project):
    project.write("level_30/a.md", WRONG)
    for level in range(30):
        (project.root / f"level_{level}").mkdir()
        for name in "xy":
            (project.root / f"level_{level}/{name}").symlink_to(f"../level_{level + 1}")
    assert project.run().counts == {"failed": 1}


@pytest.mark.parametrize("target", ["missing.md", "a.md"])
@pytest.mark.not_wine("Wine cannot make symbolic links")
def test_a_document_that_is_a_broken_link_is_a_problem(project, target):
    (project.root / "a.md").symlink_to(target)
    project.write("b.md", "```python\npass\n```\n")
    run = project.run()
    assert (run.exit, run.counts) == (1, {"passed": 1, "problems": 1})


@pytest.mark.parametrize(
    "name",
    ["pipe.md", "part", "pytest.ini", "book.toml", "pyproject.toml", "docheck-baseline.toml"],
)
@pytest.mark.posix("FIFOs")
def test_a_named_pipe_in_a_files_place_is_not_waited_for(project, name):
    os.mkfifo(project.root / name)
    project.write("a.md", WRONG + "```python\n{{#include part}}\n```\n")
    assert project.run().exit in (1, 2)


def test_a_named_folder_is_searched_inside_an_environment_that_ignores_all(project):
    project.write(".tox/py/.gitignore", "*\n")
    project.write(".tox/py/lib/shop/a.md", fence("pass"))
    assert project.run(".tox/py/lib/shop").counts == {"passed": 1}
    project.write(".gitignore", "drafts\n")
    project.write("docs/a.md", fence("pass"))
    project.write("docs/drafts/b.md", fence("1 / 0"))
    assert project.run("docs").counts == {"passed": 1}
