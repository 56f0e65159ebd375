"""Runs examples inside the project's own pytest."""
