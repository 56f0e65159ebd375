"""Docstrings that autodoc puts on a page."""

import pytest
from installed import Sphinx, installation, line_of, replace

AUTODOC = ["sphinx.ext.autodoc", "sphinx.ext.napoleon"]

BASE = '''
    class Base:
        def area(self):
            """The area.

            Returns:
                int: Square metres.

            Example:
                >>> "inherited"
                'wrong'
            """
    '''


@pytest.fixture(params=[8, 9], ids="sphinx{}".format)
def sphinx(request, project, tmp_path_factory):
    sphinx = Sphinx(project, installation(tmp_path_factory, request.param))
    sphinx.configure(*AUTODOC)
    return sphinx


def test_each_kind_of_docstring_is_reported_on_its_own_line(project, sphinx):
    sphinx.configure(*AUTODOC, autoclass_content="both")
    project.write("lib/shapes/base.py", BASE)
    project.write(
        "lib/shapes/tools.py",
        """
        import functools

        def logged(function):
            return functools.wraps(function)(lambda *arguments: function(*arguments))
        """,
    )
    project.write(
        "lib/shapes/__init__.py",
        '''
        """Shapes.

        >>> "module"
        """
        from .base import Base
        from .tools import logged

        SIDES = 4
        """How many.

        >>> "data"
        """

        @logged
        def grow(shape, factor):
            """Grows a shape.

            Parameters
            ----------
            shape : Base
                What grows.
            factor : float
                How much.

            Examples
            --------
            >>> 1 + 1
            2
            >>> "function"
            """

        class Square(Base):
            """A square.

            >>> "class"
            """

            def __init__(self):
                """Makes one.

                >>> "init"
                """

            def area(self):
                return 1

            @property
            def side(self):
                """>>> "property" """

            @classmethod
            def unit(cls):
                """The smallest.

                .. testcode::

                   raise ValueError("classmethod")
                """
        ''',
    )
    project.write("docs/index.rst", ".. automodule:: shapes\n   :members:\n")
    own = ["module", "data", "function", "class", "init", "property", "classmethod"]
    assert sphinx.build().warnings == [
        *(line_of(project, "lib/shapes/__init__.py", f'"{word}"') for word in own),
        line_of(project, "lib/shapes/base.py", '"inherited"'),
    ]


def test_directives_in_a_docstring_work_as_on_the_page(project, sphinx):
    project.write(
        "lib/steps.py",
        '''
        def step():
            """A step.

            .. testcode:: walk

               print(pace)

            .. testoutput:: walk

               slow

            .. doctest:: walk
               :options: +NORMALIZE_WHITESPACE

               >>> print(pace, " ", pace)
               slow slow
            """
        ''',
    )
    project.write(
        "docs/index.rst",
        ".. autofunction:: steps.step\n\n.. testsetup:: walk\n\n   pace = 'slow'\n",
    )
    build = sphinx.build(builder="doctest")
    assert (build.exit, build.warnings) == (0, [])
    assert "docheck: 2 passed\n" in build.stdout


def test_a_doc_comment_is_reported_on_its_own_line(project, sphinx):
    project.write(
        "lib/limits.py", 'import os\n\n#: The most.\n#:\n#: >>> "comment"\n#: wrong\nMOST = 3\n'
    )
    project.write("docs/index.rst", ".. autodata:: limits.MOST\n")
    assert sphinx.build().warnings == ["lib/limits.py:5"]


def test_a_class_is_found_where_it_is_written_not_where_it_is_exported(project, sphinx):
    project.write("lib/pack/__init__.py", "from ._box import Box\n\nBox.__module__ = __name__\n")
    project.write(
        "lib/pack/_box.py",
        'class Box:\n    """A box.\n\n    >>> 1\n    """\n\n    def open(self): ...\n',
    )
    project.write("docs/index.rst", ".. autoclass:: pack.Box\n")
    assert sphinx.build().warnings == ["lib/pack/_box.py:4"]


def test_docstrings_run_in_the_pages_namespace_and_order_as_in_sphinxs_doctest(project, sphinx):
    sphinx.configure(*AUTODOC, "sphinx.ext.autosummary", autosummary_generate=False)
    project.write(
        "lib/other.py",
        'def imported():\n    """Not shown.\n\n    >>> seen.append("imported")\n    """\n',
    )
    project.write(
        "lib/steps.py",
        '''
        """Steps.

        >>> seen.append("module")

        .. autosummary::

           other.imported
           alpha
        """
        from other import imported

        def zulu():
            """>>> seen.append("zulu")"""

        class Mike:
            """>>> seen.append("Mike")"""

            def method(self):
                """>>> seen.append("method")"""

        def alpha():
            """>>> seen.append("alpha")"""

        def _private():
            """>>> seen.append("private")"""
        ''',
    )
    project.write(
        "docs/index.rst",
        """
        >>> seen = []

        .. automodule:: steps
           :members:
           :member-order: bysource

        >>> seen
        ['module', 'zulu', 'Mike', 'method', 'alpha']
        """,
    )
    build = sphinx.build(builder="doctest")
    assert "7 tests in 1 item" in build.stdout
    assert (build.exit, build.warnings) == (0, [])
    assert "docheck: 7 passed\n" in build.stdout


