"""Under `--isolation worker`, undoes what an earlier document did to the process."""

from __future__ import annotations

import os
import sys

from . import compiling, stdlib

# Copies of descriptors 0 to 2.
_saved_descriptors: list[int] = []


def undo_earlier_document() -> None:
    stdlib.restore_builtins()
    compiling.forget()
    sys.stdin, sys.argv = sys.__stdin__, ["docheck"]
    if not _saved_descriptors:
        _saved_descriptors.extend(os.dup(descriptor) for descriptor in range(3))
    for descriptor, saved in enumerate(_saved_descriptors):
        os.dup2(saved, descriptor)
