"""Changes pytest's options as a user would on its command line."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from argparse import Namespace
    from pathlib import Path

    import pytest

_PLUGIN_MODULES = {"scipy": "scipy_doctest.plugin", "doctestplus": "pytest_doctestplus.plugin"}

# `addopts` may ask for these. docheck schedules and reports by itself.
_OVERRULED: dict[str, object] = {
    "maxfail": 0,
    "usepdb": False,
    "trace": False,
    "collectonly": False,
    "xmlpath": None,
    "numprocesses": 0,  # pytest-xdist
    "dist": "no",
    "tx": [],
    "looponfail": False,
    "cov_source": [],  # pytest-cov
    "htmlpath": None,  # pytest-html
    "doctest_plus_generate_diff": False,
}


def load_tool(config: pytest.Config, tool: str) -> None:
    """Loads the preset's plugin, unless pytest has loaded it already."""
    module = _PLUGIN_MODULES.get(tool)
    loaded = [getattr(plugin, "__name__", None) for plugin in config.pluginmanager.get_plugins()]
    if module and module not in loaded:
        config.pluginmanager.import_plugin(module)


def turn_off_reports(options: Namespace) -> None:
    for name, value in _OVERRULED.items():
        if hasattr(options, name):
            setattr(options, name, value)


def forget_last_run(config: pytest.Config) -> None:
    """Removes the plugins that would select by pytest's last run, and overwrite its record."""
    for name in "lfplugin", "lfplugin-collwrapper", "nfplugin", "stepwiseplugin":
        if config.pluginmanager.has_plugin(name):
            config.pluginmanager.unregister(name=name)


def collects_all_modules(config: pytest.Config, tool: str) -> bool:
    """Whether the project's own settings ask for docstrings."""
    if tool == "doctestplus" and config.getini("doctest_plus"):
        return True
    return any(getattr(config.option, name, False) for name in ("doctestmodules", "doctest_plus"))


def ask_for_documents(config: pytest.Config, tool: str, documents: set[Path]) -> None:
    """Makes the tool collect docheck's documents. Sybil has patterns of its own."""
    # The project may have turned pytest's doctest plugin off.
    if tool in ("docheck", "sybil") or not hasattr(config.option, "doctestmodules"):
        return
    if tool == "doctestplus":
        config.option.doctest_plus = True
    elif any(file.suffix == ".py" for file in documents):
        config.option.doctestmodules = True
    if tool == "pytest":
        return  # docheck reads pages as it does.
    pages = [file for file in documents if file.suffix != ".py"]
    globs = {f"*{page.suffix}" if page.suffix in (".rst", ".md") else page.name for page in pages}
    config.option.doctestglob = [*config.option.doctestglob, *sorted(globs)]
