"""Which imports count as slow, from made-up times."""

import runpy
import sys

from harness import REPOSITORY

slow_imports = runpy.run_path(str(REPOSITORY / "src/worker/process/import_costs.py"))[
    "slow_imports"
]


def from_the_start(attempts):
    """As if no module had been loaded before them."""
    return [(name, time, 0) for name, time in attempts]


def test_an_import_lasts_until_its_last_inner_one():
    import json.decoder  # noqa: F401

    attempts = [("json", 1.0), ("json.decoder", 1.5)]
    assert slow_imports(from_the_start(attempts)) == [("json", 0.5)]


def test_a_failed_import_in_a_later_example_does_not_count_towards_it():
    import json.decoder  # noqa: F401

    attempts = [("json", 1.0), ("absent", 1.25), ("json.decoder", 1.5), ("also_absent", 60.0)]
    assert slow_imports(from_the_start(attempts)) == [("json", 0.5)]


def test_a_module_that_was_loaded_before_the_document_is_left_out():
    import json.decoder  # noqa: F401

    loaded = len(sys.modules)
    assert slow_imports([("json", 1.0, loaded), ("json.decoder", 1.5, loaded)]) == []
