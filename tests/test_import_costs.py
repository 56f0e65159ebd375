"""Which imports count as slow, from made-up times."""

import runpy

from harness import REPOSITORY

slow_imports = runpy.run_path(str(REPOSITORY / "src/worker/import_costs.py"))["slow_imports"]


def test_an_import_lasts_until_its_last_inner_one():
    import json.decoder  # noqa: F401

    assert slow_imports([("json", 1.0), ("json.decoder", 1.5)]) == [("json", 0.5)]


def test_a_failed_import_in_a_later_example_does_not_count_towards_it():
    import json.decoder  # noqa: F401

    attempts = [("json", 1.0), ("absent", 1.25), ("json.decoder", 1.5), ("also_absent", 60.0)]
    assert slow_imports(attempts) == [("json", 0.5)]
