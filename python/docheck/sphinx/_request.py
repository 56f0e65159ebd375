"""Describes a build to the binary. `src/front/sphinx.rs` reads it."""

from __future__ import annotations

import codecs
import doctest
import json
import os
import re
import sys
from typing import TYPE_CHECKING, Any, Literal

from sphinx.util import get_filetype, logging

from . import _autodoc

if TYPE_CHECKING:
    from sphinx.application import Sphinx
    from sphinx.config import Config

    from ._messages import Page, Request

logger = logging.getLogger(__name__)

BOOLEAN_OR_NUMBER = re.compile(r"[Tt]rue|[Ff]alse|(0|[1-9][0-9]*)(\.[0-9]+)?")


def _for_json(value: object) -> object:
    """What conf.py may naturally hold, and JSON cannot."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, (set, frozenset)):
        return sorted(value, key=str)
    raise ValueError(f"`docheck_options` cannot hold {value!r}")


def _options(config: Config) -> dict[str, Any]:
    if not isinstance(config.docheck_options, dict):
        raise ValueError("`docheck_options` must be a dictionary")
    named = {str(key).replace("_", "-"): value for key, value in config.docheck_options.items()}
    options: dict[str, Any] = json.loads(json.dumps(named, default=_for_json))
    # `-D docheck_options.fail-build=true` arrives as text.
    for key, value in options.items():
        if key != "filter" and isinstance(value, str) and BOOLEAN_OR_NUMBER.fullmatch(value):
            options[key] = json.loads(value.lower())
    encoding = codecs.lookup(config.source_encoding).name
    if not encoding.startswith("utf-8"):
        options.setdefault("encoding", encoding.replace("euc_", "euc-"))
    return options


def _default_flags(config: Config) -> list[str] | None:
    """None unless the project chose them, so that the build and the command agree."""
    name = "doctest_default_flags"
    if name not in config._raw_config and config[name] == config.values[name].default:
        return None
    return [flag for flag, bit in doctest.OPTIONFLAGS_BY_NAME.items() if int(config[name]) & bit]


def _format(path: str, config: Config) -> Literal["rst", "markdown", "notebook"] | None:
    if path.endswith(".ipynb"):
        return "notebook"
    filetype = get_filetype(config.source_suffix, path)
    if filetype == "restructuredtext":
        return "rst"
    if filetype == "markdown" or path.endswith((".md", ".markdown")):
        return "markdown"
    return None


def _pages(app: Sphinx) -> list[Page]:
    records = _autodoc.records(app.env)
    pages: list[Page] = []
    for docname in sorted(app.env.found_docs):
        path = str(app.env.doc2path(docname))
        if markup := _format(path, app.config):
            pages.append({"path": path, "format": markup, "autodoc": records.get(docname, [])})
        else:
            logger.info("docheck: not checked, since it is neither RST nor Markdown: %s", path)
    return pages


def _text(config: Config, name: str) -> str | None:
    value = getattr(config, name, None)
    return None if value is None else str(value)


def _ipython_execlines(config: Config) -> list[str]:
    """The default ones are slow, so the worker imports them only for code that uses them."""
    name = "ipython_execlines"
    if name not in config or config[name] == config.values[name].default:
        return []
    return list(map(str, config[name] or ()))


def describe(app: Sphinx) -> Request:
    config = app.config
    return {
        "conf": os.path.join(app.confdir, "conf.py"),
        "sources": str(app.srcdir),
        "python": sys.executable,
        "sys_path": [os.path.abspath(entry) for entry in sys.path],
        "pages": _pages(app),
        "values": {
            "global_setup": config.doctest_global_setup or "",
            "global_cleanup": config.doctest_global_cleanup or "",
            "path": [os.path.abspath(entry) for entry in config.doctest_path],
            "default_flags": _default_flags(config),
            "test_doctest_blocks": config.doctest_test_doctest_blocks or "",
            # New in Sphinx 9.
            "fail_fast": bool(getattr(config, "doctest_fail_fast", False)),
            "fence_as_directive": sorted(getattr(config, "myst_fence_as_directive", ())),
            "highlight_language": _text(config, "highlight_language"),
            "ipython_execlines": _ipython_execlines(config),
            "plot_pre_code": _text(config, "plot_pre_code"),
            "plot_basedir": _text(config, "plot_basedir"),
            "plot_working_directory": _text(config, "plot_working_directory"),
            "options": _options(config),
        },
    }
