"""Reads and writes durations such as `1h30m`.

>>> spell(parse("90m"))
'1h30m'
"""

import re

UNITS = {"h": 3600, "m": 60, "s": 1}


def parse(text: str) -> int:
    """The number of seconds in `text`.

    >>> parse("2m5s")
    125
    >>> parse("soon")
    Traceback (most recent call last):
      ...
    ValueError: not a duration: 'soon'
    """
    if not re.fullmatch(r"(\d+[hms])+", text):
        raise ValueError(f"not a duration: {text!r}")
    return sum(int(count) * UNITS[unit] for count, unit in re.findall(r"(\d+)(.)", text))


def spell(seconds: int) -> str:
    """Writes `seconds` in the largest units that fit.

    >>> [spell(seconds) for seconds in (0, 59, 3601)]
    ['0s', '59s', '1h1s']
    """
    text = ""
    for unit, size in UNITS.items():
        count, seconds = divmod(seconds, size)
        if count:
            text += f"{count}{unit}"
    return text or "0s"
