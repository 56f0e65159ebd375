"""The extension in real Sphinx builds."""

import json
import shutil

import pytest
from harness import VENV_PYTHON, on_posix
from installed import Sphinx, copy_example, installation, junit_failures, line_of, replace
from notebooks import notebook_text

WRONG = "Title\n=====\n\n>>> 6 * 7\n41\n"
RIGHT = WRONG.replace("41", "42")


@pytest.fixture(params=[8, 9], ids="sphinx{}".format)
def sphinx(request, project, tmp_path_factory):
    return Sphinx(project, installation(tmp_path_factory, request.param))


def test_the_example_project_builds_and_warns_once_it_is_wrong(project, sphinx):
    copy_example(project, "sphinx")
    shutil.rmtree(project.root / "docs")
    build = sphinx.build("-W", builder="html", sources=".")
    assert (build.exit, build.stderr) == (0, "")
    assert "docheck: 4 passed" in build.stdout
    replace(project, "recipes.py", "round(grams * factor)", "round(grams * factor) + 1")
    assert sphinx.build(builder="html", sources=".").warnings == [
        line_of(project, "index.rst", ">>> scale(pancakes, 2)"),
        line_of(project, "index.rst", "for ingredient"),
        line_of(project, "recipes.py", ">>> scale"),
    ]


def test_a_failure_is_a_located_warning_on_every_build(project, sphinx):
    project.write("docs/index.rst", WRONG)
    first = sphinx.build()
    assert (first.exit, first.warnings) == (0, ["docs/index.rst:4"])
    assert all(text in first.stderr for text in ["41", "42", "[docheck.failed]"])
    second = sphinx.build("-W")
    assert "0 added, 0 changed, 0 removed" in second.stdout
    assert (second.exit, second.warnings) == (1, ["docs/index.rst:4"])
    project.write("docs/index.rst", RIGHT)
    assert sphinx.build("-W").exit == 0


def test_myst_pages_and_included_files_give_true_lines(project, sphinx):
    sphinx.configure("myst_parser", myst_enable_extensions=["colon_fence"])
    project.write("docs/part.inc", "Text.\n\n>>> 'included'\n'wrong'\n")
    project.write(
        "docs/index.md",
        """
        # Title

        ```python
        assert 1 == 2
        ```

        ::::{note}
        :::{testcode}
        print("nested")
        :::

        :::{testoutput}
        wrong
        :::
        ::::

        ```{eval-rst}
        .. include:: /part.inc
        ```
        """,
    )
    assert sphinx.build().warnings == ["docs/index.md:4", "docs/index.md:9", "docs/part.inc:3"]


def test_a_change_to_the_library_alone_is_noticed(project, sphinx):
    project.write("lib/answers.py", "ANSWER = 42\n")
    project.write("docs/index.rst", ">>> from answers import ANSWER\n>>> ANSWER\n42\n")
    assert sphinx.build("-W").exit == 0
    project.write("lib/answers.py", "ANSWER = 420\n")
    assert sphinx.build().warnings == ["docs/index.rst:2"]


@pytest.mark.parametrize(
    ("suppressed", "status", "warnings"),
    [
        ([], 1, ["docs/index.rst:4", "docs/index.rst:7"]),
        (["docheck.failed"], 1, ["docs/index.rst:7"]),
        (["docheck.failed", "docheck.problem"], 0, []),
        (["docheck"], 0, []),
    ],
)
def test_fail_build_counts_only_the_warnings_that_are_shown(
    project, sphinx, suppressed, status, warnings
):
    sphinx.configure(docheck_options={"fail-build": True}, suppress_warnings=suppressed)
    project.write("docs/index.rst", WRONG + "\n.. docheck: nonsense\n\n>>> 1\n1\n")
    build = sphinx.build()
    assert (build.exit, build.warnings) == (status, warnings)


def test_strict_makes_a_near_miss_fail_the_build(project, sphinx):
    project.write("docs/index.rst", RIGHT + "\n>> abs(-1)\n2\n")
    sphinx.configure(docheck_options={"fail-build": True, "strict": True})
    build = sphinx.build()
    assert (build.exit, build.warnings) == (1, ["docs/index.rst:7"])


