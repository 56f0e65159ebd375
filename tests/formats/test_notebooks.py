"""`--also notebooks` on `.ipynb` files, held against nbformat and a real Jupyter kernel."""

import json
import os
import re
import subprocess

import nbclient
import nbformat
import pytest
from harness import environment, fence
from nbformat import v4
from notebooks import code, error, notebook, notebook_text, python_without_ipython, statuses, value
from pythons import MODES, OLDEST

ALSO = ("--also", "notebooks")


def line_holding(text, part):
    return text[: text.index(part)].count("\n") + 1


def test_a_walk_counts_notebooks_and_opens_them_on_request(project):
    project.write("a.md", fence("pass"))
    project.write("docs/a.ipynb", notebook_text("1 / 0"))
    project.write("docs/b.qmd", fence("1 / 0", "{python}"))
    project.write("docs/.ipynb_checkpoints/a-checkpoint.ipynb", "{")
    run = project.run()
    assert (run.exit, run.counts) == (0, {"passed": 1, "unopened_notebooks": 2})
    assert "--also notebooks would run 2 notebooks that were passed over" in run.stdout
    assert project.run("--strict").problems == [
        f"docs/{name}:1: this notebook is not checked; --also notebooks runs it"
        for name in ("a.ipynb", "b.qmd")
    ]
    assert project.run("--strict", "--exclude", "docs").exit == 0
    assert project.run(*ALSO).counts == {"passed": 1, "failed": 2}
    assert project.run("docs/a.ipynb").counts == {"failed": 1}
    project.write("docheck.toml", '[[override]]\npaths = ["*.qmd"]\nalso = ["notebooks"]\n')
    assert project.run().counts == {"passed": 1, "failed": 1, "unopened_notebooks": 1}


KERNEL_CELLS = [
    "import sys\nprint('out'); print('err', file=sys.stderr)\n6 * 7",
    "_ + 1",
    "Out[1], _2",
    "'hidden';",
    "1\nif True:\n    2",
    "{'b', 'a'}, int, list(range(40))",
    "object()",
    "import asyncio\nawait asyncio.sleep(0, 'awaited')",
    "%precision 2\n1 / 3",
    "!echo from a shell\nlines = !echo kept\nlines",
    "%%capture printed\nprint('captured')",
    "%%writefile made.py\nmade = 'é'",
    "%run made.py\nmade, printed.stdout",
    "%config InlineBackend.figure_format = 'svg'\n%load_ext autoreload\n%autoreload 2",
    "display('shown apart')\nlen?",
    "pwd",
    "  indented = 1\n  indented",
    "print('before')\n{}['key']",
    "class Own(Exception): pass\nraise Own",
    "1 +",
    "__name__",
    "__file__",
    "asyncio.run(asyncio.sleep(0))",
    "1",
    "2",
    "_, __",
    "print('Loading...', 'Traceback (most recent call last):', '<BLANKLINE>', sep='\\n')",
    "total = 3\n%store total",
    "get_ipython().events.register('pre_run_cell', lambda info: print('event'))",
    "import matplotlib.pyplot as plt\nplt.plot([1, 2]);",
    "get_ipython().ast_node_interactivity = 'all'",
    "1\n2",
]


def test_what_a_kernel_stored_passes_and_any_change_to_it_fails(project):
    executed = notebook(*KERNEL_CELLS)
    resources = {"metadata": {"path": str(project.root)}}
    nbclient.NotebookClient(executed, allow_errors=True, resources=resources).execute()
    (project.root / "made.py").unlink()
    project.write("a.ipynb", nbformat.writes(executed))
    run = project.run("a.ipynb", "-o", "CELL_OUTPUT")
    assert statuses(run) == "p" * len(KERNEL_CELLS), run.output

    for cell in executed.cells:
        cell.outputs.insert(0, v4.new_output("stream", text="more\n"))
    project.write("a.ipynb", nbformat.writes(executed))
    assert statuses(project.run("a.ipynb")) == "p" * len(KERNEL_CELLS)
    assert statuses(project.run("a.ipynb", "-o", "CELL_OUTPUT")) == "f" * len(KERNEL_CELLS)


