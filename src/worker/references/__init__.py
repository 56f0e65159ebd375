"""The check of references: links, signatures and parameter lists, against the library."""
