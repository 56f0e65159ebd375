"""Writes notebooks with the real nbformat."""

import venv

import nbformat
from harness import VENV_PYTHON, WINDOWS
from nbformat import v4

PYTHON_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


def code(source, *tags, outputs=None):
    cell = v4.new_code_cell(source, metadata={"tags": list(tags)})
    if outputs is not None:
        cell.update(outputs=outputs, execution_count=1)
    return cell


def value(text):
    return v4.new_output("execute_result", {"text/plain": text}, execution_count=1)


def error(name):
    return v4.new_output("error", ename=name, evalue="", traceback=[])


def notebook(*cells, **metadata):
    """A string stands for a code cell."""
    cells = [code(cell) if isinstance(cell, str) else cell for cell in cells]
    # nbformat's own ids are random, and may hold the very text that a test looks for.
    for number, cell in enumerate(cells):
        cell["id"] = f"id-{number}"
    return v4.new_notebook(cells=cells, metadata={"kernelspec": PYTHON_KERNEL, **metadata})


def notebook_text(*cells, **metadata):
    return nbformat.writes(notebook(*cells, **metadata))


def statuses(run):
    """A letter for each example: passed, failed, skipped, compiled, known or error."""
    return "".join(example["status"][0] for example in run.examples)


def python_without_ipython(folder):
    venv.create(folder, symlinks=not WINDOWS)
    return folder / VENV_PYTHON