CELLS_AND_STATUSES = [
    (code("1 / 0", "raises-exception"), "p"),
    (code("1", "raises-exception"), "p"),
    (code("1 / 0", "nbval-raises-exception"), "p"),
    (code("# NBVAL_RAISES_EXCEPTION\n1 / 0"), "p"),
    (code("1 / 0", "skip-execution"), "s"),
    (code("1 / 0", "nbval-skip"), "s"),
    (code("# NBVAL_SKIP\n1 / 0"), "s"),
    (code("#| eval: false\n1 / 0"), "s"),
    (code("1 / 0  # doctest: +SKIP"), "s"),
    (code("1 / 0", "hide-input"), "f"),
    (code("1 / 0", outputs=[error("ZeroDivisionError")]), "p"),
    (code("1 / 0", outputs=[error("KeyError")]), "f"),
    (code("1", outputs=[error("KeyError")]), "f"),
    (code("1", outputs=[error("KeyboardInterrupt")]), "p"),
    (code("# NBVAL_CHECK_OUTPUT\n1", outputs=[value("2")]), "f"),
    (code("1", "nbval-check-output", outputs=[value("1")]), "p"),
    (code("1  # docheck: +CELL_OUTPUT", outputs=[value("2")]), "f"),
    (code("%time 1 / 0"), "f"),
    (code("%%capture\n1 / 0"), "f"),
    (code("%no_such_magic"), "f"),
    (code("exit()"), "f"),
]


def test_tags_comments_and_stored_errors(project):
    cells, expected = zip(*CELLS_AND_STATUSES)
    project.write("a.ipynb", notebook_text(*cells))
    assert statuses(project.run("a.ipynb")) == "".join(expected)


def test_cell_output_leaves_out_what_is_ignored_or_was_never_run(project):
    ignored = code("# NBVAL_IGNORE_OUTPUT\n1", outputs=[value("2")])
    project.write("a.ipynb", notebook_text(ignored, code("1"), code("1", outputs=[])))
    assert statuses(project.run("a.ipynb", "-o", "CELL_OUTPUT")) == "ppf"


def test_a_notebook_may_allow_errors_everywhere(project):
    project.write("a.ipynb", notebook_text("1 / 0", execution={"allow_errors": True}))
    assert statuses(project.run("a.ipynb")) == "p"


def test_markers_stand_in_markdown_cells_whose_own_code_is_only_counted(project):
    prose = v4.new_markdown_cell
    text = notebook_text(
        "a = 1",
        prose("<!-- docheck: isolated raises=NameError -->"),
        "a",
        prose(fence("1 / 0") + fence("assert a == 1", "python run")),
        prose("# Prices\n\n<!-- docheck: no_run -->"),
        "1 / 0",
    )
    project.write("a.ipynb", text)
    run = project.run("a.ipynb", "--strict")
    assert (run.exit, sorted(statuses(run))) == (0, sorted("ppspc"))
    assert [each["title"] for each in run.examples if each["status"] == "compiled"] == [
        "Prices, cell 6"
    ]


@pytest.mark.parametrize("mode", MODES.values(), ids=MODES)
def test_each_notebook_runs_in_its_own_folder_with_its_own_shell(project, mode):
    for name in "ab":
        project.write(f"{name}/{name}_module.py", "")
        project.write(f"{name}/data.txt", name)
        cells = [
            f"import {name}_module\nassert open('data.txt').read() == '{name}'",
            f"%time own = '{name}'",
            f"assert get_ipython().user_ns['own'] == own == '{name}'",
        ]
        project.write(f"{name}/a.ipynb", notebook_text(*cells))
    assert project.run(*ALSO, "-j1", *mode).counts == {"passed": 6}
    assert project.run(*ALSO, "--workdir", "root").exit == 1