def test_a_suppressed_failure_passes_with_warnings_as_errors(project, sphinx):
    sphinx.configure(suppress_warnings=["docheck"])
    project.write("docs/index.rst", WRONG)
    build = sphinx.build("-W")
    assert (build.exit, build.stderr) == (0, "")
    assert "docheck: 1 failed" in build.stdout


def test_options_can_come_from_sphinxs_command_line(project, sphinx):
    project.write("docs/index.rst", WRONG)
    build = sphinx.build("-D", "docheck_options.fail-build=true")
    assert (build.exit, build.warnings) == (1, ["docs/index.rst:4"])


def test_options_win_over_the_settings_file_and_start_at_conf_py(project, sphinx):
    project.write("docheck.toml", "code-blocks = 'skip'\nsetup = ['base = 40']\n")
    options = "docheck_options = {'code_blocks': 'run', 'junit': pathlib.Path('../junit.xml')}\n"
    project.write("docs/conf.py", project.read("docs/conf.py") + "import pathlib\n" + options)
    project.write("docs/index.rst", ">>> base + 2\n42\n\n.. code-block:: python\n\n   1 / 0\n")
    assert sphinx.build().warnings == ["docs/index.rst:6"]
    assert junit_failures(project.root / "junit.xml") == [False, True]


def test_only_the_pages_of_the_build_are_checked(project, sphinx):
    sphinx.configure(
        exclude_patterns=["drafts"],
        source_suffix={".rst": "restructuredtext", ".txt": "restructuredtext"},
    )
    project.write("docs/index.rst", RIGHT)
    project.write("docs/drafts/next.rst", WRONG)
    project.write("docs/unread.md", "```python\n1 / 0\n```\n")
    project.write("docs/notes.txt", ":orphan:\n\n.. testcode::\n\n   1 / 0\n")
    assert sphinx.build().warnings == ["docs/notes.txt:5"]


def test_the_doctest_values_of_conf_py_hold(project, sphinx):
    project.write("extra/far.py", "WORDS = 'a  b'\n")
    normalize_whitespace = 4
    sphinx.configure(
        "sphinx.ext.doctest",
        doctest_path=["extra"],
        doctest_global_setup="from far import WORDS",
        doctest_global_cleanup="open('cleaned', 'w').close()",
        doctest_default_flags=normalize_whitespace,
    )
    project.write("docs/index.rst", ">>> print(WORDS)\na b\n")
    assert "docheck: 1 passed" in sphinx.build().stdout
    assert (project.root / "cleaned").exists()


def test_source_encoding_holds(project, sphinx):
    sphinx.configure(source_encoding="latin-1")
    project.write("docs/index.rst", ">>> ord('é')\n233\n".encode("latin-1"))
    assert "docheck: 1 passed" in sphinx.build().stdout


def test_workers_use_the_builds_interpreter(project, sphinx):
    project.write(f".venv/{VENV_PYTHON}", "#!/bin/sh\nexit 9\n").chmod(0o755)
    project.write("docs/index.rst", f">>> import sys\n>>> print(sys.executable)\n{sphinx.python}\n")
    build = sphinx.build(env={"VIRTUAL_ENV": str(project.root / ".venv")})
    assert "docheck: 2 passed" in build.stdout


def test_a_crash_is_a_warning_and_output_cannot_spoil_the_answer(project, sphinx):
    sphinx.configure(
        docheck_options={
            "show-output": True,
            "format": "github",
            "verbose": True,
            "json": "../out.json",
        }
    )
    project.write(
        "docs/index.rst", ">>> import os\n>>> print('100%s é')\n100%s é\n>>> os._exit(3)\n"
    )
    build = sphinx.build(env={"PYTHONIOENCODING": "utf-8"})
    assert (build.exit, build.warnings) == (0, ["docs/index.rst:4"])
    assert "[docheck.error]" in build.stderr
    assert "100%s é" in build.stdout
    assert json.loads(project.read("out.json"))["summary"]["error"] == 1


def test_examples_that_another_extension_added_are_not_passed_in_silence(project, sphinx):
    handler = """
def expand(app, docname, source):
    source[0] = source[0].replace("MORE", ">>> 1 / 0")

def setup(app):
    app.connect("source-read", expand)
"""
    project.write("docs/conf.py", project.read("docs/conf.py") + handler)
    project.write("docs/index.rst", RIGHT + "\nMORE\n")
    for _ in range(2):
        note = (
            "index.rst:1: WARNING: examples that another extension "
            "added are not checked [docheck.note]"
        )
        assert note in sphinx.build().stderr
    project.write("docs/index.rst", RIGHT)
    assert sphinx.build("-W").exit == 0


