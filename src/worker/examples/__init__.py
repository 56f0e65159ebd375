"""Compiles and executes examples, and captures what they do."""
