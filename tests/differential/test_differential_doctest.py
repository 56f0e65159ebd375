"""The prompt grammar and the comparison, against `doctest` and pytest on generated transcripts."""

import doctest
import random

import pytest
from _pytest.doctest import _get_checker, _get_flag_lookup

SEEDS = range(3)

SOURCES = [
    "x",
    "f(1,",
    "  2)",
    "if x:",
    "    y",
    "\ty",
    "# note",
    "",
    "x  # doctest: +SKIP",
    "'é'\t# tab",
]
OUTPUTS = ["1", "  two", "<BLANKLINE>", "a\tb", "é ", ">> 1", "..", "....", "...x", "$ ls"]
OUTPUTS += ["\xa0>>> 1", "Traceback (most recent call last):", ".. note::"]


def transcript(rng):
    lines = []
    for _ in range(rng.randint(1, 4)):
        indent = rng.choice(["", "", " ", "    ", "\t", "  \t"])

        def margin(indent=indent):
            return indent if rng.random() < 0.98 else rng.choice(["", "  ", "        "])

        def gap():
            return rng.choices([" ", "", "\t"], [40, 1, 1])[0]

        lines.append(f"{indent}>>>{gap()}{rng.choice(SOURCES)}")
        lines += [
            f"{margin()}...{gap()}{rng.choice(SOURCES)}" for _ in range(rng.choice([0, 0, 1, 2]))
        ]
        lines += [margin() + rng.choice(OUTPUTS) for _ in range(rng.choice([0, 1, 1, 3]))]
        lines += rng.choice([[], [""], ["  "], ["\t"], ["", "Prose."], ["", "... and prose"]])
    return "\n".join(lines) + rng.choice(["\n", "\n", ""])


def tidy(text):
    """Tabs in expected output stay tabs until it is compared."""
    return "".join(text.split())


@pytest.mark.parametrize("seed", SEEDS)
def test_prompts_are_parsed_as_doctest_parses_them(project, seed):
    rng = random.Random(seed)
    pages = {f"{number}.txt": transcript(rng) for number in range(400)}
    for name, text in pages.items():
        project.write(name, text.encode())
    run = project.run("--list", "--compat", "doctest", *pages)
    faulty = {problem["path"] for problem in run.json["problems"]}
    accepted = 0
    for name, text in pages.items():
        try:
            examples = doctest.DocTestParser().get_examples(text)
        except ValueError:
            assert name in faulty, text
            continue
        accepted += 1
        want = [(each.lineno + 1, each.source.rstrip("\n"), tidy(each.want)) for each in examples]
        own = [each for each in run.examples if each["path"] == name]
        assert [
            (each["line"], each["source"].rstrip("\n"), tidy(each["expected"])) for each in own
        ] == want, text
        assert name not in faulty, text
    assert 100 < accepted < len(pages)


class Recorder(doctest.DocTestRunner):
    def __init__(self, checker):
        super().__init__(checker, verbose=False)
        self.verdicts = {}

    def report_success(self, out, test, example, got):
        self.verdicts[example.lineno + 1] = "passed"

    def report_failure(self, out, test, example, got):
        self.verdicts[example.lineno + 1] = "failed"

    report_unexpected_exception = report_failure


def assert_same_verdicts(project, cases, checker, *options):
    """Each case is a statement, its flags and its expected text."""
    parts = [">>> import json\n"]
    for source, flags, want in cases:
        comment = f"  # doctest: {', '.join('+' + flag for flag in flags)}" if flags else ""
        lines = (
            [line if line.strip() else "<BLANKLINE>" for line in want.split("\n")] if want else []
        )
        # A first line that starts with `...` would continue the source.
        if not want.lstrip().startswith("..."):
            parts.append("\n".join([f">>> {source}{comment}", *lines, ""]))
    text = "\n".join(parts)
    project.write("page.txt", text.encode())
    recorder = Recorder(checker)
    recorder.run(
        doctest.DocTestParser().get_doctest(text, {"__name__": "__main__"}, "page", "page.txt", 0)
    )
    run = project.run("--quiet", *options, "page.txt")
    assert run.problems == []
    assert [each["line"] for each in run.examples] == list(recorder.verdicts)
    differing = [each for each in run.examples if each["status"] != recorder.verdicts[each["line"]]]
    assert [(each["source"], each["expected"], each["status"]) for each in differing] == []
    assert min(run.counts["passed"], run.counts["failed"]) > len(parts) / 10


def some_of(rng, flags):
    return [flag for flag in flags if rng.random() < 0.5]


def altered(rng, pieces, replacements):
    """The pieces as text, after up to two small edits."""
    pieces = list(pieces)
    for _ in range(rng.randint(0, 2)):
        at = rng.randint(0, len(pieces))
        pieces[at : at + rng.randint(0, 2)] = [rng.choice(replacements)]
    return "".join(pieces)


