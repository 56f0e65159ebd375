"""Notices examples that a `source-read` handler added to a page.

They go unchecked, since docheck reads pages as they are on disk.
"""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from ._autodoc import AFTER_OTHER_HANDLERS

if TYPE_CHECKING:
    from collections.abc import Iterable

    from sphinx.application import Sphinx
    from sphinx.environment import BuildEnvironment

SIGN_OF_EXAMPLE = re.compile(r"(?m)^[ \t]*>>> |\btestcode(?:::|})|(?:```|code-block[:}]+) *py")


def pages_with_added_examples(env: BuildEnvironment) -> set[str]:
    docnames: set[str] = vars(env).setdefault("docheck_added_to", set())
    return docnames


def _compare_with_file(app: Sphinx, docname: str, texts: list[str]) -> None:
    """Sphinx passes the page's text in a list of one, so that handlers can replace it."""
    path = app.env.doc2path(docname)
    if path.is_file():
        on_disk = path.read_text(app.config.source_encoding, errors="replace")
        if len(SIGN_OF_EXAMPLE.findall(texts[0])) > len(SIGN_OF_EXAMPLE.findall(on_disk)):
            pages_with_added_examples(app.env).add(docname)


def _forget_page(app: Sphinx, env: BuildEnvironment, docname: str) -> None:
    pages_with_added_examples(env).discard(docname)


def _merge_pages(
    app: Sphinx, env: BuildEnvironment, docnames: Iterable[str], other: BuildEnvironment
) -> None:
    theirs = pages_with_added_examples(other)
    pages_with_added_examples(env).update(theirs.intersection(docnames))


def connect(app: Sphinx) -> None:
    app.connect("source-read", _compare_with_file, priority=AFTER_OTHER_HANDLERS)
    app.connect("env-purge-doc", _forget_page)
    app.connect("env-merge-info", _merge_pages)
