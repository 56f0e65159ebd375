"""Finds an imported module's docstrings, and the source files that hold their text."""
