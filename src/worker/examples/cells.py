"""Runs notebook cells and IPython transcripts, without a kernel.

Starting a kernel takes longer than most notebooks' code, so IPython's shell runs them in this
process. Where IPython is not installed, the cells that are plain Python still run.
"""

from __future__ import annotations

import ast
import os
import sys

from ..base import stdlib
from . import capture, compiling

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ..base.messages import Step
    from .awaiting import AsyncRunner
    from .compiling import Edit
    from .ipython import EmbeddedIPython

_VALUE = "__docheck_value__"
# What Sphinx's `ipython` directive imports before any page's code.
_DIRECTIVE_IMPORTS = {"np": "import numpy as np", "plt": "import matplotlib.pyplot as plt"}


class NoIPython(Exception):
    pass


def _keeping_last_value(source: str) -> Edit:
    """Binds the value of a final expression to a name, unless a semicolon hides it."""

    def edit(tree: Any) -> None:
        if not tree.body or not isinstance(tree.body[-1], ast.Expr):
            return
        last: Any = tree.body[-1]
        last_line = source.split("\n")[last.end_lineno - 1].encode()
        if last_line[last.end_col_offset :].lstrip().startswith(b";"):
            return
        place = {name: getattr(last, name) for name in last._attributes}
        target = ast.Name(_VALUE, ast.Store(), **place)
        tree.body[-1] = ast.Assign([target], last.value, **place)

    return edit


def _each_statement(step: Step) -> list[Step]:
    try:
        flags = compiling.ONLY_AST | compiling.TOP_LEVEL_AWAIT
        statements = compile(step["source"], "<example>", "exec", flags, True).body
    except SyntaxError:
        return [step]
    ends = [
        statement.end_lineno
        for statement, following in zip(statements, statements[1:])
        if following.lineno > statement.end_lineno
    ]
    lines, numbers = step["source"].split("\n")[:-1], compiling.line_numbers(step)
    return [
        {**step, "source": "\n".join(lines[start:end]) + "\n", "lines": numbers[start:end]}
        for start, end in zip([0, *ends], [*ends, len(lines)])
    ]


class Cells:
    """The cells of one group."""

    def __init__(self, namespace: dict[str, Any], runner: AsyncRunner) -> None:
        self.namespace = namespace
        self.runner = runner
        self.ipython: EmbeddedIPython | None = None
        self.has_started = False
        self.count = 0
        # The cells that could not run for want of IPython.
        self.unrun_sources: list[str] = []

    def run(
        self, step: Step, file: str, in_loop: bool, execute: Callable[[Step, Edit], None]
    ) -> None:
        """`execute` runs plain Python, for when there is no IPython."""
        cell = step["cell"]
        if "compile_only" in step:
            execute(step, _keeping_last_value(step["source"]))
            return
        if not self.has_started:
            self._start(is_notebook=cell["style"] == "notebook")
        if cell["needs_ipython"] and not self.ipython:
            raise NoIPython
        if self.ipython:
            step = self.ipython.as_python(step)
        self.count = cell["number"] or self.count + 1

        def run_part(part: Step) -> None:
            if not self.ipython:
                self._run_without_ipython(part, execute)
            elif in_loop or self.ipython.awaits(part["source"]):
                self.ipython.run(part, file, self.count, self.runner.finish_in_loop)
            else:
                self.ipython.run(part, file, self.count, self.runner.finish_without_loop)

        own_file = self.namespace.pop("__file__", None)
        try:
            if cell["style"] == "directive":
                self._run_as_directive(step, run_part)
            else:
                run_part(step)
        finally:
            if own_file:
                self.namespace.setdefault("__file__", own_file)

    def _start(self, is_notebook: bool) -> None:
        with stdlib.Pristine():
            from . import ipython
        self.ipython = ipython.start(self.namespace, is_notebook)
        self.has_started = True
        # docheck's default is Agg, which draws nothing. A kernel's is to draw after each cell.
        if self.ipython and is_notebook and os.environ.get("MPLBACKEND", "").lower() == "agg":
            self.ipython.draw_figures_inline()

    def _run_as_directive(self, step: Step, run_part: Callable[[Step], None]) -> None:
        """Sphinx enters one statement after another, and goes on after an allowed exception."""
        for name, statement in _DIRECTIVE_IMPORTS.items():
            if name not in self.namespace and f"{name}." in step["source"]:
                try:  # noqa: SIM105
                    exec(statement, self.namespace)
                except ModuleNotFoundError:
                    pass
        *earlier, last = _each_statement(step)
        for part in earlier:
            try:
                run_part(part)
            except Exception:
                if not step["cell"]["may_raise"]:
                    raise
        run_part(last)

    def _run_without_ipython(self, step: Step, execute: Callable[[Step, Edit], None]) -> None:
        values = self.namespace.setdefault("Out", {})
        try:
            execute(step, _keeping_last_value(step["source"]))
        finally:
            # As Jupyter's inline backend does, so that each cell draws on new figures.
            if step["cell"]["style"] == "notebook" and "matplotlib.pyplot" in sys.modules:
                sys.modules["matplotlib.pyplot"].close("all")
        value = self.namespace.pop(_VALUE, None)
        if value is not None:
            capture.show_value(value)
            capture.keep_last_value(value)
            values[self.count] = self.namespace[f"_{self.count}"] = value

    def cannot_be_compared(self, step: Step) -> bool:
        """Whether the notebook may store something else than the cell that has just run showed."""
        is_updatable = bool(self.ipython and self.ipython.has_updatable_display)
        return is_updatable and step["cell"]["has_stored_output"]

    def skips_for_want_of_ipython(self, step: Step, error: BaseException) -> bool:
        """Whether the cell needs the missing IPython, or a name from a cell that did."""
        is_skipped = isinstance(error, NoIPython) or self._lacks_name_of_unrun_cell(error)
        if is_skipped:
            self.unrun_sources.append(step["source"])
        return is_skipped

    def _lacks_name_of_unrun_cell(self, error: BaseException) -> bool:
        if type(error) is not NameError or not self.unrun_sources:
            return False
        with stdlib.Pristine():
            import re

            missing = re.match(r"name '(\w+)' is not defined", str(error))
            return bool(missing and missing[1] in re.findall(r"\w+", " ".join(self.unrun_sources)))

    def close(self) -> None:
        if self.ipython:
            self.ipython.close()
