"""Tells whether a document has replaced something that a module in the stash took on import.

After `mock.patch("time.sleep")`, a real `from time import sleep` gets the mock. One that a parent
made ahead got the real function.
"""

from __future__ import annotations

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection, Iterable

# `id` would call the audit hook.
_address = object.__hash__
# By module and name: the address of what was taken, and the modules that took it.
_addresses: dict[str, dict[str, int]] = {}
_takers: dict[tuple[str, str], set[str]] = {}


def note_taking(taker: str, module: str, names: Iterable[str]) -> None:
    """For `from module import names`. Each name costs every document a little, so few are kept."""
    if module.partition(".")[0] == taker.partition(".")[0]:
        return
    values = getattr(sys.modules.get(module), "__dict__", {})
    for name in names:
        if callable(values.get(name)):
            _addresses.setdefault(module, {})[name] = _address(values[name])
            _takers.setdefault((module, name), set()).add(taker)


def replaced_name(takers: Collection[str]) -> str | None:
    """One that any of these modules took, and that now stands for something else."""
    for module, addresses in _addresses.items():
        if module not in sys.modules:
            continue
        values = getattr(sys.modules[module], "__dict__", {})
        for name, address in addresses.items():
            if _address(values.get(name)) == address:
                continue
            if any(taker in takers for taker in _takers[module, name]):
                return f"{module}.{name}"
    return None
