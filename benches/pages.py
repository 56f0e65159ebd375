"""Generates the benchmark's pages: RST with about 20 examples each, which every tool can run."""

from __future__ import annotations

from pathlib import Path

LOOP = 1_500_000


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


def _page(kind: str, number: int) -> str:
    blocks = [
        block
        for part in range(4)
        for block in (_numpy if kind == "numpy" else _cheap)(number + part)
    ]
    if kind == "numpy":
        blocks.insert(0, ">>> import numpy as np")
    if kind == "compute":
        blocks.append(f">>> sum(step % 2 for step in range({LOOP}))\n{LOOP // 2}")
    prose = "\n\nA sentence of prose stands between the examples, as in real pages.\n\n"
    return f"Page {number}\n==========" + prose + prose.join(blocks) + "\n"


def write(folder: Path, kind: str, count: int) -> list[str]:
    """Returns the pages' names."""
    (folder / "index.rst").write_text("Index\n=====\n")
    names = [f"page{number}.rst" for number in range(count)]
    for number, name in enumerate(names):
        (folder / name).write_text(_page(kind, number))
    return names
