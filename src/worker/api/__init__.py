"""The API check."""
