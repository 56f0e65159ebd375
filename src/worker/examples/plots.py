"""Runs the code of `plot` directives in the surroundings that matplotlib's directive gives it."""

from __future__ import annotations

import os
import sys
from contextlib import ExitStack
from importlib import import_module

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ..base.messages import PlotStep

_USUAL_PRE_CODE = "import numpy as np\nfrom matplotlib import pyplot as plt\n"


class Plots:
    """The plots of one group, which leave no figure or style behind for the next."""

    def __init__(self, namespace: dict[str, Any]) -> None:
        self.namespace = namespace
        self.pyplot: Any = import_module("matplotlib.pyplot")
        self.has_run_pre_code = False
        self.undo = ExitStack()
        self.undo.enter_context(self.pyplot.rc_context())
        self.undo.callback(self.pyplot.close, "all")

    def run(self, plot: PlotStep, execute: Callable[[], None]) -> None:
        if plot["closes_figures"]:
            self.pyplot.close("all")
        with ExitStack() as undo:
            self._enter(plot, undo)
            if not self.has_run_pre_code:
                pre_code = _USUAL_PRE_CODE if plot["pre_code"] is None else plot["pre_code"]
                exec(
                    compile(pre_code, "<plot_pre_code>", "exec", dont_inherit=True), self.namespace
                )
                self.has_run_pre_code = True
            execute()
            if plot["draws"]:
                self._draw()

    def _enter(self, plot: PlotStep, undo: ExitStack) -> None:
        if plot["enters_folder"]:
            undo.callback(os.chdir, os.getcwd())
            os.chdir(plot["folder"])
        undo.callback(setattr, sys, "path", sys.path)
        sys.path = [plot["folder"], *sys.path]
        undo.callback(setattr, sys, "argv", sys.argv)
        sys.argv = [plot["file"]]
        if "__file__" in self.namespace:
            undo.callback(self.namespace.setdefault, "__file__", self.namespace.pop("__file__"))

        def show(*arguments: object, **named: object) -> None:
            """Ends the figures so far, as if a user had closed their windows."""
            self._draw()
            if not plot["shares_figures"]:
                self.pyplot.close("all")

        undo.callback(setattr, self.pyplot, "show", self.pyplot.show)
        self.pyplot.show = show

    def _draw(self) -> None:
        """Some faults, such as bad math in a label, show only when a figure is drawn."""
        numbers = self.pyplot.get_fignums()
        if not numbers:
            return
        current = self.pyplot.gcf()
        for number in numbers:
            self.pyplot.figure(number).draw_without_rendering()
        self.pyplot.figure(current.number)

    def close(self) -> None:
        self.undo.close()
