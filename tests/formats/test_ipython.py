"""`--also ipython`, held against IPython's own console and its Sphinx directive."""

import re
import subprocess
import sys
import textwrap

import pytest
from harness import environment, fence
from notebooks import python_without_ipython, statuses

ALSO = ("--also", "ipython")

# Types each cell into a real shell, which prints the output and the tracebacks.
CONSOLE = """
import sys
from IPython.core.interactiveshell import InteractiveShell
shell = InteractiveShell.instance(colors="nocolor")
for number, cell in enumerate(sys.argv[1:], 1):
    prompt = f"In [{number}]: "
    print(prompt + cell.replace("\\n", "\\n" + "...: ".rjust(len(prompt))))
    shell.run_cell(cell, store_history=True)
    print()
"""
TYPED = [
    "import json",
    "for n in range(2):\n    print(n)\n    print()",
    "print('printed')\n6 * 7",
    "_ + _3 + Out[3]",
    "{'b', 'a'}, type(1)",
    "list(range(40))",
    "'hidden';",
    "len?",
    "%precision 2",
    "1 / 3",
    "display('shown')",
    "json.loads('{')",
    "try:\n    1 / 0\nexcept Exception:\n    raise KeyError('two')",
    "assert False",
    "1 +",
]


def test_what_ipython_printed_passes_and_a_change_to_it_fails(project, tmp_path):
    env = environment(IPYTHONDIR=str(tmp_path / "ipython"))
    printed = subprocess.check_output([sys.executable, "-c", CONSOLE, *TYPED], env=env, text=True)
    transcript = re.sub(r"\x1b\[[\d;]*m", "", printed)
    project.write("a.md", fence(transcript, "ipython"))
    run = project.run(*ALSO)
    assert statuses(run) == "p" * len(TYPED), run.output

    changed = transcript.replace(": 42", ": 41").replace("KeyError: 'two'", "KeyError: 'one'")
    project.write("a.md", fence(changed, "ipython"))
    run = project.run(*ALSO, "--update")
    assert statuses(run) == "ppfpppppppppfpp"
    assert "In [3]: print('printed')" in run.stdout
    assert project.read("a.md") == fence(changed, "ipython")


def directive(body, *options, argument="python"):
    header = "".join(f"   :{option}:\n" for option in options)
    return f".. ipython:: {argument}\n{header}\n{textwrap.indent(body, '   ')}\n\n"


DIRECTIVES = {
    "code": (directive("a = np.arange(3)\n\na.sum()\n\n%precision 2"), "p"),
    "exception": (directive("a = 1\n1 / 0"), "f"),
    "okexcept": (directive("1 / 0\nb = 1", "okexcept") + directive("b", "suppress"), "pp"),
    "verbatim": (directive("1 / 0", "verbatim"), "s"),
    "decorators": (directive("@suppress\na = 1\n\n@verbatim\n1 / 0\n\na"), "psp"),
    "stale_output": (directive("In [1]: 1\nOut[1]: 2", argument=""), "p"),
    "doctest": (directive("@doctest\nIn [1]: 1\nOut[1]: 1\n\nIn [2]: 2", argument=""), "pp"),
    "wrong_doctest": (directive("@doctest\nIn [1]: 1\nOut[1]: 2", argument=""), "f"),
    "float": (directive("@doctest float\nIn [1]: 0.1 + 0.2\nOut[1]: 0.3", argument=""), "p"),
    "near": (directive("@doctest float 0.01 0\nIn [1]: 22 / 7\nOut[1]: 3.14", argument=""), "p"),
    "far": (directive("@doctest float 0 0.001\nIn [1]: 22 / 7\nOut[1]: 3.14", argument=""), "f"),
    "verbatim_input": (directive("In [1]: 1\n\n@verbatim\nIn [2]: a.<TAB>", argument=""), "ps"),
}


