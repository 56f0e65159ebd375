"""Which of a document's imports took long, and could be made ahead for the next ones."""

from __future__ import annotations
import __future__

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from importlib.machinery import ModuleSpec

# Not by way of `os`, whose name one of the project's modules may have taken by now.
_STANDARD_LIBRARY = __future__.__file__.rpartition("__future__")[0]
_LEAST_SECONDS = 0.004


def slow_imports(
    attempts: list[tuple[str, float, int]], only_installed: bool = True
) -> list[tuple[str, float]]:
    """The outermost imports that count, from `imports.timed_attempts`."""
    # A module moves to the end of sys.modules when its import ends. The older ones are left alone,
    # since a look at each would copy the parent's memory.
    new_count = len(sys.modules) - attempts[0][2]
    end_order = dict(zip(reversed(sys.modules), range(new_count, 0, -1)))
    slow = []
    index = 0
    while index < len(attempts):
        name, started, _ = attempts[index]
        index += 1
        if name not in end_order or (only_installed and not _is_installed(name)):
            continue
        seconds = 0.0
        while index < len(attempts) and end_order.get(attempts[index][0], 0) <= end_order[name]:
            inner_name, inner_started, _ = attempts[index]
            # An attempt that failed may belong to a much later example.
            if inner_name in end_order:
                seconds = inner_started - started
            index += 1
        if seconds >= _LEAST_SECONDS:
            slow.append((name, seconds))
    return slow


def _is_installed(name: str) -> bool:
    module = sys.modules.get(name)
    if type(module) is not type(sys) or not name.replace(".", "_").isidentifier():
        return False
    file = vars(module).get("__file__")
    return isinstance(file, str) and is_installed_file(file)


def is_installed_spec(spec: ModuleSpec) -> bool:
    # A namespace package has folders and no file.
    places = [spec.origin] if spec.origin else spec.submodule_search_locations or []
    return all(map(is_installed_file, places))


def is_installed_file(file: str) -> bool:
    """Any other is the project's own."""
    return file.startswith(_STANDARD_LIBRARY) or "-packages/" in file.replace("\\", "/")
