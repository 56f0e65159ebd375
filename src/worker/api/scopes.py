"""What each name on a page stands for, at one point of reading it."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from .values import Coroutine, Instance, Plain, Value


class Scope:
    def __init__(self, outer: Callable[[str], Value]) -> None:
        self.outer = outer
        self.names: dict[str, Value] = {}

    def get(self, name: str) -> Value:
        return self.names[name] if name in self.names else self.outer(name)

    def known_names(self) -> list[str]:
        return list(self.names)

    def forget(self, names: Iterable[str]) -> None:
        self.names.update(dict.fromkeys(names))

    def branch(self) -> Scope:
        """For code that may not run. `join` takes it back."""
        return Scope(self.get)

    def join(self, branches: list[Scope]) -> None:
        """One of them has run. A name stays known if they agree on it."""
        for name in {name for branch in branches for name in branch.names}:
            first, *others = [branch.get(name) for branch in branches]
            self.names[name] = first if all(other == first for other in others) else None


class PageScope(Scope):
    """The outermost one, which lasts from block to block. `names` are the present block's."""

    def __init__(self, unbound: Callable[[str], Value]) -> None:
        self.earlier_blocks = Scope(unbound)
        super().__init__(self.earlier_blocks.get)
        self.first_meanings: dict[str, object] = {}

    def known_names(self) -> list[str]:
        return [*self.names, *self.earlier_blocks.names]

    def note_unknown_import(self, name: str) -> None:
        self.first_meanings[name] = None

    def end_block(self) -> None:
        for name, value in self.names.items():
            if isinstance(value, Instance):
                value = value._replace(is_from_earlier_block=True)
            elif isinstance(value, (Coroutine, Plain)):
                value = None  # A later block may reuse the name without showing that.
            elif value is not None:
                # A page that imports or defines a name in two ways may go on to mean either.
                _spelling, meaning = value[:2]
                if self.first_meanings.setdefault(name, meaning) is not meaning:
                    self.first_meanings[name] = value = None
            self.earlier_blocks.names[name] = value
        self.names.clear()
