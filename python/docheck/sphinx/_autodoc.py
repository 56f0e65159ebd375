"""Records the docstrings that autodoc puts on each page.

The records live in the build environment, since an incremental build does not read a page again.
"""

from __future__ import annotations

import os
import re
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from docutils.parsers.rst import directives
from sphinx import addnodes
from sphinx.util.docutils import SphinxDirective

from ._origin import Origin, find_origin

if TYPE_CHECKING:
    from collections.abc import Iterable, Sequence

    from docutils.nodes import Node
    from sphinx.application import Sphinx
    from sphinx.environment import BuildEnvironment

    from ._messages import AutodocRecord

# Raise it when a record changes shape: Sphinx then reads every page again.
RECORD_VERSION = 1
AFTER_OTHER_HANDLERS = 10_000


@dataclass(frozen=True)
class _Docstring:
    title: str
    text: str
    origin: Origin | None


@dataclass
class _RunningDirective:
    path: str
    line: int
    docstrings: list[_Docstring] = field(default_factory=list)


# Innermost last: a directive's body, and a docstring, may hold more directives.
_running: list[_RunningDirective] = []


def records(env: BuildEnvironment) -> dict[str, list[AutodocRecord]]:
    """By the page's docname."""
    found: dict[str, list[AutodocRecord]] = vars(env).setdefault("docheck_autodoc", {})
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
        directive = _RunningDirective(*self._place())
        page_records = records(self.env).setdefault(self.env.docname, [])
        position = len(page_records)
        _running.append(directive)
        try:
            nodes: Sequence[Node] = super().run()  # type: ignore[no-untyped-call]
        finally:
            _running.pop()
        shown = _as_on_page(directive.docstrings, nodes)
        # Before the records that directives inside this one have added meanwhile.
        page_records[position:position] = [_record(directive, docstring) for docstring in shown]
        for docstring in shown:
            if docstring.origin:
                # Autodoc does not watch the file that a docstring is inherited from.
                self.env.note_dependency(docstring.origin.path)
        return nodes

    def _place(self) -> tuple[str, int]:
        path, line = self.get_source_info()
        if path and os.path.isfile(path):
            return os.path.abspath(path), line or 1
        if _running:  # It stands in a docstring, so the outer directive's place serves.
            return _running[-1].path, _running[-1].line
        return str(self.env.doc2path(self.env.docname)), self.lineno


def _record(directive: _RunningDirective, docstring: _Docstring) -> AutodocRecord:
    return {
        "directive_path": directive.path,
        "directive_line": directive.line,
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
        origin = find_origin(what, name, obj, lines)
        _running[-1].docstrings.append(_Docstring(name, "\n".join(lines), origin))


def _watch_autodoc(app: Sphinx) -> None:
    """Waits for the builder, when every extension has added its directives."""
    if "sphinx.ext.autodoc" not in app.extensions:
        return
    app.connect("autodoc-process-docstring", _note_docstring, priority=AFTER_OTHER_HANDLERS)
    for name, directive in list(vars(directives)["_directives"].items()):
        if _is_autodoc(directive) and not issubclass(directive, _Recording):
            recording = type(directive.__name__, (_Recording, directive), {})
            app.add_directive(name, recording, override=True)


def _is_autodoc(directive: object) -> bool:
    """By name: Sphinx 9 has two such classes, and keeps one of them private."""
    return any(base.__name__ == "AutodocDirective" for base in getattr(directive, "__mro__", ()))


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
