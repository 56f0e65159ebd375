"""`--init`: from nothing to a green run."""

import re
import subprocess

import pytest
import tomllib
from harness import environment, fence
from notebooks import notebook_text

SETTINGS, BASELINE = "docheck.toml", "docheck-baseline.toml"


@pytest.fixture
def shop(project):
    project.write("pyproject.toml", "[project]\nname = 'shop'\n")
    project.write(
        "src/shop/__init__.py", "class Basket: ...\ndef total(*prices): return sum(prices)\n"
    )
    return project


def files(project):
    return {str(path.relative_to(project.root)) for path in project.root.rglob("*")}


def init(project, *options):
    """The settings that it writes. The run after it must be green."""
    run = project.run("--init", *options)
    assert run.exit == 0, run.output
    assert project.run().exit == 0
    return tomllib.loads(project.read(SETTINGS))


def test_it_shows_true_faults_records_the_rest_and_leaves_nothing_else(shop):
    shop.write("README.md", fence(">>> shop.total(1, 2)\n3\n>>> shop.total()\n1", "pycon"))
    shop.write("docs/a.md", fence("open('out.txt', 'w')") + fence("app.run(shop.gone)"))
    shop.write("CHANGELOG.md", fence("old()"))
    before = files(shop)
    run = shop.run("--init")
    assert files(shop) - before == {SETTINGS, BASELINE}
    assert (run.exit, run.counts) == (0, {"passed": 2, "known": 3})
    assert "docheck --no-baseline README.md:4" in run.stdout
    assert "--> docs/a.md:6" in run.stdout
    assert "error: NameError" not in run.stdout
    assert tomllib.loads(shop.read(SETTINGS)) == {
        "paths": ["README.md", "docs"],
        "exclude": ["/CHANGELOG.md"],
        "workdir": "temp",
        "python-path": ["src"],
        "setup": ["import shop"],
        "api": True,
        "references": True,
    }
    after = shop.run()
    assert (after.exit, after.counts, after.json["warnings"]) == (0, run.counts, [])
    assert shop.run("--no-baseline").counts == {"passed": 2, "failed": 2, "findings": 1}


def test_docs_that_are_right_need_no_baseline(project):
    project.write("a.rst", ">>> 1\n1\n")
    assert init(project) == {"paths": ["a.rst"], "workdir": "temp"}
    assert BASELINE not in files(project)


def test_setup_gets_imports_and_no_variables_that_look_like_them(shop):
    shop.write("a.md", fence("from json import dumps as to_text"))
    shop.write(
        "b.md",
        fence("to_text(total(1)); Basket()")
        + fence("@dataclass\nclass Day:\n    names: List[str]\n    start = datetime(2020, 1, 1)")
        + fence("os.getcwd()")
        + fence("string.upper(); print(date, time); site.title"),
    )
    assert init(shop)["setup"] == [
        "import os",
        "from dataclasses import dataclass",
        "from datetime import datetime",
        "from json import dumps as to_text",
        "from shop import Basket, total",
        "from typing import List",
    ]


def test_setup_never_replaces_a_name_that_a_docstring_has(shop):
    shop.write("src/shop/days.py", '"""\n>>> datetime.MINYEAR\n1\n"""\nimport datetime\n')
    shop.write("a.md", fence("datetime(2020, 1, 1)") + fence("Basket()"))
    settings = init(shop)
    assert (settings["docstrings"], settings["setup"]) == (True, ["from shop import Basket"])


def test_scripts_and_tests_are_not_imported(shop):
    script = '"""\n>>> 1\n1\n"""\nraise SystemExit\n'
    shop.write("deploy.py", script)
    shop.write("tests/data/a.md", fence("1 / 0"))
    shop.write("a.md", fence("pass"))
    settings = init(shop)
    assert settings["paths"] == ["a.md"]
    assert "docstrings" not in settings


