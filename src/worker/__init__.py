"""The Python side of docheck: it executes and captures, and judges nothing.

These files are embedded in the binary and loaded by `boot`. They use the standard
library alone, and import as little of it as they can until it is needed.
"""
