"""What the API check finds in Python code, and where it keeps silent.

Each page is one block. A line that ends in `#! NAME` must get that finding, and no other line any.
"""

import re
import textwrap

import pytest
from harness import Project, fence
from pythons import NEWEST, OLDEST

LIBRARY = {
    "shop/__init__.py": """
        from __future__ import annotations
        import dataclasses, enum, functools, sys

        try:
            from not_installed_anywhere import Scanner
        except ImportError:
            pass
        if sys.platform == "no such platform":
            def beep(): ...

        def __getattr__(name):
            if name == "lazy":
                return 1
            raise AttributeError(name)

        class Base:
            def __init__(self, size=1): ...
            def clear(self): ...

        class Basket(Base):
            label: str

            def __init__(self, lid=None, **options):
                self.handle = options.pop("handle", None)
                super().__init__(**options)

            def add(self, item, *, count=1): ...
            def open(self):
                self.is_open = True
            def __enter__(self):
                return self
            @property
            def till(self) -> Till: ...
            @classmethod
            def of(cls, item): ...

        class Till:
            def __init__(self, **options):
                self.options = dict(options)
            def ring(self): ...

        class CardTill(Till):
            def swipe(self): ...
            def ring(self, pin=None): ...

        class Record:
            def __init__(self, **fields):
                for name, value in fields.items():
                    setattr(self, name, value)

        def fill(target, fields):
            for name in fields:
                setattr(target, name, fields[name])

        class Filled:
            def __init__(self, **fields):
                fill(self, fields)

        class Anything:
            def __getattr__(self, name): ...

        class Factory:
            def __new__(cls, kind):
                return Till()

        class Shaping(type): ...
        class Model(metaclass=Shaping):
            def save(self): ...

        class Fruit(enum.Enum):
            FIG = 1

        @dataclasses.dataclass
        class Price:
            cents: int

        def retried(function):
            @functools.wraps(function)
            def wrapper(*args, tries=1, **kwargs):
                return function(*args, **kwargs)
            return wrapper

        @retried
        def pay(amount): ...
        def total(items, *, tax=0): ...
        def find_till() -> Till: ...
        async def fetch_till() -> Till: ...
        def count() -> int: ...

        class Door:
            async def __aenter__(self): ...

        class Client:
            def __init__(self, backend=None):
                self.till = Till()
                self.door = Door()
                self.backend = backend or Till()
            def reset(self):
                self.door = None

        client = Client()
        """,
    "shop/__init__.pyi": "def only_in_stub() -> None: ...\n",
    "shop/__main__.py": "import os; os._exit(3)\n",
    "shop/extras.py": "import not_installed_anywhere\n",
    "shop/quitting.py": "raise SystemExit\n",
    "shop/staff.py": "def greet(basket):\n    basket.owner = 'Ann'\n",
}