def test_without_ipython_a_cell_still_has_a_running_loop_and_no_file(project, tmp_path):
    cells = ["import asyncio\nasyncio.get_running_loop()", "__file__", "await asyncio.sleep(0)"]
    project.write("a.ipynb", notebook_text(*cells))
    assert statuses(project.run("a.ipynb", "--python", OLDEST)) == "pfp"
    python = python_without_ipython(tmp_path / "venv")
    assert statuses(project.run("a.ipynb", "--python", python)) == "pfp"


def test_without_ipython_magics_and_what_depends_on_them_are_skipped(project, tmp_path):
    cells = ["%time a = 1", "b = a", "b", "display(1)", "2 + 2", "missing", "1 +"]
    project.write("a.ipynb", notebook_text(*cells))
    arguments = "a.ipynb", "--python", python_without_ipython(tmp_path / "venv")
    assert statuses(project.run(*arguments)) == "sssspff"
    problems = project.run(*arguments, "--strict").problems
    assert len(problems) == 4
    assert "IPython, which is not installed" in problems[0]


LAYOUTS = {
    "jupyter": nbformat.writes,
    "one_line": json.dumps,
    "strings": lambda book: json.dumps(book, indent=1),
    "windows": lambda book: "\ufeff" + nbformat.writes(book).replace("\n", "\r\n"),
}


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_every_report_shows_the_cells_code_on_its_line_and_no_json(project, layout):
    image = v4.new_output("display_data", {"image/png": "PIXELS" * 50, "text/plain": "figure"})
    text = layout(
        notebook(
            'def price(name):\n    return {}["no" + name]',
            code('total = 1\nprice("fig")', outputs=[image]),
        )
    )
    project.write("a.ipynb", text)
    files = {kind: project.root.parent / f"out.{kind}" for kind in ("junit", "html", "log")}
    run = project.run("a.ipynb", *(f"--{kind}={file}" for kind, file in files.items()))
    failed = run.examples[1]
    assert (failed["line"], failed["title"]) == (line_holding(text, "total = 1"), "cell 2")
    assert f"a.ipynb:{line_holding(text, 'price(' + chr(92))}:" in run.stdout
    assert re.search(r'(?m)^ *\d+ \|[ .]+price\("fig"\)$', run.stdout)
    assert 'return {}["no" + name]' in run.stdout
    assert "in: cell 2" in run.stdout
    github = project.run("a.ipynb", "--format", "github").stdout
    for report in run.stdout, github, json.dumps(run.json), *map(open, files.values()):
        report = report if isinstance(report, str) else report.read()
        assert "fig" in report
        assert not any(word in report for word in ("PIXELS", "cell_type", "execution_count"))


def test_a_failure_after_a_magic_of_several_lines_keeps_its_line(project):
    text = notebook_text("!echo a \\\n b \\\n c\nfirst = 1\n1 / 0\nlast = 1")
    project.write("a.ipynb", text)
    assert f"a.ipynb:{line_holding(text, '1 / 0')}:" in project.run("a.ipynb").stdout


GOOD = notebook_text("a = 1")
CONFLICT = "<<<<<<< HEAD\na = 1\n=======\na = 2\n>>>>>>> other\n"
UNREADABLE = {
    "git": (GOOD.replace('    "a = 1"\n', CONFLICT), "merge conflict", "<<<"),
    "nbdime": (notebook_text(CONFLICT), "merge conflict", "<<<"),
    "old": (nbformat.writes(notebook("a"), version=3), "old nbformat 3", "{"),
    "new": (GOOD.replace('"nbformat": 4', '"nbformat": 5'), "nbformat 5", "{"),
    "empty": ("", "empty", ""),
    "lfs": ("version https://git-lfs.github.com/spec/v1\n", "Git LFS", "version"),
    "cut": (GOOD[: GOOD.index("a = 1") + 1], "cut short", '"a'),
    "comma": (GOOD.replace('"outputs": [],', '"outputs": [],,'), "not valid JSON", ",,"),
    "source": (GOOD.replace('"a = 1"', "17"), "a list of strings", None),
    "other": ('{"name": "shop"}', "no notebook", "{"),
}


