"""What a session tells docheck about its imports, when its document has ended."""

from __future__ import annotations

import sys

from . import import_costs, imports

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .messages import Finished


def add_to(finished: Finished) -> None:
    attempts = imports.timed_attempts
    if len(attempts) > imports.FEW_ATTEMPTS:
        finished["slow_imports"] = import_costs.slow_imports(attempts)
        finished["all_slow_imports"] = import_costs.slow_imports(attempts, only_installed=False)
        finished["loaded_modules"] = len(sys.modules)
    if imports.find_stashed:
        from . import stash, stash_variables

        finished["used_stash"], finished["doubt"] = bool(stash.shown), stash.doubt()
        finished["imported_ahead"] = stash.lessons_shown()
        finished["wanted_variables"] = stash_variables.wanted
