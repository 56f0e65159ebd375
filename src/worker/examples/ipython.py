"""Runs cells in the user's own IPython: its shell, without a kernel, a history or a profile."""

from __future__ import annotations

import builtins
import os
import re
import sys
import tempfile
from difflib import SequenceMatcher
from importlib import import_module
from importlib.util import find_spec

from ..base import wire
from . import capture, compiling

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Coroutine
    from typing import Any

    from ..base.messages import Step

_INLINE_BACKEND = "module://matplotlib_inline.backend_inline"
_BUILTINS_OF_IPYTHON = ("__IPYTHON__", "display", "get_ipython")


def start(namespace: dict[str, Any], is_notebook: bool) -> EmbeddedIPython | None:
    """None if IPython is not installed. A broken installation raises."""
    try:
        import_module("IPython")
    except ModuleNotFoundError as error:
        if error.name == "IPython":
            return None
        raise
    return EmbeddedIPython(namespace, is_notebook)


def _do_nothing(*arguments: object, **options: object) -> None:
    pass


class _Headless:
    """Replaces the parts of `InteractiveShell` that need a user, or would outlast the group."""

    caught: BaseException | None = None

    init_virtualenv = init_sys_modules = init_prompts = atexit_operations = _do_nothing
    enable_gui = _do_nothing

    def enable_matplotlib(self, gui: str | None = None) -> Any:
        """No backend may wait for somebody to close a window."""
        if os.environ.get("MPLBACKEND") == _INLINE_BACKEND:
            return super().enable_matplotlib("inline")  # type: ignore[misc]
        return None, "agg"

    def showtraceback(self, exc_tuple: Any = None, *arguments: object, **options: object) -> None:
        """IPython shows an exception and goes on, after a magic or a display too."""
        self.caught = self.caught or (exc_tuple or sys.exc_info())[1]

    def showsyntaxerror(self, *arguments: object, **options: object) -> None:
        self.showtraceback()


class _OnTrueLines:
    """Gives IPython's compiler a cell that is parsed already, under its document's name."""

    # The file's name and the tree. A magic may compile other code, which IPython then parses.
    waiting: tuple[str, Any] | None = None

    def cache(self, *arguments: object, **options: object) -> Any:
        if self.waiting:
            return self.waiting[0]
        return super().cache(*arguments, **options)  # type: ignore[misc]

    def ast_parse(self, *arguments: object, **options: object) -> Any:
        waiting, self.waiting = self.waiting, None
        if waiting:
            return waiting[1]
        return super().ast_parse(*arguments, **options)  # type: ignore[misc]


def _show(data: dict[str, Any], *arguments: object, **options: object) -> None:
    if "text/plain" in data:
        capture.show_text(str(data["text/plain"]))


def _clear_output(wait: bool = False) -> None:
    capture.flush_replacements()
    wire.send({"clear": bool(wait)})


def _true_lines(step: Step, python: str) -> list[int]:
    """For each line of `python`, the line of the cell that it was made from."""
    numbers = compiling.line_numbers(step)
    matcher = SequenceMatcher(None, step["source"].split("\n")[:-1], python.split("\n")[:-1])
    lines = []
    for _, start, end, new_start, new_end in matcher.get_opcodes():
        last = max(end - 1, 0)
        lines += [numbers[min(start + offset, last)] for offset in range(new_end - new_start)]
    return lines


def _from_cell_on(error: BaseException, file: str) -> BaseException:
    """Takes IPython's own frames off the start of the traceback."""
    entry = error.__traceback__
    while entry and entry.tb_frame.f_code.co_filename != file:
        entry = entry.tb_next
    return error.with_traceback(entry or error.__traceback__)