@pytest.mark.parametrize(("text", "cause", "mark"), UNREADABLE.values(), ids=UNREADABLE)
def test_an_unreadable_notebook_is_a_problem_that_names_the_cause(project, text, cause, mark):
    project.write("a.ipynb", text)
    run = project.run(*ALSO)
    assert (run.exit, run.counts) == (1, {"problems": 1})
    assert cause in run.problems[0]
    assert mark is None or run.json["problems"][0]["line"] == line_holding(text, mark)


def test_numbers_that_only_python_writes_are_read(project):
    chart = v4.new_output("display_data", {"application/json": {"y": [float("nan"), -1e999]}})
    text = notebook_text(code("1", outputs=[chart]))
    assert "NaN" in text
    project.write("a.ipynb", text)
    assert statuses(project.run("a.ipynb")) == "p"


def test_a_notebook_in_another_language_is_skipped(project):
    kernel = {"name": "ir", "display_name": "R", "language": "R"}
    project.write("a.ipynb", notebook_text("a <- 1", kernelspec=kernel))
    run = project.run(*ALSO, "--strict")
    assert (run.exit, run.counts, run.examples[0]["message"]) == (5, {"skipped": 1}, "a cell in R")


@pytest.mark.posix("it measures with wait4")
def test_images_cost_about_their_size_in_memory(project):
    mebibytes = 70
    image = {"output_type": "display_data", "metadata": {}, "data": {"image/png": "A" * 2**20}}
    book = notebook("1")
    book.cells[0]["outputs"] = [image] * mebibytes
    project.write("a.ipynb", json.dumps(book, indent=1))
    # A child starts with its parent's peak, so a small process must stand between.
    measure = "import os, sys; print(os.wait4(os.spawnv(1, sys.argv[1], sys.argv[1:]), 0)[2][2])"
    command = [OLDEST, "-c", measure, *project.command("a.ipynb")]
    *report, kibibytes = subprocess.check_output(
        command, cwd=project.root, env=environment(), text=True
    ).splitlines()
    assert "1 passed" in report[-1]
    assert int(kibibytes) / 1024 < mebibytes * 1.5


def test_list_and_static_run_nothing(project):
    text = notebook_text("open('ran', 'w')", "%time 1", "await f()\ndisplay(1)", "1 +")
    project.write("a.ipynb", text)
    assert project.run(*ALSO, "--list").counts == {"pending": 4}
    assert statuses(project.run(*ALSO, "--static")) == "cscf"
    assert not (project.root / "ran").exists()


def test_a_line_or_a_title_selects_a_cell_and_those_before_it(project):
    text = notebook_text("a = 1", "assert a == 1", "1 / 0")
    project.write("a.ipynb", text)
    assert statuses(project.run(f"a.ipynb:{line_holding(text, 'assert')}")) == "pp"
    assert statuses(project.run("a.ipynb", "-k", "cell 2")) == "pp"


def test_update_leaves_a_notebook_alone(project):
    stated = v4.new_markdown_cell(fence("2", "output") + fence(">>> 1\n2", "pycon run"))
    text = notebook_text(code("1", outputs=[value("2")]), "print(1)\n#> 2", "print(1)", stated)
    project.write("a.ipynb", text)
    run = project.run("a.ipynb", "--update", "-o", "CELL_OUTPUT")
    assert (statuses(run), project.read("a.ipynb")) == ("ffff", text)


@pytest.mark.parametrize("first", ["pass", "%time pass"])
def test_the_cache_follows_a_notebooks_data(project, first):
    project.write("docs/a.ipynb", notebook_text(first, "assert open('data').read() == '1'"))
    os.utime(project.write("docs/data", "1"), (0, 0))
    project.run(*ALSO, "--cache")
    assert project.run(*ALSO, "--cache").counts == {"passed": 2, "cached": 2}
    project.write("docs/data", "22")
    assert project.run(*ALSO, "--cache").counts == {"passed": 1, "failed": 1}


