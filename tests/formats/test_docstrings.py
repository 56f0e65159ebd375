"""Docstrings: what is found, on which line, and in which namespace."""

import doctest
import importlib
import sys
import types

import pytest
from pythons import NEWEST, OLDEST

# Each example's source names its owner.
MENAGERIE = '''\
#!/usr/bin/env python
"""
>>> 'module'
"""
import dataclasses, enum, functools
from statistics import mean

def wrap(function):
    @functools.wraps(function)
    def wrapper():
        """>>> 'replaced by wraps'"""
    return wrapper

@wrap
def decorated():
    """>>> 'decorated'"""

@functools.lru_cache(maxsize=None)
def cached():
    """>>> 'cached'"""

async def coroutine(a: "x: y" = ")", *, b=lambda: {1: 2}) -> "z":  # why: because
    # A comment first.
    r""">>> 'coroutine'"""
    def local():
        """>>> 'local'"""

def _private(): ">>> 'private'"

def no_docstring():
    x = 1
    """>>> 'not first'"""

alias = _private

class Outer:
    """>>> 'class'"""

    attribute = 1
    """>>> 'attribute'"""

    def __init__(self):
        """>>> 'init'"""

    @property
    def size(self):
        """>>> 'getter'"""

    @size.setter
    def size(self, value):
        """>>> 'setter'"""

    @staticmethod
    def static():
        """>>> 'static'"""

    @classmethod
    def make(cls):
        """>>> 'classmethod'"""

    class Inner:
        def method(self):
            """>>> 'inner method'"""

class Child(Outer):
    def static(): pass

@dataclasses.dataclass
class Record:
    """>>> 'dataclass'"""

class Colour(enum.Enum):
    """>>> 'enum'"""

if True:
    def branch():
        """>>> 'taken'"""
else:
    def branch():
        """>>> 'not taken'"""

def twice():
    """>>> 'shadowed'"""

def twice():
    """>>> 'shadowing'"""

def late(): pass
late.__doc__ = ">>> 'assigned'"

def template():
    """>>> '%s'"""
template.__doc__ %= "formatted"

def factory():
    def made():
        """>>> 'made'"""
    return made

made = factory()
__test__ = {"text": """
>>> 'test string'
""", "function": factory()}
'''


def doctest_sources(module):
    return sorted(
        example.source for test in doctest.DocTestFinder().find(module) for example in test.examples
    )


def sources(run):
    return sorted(example["source"] for example in run.examples if example["status"] != "skipped")


def function(body, name="f"):
    return f'def {name}():\n    """\n    {body}\n    """\n'


@pytest.mark.parametrize("arguments", [["zoo.py"], ["--docstrings"], ["--module", "zoo"]])
def test_what_doctest_finds_is_found(project, monkeypatch, arguments):
    path = project.write("zoo.py", MENAGERIE)
    module = types.ModuleType("zoo")
    monkeypatch.setitem(sys.modules, "zoo", module)
    exec(compile(MENAGERIE, str(path), "exec"), vars(module))
    run = project.run(*arguments)
    assert sources(run) == doctest_sources(module)
    lines = MENAGERIE.splitlines()
    misplaced = [
        e["source"].strip() for e in run.examples if e["source"].strip() not in lines[e["line"] - 1]
    ]
    assert misplaced == ["'formatted'"]


@pytest.mark.parametrize("name", ["math", "builtins"])
def test_compiled_modules_are_read(project, name):
    want = doctest_sources(importlib.import_module(name))
    assert want
    assert sources(project.run("--python", sys.executable, "--module", name)) == want


