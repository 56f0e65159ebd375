"""Makes a waiting session the parent of those documents that start with more imports than others.

It speaks on its supervisor's channel, and exits when those documents are done. So what all
documents import, and what the supervisor has learned, is not imported again for each such group.
"""

from __future__ import annotations

import os
import sys

from . import import_report, orphans, warming, wire

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .messages import Finished, Preparation


def extend(preparation: Preparation, fork: Callable[[], int]) -> bool:
    """False if the imports would load nothing, so that the process can remain a session."""
    if all(map(_loads_nothing, preparation["imports"])):
        wire.send({"extended": None})
        return False
    warming.warm(preparation["imports"], preparation["folder_varies"], fork)
    finished: Finished = {"inputs": None, "stays": True}
    import_report.add_to(finished)
    orphans.adopt()
    # The lifeline's signal goes to the supervisor's process group.
    os.setpgid(0, os.getppid())
    wire.send({"extended": finished})
    return True


def _loads_nothing(statement: str) -> bool:
    """docheck writes each as `import a.b` or `from a.b import c, d`."""
    _, name, *rest = statement.replace(",", "").split()
    if name not in sys.modules:
        return False
    names = getattr(sys.modules[name], "__dict__", {})
    return all(member in names or member == "*" for member in rest[1:])
