"""`--also plots`, held against matplotlib's directive in a real Sphinx build."""

import re
import subprocess
import sys
import textwrap

from harness import environment
from installed import Sphinx, installation


def directive(head, body=""):
    return f".. {head}\n\n" + textwrap.indent(body, "   ") + "\n\n"


# Each directive, with whether it fails.
PLOTS = [
    (directive("plot::\n   :context:", "heights = np.array([1, 2])\nplt.plot(heights)"), False),
    (directive("plot::\n   :context:", "assert len(plt.gca().lines) == 1"), False),
    (
        directive(
            "plot::\n   :context: close-figs",
            "assert len(heights) > len(plt.get_fignums())\nassert not plt.get_fignums()",
        ),
        False,
    ),
    (directive("plot::\n   :context: reset", "heights"), True),
    (directive("plot::", "own = 1\nplt.rcParams['lines.linewidth'] = 9\nplt.figure()"), False),
    (directive("plot::", "own"), True),
    (directive("plot::", "assert plt.rcParams['lines.linewidth'] != 9"), False),
    (directive("plot::", "plt.figure()\nplt.show()\nassert not plt.get_fignums()"), False),
    (directive("plot::", "import beside\nassert open('data.txt').read() == FROM_PRE_CODE"), False),
    (directive("plot::", r"plt.title(r'$\nosuchsymbol$')"), True),
    (directive("plot::", "A transcript:\n\n>>> plt.plot([1, 2])\n>>> plt.show()"), False),
    (directive("plot::", ">>> plt.nothing()"), True),
    (directive("plot:: good.py", "A caption, which is no code."), False),
    (directive("plot:: functions.py broken"), True),
    (directive("plot:: main.py"), True),
]
CONF = """
    extensions = ["matplotlib.sphinxext.plot_directive"]
    plot_formats = ["png"]
    plot_basedir = "scripts"
    plot_pre_code = "import numpy as np, matplotlib.pyplot as plt; FROM_PRE_CODE = 'data'"
    """


def test_the_same_plots_fail_as_in_a_sphinx_build(project):
    project.write("docs/conf.py", CONF)
    project.write("docs/beside.py", "")
    project.write("docs/data.txt", "data")
    project.write("docs/scripts/good.py", "plt.plot([len(open('good.py').read())])\n")
    project.write("docs/scripts/functions.py", "def broken():\n    1 / 0\n")
    project.write("docs/scripts/main.py", "if __name__ == '__main__':\n    1 / 0\n")
    page, failing_lines = "", []
    for number, (text, fails) in enumerate(PLOTS):
        page += f"P{number}\n===\n\n"
        if fails:
            failing_lines.append(page.count("\n") + 1)
        page += text
    project.write("docs/index.rst", page)

    command = [sys.executable, "-m", "sphinx", "-q", "-b", "dummy", "docs", "../built"]
    build = subprocess.run(
        command, cwd=project.root, env=environment(), capture_output=True, text=True, check=True
    )
    warned = re.findall(r"index\.rst:(\d+): WARNING: Exception occurred", build.stderr)
    assert list(map(int, warned)) == failing_lines

    run = project.run("--also", "plots")
    assert set(run.counts) == {"passed", "failed"}
    failed = {example["title"] for example in run.examples if example["status"] == "failed"}
    assert failed == {f"P{number}" for number, (_, fails) in enumerate(PLOTS) if fails}
    assert "docs/scripts/main.py:2" in run.stdout
    assert project.run("--also", "plots", "--list").problems == []


def test_plots_are_counted_until_asked_for_and_their_prompts_run_as_ever(project):
    page = ">>> x = 1\n\n" + directive("plot::", ">>> x\n1") + directive("plot::", "1 / 0")
    project.write(
        "a.rst", page + directive("plot:: missing.py") + directive("jupyter-execute::", "x")
    )
    run = project.run()
    assert (run.exit, run.counts) == (0, {"passed": 2, "skipped": 3})
    assert "--also plots would run 3 more blocks" in run.stdout
    assert project.run("--strict").counts["problems"] == 3
    (problem,) = project.run("--also", "plots", "--list").problems
    assert problem.startswith("a.rst:12: cannot include `missing.py`")