@pytest.mark.parametrize(
    "text",
    [
        '"""\\\nText\\nmore\\n\n\n>>> 1 / 0\n"""',
        '"""Joined \\\nline.\n\n>>> print("a\\\\nb")\na\nb\n>>> 1 / 0\n"""',
        'r"""Not joined \\\n\n>>> print("a\\nb")\na\nb\n>>> 1 / 0\n"""',
        '("Text\\n"\n # why\n ">>> 1\\n1\\n"\n ">>> 1 / 0\\n")',
        "u'''\n>>> '\\N{BULLET}\\x41\\101\\u00e9'\n'•AAé'\n>>> 1 / 0\n'''",
        'x = f"""{1:>{2}} def g(): """\nclass C:\n\tdef m(x):\n\t\t"""\n'
        '\t\t>>> 1\n\t\t1\n\t\t>>> 1 / 0\n\t\t"""',
        'def f():\n    """Text.\n\n    ```python\n    x = f\n    1 / 0\n    ```\n    """',
        'def f():\n    """Text.\n\n    ```pycon\n    >>> 1\n    1\n'
        '    ```\n\n    >>> 1 / 0\n    """',
        'def f():\n    """Text.\n\n    Example:\n        ```python\n'
        '        1 / 0\n        ```\n    """',
        'def f():\n    """Text.\n\n    Examples\n    --------\n'
        '    >>> 1\n    1\n    >>> 1 / 0\n    """',
        'def f():\n    """Text.\n\n    .. code-block:: python\n\n        1 / 0\n    """',
        'def f():\n    """\n .. testcode::\n\n  print(1)\n\n'
        ' .. testoutput::\n\n  1\n\n >>> 1 / 0\n """',
        'def f():\n    """\n    ```python ignore\n    never()\n    ```\n\n    >>> 1 / 0"""',
    ],
)
@pytest.mark.parametrize("newline", ["\n", "\r\n"], ids=["lf", "crlf"])
def test_lines_are_true_to_the_file(project, text, newline):
    project.write("lib.py", f"{text}\n".replace("\n", newline))
    run = project.run("--docstrings")
    line = text[: text.index("1 / 0")].count("\n") + 1
    assert [(e["at"], e["message"][:4]) for e in run.examples if e["status"] == "failed"] == [
        (line, "Zero")
    ]


def test_a_coding_line_is_honoured(project):
    project.write("lib.py", '# coding: latin-1\n"""\n>>> ord("é")\n233\n"""\n'.encode("latin-1"))
    assert project.run("lib.py").counts == {"passed": 1}


def test_each_docstring_starts_from_a_copy_of_the_modules_globals(project):
    body = ">>> x += 1\n    >>> x, __name__, get()\n    (2, 'lib', 1)"
    project.write("lib.py", "x = 1\nget = lambda: x\n" + function(body) + function(body, "g"))
    assert project.run("lib.py").counts == {"passed": 4}


@pytest.mark.parametrize("folder", ["", "src/", "packages/one/src/"])
def test_packages_work_uninstalled(project, folder):
    project.write(f"{folder}shop/__init__.py", '"""\n>>> __name__\n\'shop\'\n"""\n')
    project.write(f"{folder}shop/tax.py", "RATE = 2\n")
    project.write(f"{folder}shop/sub/__init__.py", "")
    body = ">>> import shop.tax\n    >>> __name__, RATE\n    ('shop.sub.json', 2)"
    project.write(
        f"{folder}shop/sub/json.py",
        "from ..tax import RATE\nimport json\njson.dumps\n" + function(body),
    )
    assert project.run("--docstrings").counts == {"passed": 3}
    assert project.run(f"{folder}shop/sub/json.py").counts == {"passed": 2}
    if folder != "packages/one/src/":
        assert project.run("--module", "shop").counts == {"passed": 3}


def test_a_namespace_package_can_use_relative_imports(project):
    project.write("src/shop/tax.py", "RATE = 2\n")
    project.write("src/shop/cart.py", "from .tax import RATE\n" + function(">>> RATE\n    2"))
    assert project.run("--docstrings").counts == {"passed": 1}


@pytest.mark.parametrize(
    "names", [["a/util.py", "b/util.py"], ["tools/os.py"], ["my-script.py"], ["v1.2/x.y.py"]]
)
def test_the_file_itself_is_imported_whatever_its_name(project, names):
    for name in names:
        project.write(name, f"WHERE = {name!r}\n" + function(f">>> WHERE\n    {name!r}"))
    assert project.run("--docstrings", "-j", 1).counts == {"passed": len(names)}


