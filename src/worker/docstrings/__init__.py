"""Finds an imported module's docstrings, and the files that spell them out."""
