"""What tripped people who tried docheck on their projects for the first time."""

from harness import fence

ADDRESS = fence(">>> iter([])\n<list_iterator object at 0x7fb24c948c50>", "pycon")


def test_update_writes_no_address_and_says_what_to_write(project):
    project.write("a.md", ADDRESS)
    run = project.run("--update")
    assert (run.exit, project.read("a.md")) == (1, ADDRESS)
    assert "write it as `0x...`" in run.stdout
    assert "the output holds an address" in run.stdout


def test_update_keeps_dots_that_stand_for_an_address(project):
    page = fence(">>> print(iter([]), 2, sep='\\n')\n<list_iterator object at 0x...>\n1", "pycon")
    project.write("a.md", page)
    assert project.run("--update").exit == 0
    assert project.read("a.md") == page.replace("\n1\n", "\n2\n")


def test_strict_fails_autodoc_if_the_chosen_paths_hold_no_module(project):
    project.write("docs/a.rst", ".. automodule:: shop\n\n>>> 1\n1\n")
    project.write("shop.py", '"""\n>>> 1\n1\n"""\n')
    assert project.run("--strict", "--docstrings", "docs").exit == 1
    assert project.run("--strict", "--docstrings", "docs", "shop.py").exit == 0


def test_a_name_that_the_library_itself_lacks_is_no_fragment(project):
    library = 'def f():\n    """\n    >>> f()\n    >>> absent\n    """\n    return json.dumps(1)\n'
    project.write("shop/__init__.py", library)
    project.write("a.md", "".join(fence(f"name{number}") for number in range(25)))
    output = project.run("--docstrings").stdout
    assert "error: NameError: name 'json' is not defined" in output
    assert "error: NameError: name 'absent' is not defined" not in output


def test_an_ipython_transcript_in_a_python_fence_points_to_its_option(project):
    project.write("a.md", fence("In [1]: 1 + 1"))
    assert "which `--also ipython` runs" in project.run().stdout


def test_an_option_of_a_missing_plugin_points_to_the_plugin(project):
    project.write("pytest.ini", "[pytest]\naddopts = --of-some-plugin\n")
    project.write("conftest.py", "")
    project.write("a.rst", ">>> 1\n1\n")
    run = project.run("--compat", "pytest")
    assert (run.exit, "install that plugin" in run.stderr) == (2, True), run.output
