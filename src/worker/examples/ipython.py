"""The user's own IPython, as a shell without a kernel, a history or a profile."""

from __future__ import annotations

import builtins
import sys
import tempfile
from difflib import SequenceMatcher
from importlib import import_module

from . import compiling

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..base.messages import Step

_BUILTINS_OF_IPYTHON = ("__IPYTHON__", "display", "get_ipython")


def start(namespace: dict[str, Any]) -> EmbeddedIPython | None:
    """None if IPython is not installed. A broken installation raises."""
    try:
        import_module("IPython")
    except ModuleNotFoundError as error:
        if error.name == "IPython":
            return None
        raise
    return EmbeddedIPython(namespace)


class _Headless:
    """Replaces the parts of `InteractiveShell` that need a user, or would outlast the group."""

    caught: BaseException | None = None

    def _do_nothing(self, *arguments: object, **options: object) -> None:
        pass

    init_virtualenv = init_sys_modules = init_prompts = atexit_operations = _do_nothing
    enable_gui = _do_nothing

    def enable_matplotlib(self, gui: str | None = None) -> tuple[None, str]:
        return None, "agg"

    def showtraceback(self, exc_tuple: Any = None, *arguments: object, **options: object) -> None:
        """`%run` and `%%capture` show an exception and go on, which must not pass."""
        self.caught = self.caught or (exc_tuple or sys.exc_info())[1]

    def showsyntaxerror(self, *arguments: object, **options: object) -> None:
        self.showtraceback()


def _true_lines(step: Step, python: str) -> list[int]:
    """For each line of `python`, the line of the cell that it was made from."""
    numbers = compiling.line_numbers(step)
    matcher = SequenceMatcher(None, step["source"].split("\n")[:-1], python.split("\n")[:-1])
    lines = []
    for _, start, end, new_start, new_end in matcher.get_opcodes():
        last = max(end - 1, 0)
        lines += [numbers[min(start + offset, last)] for offset in range(new_end - new_start)]
    return lines


class EmbeddedIPython:
    def __init__(self, namespace: dict[str, Any]) -> None:
        base = import_module("IPython.core.interactiveshell").InteractiveShell
        config = import_module("traitlets.config").Config()
        config.HistoryManager.enabled = False
        config.InteractiveShell.display_page = True
        self.folder = tempfile.TemporaryDirectory(prefix="docheck-")
        self.added_builtins = [name for name in _BUILTINS_OF_IPYTHON if name not in vars(builtins)]

        names_before = dict(namespace)
        shell_class: Any = type("InteractiveShell", (_Headless, base), {})
        self.shell = shell_class.instance(
            config=config, ipython_dir=self.folder.name, user_ns=namespace
        )
        # The shell starts late, and must not replace what earlier cells bound, or hide `_`.
        namespace.pop("_", None)
        namespace.update(names_before)
        vars(builtins).setdefault("get_ipython", self.shell.get_ipython)

        self.shows_displays = False
        self.print_display = self.shell.display_pub.publish
        self.shell.display_pub.publish = self._publish
        self.shell.display_pub.clear_output = self.shell._do_nothing

    def _publish(self, *arguments: object, **options: object) -> None:
        if self.shows_displays:
            self.print_display(*arguments, **options)

    def begin_cell(self, step: Step) -> Step:
        """Returns the step as plain Python."""
        # A console prints what `display` is given; a notebook keeps it apart from the text.
        self.shows_displays = step["cell"]["style"] != "notebook"
        self.shell.caught = None
        python = self.shell.transform_cell(step["source"]).rstrip("\n") + "\n"
        if python == step["source"]:
            return step
        return {**step, "source": python, "lines": _true_lines(step, python)}

    def raise_what_a_magic_caught(self) -> None:
        error, self.shell.caught = self.shell.caught, None
        if error:
            raise error

    def text_of(self, value: object) -> str | None:
        """None if the value displays itself, as a widget does."""
        formats, _ = self.shell.display_formatter.format(value, include=["text/plain"])
        self.raise_what_a_magic_caught()
        text: str | None = formats.get("text/plain")
        return text

    def close(self) -> None:
        type(self.shell).clear_instance()
        for name in self.added_builtins:
            vars(builtins).pop(name, None)
        self.folder.cleanup()