PAGES = {
    "imports": """
        import shop.staff, shop.stuff  #! shop.stuff
        from shop.gone.deeper import x  #! shop.gone
        from shop import (
            Basket,
            staff,
            Trolley,  #! shop.Trolley
        )
        import shop.staff as people
        people.great  #! shop.staff.great
        from shop import *
        Price(cent=1)  #! shop.Price(cent=)
        """,
    "what may be absent here": """
        from shop import Scanner, beep, lazy, only_in_stub, __main__
        from shop.extras import anything
        import shop.quitting, your_project.settings
        from . import models
        """,
    "the standard library": """
        import collections, datetime, os, pathlib, signal, sys
        collections.Mapping.gone if sys.version_info < (3,) else None
        datetime.date(2000, 1, 1).iso_format()  #! datetime.date.iso_format
        pathlib.Path().read_txt()  #! pathlib.Path.read_txt
        os.path.joyn("a")  #! os.path.joyn
        os.getcwd(1)  #! os.getcwd(too many arguments)
        import inspect, socket
        inspect.Parameter('a', 1), socket.socket().ioctl
        os.startfile, os.O_BINARY, signal.SIGBREAK, sys.frozen, sys.stdout.anything
        """,
    "attributes": """
        basket = shop.Basket()
        basket.label, basket.handle, basket.is_open, basket.owner, basket.painted
        basket.claer()  #! shop.Basket.claer
        shop.Basket.off(1)  #! shop.Basket.off
        shop.Fruit.FIG, shop.Price(1).cents
        shop.Fruit.PEAR  #! shop.Fruit.PEAR
        basket.painted = True
        shop.Record(a=1).a, shop.Filled(a=1).a, shop.Anything().b, shop.Factory(1).ring()
        """,
    "arguments": """
        shop.Basket(lid=1, size=2, handle=3)
        shop.Basket(
            sise=2,  #! shop.Basket(sise=)
        )
        shop.total([], 5)  #! shop.total(too many arguments)
        shop.total(tax=1)  #! shop.total(too few arguments)
        shop.total(itmes=[])  #! shop.total(itmes=)
        shop.Basket.of(1, 2)  #! shop.Basket.of(too many arguments)
        shop.Anything(1)  #! shop.Anything(too many arguments)
        shop.total(...), shop.total(*a), shop.total(**k), shop.total(a, ...)
        shop.pay(3, tries=2), shop.Till(any=1), shop.Basket.add("fig")
        """,
    "declared classes": """
        shop.find_till().swipe(), shop.find_till().ring(pin=1)
        shop.find_till().wring()  #! shop.Till.wring
        shop.Till().swipe()  #! shop.Till.swipe
        with shop.Basket() as basket:
            basket.till.wring()  #! shop.Till.wring
        async def view(till: shop.Till, other: shop.Base):
            till.wring()  #! shop.Till.wring
            (await shop.fetch_till()).wring()  #! shop.Till.wring
            if isinstance(other, Mine):
                other.mine()
        """,
    "the page's classes": """
        class Hamper(shop.Basket):
            def pack(self):
                self.shown_elsewhere()
                self.add(1, cuont=2)  #! shop.Basket.add(cuont=)
                super().claer()  #! shop.Basket.claer
        Hamper(sise=1).pack()  #! shop.Basket(sise=)
        Hamper().unpack()  #! shop.Basket.unpack
        class Crate(shop.Basket):
            ...
        Crate(planks=3).nail()
        class Order(shop.Model):
            size = 1
        Order.objects, Order().get_size_display()
        Order().store()  #! shop.Model.store
        """,
    "scopes": """
        basket = shop.Basket()
        def inner(shop):
            basket = other()
            return shop.mine, basket.mine
        def later():
            return late.claer()  #! shop.Basket.claer
        late = shop.Basket()
        [shop.mine for shop in shops], lambda basket: basket.mine
        if sunny:
            basket = other()
        basket.mine
        for shop in shops:
            shop.mine
        """,
    "guards": """
        try:
            from shop import newer
        except ImportError:
            from shop import older
        if hasattr(shop, "newest"):
            shop.newest()
        with pytest.raises(TypeError):
            shop.total()
        try:
            shop.gone()  #! shop.gone
        except KeyError:
            pass
        """,
    "comments": """
        shop.a()  # This won't work.

        # Before:
        shop.b()
        # After:
        shop.c()  #! shop.c

        shop.d()
        # AttributeError: no d
        """,
    "names that the page never imports": """
        total([], taks=1)  #! shop.total(taks=)
        total(1, 2, 3), Basket.mine
        def f(Price):
            Price(mine=1)
        """,
    "awaiting and other operations": """
        async def main():
            await shop.fetch_till(), asyncio.run(shop.fetch_till())
            shop.fetch_till()  #! shop.fetch_till(not awaited)
            shop.fetch_till().ring()  #! shop.fetch_till(not awaited)
            shop.fetch_till().close()
            await shop.Till()  #! shop.Till(await)
            await shop.count()  #! shop.count(await)
            await shop.total([])
            async with shop.Door(), shop.Basket():  #! shop.Basket(async with)
                shop.client()  #! shop.Client(a call)
        shop.fetch_till()
        """,
    "what `__init__` assigns": """
        shop.Client().till.rign()  #! shop.Till.rign
        shop.Client().door.anything, shop.Client().backend.anything
        """,
    "a comment is about one statement": """
        # A negative size will raise a ValueError.
        shop.a  #! shop.a

        # This no longer works.
        shop.total(
            shop.b)
        shop.c  #! shop.c
        """,
    "a block that does not compile": """
        basket = till = shop.Basket()
        till = <your till>
        %time basket.clear()
        basket.claer()  #! shop.Basket.claer
        till.mine
        shop.total([], taks=1, ...)  #! shop.total(taks=)
        """,
    "a very long expression": "shop.gone  #! shop.gone\nx = " + " + ".join("1" * 700),
}


@pytest.fixture(scope="module", params=[OLDEST, NEWEST], ids=["oldest", "newest"])
def findings(request, tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("api"))
    for name, text in LIBRARY.items():
        project.write(name, text)
    for name, code in PAGES.items():
        project.write(f"{name}.md", fence(textwrap.dedent(code)))
    run = project.run("--api-only", "--python", request.param)
    assert run.exit == 1, run.output
    return run.json["findings"]


@pytest.mark.parametrize("name", PAGES)
def test_a_page_gets_the_findings_that_it_is_marked_with(findings, name):
    lines = enumerate(PAGES[name].split("\n"), start=2)
    marked = [(number, mark[1]) for number, line in lines if (mark := re.search("#! (.*)", line))]
    found = [(each["line"], each["name"]) for each in findings if each["path"] == f"{name}.md"]
    assert found == marked


def test_a_message_names_what_is_nearest(findings):
    messages = {each["name"]: each["message"] for each in findings}
    assert messages["shop.Basket.claer"] == (
        "`shop.Basket` has no attribute `claer`; did you mean `clear`?"
    )
    assert messages["shop.Basket(sise=)"].endswith("no keyword `sise`; did you mean `size`?")
    assert messages["shop.stuff"] == "`shop` has no module `stuff`; did you mean `staff`?"
    assert messages["shop.total(too few arguments)"] == "`shop.total` needs a value for `items`"
    assert messages["os.path.joyn"].startswith("in Python 3.")