def test_the_run_marker_runs_one_plot_and_stated_output_is_compared(project):
    project.write(
        "a.md", "% docheck: run\n```{plot}\nplt.plot(np.ones(2))\n```\n```{plot}\nf()\n```"
    )
    assert project.run().counts == {"passed": 1, "skipped": 1}
    project.write("a.md", "```{plot}\n>>> int(np.sum([1, 2]))\n4\n```\n")
    assert project.run("--also", "plots").having("failed") == ["a.md:2"]


def test_static_compiles_a_script_only_inside_the_root(project):
    project.write("../outside.py", "private = 1\n")
    project.write("inside.py", "open('ran', 'w')\n")
    project.write("a.rst", directive("plot:: ../outside.py") + directive("plot:: inside.py"))
    run = project.run("--also", "plots", "--static")
    assert run.counts == {"compiled": 1, "skipped": 1, "problems": 1}
    assert "outside the project root" in run.problems[0]
    assert not (project.root / "ran").exists()


def test_jupyter_cells_share_a_kernel_and_not_the_pages_names(project):
    project.write("cell.py", "assert x == 1\n")
    page = ">>> x = 0\n\n" + directive("jupyter-execute::\n   :hide-code:", "x = 1")
    page += directive("jupyter-execute:: cell.py") + ">>> x\n0\n\n"
    page += directive("jupyter-kernel:: python3") + directive("jupyter-execute::", "x")
    project.write("a.rst", page)
    run = project.run("--also", "plots")
    assert (run.counts, run.having("failed")) == ({"passed": 4, "failed": 1}, ["a.rst:21"])


def test_the_extension_runs_a_projects_own_jupyter_cells(project, tmp_path_factory):
    sphinx = Sphinx(project, installation(tmp_path_factory, 9))
    sphinx.configure(docheck_options={"also": "plots"})
    project.write("docs/index.rst", "T\n=\n\n" + directive("jupyter-execute::", "1 / 0"))
    assert "docs/index.rst:6" in sphinx.build().warnings


def test_a_docstrings_prompts_go_on_from_its_plot(project):
    plot = directive("plot::\n   :context: close-figs", ">>> heights = np.ones(2)")
    project.write("a.py", f'"""Title.\n\n{plot}>>> len(heights)\n2\n"""\n')
    assert project.run("a.py", "--also", "plots").counts == {"passed": 2}


def test_a_jupyter_cell_raises_what_it_lists(project):
    cells = [("", "1 / 0"), ("KeyError, ValueError", "int('x')"), ("KeyError", "1 / 0")]
    page = [directive(f"jupyter-execute::\n   :raises: {names}", code) for names, code in cells]
    project.write("a.rst", "".join(page))
    run = project.run("--also", "plots")
    assert (run.counts, run.having("failed")) == ({"passed": 2, "failed": 1}, ["a.rst:14"])


def test_a_jupyter_cell_may_hold_magics_and_need_not_raise(project):
    page = directive("jupyter-execute::", "%time total = 1")
    project.write("a.rst", page + directive("jupyter-execute::\n   :raises:", "assert total"))
    run = project.run("--also", "plots")
    assert (run.counts, run.having("passed")) == ({"passed": 2}, ["a.rst:3", "a.rst:8"])


def test_a_jupyter_cell_need_not_raise_what_it_lists(project):
    project.write("a.rst", directive("jupyter-execute::\n   :raises: KeyError", "1"))
    assert project.run("--also", "plots").counts == {"passed": 1}


def test_the_cells_of_a_kernel_of_unknown_language_are_counted(project):
    page = directive("jupyter-kernel:: docs") + directive("jupyter-execute::", "1 / 0")
    project.write("a.rst", page)
    assert project.run("--also", "plots", "--strict").counts == {"skipped": 1, "problems": 1}
    project.write("a.rst", page.replace(".. jupyter-e", ".. docheck: run\n\n.. jupyter-e"))
    assert project.run().counts == {"failed": 1}


def test_a_script_is_its_own_argv_and_has_no_file(project):
    project.write("s.py", "import sys\nassert sys.argv[0].endswith('s.py')\n__file__\n")
    project.write("a.rst", directive("plot:: s.py"))
    assert "name '__file__' is not defined" in project.run("--also", "plots").stdout
