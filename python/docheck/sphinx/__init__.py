"""The Sphinx extension `docheck.sphinx`, which turns each wrong example into a warning."""

from __future__ import annotations

import json
import os
import subprocess
from importlib import metadata
from typing import TYPE_CHECKING

import sphinx
from sphinx.errors import VersionRequirementError
from sphinx.util import logging

from .._binary import find_binary
from . import _added, _autodoc, _request

if TYPE_CHECKING:
    from sphinx.application import Sphinx
    from sphinx.environment import BuildEnvironment
    from sphinx.util.typing import ExtensionMetadata

    from ._messages import Answer, BuildWarning, Request

logger = logging.getLogger(__name__)

WARNING_TYPE = "docheck"
EXIT_WRONG, EXIT_FATAL = 1, 2
OLDEST_SPHINX = 8


def _ask(request: Request) -> Answer:
    """Raises OSError or ValueError, with the reason, if there is no answer."""
    binary = find_binary()
    process = subprocess.run(
        [binary, "--sphinx-request"],
        input=json.dumps(request),
        stdout=subprocess.PIPE,
        # A terminal shows docheck's progress as it goes.
        stderr=None if os.isatty(2) else subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
    )
    stderr = (process.stderr or "").strip()
    if process.returncode != 0:
        cause = stderr.removeprefix("docheck: error: ")
        raise OSError(cause or f"{binary} {_describe_exit(process.returncode)}")
    if stderr:
        logger.info("%s", stderr)
    try:
        answer = json.loads(process.stdout)
        return {
            "warnings": answer["warnings"],
            "notes": answer["notes"],
            "summary": answer["summary"],
            "fail_build": answer["fail_build"],
        }
    except (ValueError, LookupError, TypeError):
        raise ValueError(
            f"{binary} gave no answer that this version of the extension can read"
        ) from None


def _describe_exit(status: int) -> str:
    return f"was ended by signal {-status}" if status < 0 else f"exited with status {status}"


def _check(app: Sphinx, env: BuildEnvironment) -> None:
    """Runs on every build, even if no page was read: the binary knows which results still hold."""
    try:
        answer = _ask(_request.describe(app))
    except (OSError, ValueError) as cause:
        # No type, so it cannot be suppressed. An exception would bury the reason in Sphinx's
        # crash report.
        logger.error("docheck could not check the examples: %s", cause)
        app.statuscode = EXIT_FATAL
        return
    for note in answer["notes"]:
        logger.warning("%s", note, type=WARNING_TYPE, subtype="note")
    for docname in sorted(_added.pages_with_added_examples(env)):
        note = "examples that another extension added are not checked"
        logger.warning(note, location=(docname, 1), type=WARNING_TYPE, subtype="note")
    for warning in answer["warnings"]:
        _log(warning)
        is_suppressed = logging.is_suppressed_warning(
            WARNING_TYPE, warning["subtype"], app.config.suppress_warnings
        )
        if answer["fail_build"] and not is_suppressed:
            app.statuscode = EXIT_WRONG
    if answer["summary"]:
        logger.info("docheck: %s", answer["summary"])


def _log(warning: BuildWarning) -> None:
    location, subtype = warning["location"], warning["subtype"]
    logger.warning("%s", warning["message"], location=location, type=WARNING_TYPE, subtype=subtype)


def _version() -> str:
    try:
        return metadata.version("docheck-cli")
    except metadata.PackageNotFoundError:
        return "unknown"


def setup(app: Sphinx) -> ExtensionMetadata:
    if sphinx.version_info[0] < OLDEST_SPHINX:
        # Sphinx turns this into a message that names the extension and the version.
        raise VersionRequirementError(str(OLDEST_SPHINX))
    # Without it, `testcode` and its kin are unknown directives.
    app.setup_extension("sphinx.ext.doctest")
    app.add_config_value("docheck_options", {}, "", types=frozenset({dict}))
    _autodoc.connect(app)
    _added.connect(app)
    app.connect("env-updated", _check)
    return {
        "version": _version(),
        "env_version": _autodoc.RECORD_VERSION,
        "parallel_read_safe": True,
        "parallel_write_safe": True,
    }