class EmbeddedIPython:
    def __init__(self, namespace: dict[str, Any], is_notebook: bool) -> None:
        self.namespace = namespace
        self.is_notebook = is_notebook
        self.backend_before: str | None = None
        # Whether the last cell showed something that a later call may replace.
        self.has_updatable_display = False
        self.folder = tempfile.TemporaryDirectory(prefix="docheck-")
        self.added_builtins = [name for name in _BUILTINS_OF_IPYTHON if name not in vars(builtins)]
        names_before = dict(namespace)
        self.shell = self._new_shell()
        # The shell must not replace what earlier examples bound, or hide `_`.
        namespace.pop("_", None)
        namespace.update(names_before)
        vars(builtins).setdefault("get_ipython", self.shell.get_ipython)

        self.shell.displayhook.write_output_prompt = _do_nothing
        self.shell.displayhook.write_format_data = _show
        self.shell.display_pub.publish = self._publish
        self.shell.display_pub.clear_output = _clear_output
        self.shell.extension_manager.load_extension("storemagic")
        if is_notebook:
            # Libraries tell a notebook from a terminal by whether the shell has this attribute.
            self.shell.kernel = None
            # What `name?` shows goes to a pager there, and is no part of the output.
            self.shell.set_hook("show_in_pager", _do_nothing, priority=0)
        else:
            self.shell.display_formatter.active_types = ["text/plain"]

    def _new_shell(self) -> Any:
        config = import_module("traitlets.config").Config()
        config.HistoryManager.enabled = False
        config.InteractiveShell.display_page = True
        compiler = import_module("IPython.core.compilerop").CachingCompiler
        base = import_module("IPython.core.interactiveshell").InteractiveShell
        shell_class: Any = type("InteractiveShell", (_Headless, base), {})
        return shell_class.instance(
            config=config,
            ipython_dir=self.folder.name,
            user_ns=self.namespace,
            compiler_class=type("Compiler", (_OnTrueLines, compiler), {}),
        )

    def _publish(self, data: dict[str, Any], *arguments: object, **options: Any) -> None:
        if options.get("update"):
            return
        if "display_id" in (options.get("transient") or {}):
            self.has_updatable_display = True
        _show(data)

    def draw_figures_inline(self) -> None:
        self.backend_before = os.environ["MPLBACKEND"]
        # As it is imported, matplotlib reads this and connects itself to the shell.
        os.environ["MPLBACKEND"] = _INLINE_BACKEND
        if "matplotlib" in sys.modules:
            self.shell.enable_matplotlib()
            import_module("IPython.core.pylabtools").select_figure_formats(self.shell, {"png"})

    def as_python(self, step: Step) -> Step:
        python = self.shell.transform_cell(step["source"]).rstrip("\n") + "\n"
        if python == step["source"]:
            return step
        if self.is_notebook:
            self._add_magics_of_kernel(python)
        return {**step, "source": python, "lines": _true_lines(step, python)}

    def _add_magics_of_kernel(self, python: str) -> None:
        """Such as `%autosave`. They are slow to import, so this waits for an unknown magic."""
        names = re.findall(r"\.run_line_magic\('(\w+)'", python)
        if not all(map(self.shell.find_line_magic, names)) and find_spec("ipykernel"):
            self.shell.register_magics(import_module("ipykernel.zmqshell").KernelMagics)

    def awaits(self, python: str) -> bool:
        return bool(self.shell.should_run_async(python, transformed_cell=python))

    def run(
        self,
        step: Step,
        file: str,
        number: int,
        finish: Callable[[Coroutine[Any, Any, None]], object],
    ) -> None:
        """`step` is plain Python. `finish` runs a coroutine to its end."""
        self.shell.compile.waiting = file, compiling.parse_step(step, file)
        self.shell.execution_count = number
        self.has_updatable_display = False
        # IPython keeps `_` in the namespace, and a `>>>` example after this one in the builtins.
        capture.forget_last_value()
        if "_" not in vars(builtins):
            self.namespace.setdefault("_", self.shell.displayhook._)
        try:
            finish(self._run_cell(step["source"]))
        finally:
            if "_" in self.namespace and self.namespace["_"] is self.shell.displayhook._:
                capture.keep_last_value(self.namespace.pop("_"))
        error, self.shell.caught = self.shell.caught, None
        if error:
            raise _from_cell_on(error, file)

    async def _run_cell(self, python: str) -> None:
        """Does what a kernel does with its shell."""
        result = None
        try:
            result = await self.shell.run_cell_async(
                python, store_history=True, transformed_cell=python
            )
            self.shell.caught = self.shell.caught or result.error_before_exec
            self.shell.caught = self.shell.caught or result.error_in_exec
        finally:
            self.shell.events.trigger("post_execute")
            self.shell.events.trigger("post_run_cell", result)

    def close(self) -> None:
        if self.backend_before:
            os.environ["MPLBACKEND"] = self.backend_before
            if "matplotlib" in sys.modules:
                sys.modules["matplotlib"].use(self.backend_before)
                sys.modules["matplotlib"].interactive(False)
        type(self.shell).clear_instance()
        for name in self.added_builtins:
            vars(builtins).pop(name, None)
        self.folder.cleanup()
