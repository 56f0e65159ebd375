"""`save_as=`, `--scripts` and `--script-command`."""

import os

import pytest
from harness import fence

GREET = "import sys\nprint('Hello', *sys.argv[1:])"


def console(text):
    return fence(text, "console")


def directive(head, body):
    return f".. {head}\n\n" + "".join(f"   {line}\n" for line in body.split("\n")) + "\n"


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("a.md", fence(GREET, 'python title="app.py"') + console("$ python app.py Ada\nHello Ada")),
        (
            "a.md",
            fence(GREET, "python filename=a/b.py") + console("$ python -m a.b 'é x'\nHello é x"),
        ),
        ("a.md", fence("# app.py\n" + GREET) + console("$ ./app.py\nHello")),
        ("a.md", fence(GREET) + console("$ uv run any.py \\\n  Ada\nHello Ada")),
        ("a.md", fence("{{#include p.inc}}") + console("$ python3 app.py\nHello")),
        (
            "a.md",
            fence(":caption: app.py\n" + GREET, "{code-block} python")
            + console("$ py app.py\nHello"),
        ),
        (
            "a.rst",
            directive("code-block:: python\n   :caption: app.py", GREET)
            + "Run::\n\n   $ python app.py\n   Hello\n",
        ),
    ],
    ids=["title", "module", "comment", "unnamed", "included", "myst", "rst"],
)
def test_a_command_runs_its_script_on_request_and_leaves_nothing(project, name, page):
    project.write(name, page)
    project.write("p.inc", GREET)
    assert project.run().json["coverage"]["stated"] == 0
    run = project.run("--scripts")
    assert (run.counts, run.json["coverage"]["compared"]) == ({"passed": 1, "compiled": 1}, 1)
    assert sorted(os.listdir(project.root)) == [name, "p.inc"]
    project.write(name, page.replace("\nHello", "\nBye").replace("   Hello", "   Bye"))
    assert project.run("--scripts").counts == {"failed": 1, "compiled": 1}


@pytest.mark.parametrize(
    "command",
    [
        "python app.py > out.txt",
        "python app.py | sort",
        "python app.py $(whoami)",
        "python -m pip --version",
        "python manage.py",
        "python ../app.py",
        "pip install app.py",
    ],
)
def test_no_other_command_runs(project, command):
    project.write("manage.py", "raise SystemExit(1)")
    project.write("a.md", fence("pass") + console(f"$ {command}\nanything"))
    assert project.run("--scripts").counts == {"passed": 1}


TRACEBACK = 'Traceback (most recent call last):\n  File "app.py", line 9\n'


@pytest.mark.parametrize(
    ("stated", "status"),
    [
        (f"\nbefore\n{TRACEBACK}KeyError: 1", "passed"),
        (f"\nbefore\n{TRACEBACK}KeyError: 2", "failed"),
        (f"\nother\n{TRACEBACK}KeyError: 1", "failed"),
        ("\nbefore\n...", "failed"),
        ("", "failed"),
    ],
)
def test_an_exception_passes_only_where_it_is_shown(project, stated, status):
    page = fence("print('before'); {}[1]") + console(f"$ python app.py{stated}")
    project.write("a.md", page)
    assert project.run("--scripts").counts == {status: 1, "compiled": 1}
    project.run("--scripts", "--update", "--force")
    assert project.read("a.md") == page


def test_a_script_sees_the_project_80_columns_and_no_folder_name(project):
    project.write("shop.py", "name = 'shop'")
    code = "import os, shop, shutil\n"
    code += "print(shop.name, shutil.get_terminal_size()[0], os.path.abspath('x'))"
    project.write("a.md", fence(code) + console("$ tool\nshop 80 x"))
    assert project.run("--scripts", "--script-command", "tool").counts["passed"] == 1


def test_the_command_of_an_ignored_script_is_skipped(project):
    project.write("a.md", fence("1 / 0", "python ignore") + console("$ python app.py"))
    assert project.run("--scripts").counts == {"skipped": 2}


def test_a_script_obeys_no_network(project):
    code = "import socket\nwith socket.create_server(('127.0.0.1', 0)) as server:\n"
    code += "    socket.create_connection(server.getsockname()).close()\nprint(__name__)"
    project.write("a.md", fence(code) + console("$ python app.py\n__main__"))
    assert project.run("--scripts", "--no-network").counts == {"skipped": 1, "compiled": 1}
    allowed = project.run("--scripts", "--no-network", "--allow-host", "127.0.0.1")
    assert allowed.counts == {"passed": 1, "compiled": 1}


def test_update_and_the_baseline_take_a_command_like_any_example(project):
    page = fence("import sys; sys.exit('usage: 2 figs')") + console(
        "$ python app.py\nusage: 1 figs"
    )
    project.write("a.md", page)
    project.run("--scripts", "--update-baseline")
    assert project.run("--scripts").counts == {"known": 1, "compiled": 1}
    assert project.run("--scripts", "--update").exit == 0
    assert project.read("a.md") == page.replace("1 figs", "2 figs")


def test_a_page_with_a_script_is_never_cached(project):
    project.write("a.md", fence(GREET) + console("$ python app.py\nHello"))
    project.run("--scripts", "--cache")
    assert "cached" not in project.run("--scripts", "--cache").counts


@pytest.mark.parametrize("options", [[], ["--conftest"], ["--isolation", "worker"]], ids=" ".join)
def test_a_file_is_written_at_its_place_and_hides_the_projects(project, options):
    project.write("stock.py", "figs = 0")
    check = "import stock; assert stock.figs == {}".format
    for name in "a.md", "b.md", "c.md":
        saved = [fence(f"figs = {n}", "python save_as=stock.py") + fence(check(n)) for n in (1, 2)]
        project.write(name, "".join(saved))
    project.write("d.md", fence(check(0)))
    assert project.run("-j1", *options).counts == {"passed": 7, "compiled": 6}
    assert project.read("stock.py") == "figs = 0"


@pytest.mark.parametrize("name", ["../x.txt", "/x.txt", "C:x.txt", "a/../../x.txt"])
def test_a_name_that_leads_out_is_a_problem(project, name):
    project.write("a.md", fence("text", f"text save_as={name}"))
    assert project.run().counts == {"problems": 1}


@pytest.mark.not_wine("symbolic links")
def test_no_file_is_written_through_a_link(project):
    link = f"import os; os.symlink({str(project.root)!r}, 'out', target_is_directory=True)"
    project.write("a.md", fence(link) + fence("text", "text save_as=out/x.txt"))
    assert project.run().counts == {"passed": 1, "error": 1}
    assert os.listdir(project.root) == ["a.md"]


def test_static_writes_and_runs_nothing(project):
    page = fence("x", "text save_as=x.txt") + fence("1 / 0") + console("$ python app.py")
    project.write("a.md", page)
    assert project.run("--static", "--scripts").counts == {"compiled": 1, "skipped": 1}
    assert os.listdir(project.root) == ["a.md"]
