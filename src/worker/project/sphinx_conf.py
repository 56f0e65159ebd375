"""Evaluates a conf.py as Sphinx would, without Sphinx."""

from __future__ import annotations

import builtins
import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Literal

    from ..base.messages import ConfValues, Variables

    Format = Literal["rst", "markdown", "notebook"]

_MARKDOWN_EXTENSIONS = ("myst", "recommonmark", "m2r", "sphinx_mdinclude")
_NOTEBOOK_EXTENSIONS = ("myst_nb", "nbsphinx")


class _Tags(set):  # type: ignore[type-arg]
    """What conf.py knows as `tags`."""

    has = set.__contains__
    remove = set.discard


def _flag_names(flags: int | None) -> list[str] | None:
    if flags is None:
        return None
    import doctest

    return [name for name, bit in doctest.OPTIONFLAGS_BY_NAME.items() if flags & bit]


def _format(suffix: str, filetype: str | None) -> Format | None:
    """Without a filetype, a suffix is RST's unless an extension claims it."""
    if filetype == "restructuredtext":
        return "rst"
    if filetype == "markdown" or suffix in (".md", ".markdown"):
        return "markdown"
    if suffix == ".ipynb":
        return "notebook"
    return "rst" if filetype is None else None


def _suffixes(conf: dict[str, Any]) -> list[tuple[str, Format]]:
    named = conf.get("source_suffix", ".rst")
    if isinstance(named, str):
        named = [named]
    filetypes = dict(named) if isinstance(named, dict) else dict.fromkeys(named)
    if any(name.startswith(_MARKDOWN_EXTENSIONS) for name in conf.get("extensions", ())):
        filetypes.setdefault(".md", "markdown")
    if any(name in _NOTEBOOK_EXTENSIONS for name in conf.get("extensions", ())):
        filetypes.setdefault(".ipynb", None)
    formats = [(suffix, _format(suffix, filetype)) for suffix, filetype in filetypes.items()]
    return [(suffix, markup) for suffix, markup in formats if markup]


def _changed_variables(before: dict[str, str]) -> Variables:
    names = {*before, *os.environ}
    return {
        name: os.environ.get(name) for name in names if os.environ.get(name) != before.get(name)
    }


def _text(value: object) -> str | None:
    return None if value is None else str(value)


def evaluate(file: str) -> ConfValues:
    root, folder = os.getcwd(), os.path.dirname(file)
    os.chdir(folder)
    path_before, variables_before = list(sys.path), dict(os.environ)
    conf: dict[str, Any] = {"__builtins__": builtins, "__file__": file, "tags": _Tags()}
    with open(file, "rb") as stream:
        code = compile(stream.read(), file, "exec", dont_inherit=True)
    exec(code, conf)
    # A relative doctest_path starts wherever sphinx-build is run: in the root, or beside conf.py.
    doctest_path = [
        os.path.join(start, entry)
        for entry in conf.get("doctest_path", ())
        for start in (root, folder)
    ]
    added_path = [entry for entry in [*doctest_path, *sys.path] if entry not in path_before]
    return {
        "global_setup": conf.get("doctest_global_setup", ""),
        "global_cleanup": conf.get("doctest_global_cleanup", ""),
        "path": [os.path.abspath(entry) for entry in added_path],
        "default_flags": _flag_names(conf.get("doctest_default_flags")),
        "test_doctest_blocks": conf.get("doctest_test_doctest_blocks", "default") or "",
        "fail_fast": bool(conf.get("doctest_fail_fast")),
        "exclude_patterns": [*conf.get("exclude_patterns", ()), *conf.get("templates_path", ())],
        "include_patterns": conf.get("include_patterns"),
        "source_suffixes": _suffixes(conf),
        "fence_as_directive": sorted(conf.get("myst_fence_as_directive", ())),
        "highlight_language": _text(conf.get("highlight_language")),
        "ipython_execlines": list(map(str, conf.get("ipython_execlines") or ())),
        "plot_pre_code": _text(conf.get("plot_pre_code")),
        "plot_basedir": _text(conf.get("plot_basedir")),
        "plot_working_directory": _text(conf.get("plot_working_directory")),
        "environment": _changed_variables(variables_before),
        "options": conf.get("docheck_options", {}),
    }
