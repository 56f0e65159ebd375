"""Records what a run depends on, for the cache and `--watch`.

`tracking` installs the hooks, `accesses` records what they see, and `mentions` guesses what C code
has read. A *doubt* is a sign that the record is incomplete, and keeps a result out of the cache.
"""
