"""Answers which of a document's references the library contradicts."""

from __future__ import annotations

import warnings

from ..api.check import own_module
from ..api.library import Library
from . import links, parameters, signatures

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..base.messages import ReferencesQuestion, StaleReference


def check(question: ReferencesQuestion) -> list[StaleReference]:
    warnings.simplefilter("ignore")
    library = Library(question["packages"], question["packages"])
    for top in library.tops:
        library.module(top)  # Its files are found through the imported package.
    if question["module"]:
        try:
            if own_module(question["module"], question["file"]) is None:
                return []
        except BaseException:  # Its links may still be followed.
            pass
    stale: list[StaleReference] = []
    for index, reference in enumerate(question["references"]):
        if reference["kind"] == "signature":
            faults = signatures.faults_of(reference, library)
        elif reference["kind"] == "parameter":
            faults = parameters.faults_of(reference, library)
        else:
            faults = links.faults_of(reference, library)
        for start, word, fault in faults:
            stale.append(
                {
                    "index": index,
                    "offset": len(reference["text"][:start].encode()),
                    "word": word,
                    "code": fault.code,
                    "name": fault.name,
                    "message": fault.message,
                    "nearest": fault.nearest,
                    "home": fault.home,
                }
            )
    return stale
