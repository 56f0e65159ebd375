"""The reading of roles, signatures and parameter lists against Sphinx and napoleon.

Each name in the generated text is missing from the library, so the findings show what was read.
"""

import inspect
import itertools
import random
import re

import pytest
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.ext.napoleon import Config, GoogleDocstring, NumpyDocstring

INLINE = [
    ":func:`{}`",
    ":py:class:`~{}`",
    "(:meth:`{}()`)",
    ":attr:`a title <{}>`",
    ":exc:`a\nwrapped title <{}>`",
    "well-:obj:`{}`",
    ":func:`!{}`",
    "``:func:`{}` ``x``",
    "``{}``",
    ":c:func:`{}`",
    ":ref:`{}`",
]
BLOCKS = [
    "{}",
    "- {}",
    "1. {}",
    ":field: {}",
    "term\n  {}",
    ".. note:: {}",
    ".. [#] {}",
    "Code::\n\n  {}",
    ".. code-block:: rst\n\n   {}",
    ".. a comment {}",
]


def doctree(project, page):
    project.write("index.rst", page)
    out = project.root.parent / "out"
    app = Sphinx(project.root, None, out, out / "trees", "dummy", status=None, warning=None)
    app.build()
    return app.env.get_doctree("index")


def names_found(project, *options):
    return {each["name"] for each in project.run("--references", *options).json["findings"]}


def test_roles_are_read_as_sphinx_reads_them(project):
    generator, numbers = random.Random("roles"), itertools.count()
    page = ""
    for _ in range(150):
        chosen = generator.choices(INLINE, k=generator.randint(1, 3))
        text = "See " + " and ".join(each.format(f"shop.n{next(numbers)}") for each in chosen)
        block = generator.choice(BLOCKS)
        margin = " " * min(block.split("\n")[-1].index("{}"), 3)
        page += block.format(text.replace("\n", "\n" + margin)) + "\n\nText.\n\n"
    links = doctree(project, page).findall(addnodes.pending_xref)
    expected = {link["reftarget"].removesuffix("()") for link in links if link["refdomain"] == "py"}
    project.write("shop/__init__.py", "")
    assert len(expected) > 80
    assert names_found(project) == expected


SIGNATURES = [
    "f({}=1)",
    "f(a, {}=None, *, {}='x, y')",
    "f(a: int, {}: dict[str, int] = 3) -> tuple[int, int]",
    "f(a, \\\n      {}=(1, 2))",
    "f(a[, {}=1[, {}=2]])",
    "f([{}=1])",
    "f(a, {}=[], *args, **kwargs)",
]
PLACES = [
    (".. function:: shop.{}", "shop.f"),
    (".. currentmodule:: shop\n.. py:function:: {}", "shop.f"),
    (".. function:: {}\n   :module: shop", "shop.f"),
    (".. currentmodule:: shop\n.. method:: C.{}", "shop.C.f"),
    (".. currentmodule:: shop\n.. class:: C\n\n  .. method:: {}", "shop.C.f"),
    (".. class:: shop.C\n\n  .. method:: {}", "shop.C.f"),
]


def test_signatures_are_read_as_sphinx_reads_them(project):
    numbers = itertools.count()
    page = ""
    for signature, (place, _) in itertools.product(SIGNATURES, PLACES):
        names = [f"p{next(numbers)}" for _ in range(2)]
        page += f".. currentmodule:: None\n\n{place.format(signature.format(*names))}\n\n"
    expected = set()
    for node in doctree(project, page).findall(addnodes.desc_signature):
        owner = ".".join(filter(None, [node["module"], node["fullname"]]))
        for parameter in node.findall(addnodes.desc_parameter):
            name = re.match(r"p\d+", parameter.astext())
            expected.update([f"{owner}({name[0]}=)"] if name else [])
    project.write("shop/__init__.py", "def f(a): ...\nclass C:\n    def f(self, a): ...\n")
    assert len(expected) > 50
    assert names_found(project) == expected


GOOGLE = [
    "    {}: Text.",
    "    {} (int, optional): Text\n        wrapped: here.",
    "    *args: Text.",
]
NUMPY = [
    "{} : int",
    "{}, {} : int, optional\n    Text: here.",
    "{}\n    Text.",
    "**kwargs\n    Text.",
]
STYLES = {
    "google": (GoogleDocstring, GOOGLE, ["Args:", "Keyword Args:", "Returns:", "Attributes:"]),
    "numpy": (
        NumpyDocstring,
        NUMPY,
        [f"{title}\n{'-' * len(title)}" for title in ("Parameters", "Other Parameters", "Returns")],
    ),
}


@pytest.mark.parametrize("style", STYLES)
def test_sections_are_read_as_napoleon_reads_them(project, style):
    parser, entries, titles = STYLES[style]
    generator, numbers = random.Random(style), itertools.count()
    module, expected = "", set()
    for index in range(60):
        docstring = "Text.\n"
        for title in generator.sample(titles, 2):
            chosen = generator.choices(entries, k=generator.randint(1, 3))
            lines = [each.format(f"p{next(numbers)}", f"p{next(numbers)}") for each in chosen]
            docstring += "\n".join(["", title, *lines, ""])
        module += f'def f{index}():\n    """' + docstring.replace("\n", "\n    ") + '"""\n'
        fields = str(parser(inspect.cleandoc(docstring), Config()))
        names = re.findall(r"^:(?:param|keyword) (p\d+):", fields, re.MULTILINE)
        expected.update(f"shop.f{index}({name}=)" for name in names)
    project.write("shop/__init__.py", module)
    assert len(expected) > 60
    assert names_found(project, "--docstrings") == expected
