# An example can break when any module changes, so both hooks check the whole project, as its settings define it.
- id: docheck
  name: docheck
  description: Run the Python examples in the documentation
  entry: docheck
  language: rust
  files: (?i)\.(md|markdown|mdx|rst|txt|py|pyi|ipynb|qmd|toml)$
  pass_filenames: false
- id: docheck-static
  name: docheck (compile only)
  description: Check that the Python examples in the documentation compile, running none of them
  entry: docheck --static
  language: rust
  files: (?i)\.(md|markdown|mdx|rst|txt|py|pyi|ipynb|qmd|toml)$
  pass_filenames: false