@pytest.mark.parametrize(("page", "expected"), DIRECTIVES.values(), ids=DIRECTIVES)
def test_a_directive_fails_where_it_fails_the_sphinx_build(project, page, expected):
    project.write("index.rst", page)
    assert statuses(project.run(*ALSO)) == expected
    project.write("conf.py", "extensions = ['IPython.sphinxext.ipython_directive']\n")
    command = [sys.executable, "-m", "sphinx", "-q", "-b", "dummy", ".", "_build"]
    build = subprocess.run(command, cwd=project.root, env=environment(), capture_output=True)
    assert (build.returncode != 0) == ("f" in expected), build.stderr


TRANSCRIPT = "In [1]: 6 * 7\nOut[1]: 41"
PLACES = {
    "fence.md": fence(TRANSCRIPT, "ipython"),
    "unnamed.md": fence(TRANSCRIPT, ""),
    "code.md": fence("%time 1 / 0", "ipython3"),
    "cell.md": fence("%time 1 / 0", "{code-cell} ipython3"),
    "myst.md": fence("1 / 0", "{ipython} python"),
    "literal.rst": "Thus::\n\n" + textwrap.indent(TRANSCRIPT, "  "),
    "block.rst": ".. code-block:: ipython\n\n" + textwrap.indent(TRANSCRIPT, "  "),
    "directive.rst": directive("1 / 0"),
}


def test_each_place_is_counted_and_runs_on_request(project):
    for name, page in PLACES.items():
        project.write(name, page)
    run = project.run()
    assert run.counts == {"skipped": len(PLACES)}
    assert all("--also ipython" in example["message"] for example in run.examples)
    assert project.run("--strict").counts["problems"] == len(PLACES)
    assert project.run(*ALSO, "--list").counts == {"pending": len(PLACES)}
    assert project.run(*ALSO, "--static").counts == {"compiled": len(PLACES) - 2, "skipped": 2}
    assert project.run(*ALSO).counts == {"failed": len(PLACES)}


def test_what_ran_without_the_option_runs_as_before(project):
    project.write("a.md", fence("In [1]: 1\nOut[1]: 1", "python"))
    project.write("b.md", fence("%time 1", "{code-cell} python"))
    project.write("c.rst", directive(">>> 1\n2"))
    assert statuses(project.run()) == "fff"
    assert statuses(project.run(*ALSO)) == "ppf"


def test_markers_flags_and_groups(project):
    page = [
        fence("a = 1"),
        fence("In [1]: a\nOut[1]: 1", "ipython run"),
        fence("In [1]: a", "ipython run isolated raises=NameError"),
        fence("In [1]: 1 / 3  # doctest: +NUMBER\nOut[1]: 0.33", "ipython run"),
        fence("In [1]: 1 / 0", "ipython ignore"),
        fence("In [1]: 1 / 0", "ipython run requires=absent_module"),
    ]
    project.write("a.md", "".join(page))
    run = project.run("--strict")
    assert (run.exit, run.counts) == (0, {"passed": 4, "skipped": 2})


@pytest.mark.parametrize(
    "tags", [":tags: [a, {}]", ':tags: ["{}"]', "---\ntags:\n  - {}\n---", "---\ntags:\n- {}\n---"]
)
def test_a_code_cells_tags(project, tags):
    cells = [tags.format(tag) + "\n1 / 0" for tag in ("raises-exception", "skip-execution", "b")]
    project.write("a.md", "".join(fence(cell, "{code-cell} ipython3") for cell in cells))
    assert statuses(project.run(*ALSO)) == "psf"


def test_a_code_cell_may_load_its_code(project):
    project.write("code.py", "a = 1\n1 / 0\n")
    project.write(
        "a.md", fence(":load: code.py", "{code-cell}") + fence(":load: no", "{code-cell}")
    )
    assert project.run().counts == {"skipped": 1}
    run = project.run(*ALSO)
    assert (run.having("failed"), len(run.problems)) == (["code.py:1"], 1)


def test_a_transcript_needs_ipython_only_for_its_magics(project, tmp_path):
    project.write("a.md", fence("In [1]: %time 1\n\nIn [2]: 1\nOut[2]: 1\n\nIn [3]: 2", "ipython"))
    python = python_without_ipython(tmp_path / "venv")
    assert statuses(project.run(*ALSO, "--python", python)) == "spf"


