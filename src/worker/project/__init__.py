"""Answers questions about the project: its modules, its conf.py, the imports that it presumes."""
