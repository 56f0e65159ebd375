"""`--show-coverage`, `--fail-under`, and JSON's `coverage`."""

import pytest
from harness import fence

PAGE = fence(">>> total = 2\n>>> total\n2\n>>> db.count()\n3\n>>> db.clear()", "pycon")


def test_the_table_has_a_row_for_each_document_and_names_the_best_step(project):
    project.write("a.md", PAGE)
    project.write("é.md", fence("print(2)  # 2"))
    project.write("empty.md", "No example.\n")
    project.run("--update-baseline")
    run = project.run("--show-coverage")
    assert run.stdout.splitlines()[:5] == [
        "       examples       passed  state output      matched",
        "a.md          4       2  50%             2       1  50%",
        "é.md          1       1 100%             1       0   0%",
        "total         5       3  60%             3       1  33%",
        "to gain most (2 examples): define `db`, in the page or in `setup`",
    ]


@pytest.mark.parametrize(
    "page",
    [
        ">>> 1  # doctest: +SKIP\n1\n>>> pass\n",
        ">>> 1  # doctest: +IGNORE_OUTPUT\n2\n",
        ".. code-block:: python\n\n   print(1)  # 1\n",
    ],
    ids=["skipped", "ignored", "in a comment"],
)
def test_output_that_is_not_compared_counts_as_stated_only(project, page):
    project.write("a.rst", page)
    coverage = project.run().json["coverage"]
    assert (coverage["stated"], coverage["compared"]) == (1, 0)


def test_fail_under_fails_a_run_that_is_green_otherwise(project):
    project.write("a.md", PAGE)
    project.run("--update-baseline")
    assert [project.run("--fail-under", n).exit for n in (50, 50.1, 101)] == [0, 1, 2]
    project.write("docheck.toml", "fail-under = 60\n")
    run = project.run("-q")
    assert (run.exit, "50% of the examples passed" in run.stdout) == (1, True)
