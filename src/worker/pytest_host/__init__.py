"""Runs examples inside the project's own pytest, since imitating conftest.py would have no end.

`entry` and `startup` start pytest with `plugin`, which lets it collect and then takes over its test
loop. `running` runs each group inside a pytest item, and `session_end` ends pytest's session. A
*hosted* step is a step that belongs to such an item.
"""