def test_the_body_of_an_autodoc_directive_is_checked_in_its_place(project, sphinx):
    project.write(
        "lib/steps.py",
        '''
        class Walk:
            """>>> seen = ["class"]"""

            def step(self):
                """>>> seen.append("method")"""
        ''',
    )
    project.write(
        "docs/index.rst",
        """
        .. autoclass:: steps.Walk

           >>> seen.append("body")

           .. automethod:: step

        >>> seen
        ['class', 'body', 'method']
        """,
    )
    assert "docheck: 4 passed\n" in sphinx.build().stdout


def test_a_myst_page_holds_docstrings_in_their_place(project, sphinx):
    sphinx.configure(*AUTODOC, "myst_parser")
    project.write(
        "lib/steps.py",
        'def step():\n    """A step.\n\n    >>> count += 1\n    >>> count\n    0\n    """\n',
    )
    project.write(
        "docs/index.md",
        """
        # Title

        ```python
        count = 1
        ```

        ```{eval-rst}
        .. autofunction:: steps.step
        ```

        ```python
        assert count == 2
        ```
        """,
    )
    assert sphinx.build().warnings == ["lib/steps.py:5"]


def test_what_other_handlers_did_to_a_docstring_counts(project, sphinx):
    handler = """
def rewrite(app, what, name, obj, options, lines):
    lines[:] = [line.replace("ANSWER", "42") for line in lines] or [">>> 'made up'"]

def setup(app):
    app.connect("autodoc-process-docstring", rewrite, priority=900)
"""
    project.write("docs/conf.py", project.read("docs/conf.py") + handler)
    project.write(
        "lib/steps.py",
        'def step():\n    """A step.\n\n    >>> 6 * 7\n    ANSWER\n    """\ndef bare(): ...\n',
    )
    project.write(
        "docs/index.rst", ".. autofunction:: steps.step\n\n.. autofunction:: steps.bare\n"
    )
    build = sphinx.build()
    assert build.warnings == ["docs/index.rst:3"]
    assert "1 passed" in build.stdout


def test_records_survive_parallel_and_incremental_builds(project, sphinx):
    # Sphinx 8 reads in parallel only above five pages.
    names = [f"page{number}" for number in range(7)]
    for name in names:
        project.write(f"lib/{name}.py", f'def f():\n    """Text.\n\n    >>> "{name}"\n    """\n')
        project.write(f"docs/{name}.rst", f"{name}\n=====\n\n.. autofunction:: {name}.f\n")
    project.write("docs/index.rst", ".. toctree::\n   :glob:\n\n   page*\n")
    places = [f"lib/{name}.py:4" for name in names]
    for _ in range(2):
        build = sphinx.build("-j2", "-W")
        assert (build.exit, build.warnings) == (1, places)
        assert build.stderr.count("WARNING") == len(places)
    project.write("docs/page0.rst", "Emptied\n=======\n")
    (project.root / "docs/page1.rst").unlink()
    assert sphinx.build("-j2").warnings == places[2:]


def test_a_change_to_an_inherited_docstring_alone_is_noticed(project, sphinx):
    project.write("lib/base.py", BASE.replace("'wrong'", "'inherited'"))
    project.write(
        "lib/square.py", "from base import Base\n\nclass Square(Base):\n    def area(self): ...\n"
    )
    project.write("docs/index.rst", ".. autoclass:: square.Square\n   :members:\n")
    assert "docheck: 1 passed\n" in sphinx.build().stdout
    replace(project, "lib/base.py", "'inherited'", "'wrong'")
    assert sphinx.build().warnings == [line_of(project, "lib/base.py", '"inherited"')]


def test_the_class_based_autodoc_of_sphinx_9_works_too(project, tmp_path_factory):
    sphinx = Sphinx(project, installation(tmp_path_factory, 9))
    sphinx.configure(*AUTODOC, autodoc_use_legacy_class_based=True)
    project.write("lib/base.py", BASE)
    project.write("docs/index.rst", ".. autoclass:: base.Base\n   :members:\n")
    assert sphinx.build().warnings == [line_of(project, "lib/base.py", '"inherited"')]


def test_a_docstring_that_is_only_a_directive_keeps_its_body(project, sphinx):
    project.write(
        "lib/shop.py",
        '''
        def prepare():
            """
            .. testsetup::

               price = 3
            """

        def sell():
            """
            .. testcode::

               assert price == 4
            """
        ''',
    )
    project.write(
        "docs/index.rst",
        ".. autofunction:: shop.prepare\n\n.. autofunction:: shop.sell\n\n>>> price\n3\n",
    )
    assert sphinx.build().warnings == [line_of(project, "lib/shop.py", "assert price")]


def test_a_build_records_autodocs_failures_and_the_command_keeps_them(project, sphinx):
    project.write("lib/shapes.py", BASE)
    project.write(
        "docs/index.rst", ">>> 1\n1\n\n.. automodule:: shapes\n   :members:\n   :undoc-members:\n"
    )
    assert len(sphinx.build().warnings) == 1
    assert sphinx.build(env={"DOCHECK_UPDATE_BASELINE": "1"}).warnings == []
    recorded = project.read("docheck-baseline.toml")

    assert "no longer" not in project.run().output
    project.run("--update-baseline")
    assert project.read("docheck-baseline.toml") == recorded
    assert sphinx.build("-W").exit == 0

    project.write("lib/shapes.py", BASE.replace("wrong", "inherited"))
    assert "no longer fails" in sphinx.build().stderr