def test_a_walk_imports_only_files_that_hold_an_example(project):
    project.write("setup.py", '"""Builds."""\nopen("imported", "w")\n')
    project.write(
        "lib.py",
        function(">>> 1\n    1") + "if __name__ == '__main__':\n    open('imported', 'w')\n",
    )
    assert project.run().exit == 5
    assert project.run("--docstrings").counts == {"passed": 1}
    assert not (project.root / "imported").exists()


def test_a_packages_main_is_not_started(project):
    project.write("shop/__init__.py", function(">>> 1\n    1"))
    project.write("shop/__main__.py", "open('started', 'w')\n")
    assert project.run("--module", "shop").counts == {"passed": 1}
    assert not (project.root / "started").exists()


@pytest.mark.parametrize("code", ["import no_such_module", "raise SystemExit(0)", "def f(:"])
def test_a_module_that_fails_to_import_is_reported_and_the_others_run(project, code):
    project.write("bad.py", f'""">>> 1\n1\n"""\n{code}\n')
    project.write("good.py", function(">>> 1\n    1"))
    run = project.run("--docstrings")
    assert (run.exit, run.having("passed")) == (1, ["good.py:3"])
    assert "bad.py:4" in run.stdout or 'bad.py", line 4' in run.stdout


def test_a_missing_module_is_never_green(project):
    run = project.run("--module", "no_such_module")
    assert run.exit == 2
    assert "no_such_module" in run.output


@pytest.mark.parametrize(("mode", "status"), [("--list", "pending"), ("--static", "compiled")])
@pytest.mark.parametrize("arguments", [["--docstrings"], ["--module", "shop.cart"]])
def test_list_and_static_import_nothing(project, mode, status, arguments):
    project.write("shop/__init__.py", "open('imported', 'w')\n")
    project.write("shop/cart.py", "open('imported', 'w')\n" + function(">>> 1 / 0"))
    assert project.run(mode, *arguments).having(status) == ["shop/cart.py:4"]
    assert not (project.root / "imported").exists()


@pytest.mark.parametrize(
    ("arguments", "want"),
    [
        (["-k", "zoo.cached"], ["'cached'\n"]),
        (["-k", "Outer.Inner"], ["'inner method'\n"]),
        (["-k", "late"], ["'assigned'\n", "'formatted'\n"]),
        (["zoo.py:20"], ["'cached'\n"]),
    ],
)
def test_one_function_or_class_can_be_picked(project, arguments, want):
    project.write("zoo.py", MENAGERIE)
    assert sources(project.run("--docstrings", *arguments)) == want


def test_a_docstring_that_the_module_hides_is_counted_as_skipped(project):
    project.write(
        "a.py",
        """
        def shown():
            '>>> pass'

        @lambda function: lambda: function()
        def hidden():
            '>>> 1 / 0'
        """,
    )
    run = project.run("a.py")
    assert (run.having("passed"), run.having("skipped")) == (["a.py:2"], ["a.py:6"])


def test_the_xdoctest_preset_runs_hidden_docstrings_and_tells_true_from_one(project):
    project.write("a.py", "@lambda function: 1\ndef hidden():\n    '>>> True\\n1'\n")
    assert project.run("--compat", "xdoctest", "a.py").having("failed") == ["a.py:3"]


@pytest.mark.parametrize("python", [OLDEST, NEWEST], ids=["oldest", "newest"])
def test_a_tab_in_a_docstrings_output_is_read_alike(project, python):
    # doctest expands the tab, here to one space.
    examples = [">>> print('fig\\t2')", "fig\t2", ">>> print('fig 2')", "fig\t2", '"""']
    project.write("shop.py", 'def f():\n    r"""\n' + "".join(f"    {line}\n" for line in examples))
    run = project.run("shop.py", "--python", python)
    assert (run.having("passed"), run.having("failed")) == (["shop.py:3", "shop.py:5"], [])
