"""`--also literal`: Python in RST blocks that name no language."""

from installed import Sphinx, installation

PAGE = """
    >>> side = 4

    Install it::

        pip install shop

    Then use it::

        import math
        math.sqr(side)
    """


def test_a_literal_block_is_counted_until_it_is_asked_for(project):
    project.write("a.rst", PAGE)
    waiting = project.run()
    assert (waiting.exit, waiting.having("skipped")) == (0, ["a.rst:9"])
    assert "note: --also literal would run 1 more block\n" in waiting.stdout
    assert project.run("--strict").problems == [
        "a.rst:9: this is not checked: Python in a literal block; --also literal runs it"
    ]
    asked = project.run("--also", "plots,literal")
    assert (asked.exit, asked.having("failed")) == (1, ["a.rst:9"])
    assert "a.rst:10" in asked.stdout and "note:" not in asked.stdout
    assert "docheck --also=plots,literal a.rst:9" in asked.stdout
    assert project.run("--also", "all", "--static").counts == {"compiled": 2}
    assert project.run("--also", "all", "--list").counts == {"pending": 2}


def test_an_override_asks_for_some_documents(project):
    project.write("a.rst", PAGE)
    project.write("b.rst", PAGE)
    project.write("docheck.toml", "[[override]]\npaths = ['b.rst']\nalso = 'literal'\n")
    run = project.run()
    assert (run.having("skipped"), run.having("failed")) == (["a.rst:9"], ["b.rst:9"])


def test_an_unknown_kind_is_a_usage_error(project):
    run = project.run("--also", "literals")
    assert run.exit == 2 and "did you mean `literal`?" in run.stderr


def test_markers_and_the_baseline_work_as_on_any_block(project):
    blocks = [("raises=KeyError", "{}.pop(1)"), ("ignore", "f()"), ("no_run", "f()")]
    blocks += [("group=a", "x = 1"), ("group=b", "print(x)")]
    page = "".join(f".. docheck: {marker}\n\n::\n\n  {code}\n\n" for marker, code in blocks)
    project.write("a.rst", page)
    counts = {"passed": 2, "skipped": 1, "compiled": 1}
    assert project.run("--also", "literal").counts == {**counts, "failed": 1}
    project.run("--also", "literal", "--update-baseline")
    assert project.run("--also", "literal", "--strict").counts == {**counts, "known": 1}


def test_python_has_the_last_word_on_what_compiles(project):
    project.write("a.rst", ">>> 1\n1\n\nCall it::\n\n  f(a=1, ...)\n")
    run = project.run("--also", "literal")
    assert (run.exit, run.having("skipped")) == (0, ["a.rst:6"])


def test_a_docstring_has_literal_blocks_too(project):
    project.write(
        "a.py", 'def f():\n    """Title.\n\n    Use it::\n\n        assert f() == 1\n    """\n'
    )
    assert project.run("a.py", "--also", "literal").having("failed") == ["a.py:6"]


def test_conf_py_sets_the_language_until_a_page_changes_it(project):
    project.write("docs/conf.py", "highlight_language = 'js'\n")
    project.write("docs/a.rst", "::\n\n  alert(1)\n\n.. highlight:: python\n\n::\n\n  print(1)\n")
    assert project.run().having("skipped") == ["docs/a.rst:9"]
    assert project.run("--also", "literal").counts == {"passed": 1}
    assert project.run("--also", "literal", "--static").counts == {"compiled": 1}


def test_a_sphinx_build_runs_them(project, tmp_path_factory):
    sphinx = Sphinx(project, installation(tmp_path_factory, 9))
    sphinx.configure(highlight_language="js", docheck_options={"also": "literal"})
    page = "T\n=\n\n::\n\n  alert(1)\n\n.. highlight:: python\n\n::\n\n  int('x')\n"
    project.write("docs/index.rst", page)
    assert sphinx.build().warnings == ["docs/index.rst:12"]
