"""Imports the modules that the docs name, one of which may hang or end the process.

docheck is told of each import before it starts. After a death it asks a new process, and names the
modules to stay away from.
"""

from __future__ import annotations

import importlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from types import ModuleType

from ..base import wire

deadly: list[str] = []
# What is there once the packages themselves are imported, before the docs have named anything.
at_start: set[str] = set()


@contextmanager
def announced(name: str) -> Iterator[None]:
    if name in deadly:
        raise ImportError("it hangs, or ends Python")
    wire.send({"importing": name})
    wire.ring()
    try:
        yield
    finally:
        wire.send({"importing": None})


@cache
def attempt(name: str) -> ModuleType | BaseException:
    """A failure is remembered too, so that no module runs twice."""
    if name.endswith(".__main__"):
        return ImportError("it is a program")
    try:
        if name in sys.modules:
            return importlib.import_module(name)
        parent = name.rpartition(".")[0]
        if parent and isinstance(attempt(parent), BaseException):
            return ImportError(f"`{parent}` cannot be imported: {attempt(parent)}")
        with announced(name):
            return importlib.import_module(name)
    except BaseException as error:
        return error
