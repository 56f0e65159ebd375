"""Generates the benchmark's pages: RST with about 20 examples each, and small notebooks."""

from __future__ import annotations

import json
from pathlib import Path

LOOP = 1_500_000
SYBIL_CONFTEST = """\
from sybil import Sybil
from sybil.parsers.rest import DocTestParser

pytest_collect_file = Sybil([DocTestParser()], pattern="page*.rst").pytest()
"""


def _cheap(seed: int) -> list[str]:
    return [
        f">>> items = list(range({seed}, {seed + 5}))\n>>> sum(items)\n{5 * seed + 10}",
        f">>> print('page', {seed})\npage {seed}",
        f">>> def scaled(value):\n...     return value * {seed}\n>>> scaled(3)\n{3 * seed}",
    ]


def _numpy(seed: int) -> list[str]:
    return [
        f">>> row = np.arange(4) + {seed}\n>>> int(row.sum())\n{4 * seed + 6}",
        ">>> row.reshape(2, 2).shape\n(2, 2)",
        f">>> doubled = row * 2\n>>> doubled.tolist()\n{[2 * (seed + step) for step in range(4)]}",
    ]


def _pandas(seed: int) -> list[str]:
    return [
        f">>> frame = pd.DataFrame({{'key': list('aab'), 'value': [1, 2, {seed}]}})",
        f">>> frame.groupby('key')['value'].sum().tolist()\n[3, {seed}]",
        ">>> frame.merge(frame, on='key').shape\n(5, 3)",
    ]


def _page(kind: str, number: int) -> str:
    examples = {"numpy": _numpy, "pandas": _pandas}.get(kind, _cheap)
    blocks = [block for part in range(4) for block in examples(number + part)]
    if kind == "numpy":
        blocks.insert(0, ">>> import numpy as np")
    if kind == "pandas":
        blocks.insert(0, ">>> import pandas as pd")
    if kind == "compute":
        blocks.append(f">>> sum(step % 2 for step in range({LOOP}))\n{LOOP // 2}")
    prose = "\n\nA sentence of prose stands between the examples, as in real pages.\n\n"
    return f"Page {number}\n==========" + prose + prose.join(blocks) + "\n"


def _notebook(number: int) -> str:
    sources = []
    for seed in range(number, number + 4):
        sources += [
            f"items = list(range({seed}, {seed + 5}))\nsum(items)",
            f"print('notebook', {seed})",
            f"def scaled(value):\n    return value * {seed}\n\nassert scaled(3) == {3 * seed}",
        ]
    unrun: dict[str, object] = {
        "cell_type": "code",
        "execution_count": None,
        "metadata": {},
        "outputs": [],
    }
    cells = [{**unrun, "source": source.splitlines(keepends=True)} for source in sources]
    metadata = {"kernelspec": {"name": "python3", "display_name": "Python", "language": "python"}}
    notebook = {"cells": cells, "metadata": metadata, "nbformat": 4, "nbformat_minor": 4}
    return json.dumps(notebook, indent=1)


def write(folder: Path, kind: str, count: int) -> list[str]:
    """Returns the pages' names."""
    if kind == "notebooks":
        names = [f"page{number}.ipynb" for number in range(count)]
        for number, name in enumerate(names):
            (folder / name).write_text(_notebook(number))
        return names
    (folder / "index.rst").write_text("Index\n=====\n")
    names = [f"page{number}.rst" for number in range(count)]
    for number, name in enumerate(names):
        (folder / name).write_text(_page(kind, number))
    return names


def write_for_sybil(folder: Path, count: int) -> None:
    """Pages that each import pandas, which their conftest.py does not."""
    write(folder, "pandas", count)
    (folder / "conftest.py").write_text(SYBIL_CONFTEST)