def test_a_project_without_examples_builds_quietly(project, sphinx):
    sphinx.configure(docheck_options={"fail-build": True})
    project.write("docs/index.rst", "Title\n=====\n")
    build = sphinx.build("-W")
    assert (build.exit, build.stderr) == (0, "")
    assert "docheck:" not in build.stdout


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"timeuot": 3}, "docs/conf.py:4: in `timeuot`: unknown key `timeuot`"),
        ({"python": "no-such-python"}, "cannot find the interpreter `no-such-python`"),
        ({"setup": b"bytes"}, "`docheck_options` cannot hold b'bytes'"),
        (["fail-build"], "`docheck_options` must be a dictionary"),
    ],
)
def test_bad_options_fail_the_build_and_say_why(project, sphinx, options, reason):
    sphinx.configure(docheck_options=options, suppress_warnings=["docheck"])
    project.write("docs/index.rst", RIGHT)
    build = sphinx.build()
    assert build.exit == 2
    assert reason in build.stderr
    assert "Traceback" not in build.output


@pytest.mark.parametrize(
    ("script", "reason"),
    [
        (None, "which is not an executable file"),
        *on_posix([("kill -9 $$", "was ended by signal 9")]),
        ("echo {}", "gave no answer"),
    ],
)
def test_a_broken_binary_fails_the_build_and_says_why(project, sphinx, script, reason):
    project.write("docs/index.rst", RIGHT)
    broken = project.program("broken", script) if script else project.root / "broken"
    build = sphinx.build(env={"DOCHECK_BINARY": str(broken)})
    assert build.exit == 2
    assert reason in build.stderr


def test_a_sphinx_that_is_too_old_is_named_as_the_cause(project, sphinx):
    project.write("docs/index.rst", RIGHT)
    conf = "import sphinx\nsphinx.version_info = (7, 4, 7)\nextensions = ['docheck.sphinx']\n"
    project.write("docs/conf.py", conf)
    build = sphinx.build()
    assert build.exit == 2
    assert "docheck.sphinx extension used by this project needs at least Sphinx v8" in build.stderr


def test_the_build_reads_fences_as_myst_does(project, tmp_path_factory):
    sphinx = Sphinx(project, installation(tmp_path_factory, 9))
    sphinx.configure("myst_parser", myst_fence_as_directive=["testcode"])
    project.write("docs/index.md", "# Title\n\n```testcode\n1 / 0\n```\n")
    assert sphinx.build().warnings == ["docs/index.md:4"]


def test_notebooks_and_ipython_run_on_request(project, sphinx):
    project.write("docs/index.rst", "Thus::\n\n  In [1]: 6 * 7\n  Out[1]: 41\n")
    project.write("docs/tour.ipynb", notebook_text("1 / 0"))
    # All that matters of nbsphinx and MyST-NB here is that they make the notebook a source.
    suffixes = dict.fromkeys([".rst", ".ipynb"], "restructuredtext")
    sphinx.configure(source_suffix=suffixes)
    build = sphinx.build()
    assert build.warnings == []
    assert "1 notebook that was passed over" in build.stdout
    sphinx.configure(source_suffix=suffixes, docheck_options={"also": ["ipython", "notebooks"]})
    in_notebook = line_of(project, "docs/tour.ipynb", "1 / 0")
    assert sphinx.build().warnings == ["docs/index.rst:3", in_notebook]


def test_a_finding_is_a_located_warning(project, sphinx):
    sphinx.configure(docheck_options={"api": True, "package": "shop"})
    project.write("lib/shop.py", "")
    project.write("docs/index.rst", "Title\n=====\n\n>>> def later(): shop.gone()\n")
    build = sphinx.build()
    assert (build.exit, build.warnings) == (0, ["docs/index.rst:4"])
    assert "[docheck.finding]" in build.stderr


def test_a_dead_link_is_a_located_warning_on_a_page_without_examples(project, sphinx):
    sphinx.configure(docheck_options={"references": True, "package": "shop"})
    project.write("lib/shop.py", "")
    project.write("docs/index.rst", "Title\n=====\n\nSee :func:`shop.gone`.\n")
    assert sphinx.build().warnings == ["docs/index.rst:4"]