def test_docstrings_are_checked_in_the_package_alone(shop):
    docstring = '"""\n>>> 1\n1\n"""\n'
    shop.write("src/shop/till.py", docstring)
    for name in "src/shop/_vendor/six.py", "docs/plot.py":
        shop.write(name, f"{docstring}raise SystemExit\n")
    shop.write("docs/a.md", fence("pass"))
    init(shop)
    assert shop.run().counts == {"passed": 2}


def test_the_network_is_turned_off_where_it_is_used(project):
    project.write("a.md", fence("import socket") + fence("socket.gethostbyname('localhost')"))
    assert init(project)["no-network"] is True


def test_the_tool_in_use_gives_the_preset(project):
    project.write("pytest.ini", "[pytest]\naddopts = --doctest-glob=*.rst\n")
    project.write(
        "conftest.py",
        """
        import pytest

        @pytest.fixture(autouse=True)
        def names(doctest_namespace):
            doctest_namespace["answer"] = 42
        """,
    )
    project.write("a.rst", ">>> answer\n42\n")
    before = files(project)
    assert project.run("--init").counts == {"passed": 1}
    assert files(project) - before == {SETTINGS}
    assert tomllib.loads(project.read(SETTINGS))["compat"] == "pytest"


def test_a_tool_that_cannot_start_is_done_without(project):
    project.write("conftest.py", "from sybil_that_is_absent import Sybil\n")
    project.write("a.rst", ">>> 1\n1\n")
    run = project.run("--init")
    assert (run.exit, run.counts) == (0, {"passed": 1})
    assert "do without the tool that conftest.py uses" in run.stdout


def test_a_library_that_cannot_be_imported_is_pointed_out(shop):
    shop.write("src/shop/__init__.py", "import its_dependency\n")
    shop.write("a.md", fence("import shop"))
    assert "`shop` cannot be imported" in shop.run("--init").stdout
    assert shop.run().exit == 0


def test_options_that_bear_on_verdicts_are_kept_and_reports_are_written(project):
    project.write("a.md", fence("import os; os.environ['KEY']") + fence("x", "pyhton"))
    project.write("b.md", fence("1 / 0"))
    settings = init(project, "a.md", "--env", "KEY=1", "--strict", "--junit", "out.xml", "-j", 1)
    assert settings == {"paths": ["a.md"], "env": {"KEY": "1"}, "strict": True, "workdir": "temp"}
    assert "known problem" in project.read("out.xml")


@pytest.mark.parametrize(
    ("name", "text"), [(SETTINGS, ""), ("pyproject.toml", "[tool.docheck]\nquiet = true\n")]
)
@pytest.mark.parametrize("folder", [".", "docs"])
def test_settings_that_exist_are_left_alone(project, name, text, folder):
    project.write(name, text)
    project.write("docs/a.md", fence("1 / 0"))
    before = files(project)
    run = project.run("--init", cwd=folder)
    assert (run.exit, files(project), project.read(name)) == (2, before, text)
    assert name in run.stderr


def test_without_examples_nothing_is_written(project):
    project.write("a.md", "Only words.\n")
    assert (project.run("--init").exit, files(project)) == (5, {"a.md"})


@pytest.mark.posix("signals")
def test_an_interruption_writes_nothing(project):
    project.write(
        "a.md", fence("import os, time; os.kill(int(os.environ['PID']), 2); time.sleep(9)")
    )
    command = ["sh", "-c", 'PID=$$ exec "$@"', "sh", *project.command("--init")]
    process = subprocess.run(command, cwd=project.root, env=environment(), capture_output=True)
    assert (process.returncode, files(project)) == (130, {"a.md"})


def chosen_settings(project):
    assert project.run("--init").exit == 0
    return tomllib.loads(project.read("docheck.toml"))


