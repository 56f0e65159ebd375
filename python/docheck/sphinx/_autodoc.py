"""Records the docstrings that autodoc puts on each page.

The records live in the build environment, since an incremental build does not read a page again.
"""

from __future__ import annotations

import os
import re
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from docutils.parsers.rst import directives
from sphinx import addnodes
from sphinx.util.docutils import SphinxDirective

from ._origin import Origin, find_origin

if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from docutils.nodes import Node
    from sphinx.application import Sphinx
    from sphinx.environment import BuildEnvironment

# Raise it when a record changes shape: Sphinx then reads every page again.
RECORD_VERSION = 1
AFTER_OTHER_HANDLERS = 10_000


@dataclass(frozen=True)
class _Docstring:
    title: str
    text: str
    origin: Origin | None


@dataclass
class _Run:
    """An autodoc directive, while it runs."""

    path: str
    line: int
    docstrings: list[_Docstring] = field(default_factory=list)


# Innermost last: a directive's body, and a docstring, may hold more directives.
_running: list[_Run] = []


def records(env: BuildEnvironment) -> dict[str, list[dict[str, Any]]]:
    """By document name, in the shape of `Autodoc` in `src/plan/mod.rs`."""
    found: dict[str, list[dict[str, Any]]] = vars(env).setdefault("docheck_autodoc", {})
    return found


def _as_on_page(docstrings: list[_Docstring], nodes: Iterable[Node]) -> list[_Docstring]:
    """Autodoc and autosummary announce members unsorted, and some that they then leave out."""
    titles = [docstrings[0].title] if docstrings else []
    for node in nodes:
        for signature in node.findall(addnodes.desc_signature):
            name = re.split(r"[(\[\s]", signature.rawsource, maxsplit=1)[0]
            titles.append(f"{signature.get('module')}.{name}")
    ranks = {title: rank for rank, title in enumerate(dict.fromkeys(titles))}
    shown = (docstring for docstring in dict.fromkeys(docstrings) if docstring.title in ranks)
    return sorted(shown, key=lambda docstring: ranks[docstring.title])


class _Recording(SphinxDirective):
    """Mixed into each autodoc directive, since the docstring event does not say where it stands."""

    def run(self) -> Sequence[Node]:
        source, line = self.get_source_info()
        if source and os.path.isfile(source):
            run = _Run(os.path.abspath(source), line or 1)
        elif _running:
            run = _Run(_running[-1].path, _running[-1].line)
        else:
            run = _Run(str(self.env.doc2path(self.env.docname)), self.lineno)
        page = records(self.env).setdefault(self.env.docname, [])
        before_inner_directives = len(page)
        _running.append(run)
        try:
            nodes: Sequence[Node] = super().run()  # type: ignore[no-untyped-call]
        finally:
            _running.pop()
        shown = _as_on_page(run.docstrings, nodes)
        page[before_inner_directives:before_inner_directives] = [
            _record(run, docstring) for docstring in shown
        ]
        for docstring in shown:
            if docstring.origin:
                # Autodoc does not watch the file that a docstring is inherited from.
                self.env.note_dependency(docstring.origin.path)
        return nodes


def _record(run: _Run, docstring: _Docstring) -> dict[str, Any]:
    return {
        "directive_path": run.path,
        "directive_line": run.line,
        "title": docstring.title,
        "path": docstring.origin.path if docstring.origin else None,
        "name": docstring.origin.name if docstring.origin else "",
        # JSON for Rust cannot hold a lone surrogate.
        "text": docstring.text.encode(errors="backslashreplace").decode(),
    }


def _note_docstring(
    app: Sphinx, what: str, name: str, obj: object, options: object, lines: list[str]
) -> None:
    if _running:
        _running[-1].docstrings.append(
            _Docstring(name, "\n".join(lines), find_origin(what, name, obj, lines))
        )


def _watch_autodoc(app: Sphinx) -> None:
    """Waits for the builder, when every extension has added its directives."""
    if "sphinx.ext.autodoc" not in app.extensions:
        return
    app.connect("autodoc-process-docstring", _note_docstring, priority=AFTER_OTHER_HANDLERS)
    for name, directive in list(vars(directives)["_directives"].items()):
        # By name: Sphinx 9 has two such classes, and keeps one of them private.
        is_autodoc = any(
            base.__name__ == "AutodocDirective" for base in getattr(directive, "__mro__", ())
        )
        if is_autodoc and not issubclass(directive, _Recording):
            app.add_directive(
                name, type(directive.__name__, (_Recording, directive), {}), override=True
            )


def _forget_page(app: Sphinx, env: BuildEnvironment, docname: str) -> None:
    records(env).pop(docname, None)


def _merge_pages(
    app: Sphinx, env: BuildEnvironment, docnames: Iterable[str], other: BuildEnvironment
) -> None:
    theirs = records(other)
    records(env).update({docname: theirs[docname] for docname in docnames if docname in theirs})


def connect(app: Sphinx) -> None:
    app.connect("builder-inited", _watch_autodoc, priority=AFTER_OTHER_HANDLERS)
    app.connect("env-purge-doc", _forget_page)
    app.connect("env-merge-info", _merge_pages)
