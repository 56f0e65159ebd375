"""Runs notebook cells and IPython transcripts as IPython would, but without a kernel.

Starting a kernel takes longer than most notebooks' code. Importing IPython is slow too, so that
waits until a cell needs it.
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

    def __init__(self, namespace: dict[str, Any]) -> None:
        self.namespace = namespace
        self.ipython: EmbeddedIPython | None = None
        self.has_looked_for_ipython = False
        self.count = 0
        self.values: dict[int, object] = {}
        # The cells that could not run for want of IPython.
        self.unrun_sources: list[str] = []
        # With an interactive backend, matplotlib would wait for somebody to close its window.
        self.has_set_backend = "MPLBACKEND" not in os.environ
        if self.has_set_backend:
            os.environ["MPLBACKEND"] = "agg"
            if "matplotlib" in sys.modules:
                sys.modules["matplotlib"].use("agg")

    def run(self, step: Step, execute: Callable[[Step, Edit], None]) -> None:
        cell = step["cell"]
        if "compile_only" in step:
            execute(step, _keeping_last_value(step["source"]))
            return
        self.count = cell["number"] or self.count + 1
        self.namespace.setdefault("Out", self.values)
        if cell["wants_ipython"]:
            self._start_ipython()
        if cell["needs_ipython"] and not self.ipython:
            raise NoIPython
        if self.ipython:
            step = self.ipython.begin_cell(step)

        if cell["style"] == "directive":
            self._run_as_directive(step, execute)
        elif cell["style"] == "console":
            self._run_and_echo(step, execute)
        else:
            try:
                self._run_and_echo(step, execute)
            finally:
                # As Jupyter's inline backend does, so that each cell draws on new figures.
                if "matplotlib.pyplot" in sys.modules:
                    sys.modules["matplotlib.pyplot"].close("all")

    def _start_ipython(self) -> None:
        if self.has_looked_for_ipython:
            return
        with stdlib.Pristine():
            from . import ipython
        self.ipython = ipython.start(self.namespace)
        self.has_looked_for_ipython = True

    def _run_as_directive(self, step: Step, execute: Callable[[Step, Edit], None]) -> None:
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
                self._run_and_echo(part, execute)
            except Exception:
                if not step["cell"]["may_raise"]:
                    raise
        self._run_and_echo(last, execute)

    def _run_and_echo(self, step: Step, execute: Callable[[Step, Edit], None]) -> None:
        execute(step, _keeping_last_value(step["source"]))
        value = self.namespace.pop(_VALUE, None)
        if self.ipython:
            self.ipython.raise_what_a_magic_caught()
        if value is None:
            return
        text = self.ipython.text_of(value) if self.ipython else repr(value)
        if text is not None:
            capture.show_text(text)
        capture.keep_last_value(value)
        self.values[self.count] = self.namespace[f"_{self.count}"] = value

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
        if self.has_set_backend:
            os.environ.pop("MPLBACKEND", None)