def test_the_baseline_follows_a_cell_that_moves(project):
    project.write("a.ipynb", notebook_text("1 / 0"))
    project.run(*ALSO, "--update-baseline")
    project.write("a.ipynb", notebook_text("a = 1", "1 / 0", "[][0]"))
    assert statuses(project.run(*ALSO)) == "pkf"


@pytest.mark.parametrize("preset", ["doctest", "pytest", "sphinx", "xdoctest"])
def test_notebooks_that_are_asked_for_run_under_a_preset(project, preset):
    project.write("conftest.py", "")
    project.write("a.ipynb", notebook_text(code("1", outputs=[value("1")]), "1 / 0"))
    run = project.run(*ALSO, "--compat", preset, "-o", "CELL_OUTPUT")
    assert run.counts == {"passed": 1, "failed": 1}, run.output


@pytest.mark.parametrize(
    ("metadata", "expected"),
    [
        ({"nbsphinx": {"execute": "never"}}, "marked `nbsphinx.execute: never`"),
        ({"mystnb": {"execution_mode": "off"}}, "marked `mystnb.execution_mode: off`"),
        ({"execute": {"skip": True}}, "marked `execute.skip: true`"),
        ({"nbsphinx": {"execute": "soon"}}, "docheck cannot tell what `nbsphinx.execute: soon`"),
        ({"execution": {"timeout": "long"}}, "docheck cannot tell what `execution.timeout: long`"),
    ],
)
def test_metadata_that_may_turn_a_notebook_off_skips_its_cells(project, metadata, expected):
    project.write("a.ipynb", notebook_text("#| eval: true\n1 / 0", **metadata))
    run = project.run("a.ipynb", "--strict")
    assert statuses(run) == "s"
    assert run.examples[0]["message"].startswith(expected)
    assert bool(run.problems) == ("cannot tell" in expected)


def test_a_notebooks_own_time_out_applies(project):
    project.write("a.ipynb", notebook_text("while True: pass", execution={"timeout": 1}))
    assert "timed out after 1s" in project.run("a.ipynb", "--timeout", "600").stdout


def test_a_notebook_may_ask_for_a_temporary_folder(project):
    project.write("a.ipynb", notebook_text("open('made', 'w')", mystnb={"execution_in_temp": True}))
    assert statuses(project.run("a.ipynb")) == "p"
    assert not (project.root / "made").exists()


def test_a_stored_error_needs_a_tag_to_pass_without_a_warning(project):
    stored = [error("ZeroDivisionError")]
    cells = code("1 / 0", outputs=stored), code("2 / 0", "raises-exception", outputs=stored)
    project.write("a.ipynb", notebook_text(*cells))
    run = project.run("a.ipynb")
    assert statuses(run) == "pp"
    assert [each["code"] for each in run.json["diagnostics"]] == ["stored-error"]


OFF_FOR_NBDEV = {
    "no colon": notebook_text("#| eval false\n1 / 0"),
    "after a magic": notebook_text("%%time\n#| eval: false\n1 / 0"),
    "flag": notebook_text("#|notest\n1 / 0"),
    "cell": notebook_text(v4.new_code_cell("1 / 0", metadata={"nbdev": {"eval": "false"}})),
    "notebook": notebook_text("1 / 0", nbdev={"skip_exec": "true"}),
    "list": notebook_text(v4.new_markdown_cell("# T\n> About\n- skip_exec: true"), "1 / 0"),
}


@pytest.mark.parametrize("text", OFF_FOR_NBDEV.values(), ids=OFF_FOR_NBDEV)
def test_what_nbdev_turns_off_does_not_run(project, text):
    project.write("a.ipynb", text)
    run = project.run("a.ipynb", "--strict")
    assert (statuses(run), run.problems) == ("s", [])


def test_failing_cells_are_not_taken_for_fragments(project):
    project.write("a.ipynb", notebook_text(*(f"missing{number}" for number in range(25))))
    project.write("b.ipynb", notebook_text("import nowhere\nfrom math import *", "pi", "e"))
    report = project.run("--also", "notebooks").stdout
    assert "`no_run`" not in report
    assert "No module named 'nowhere' (2 more follow from it)" in report
