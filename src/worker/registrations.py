"""What an import adds to the lists and dicts of libraries that a parent has loaded.

The parent takes it out again, and a document gets it back together with the module that added it.
"""

from __future__ import annotations

from operator import is_

from .internals import SourceFileLoader

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Union

    Registry = Union[list[Any], dict[Any, Any]]

_Loader: Any = SourceFileLoader
_exec_module = _Loader.exec_module
# While a supervisor learns an import.
_watch: Watch | None = None


def _exec_watched(loader: object, module: Any) -> None:
    watch = _watch
    if not watch:  # A module has kept this function.
        _exec_module(loader, module)
        return
    name = module.__name__
    watch.note(watch.running[-1])
    watch.running.append(name)
    try:
        _exec_module(loader, module)
    finally:
        watch.running.pop()
    # What a failed import has added is left to its importer.
    watch.note(name)


def _contents(registry: Registry) -> list[Any]:
    """A dict gives each key and then its value."""
    if isinstance(registry, dict):
        return [part for pair in list(registry.items()) for part in pair]
    return list(registry)


class Addition:
    def __init__(self, registry: Registry, old_length: int) -> None:
        self.registry = registry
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


class Watch:
    """Inside, it notes which module adds what."""

    def __init__(self, root: str, registries: list[Registry]) -> None:
        # The modules whose code is running, the innermost last.
        self.running = [root]
        self.registries = list({id(each): each for each in registries}.values())
        self.originals = [each.copy() for each in self.registries]
        self.lengths = list(map(len, self.registries))
        # By the registry's number. Each has its module, or None if it was only repeated.
        self.additions: dict[int, list[tuple[str | None, Addition]]] = {}

    def __enter__(self) -> None:
        global _watch
        _watch = self
        _Loader.exec_module = _exec_watched

    def __exit__(self, *_: object) -> None:
        global _watch
        _watch = None
        _Loader.exec_module = _exec_module
        self.note(self.running[-1])

    def note(self, module: str | None) -> None:
        """Puts down to that module what has been added since the last call."""
        lengths = list(map(len, self.registries))
        if lengths == self.lengths:
            return
        for number, (old, new) in enumerate(zip(self.lengths, lengths)):
            if new > old:
                addition = Addition(self.registries[number], old)
                self.additions.setdefault(number, []).append((module, addition))
        self.lengths = lengths

    def take_back(self, wanted: list[Registry]) -> list[tuple[str, Addition]]:
        """Restores those of `wanted` that have only grown at their end. Gives who added what."""
        taken = []
        for number, additions in self.additions.items():
            registry, original = self.registries[number], self.originals[number]
            expected = _contents(original)
            for _, addition in additions:
                expected += addition.contents
            found = _contents(registry)
            has_only_grown = len(found) == len(expected) and all(map(is_, found, expected))
            if not has_only_grown or not any(registry is each for each in wanted):
                continue
            while len(registry) > len(original):
                if isinstance(registry, dict):
                    registry.popitem()
                else:
                    registry.pop()
            taken += [(module, addition) for module, addition in additions if module]
        return taken
