"""The Python side of docheck: `python -m docheck`, and the Sphinx extension `docheck.sphinx`."""

from ._binary import BinaryNotFoundError, find_binary

__all__ = ["BinaryNotFoundError", "find_binary"]