def test_it_keeps_the_styles_that_the_docs_are_written_in_and_no_other(project):
    project.write(
        "a.rst", "So::\n\n  import sys\n  print(sys.argv[1])\n\nRun::\n\n  $ python a.py x\n  x\n"
    )
    project.write("b.md", fence("print(1 + 1)  # 2") + fence(">>> 'left out'"))
    settings = chosen_settings(project)
    assert (settings["also"], settings["scripts"]) == (["literal"], True)
    assert settings["flags"] == ["COMMENT_OUTPUT", "OPTIONAL_OUTPUT"]
    assert project.run().counts == {"passed": 3, "compiled": 1}


def test_comments_are_not_compared_if_few_of_them_match(project):
    project.write("a.md", fence("print(1)  # 1") + 4 * fence("print(1)  # 2"))
    assert "flags" not in chosen_settings(project)
    assert project.run().counts == {"passed": 5}


def test_blocks_that_trip_over_each_other_are_isolated(project):
    project.write("a.md", fence("list = []") + fence("list('a')"))
    assert chosen_settings(project)["isolated"]


def test_it_prints_at_most_100_lines_and_ends_with_what_was_checked(project):
    for number in range(40):
        faults = fence("raise SystemExit(0)") + fence(f">>> print('a', {number}, sep=chr(10))\nb")
        project.write(f"docs/{number}.md", faults + fence("pass", "pyhton"))
    project.write("docs/crash.md", fence("import os; os._exit(1)") + 9 * fence("pass"))
    run = project.run("--init")
    assert len(run.output.splitlines()) <= 100
    assert "running the examples" in run.stderr
    assert re.search(r"Not run:\n +9: .*\ncoverage: 0 of 90 examples passed", run.stdout)


def test_sphinx_keeps_its_pages_beside_another_tool(project):
    project.write("tox.ini", "[testenv]\ncommands = sphinx-build -b doctest docs out")
    project.write("pytest.ini", "[pytest]\naddopts = --doctest-glob=README.md")
    project.write("README.md", ">>> 1\n1\n")
    project.write("docs/conf.py", "doctest_global_setup = 'rate = 20'")
    project.write("docs/index.rst", ">>> rate\n20\n")
    assert chosen_settings(project)["override"] == [{"compat": "sphinx", "paths": ["/docs"]}]
    assert project.run().counts == {"passed": 2}


def test_folders_with_only_notebooks_or_only_links_are_kept(shop):
    shop.write("README.md", fence("import shop"))
    shop.write("docs/a.rst", "See :func:`shop.gone`.\n")
    shop.write("gallery/a.ipynb", notebook_text("1 / 0"))
    shop.write("notes/a.md", "Only prose.\n")
    run = shop.run("--init")
    assert "[dead-link]" in run.stdout
    assert "--also notebooks" in run.stdout
    assert tomllib.loads(shop.read(SETTINGS))["paths"] == ["README.md", "docs", "gallery"]
    assert shop.run("--also", "notebooks").having("failed")[0].startswith("gallery/a.ipynb")


def test_autodoc_directives_do_not_lower_the_coverage_of_checked_docstrings(shop):
    shop.write("docs/a.rst", ".. autofunction:: shop.extra.f\n\n>>> 1\n1\n")
    shop.write("src/shop/extra.py", 'def f():\n    """\n    >>> 1\n    1\n    """\n')
    run = shop.run("--init")
    assert "coverage: 2 of 2 examples passed" in run.stdout
    assert "autodoc" not in run.stdout
    assert shop.run("docs").json["coverage"]["examples"] == 2


def test_pytest_is_not_given_the_conf_py_beside_the_pages(shop):
    shop.write("pytest.ini", "[pytest]\naddopts = --doctest-modules\ntestpaths = src\n")
    shop.write("src/shop/extra.py", '"""\n>>> 1\n1\n"""\n')
    shop.write("docs/conf.py", "import theme_that_is_absent\n")
    shop.write("docs/a.rst", ":func:`shop.total`\n")
    assert init(shop)["paths"] == ["docs", "src"]
    assert BASELINE not in files(shop)
