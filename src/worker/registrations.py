"""What an import adds to the lists and dicts of other modules, as a plugin does.

A parent takes it out again, and a document gets it back together with the module that added it.
"""

from __future__ import annotations

from itertools import count
from operator import is_

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, Union

    Registry = Union[list[Any], dict[Any, Any]]

# Additions are repeated in the order in which they were made.
_numbers = count()
# While a supervisor learns an import.
_watch: Watch | None = None


def _contents(registry: Registry) -> list[Any]:
    """A dict gives each key and then its value."""
    if isinstance(registry, dict):
        return [part for pair in list(registry.items()) for part in pair]
    return list(registry)


class Addition:
    def __init__(self, registry: Registry, old_length: int) -> None:
        self.registry = registry
        self.number = next(_numbers)
        parts_in_an_item = 2 if isinstance(registry, dict) else 1
        self.contents = _contents(registry)[old_length * parts_in_an_item :]

    def repeat(self) -> bool:
        """False if one of the keys is in use, so that a real import might have done otherwise."""
        if _watch:
            _watch.note(_watch.running[-1])
        if isinstance(self.registry, list):
            self.registry.extend(self.contents)
            is_unused = True
        else:
            items = dict(zip(self.contents[::2], self.contents[1::2]))
            is_unused = self.registry.keys().isdisjoint(items)
            self.registry.update(items)
        if _watch:
            _watch.note(None)
        return is_unused


class _Watched:
    def __init__(self, registry: Registry, owner: str) -> None:
        self.registry, self.original, self.owner = registry, registry.copy(), owner
        # Each with the module that made it, or None if it was only repeated.
        self.additions: list[tuple[str | None, Addition]] = []

    def has_only_grown(self) -> bool:
        expected = _contents(self.original)
        for _, addition in self.additions:
            expected += addition.contents
        found = _contents(self.registry)
        return len(found) == len(expected) and all(map(is_, found, expected))

    def restore(self) -> None:
        while len(self.registry) > len(self.original):
            if isinstance(self.registry, dict):
                self.registry.popitem()
            else:
                self.registry.pop()


class Watch:
    """Inside, it notes which module adds what."""

    def __init__(self, root: str) -> None:
        # The modules whose code is running, the innermost last.
        self.running = [root]
        # All three by the registry's address. Each module's import compares the last two.
        self.watched: dict[int, _Watched] = {}
        self.registries: dict[int, Registry] = {}
        self.lengths: dict[int, int] = {}

    def __enter__(self) -> None:
        global _watch
        _watch = self

    def __exit__(self, *_: object) -> None:
        global _watch
        _watch = None
        self.note(self.running[-1])

    def run(self, module: str, execute: Callable[[], None]) -> None:
        self.note(self.running[-1])
        self.running.append(module)
        try:
            execute()
        finally:
            self.running.pop()
        # What a failed import has added is left to its importer.
        self.note(module)

    def start_from_now(self, module: str, registries: list[Registry]) -> None:
        """What they hold now belongs to that module, except for those that another had first."""
        for registry in registries:
            address = id(registry)
            if address not in self.watched or self.watched[address].owner == module:
                self.watched[address] = _Watched(registry, module)
                self.registries[address], self.lengths[address] = registry, len(registry)

    def note(self, module: str | None) -> None:
        """Puts down to that module what has been added since the last call."""
        if list(map(len, self.registries.values())) == list(self.lengths.values()):
            return
        for address, registry in self.registries.items():
            if len(registry) > self.lengths[address]:
                addition = Addition(registry, self.lengths[address])
                self.watched[address].additions.append((module, addition))
            self.lengths[address] = len(registry)

    def take_back(self, registries: list[Registry]) -> list[tuple[str, Addition]]:
        """Restores those of them that have only grown at their end. Gives who added what."""
        taken = []
        for address in self.watched.keys() & map(id, registries):
            watched = self.watched[address]
            if watched.additions and watched.has_only_grown():
                watched.restore()
                taken += [(module, addition) for module, addition in watched.additions if module]
        return taken
