"""What the extension and the binary tell each other. `src/front/sphinx.rs` is the other end."""

from __future__ import annotations

from typing import Literal, TypedDict


class Request(TypedDict):
    conf: str
    sources: str
    python: str
    sys_path: list[str]
    pages: list[Page]
    values: ConfValues


class Page(TypedDict):
    path: str
    format: Literal["rst", "markdown", "notebook"]
    autodoc: list[AutodocRecord]


class AutodocRecord(TypedDict):
    """A docstring that autodoc put on a page."""

    directive_path: str
    directive_line: int
    title: str
    path: str | None  # Where it was written, if that is known.
    name: str
    text: str


class ConfValues(TypedDict):
    global_setup: str
    global_cleanup: str
    path: list[str]
    default_flags: list[str] | None
    test_doctest_blocks: str
    fail_fast: bool
    fence_as_directive: list[str]
    highlight_language: str | None
    ipython_execlines: list[str]
    plot_pre_code: str | None
    plot_basedir: str | None
    plot_working_directory: str | None
    options: dict[str, object]


class Answer(TypedDict):
    warnings: list[BuildWarning]
    notes: list[str]
    summary: str
    fail_build: bool


class BuildWarning(TypedDict):
    message: str
    location: str
    subtype: str
