"""What `--references` finds, and where it keeps silent.

A line that ends in `#! NAME` must get that finding, and no other line any.
"""

import re
import textwrap

import pytest
from harness import Project
from pythons import NEWEST, OLDEST

LIBRARY = {
    "shop/__init__.py": """
        from .baskets import Basket
        from .sums import total, total as sums
        """,
    "shop/baskets.py": """
        class Basket:
            limit: int
            if False:
                for_type_checkers: int
            def __init__(self, size=1, lid=None):
                self.items = []
            def clear(self, *, hard=False): ...
        class Anything:
            def __getattr__(self, name): ...
        """,
    "shop/sums.py": "def total(items, tax=0): ...\ndef send(**options): ...\n",
    "shop/tills.py": "class Till:\n    def ring(self): ...\nclass Path: ...\n",
    "shop/json.py": "",
    "shop/gui.py": "import not_installed_anywhere\nclass Window: ...\n",
}

DOCUMENTS = {
    "links.rst": """
        :class:`shop.Basket`, :attr:`shop.Basket.items`, :attr:`shop.Basket.limit`,
        :attr:`shop.Basket.for_type_checkers`, :meth:`shop.baskets.Anything.at_all`,
        :func:`shop.sums.send`, :meth:`Till.ring`, :meth:`.tills.Till.ring`, :meth:`_t.Till.ring`,
        :meth:`shop.gui.Window.open`, :meth:`Window.open`, :func:`json.dumps`, :func:`other.f`,
        :func:`bare_name`, :meth:`dict.get`,
        :mod:`shop.stuff` #! shop.stuff
        :meth:`Till.rign` #! shop.tills.Till.rign
        :func:`.tills.gone` #! shop.tills.gone
        :py:meth:`title <shop.Basket.claer>` #! shop.Basket.claer
        """,
    "declared.rst": """
        .. currentmodule:: shop
        .. class:: Hooks

           .. method:: on_sale(item, quietly=True)

        .. data:: SETTING
        """,
    "uses_declared.md": """
        {meth}`shop.Hooks.on_sale`, {data}`shop.SETTING`, [a][shop.label], [b][shop.anchor]

        ## Title {#shop.anchor}

        [shop.label]: other.md

        [c][shop.lost] #! shop.lost
        """,
    "autodoc.rst": """
        .. automodule:: shop.tills
        .. autoclass:: Till

           .. automethod:: ring
           .. automethod:: swipe #! shop.tills.Till.swipe

        .. autofunction:: shop.total
        .. autofunction:: lost #! shop.tills.lost
        .. automodule:: shop.gui
        .. autoclass:: Unknowable
        """,
    "signatures.rst": """
        .. module:: shop

        .. function:: total(things[, tax=0]) -> int

           :param things: as in the signature.
           :param rate: in neither. #! shop.total(rate=)

        .. function:: total(items, \\
                            tax=5) #! shop.total(default of tax)

        .. function:: sums.send(to=None)
        .. function:: your_callback()
        .. class:: Basket(size=1, lid="round")

           .. method:: clear(*, soft=True) #! shop.Basket.clear(soft=)
           .. attribute:: items
           .. attribute:: weight #! shop.Basket.weight
        """,
    "signatures.md": """
        ```{py:function} shop.total(items, discount=0) #! shop.total(discount=)
        ```
        """,
    "shop/docs.py": """
        import functools
        from pathlib import Path

        def retried(function):
            @functools.wraps(function)
            def wrapper(*args, tries=1, **kwargs): ...
            return wrapper

        @retried
        def pay(amount):
            '''See :class:`Till`, :meth:`Path.read_text`, :class:`ValueError` and
            :class:`Nowhere`. #! Nowhere

            :param tries: the decorator's.
            :param int cents: gone. #! shop.docs.pay(cents=)
            '''

        def make_counter(start):
            '''Text.

            Args:
                start (int): The first.
                step: The counter's own.
                stop: Gone. #! shop.docs.make_counter(stop=)
            '''
            def counter(step): ...

        class View:
            '''Text.

            Parameters
            ----------
            graph, size : int #! shop.docs.View(size=)
            '''
            def __init__(self, graph): ...

            @property
            def edges(self):
                ''':param data: of what it returns.'''

        if False:
            def twice(a):
                ''':param a: text.'''
        else:
            def twice(b): ...
        """,
}


@pytest.fixture(scope="module", params=[OLDEST, NEWEST], ids=["oldest", "newest"])
def findings(request, tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("references"))
    for name, text in {**LIBRARY, **DOCUMENTS}.items():
        project.write(name, re.sub(" #! .*", "", text))
    run = project.run("--references", "--docstrings", "--python", request.param)
    assert run.exit == 1, run.output
    return run.json["findings"]


@pytest.mark.parametrize("name", DOCUMENTS)
def test_a_document_gets_the_findings_that_it_is_marked_with(findings, name):
    lines = enumerate(textwrap.dedent(DOCUMENTS[name]).split("\n"))
    marked = [(number, mark[1]) for number, line in lines if (mark := re.search("#! (.*)", line))]
    assert [(each["line"], each["name"]) for each in findings if each["path"] == name] == marked
