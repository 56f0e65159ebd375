"""Records what a run depends on, for the cache and `--watch`."""