def test_a_docstrings_transcript_sees_its_module(project):
    transcript = '    """Thus::\n\n        In [1]: RATE\n        Out[1]: 2\n\n    End.\n    """\n'
    project.write("shop.py", f"RATE = 2\ndef f():\n{transcript}def g():\n{transcript}")
    assert statuses(project.run("shop.py", *ALSO)) == "pp"


def test_conf_pys_execlines_run_before_a_directive(project):
    project.write("conf.py", "ipython_execlines = ['import json', '%precision 1']\n")
    page = directive("@doctest\nIn [1]: json.loads('0.12')\nOut[1]: 0.1", argument="")
    project.write("index.rst", page)
    assert project.run(*ALSO, "--compat", "sphinx").counts == {"passed": 1}


def test_a_transcript_that_waits_uses_up_no_marker_of_the_next_example(project):
    project.write("a.rst", ".. skip: next\n\n::\n\n  In [1]: 1\n\n>>> 1 / 0\n")
    assert statuses(project.run()) == "ss"


@pytest.mark.parametrize(
    ("front_matter", "expected"),
    [
        ("kernelspec: {language: python}", "f"),
        ("kernelspec: {language: R}", "s"),
        ("mystnb: {execution_allow_errors: true}", "p"),
        ("mystnb: {execution_mode: 'off'}", "s"),
        ("skip_execution: true", "s"),
        ("execution: {allow_errors: true}", "p"),
    ],
)
def test_a_myst_notebooks_front_matter(project, front_matter, expected):
    project.write("a.md", f"---\n{front_matter}\n---\n" + fence("1 / 0", "{code-cell}"))
    assert statuses(project.run(*ALSO)) == expected


def test_a_python_cells_tags_count_without_an_option(project):
    cells = [f":tags: [{tag}]\n1 / 0" for tag in ("raises-exception", "skip-execution", "b")]
    project.write("a.md", "".join(fence(cell, "{code-cell} python") for cell in cells))
    assert statuses(project.run()) == "psf"


def test_a_myst_notebook_runs_only_its_cells_in_its_own_folder(project):
    page = "---\nfile_format: mystnb\n---\n" + fence("rate = 2")
    page += fence("open('data').close()", "{code-cell} ipython3") + fence("rate", "{code-cell}")
    project.write("docs/a.md", page)
    project.write("docs/data", "")
    assert project.run("--also", "notebooks").counts == {"skipped": 1, "passed": 1, "failed": 1}
    assert project.run(*ALSO, "--workdir", "root").counts == {"skipped": 1, "failed": 2}


def test_a_jupytext_page_is_a_notebook(project):
    page = "---\njupyter:\n  jupytext: {}\n---\n" + fence("%time a = 1")
    for info in ".noeval", 'active="md"', 'tags=["b", "raises-exception"]':
        page += fence("1 / 0", f"python {info}")
    page += f"<!-- #region -->\n{fence('1 / 0')}<!-- #endregion -->\n\n" + fence("a")
    project.write("a.md", page)
    assert project.run("--also", "notebooks").counts == {"passed": 3, "skipped": 3}


def test_a_prompt_sees_the_last_value_of_a_transcript(project):
    page = fence("In [1]: 1\nOut[1]: 1", "ipython") + fence(">>> _ + 1\n2\n>>> _\n2", "pycon")
    project.write("a.md", page)
    assert statuses(project.run(*ALSO)) == "ppp"


@pytest.mark.parametrize(
    ("kernel", "label", "expected"),
    [("python3", "none", "f"), ("python3", "bash", "f"), ("ir", "r", "s")],
)
def test_the_pages_kernel_runs_a_cell_whatever_its_label(project, kernel, label, expected):
    front_matter = f"---\nkernelspec:\n  name: {kernel}\n---\n"
    project.write("a.md", front_matter + fence("1 / 0", f"{{code-cell}} {label}"))
    assert statuses(project.run("--also", "notebooks")) == expected