STANDARD_FLAGS = [
    "ELLIPSIS",
    "NORMALIZE_WHITESPACE",
    "DONT_ACCEPT_BLANKLINE",
    "DONT_ACCEPT_TRUE_FOR_1",
]
PIECES = [
    "a",
    "ab",
    "b",
    " ",
    "  ",
    "\n",
    "\n\n",
    " \n",
    "\t",
    ".",
    "é",
    "\\xe9",
    "😀",
    "\xa0",
    "\x0c",
    "\x1c",
]
PIECES += ["<BLANKLINE>"]


@pytest.mark.parametrize("seed", SEEDS)
def test_output_is_judged_as_doctest_judges_it(project, seed):
    rng = random.Random(seed)
    cases = []
    for _ in range(700):
        got = rng.choices(PIECES, k=rng.randint(0, 6))
        want = altered(rng, got, ["...", "...", "...", "", " ", "\n", "a"])
        if rng.random() < 0.05:
            got, want = (
                rng.choice(["True", "False", "1", "True "]),
                rng.choice(["1", "0", "True", "1 "]),
            )
        cases.append((f"print({''.join(got)!a})", some_of(rng, STANDARD_FLAGS), want))
    assert_same_verdicts(project, cases, doctest.OutputChecker(), "--compat", "doctest")


RAISING = {
    "raise ValueError('a b')": ["ValueError", ":", " ", "a", " ", "b"],
    "raise ValueError": ["ValueError"],
    "raise KeyError('x.y: z')": ["KeyError", ": ", "'x.y", ": z'"],
    "raise OSError('one\\n\\n  two')": ["OSError", ": ", "one", "\n\n", "  two"],
    "raise json.JSONDecodeError('no', '', 0)": [
        "json.",
        "decoder.",
        "JSONDecodeError",
        ": no: line 1 column 1 (char 0)",
    ],
    "print('out'); 1 / 0": ["ZeroDivisionError", ": ", "division by zero"],
    "print('ValueError')": ["ValueError"],
}
HEADERS = ["Traceback (most recent call last):\n"] * 6 + [
    "Traceback (innermost last):  \n",
    "Traceback:\n",
    "",
]
STACKS = [
    "",
    "  ...\n",
    "...\n",
    '  File "<stdin>", line 1\n    f()\n',
    "\n",
    "File x\n",
    "<stack>\n",
]


@pytest.mark.parametrize("seed", SEEDS)
def test_exceptions_are_judged_as_doctest_judges_them(project, seed):
    rng = random.Random(seed)
    cases = []
    for source, message in rng.choices(list(RAISING.items()), k=400):
        want = (
            rng.choice(HEADERS)
            + rng.choice(STACKS)
            + altered(rng, message, ["...", "", " ", "pkg.", ":", "\n"])
        )
        cases.append((source, some_of(rng, [*STANDARD_FLAGS[:3], "IGNORE_EXCEPTION_DETAIL"]), want))
    assert_same_verdicts(project, cases, doctest.OutputChecker(), "--compat", "doctest")


NUMBERS = [3.14159, -2.5, 0.1, 0.999, 1e-7, 12345.678, 1e22, 0.0, 0.3, 100.0]
LITERALS = ["'a'", "u'a'", "b'a'", 'U"a"', "Br'a'", "ub'a'", "club'", "'b'", "'u'", "é", "_", "7"]


@pytest.mark.parametrize("seed", SEEDS)
def test_numbers_and_prefixes_are_judged_as_pytest_judges_them(project, seed):
    rng = random.Random(seed)
    cases = []
    for _ in range(700):
        got, want = [], []
        for _ in range(rng.randint(1, 3)):
            if rng.random() < 0.6:
                number = rng.choice(NUMBERS)
                near = number + rng.choice([0, 0, 0, 0.1, -0.01, 1])
                pair = (
                    repr(number),
                    format(near, rng.choice([".0f", "#.0f", ".1f", "+.2f", ".0e", ".2E", ""])),
                )
            else:
                literal = rng.choice(LITERALS)
                pair = (
                    literal,
                    rng.choice([literal, literal.lstrip("uUbB"), "u" + literal, "b" + literal]),
                )
            separator = rng.choice([" ", ", ", "\n", "x", "="])
            got += [pair[0], separator]
            want += [pair[1], rng.choice([separator] * 9 + ["..."])]
        flags = some_of(rng, ["ALLOW_UNICODE", "ALLOW_BYTES", "NORMALIZE_WHITESPACE", "ELLIPSIS"])
        cases.append(
            (f"print({''.join(got)!a})", flags + ["NUMBER"] * (rng.random() < 0.8), "".join(want))
        )
    assert "NUMBER" in _get_flag_lookup()
    assert_same_verdicts(project, cases, _get_checker(), "--compat", "pytest", "-o=-ELLIPSIS")
