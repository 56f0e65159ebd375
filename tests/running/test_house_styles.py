"""The flags and settings for docs that are written for readers. None may pass a wrong value."""

import itertools
import random

import pytest
from harness import fence

FLAGS = ["OPTIONAL_OUTPUT", "SHOW_ASSIGNED", "BY_VALUE", "COMMENT_OUTPUT"]


def random_value(generator, depth=0):
    kinds = ["int", "float", "str", "bool"] + (["list", "tuple", "dict"] if depth < 2 else [])
    kind = generator.choice(kinds)
    if kind in ("list", "tuple", "dict"):
        items = [random_value(generator, depth + 1) for _ in range(generator.randint(1, 3))]
        return {"list": items, "tuple": tuple(items), "dict": dict(enumerate(items))}[kind]
    number = generator.randint(2, 99)
    return {"int": number, "float": number / 4, "str": f"a {number}", "bool": number > 50}[kind]


def changed(generator, value):
    """In one place, be it only in type."""
    if isinstance(value, dict):
        return dict(enumerate(changed(generator, list(value.values()))))
    if isinstance(value, (list, tuple)):
        items = list(value)
        index = generator.randrange(len(items))
        items[index] = changed(generator, items[index])
        return type(value)(items)
    if isinstance(value, bool):
        return generator.choice([not value, str(value)])
    if isinstance(value, str):
        return generator.choice([value + "!", value.replace(" ", ""), value.encode()])
    return generator.choice([value + 1, -value, str(value), [value]])


def test_a_changed_value_or_an_exception_fails_under_every_combination(project):
    generator = random.Random("house styles")
    combinations = [each for n in range(5) for each in itertools.combinations(FLAGS, n)]
    for number, flags in enumerate(combinations):
        forms = [">>> {}\n{}"]
        forms += [">>> x = {}\n{}"] * ("SHOW_ASSIGNED" in flags)
        forms += ["{}  # {}", "print(repr({}))\n# => {}"] * ("COMMENT_OUTPUT" in flags)
        right = wrong = (
            "<!-- docheck-file: " + " ".join(f"+{it}" for it in ["ELLIPSIS", *flags]) + " -->\n"
        )
        for form in forms * 6:
            value = random_value(generator)
            right += fence(form.format(repr(value), repr(value)))
            wrong += fence(form.format(repr(changed(generator, value)), repr(value)))
        wrong += "".join(fence(form.format("1 / 0", 1)) for form in forms) + fence(">>> 1 / 0")
        project.write(f"right{number}.md", right)
        project.write(f"wrong{number}.md", wrong)
    examples = project.run().examples
    assert len(examples) > 400
    for example in examples:
        assert example["status"] == ("passed" if "right" in example["path"] else "failed"), example


@pytest.mark.parametrize(
    ("page", "flag"),
    [
        (">>> 1\n", "OPTIONAL_OUTPUT"),
        (">>> a, b = 1, 2\n(1, 2)\n", "SHOW_ASSIGNED"),
        (">>> {'b': 1, 'a': 2}\n{'a': 2, 'b': 1}\n", "BY_VALUE"),
    ],
)
def test_a_hint_names_the_flag_that_helps(project, page, flag):
    project.write("a.rst", page)
    assert flag in project.run().examples[0]["hint"]
    assert project.run("-o", flag).exit == 0


def test_what_an_assignment_prints_still_passes(project):
    project.write("a.rst", ">>> x = print('made')\nmade\n")
    assert project.run("-o", "SHOW_ASSIGNED").counts == {"passed": 1}


def test_results_that_are_not_compared_get_a_note(project):
    project.write("a.md", fence("print(2)  # 3"))
    run = project.run("--strict")
    assert (run.exit, "-o COMMENT_OUTPUT" in run.stdout) == (0, True)


def test_each_comment_is_held_against_its_own_statement(project):
    project.write("a.md", fence("print(1)\nprint(2)  # 2\n3\nprint(4)  # 1\nprint(1)"))
    [example] = project.run("-o", "COMMENT_OUTPUT").examples
    assert (example["status"], example["at"]) == ("failed", 5)


def test_a_block_with_comments_keeps_true_lines_and_runs_nothing_unless_it_compiles(project):
    project.write(
        "a.md", fence("1  # 1\n\nif 1:\n    1 / 0") + fence("open('ran', 'w')\n1  # 1\n1 +")
    )
    assert [it["at"] for it in project.run("-o", "COMMENT_OUTPUT").examples] == [5, 11]
    assert not (project.root / "ran").exists()


def test_update_keeps_the_pages_style(project):
    page = fence("print(2)  # => {0}\n[2]\n# [{0}]\n{{'b': 1, 'a': 1}}  # {{'a': 1, 'b': 1}}")
    page += fence(">>> x = 2\n{0}\n>>> 'left out'")
    project.write("a.md", page.format(1))
    assert project.run("--update", "-o", ",".join(FLAGS)).exit == 0
    assert project.read("a.md") == page.format(2)


TRACEBACK = "Traceback (most recent call last):\n"


@pytest.mark.parametrize(
    ("example", "status"),
    [
        (">>> print('3 rows in 17 ms')\n3 rows in 2 ms\n", "passed"),
        (">>> print('4 rows in 17 ms')\n3 rows in 2 ms\n", "failed"),
        (f">>> raise OSError('17 ms')\n{TRACEBACK}OSError: 2 ms\n", "passed"),
        (f">>> raise OSError('17 ms')\n{TRACEBACK}KeyError: 2 ms\n", "failed"),
    ],
)
def test_replace_rewrites_both_sides_and_no_exceptions_class(project, example, status):
    rules = r"{ pattern = '\d+ (ms)', with = 'N $1' }, { pattern = '\w+Error', with = '' }"
    project.write("docheck.toml", f"replace = [{rules}]\n")
    project.write("a.rst", example)
    assert project.run().counts == {status: 1}


def test_a_bad_pattern_is_named(project):
    project.write("docheck.toml", "replace = [{ pattern = '(', with = '' }]\n")
    run = project.run()
    assert (run.exit, "docheck.toml:1" in run.stderr, "`(`" in run.stderr) == (2, True, True)


@pytest.mark.parametrize(("host", "status"), [("localhost", "passed"), ("127.0.0.2", "skipped")])
def test_allow_host_allows_that_host_alone(project, host, status):
    code = "import socket\nwith socket.create_server(('127.0.0.1', 0)) as server:\n"
    code += "    socket.create_connection(('localhost', server.getsockname()[1])).close()"
    project.write("a.md", fence(code))
    assert project.run("--no-network", "--allow-host", host).counts == {status: 1}


def test_isolated_gives_each_block_its_own_names(project):
    project.write("a.md", fence("list = []") + fence("list('a')"))
    assert [project.run(*options).exit for options in ([], ["--isolated"])] == [1, 0]
