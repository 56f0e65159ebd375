"""Awkward notebooks get the verdicts that nbmake and nbval give them, with a real kernel."""

import re
import subprocess

import pytest
from harness import VENV_PYTHON, environment
from nbformat import v4
from notebooks import code, notebook_text, statuses
from tools import tool


def stream(text):
    return v4.new_output("stream", text=text)


def displayed(text):
    return v4.new_output("display_data", {"text/plain": text})


def with_nbmake(source, **metadata):
    return v4.new_code_cell(source, metadata={"nbmake": metadata})


# Each notebook's cells, and whether it passes.
RUN = {
    "html": (["class A:\n    def _repr_html_(self): return self.rows", "A()"], False),
    "figure": (["import matplotlib.pyplot as plt", r"plt.xlabel(r'$\nosuchsign$');"], False),
    "file": (["__file__"], False),
    "loop": (["import asyncio", "asyncio.run(asyncio.sleep(0))"], False),
    "task": (["import asyncio\nt = asyncio.create_task(asyncio.sleep(0))", "await t"], True),
    "kernel_magic": (["%autosave 0"], True),
    "mock": ([with_nbmake("n = 500", mock={"n": 2}), "assert n == 2"], True),
    "after": ([with_nbmake("n = 1", post_cell_execute=["assert n == 2"])], False),
}
ROUNDS = "from IPython.display import clear_output\nfor n in 1, 2:\n    clear_output(wait=True)\n"
# Each cell's source, its stored output, and whether they match.
STORED = [
    ("display(6 * 7)", displayed("42"), True),
    ("display(6 * 7)", displayed("41"), False),
    ("print('a...\\nb\\nc')", stream("a...\nc\n"), False),
    ("print('a')", stream("a\n"), True),
]


def write_awkward_notebooks(project):
    for name, (cells, _) in RUN.items():
        project.write(f"{name}.ipynb", notebook_text(*cells))
    return {f"{name}.ipynb" for name, (_, passes) in RUN.items() if not passes}


def write_stored_output(project):
    cells = [code(source, outputs=[output]) for source, output, _ in STORED]
    project.write("a.ipynb", notebook_text(*cells))
    return "".join("p" if matches else "f" for *_, matches in STORED)


def run_pytest(project, *arguments):
    command = [tool("nbval") / VENV_PYTHON, "-m", "pytest", "-v", *arguments]
    done = subprocess.run(command, cwd=project.root, env=environment(), capture_output=True)
    return done.stdout.decode()


@pytest.mark.parametrize("isolation", ["document", "worker"])
def test_what_is_broken_for_readers_fails(project, isolation):
    failing = write_awkward_notebooks(project)
    project.write("a.ipynb", notebook_text("import matplotlib.pyplot as plt\nplt.plot([1])"))
    run = project.run("--also", "notebooks", "-j1", "--isolation", isolation)
    assert {place.partition(":")[0] for place in run.having("failed")} == failing


@pytest.mark.needs_all
@pytest.mark.not_wine("the other tool is installed only for Linux")
def test_nbmake_fails_the_same_notebooks(project):
    failing = write_awkward_notebooks(project)
    assert set(re.findall(r"(?m)^FAILED (\w+\.ipynb)", run_pytest(project, "--nbmake"))) == failing


def test_stored_output_is_literal_and_includes_displays(project):
    expected = write_stored_output(project)
    assert statuses(project.run("a.ipynb", "-o", "CELL_OUTPUT")) == expected


@pytest.mark.needs_all
@pytest.mark.not_wine("the other tool is installed only for Linux")
def test_nbval_compares_in_the_same_way(project):
    expected = write_stored_output(project)
    verdicts = re.findall(r"Cell \d+ ([PF])", run_pytest(project, "--nbval"))
    assert "".join(verdicts).lower() == expected


def test_cleared_output_is_left_out_and_a_child_processes_is_not(project):
    child = "import subprocess, sys\nsubprocess.run([sys.executable, '-c', 'print(end=\"x\")']);"
    cells = [(ROUNDS + "    print(n)", "2\n"), (ROUNDS + "    print(n)", "1\n2\n"), (child, "x")]
    cells = [code(source, outputs=[stream(text)]) for source, text in cells]
    project.write("a.ipynb", notebook_text(*cells))
    assert statuses(project.run("a.ipynb", "-o", "CELL_OUTPUT")) == "pfp"


def test_a_display_that_can_be_updated_is_run_but_not_compared(project):
    cells = [
        code("shown = display(1, display_id=True)", outputs=[displayed("2")]),
        code("shown.update(2)", outputs=[]),
        code("display(1, display_id=True)\n1 / 0", outputs=[displayed("1")]),
    ]
    project.write("a.ipynb", notebook_text(*cells))
    assert statuses(project.run("a.ipynb")) == "ppf"
    run = project.run("a.ipynb", "-o", "CELL_OUTPUT")
    assert statuses(run) == "spf"
    assert "can be updated later" in run.examples[0]["message"]


def test_a_magic_that_no_kernel_has_fails(project):
    project.write("a.ipynb", notebook_text("%autosafe 0"))
    assert "`%autosafe` not found" in project.run("a.ipynb").examples[0]["message"]
