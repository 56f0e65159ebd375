#!/usr/bin/env python3
"""Builds docheck, and rewrites the book's reference of options from its `--help`."""

from __future__ import annotations

import re
import subprocess
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parent.parent
PAGE = REPOSITORY / "book/src/reference/options.md"

INTRODUCTION = """\
<!-- scripts/update_options.py writes this page from `docheck --help`. Do not edit it. -->

# Options

[Settings](settings.md) has the keys of a settings file, and says which value wins when several are
given. The rest of this page is what `docheck --help` prints.

---
"""

# As in `  -j, --jobs <N>    Documents to run at a time`. A wrapped description is indented further.
OPTION = re.compile(r" {2,6}(?P<spelling>\S+(?: \S+)*)(?: {2,}(?P<description>.*))?")
HEADING = re.compile(r"(?P<title>\w[\w ]*):")
# A code span, or a word that a renderer would change: an option, or one with Markdown's signs.
VERBATIM = re.compile(r"`[^`]*`|(?<![\w-])--?\w[\w=-]*|[\w.$/]*[*<>_$][\w*<>$/]*")


def markdown(text: str) -> str:
    """One line of Markdown that reads as this help text does."""
    one_line = " ".join(text.split())
    return VERBATIM.sub(lambda word: f"`{word[0].strip('`')}`", one_line)


def table(lines: list[str]) -> str:
    descriptions: dict[str, str] = {}
    spelling = ""
    for line in lines:
        if option := OPTION.fullmatch(line):
            spelling = option["spelling"]
            descriptions[spelling] = option["description"] or ""
        else:
            descriptions[spelling] += f" {line}"

    rows = ["| Option | Meaning |", "|---|---|"]
    for spelling, description in descriptions.items():
        cells = [f"`{spelling}`", markdown(description)]
        rows.append("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |")
    return "\n".join(rows)


def page(help_text: str) -> str:
    parts = []
    # A part of the help starts in the first column, after an empty line.
    for part in re.split(r"\n\n(?=\S)", help_text.strip()):
        first_line, *other_lines = part.splitlines()
        if heading := HEADING.fullmatch(first_line):
            parts += [f"## {heading['title']}", table(other_lines)]
        elif first_line.startswith("Usage:"):
            parts.append(f"```text\n{part}\n```")
        else:
            parts.append(markdown(part))
    return INTRODUCTION + "\n" + "\n\n".join(parts) + "\n"


def main() -> None:
    command = ["cargo", "run", "--quiet", "--bin", "docheck", "--", "--help"]
    help_text = subprocess.check_output(command, cwd=REPOSITORY, encoding="utf-8")
    PAGE.write_text(page(help_text))


if __name__ == "__main__":
    main()
