"""The channel to docheck. In `src/process`, `channel.rs` and `frames.rs` describe it."""

from __future__ import annotations

import sys
from os import _exit, read, set_inheritable, write

from . import system
from .internals import parse_json, quote_json

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .messages import Event

DESCRIPTORS = range(int(sys.argv[1]), int(sys.argv[1]) + 8)
COMMANDS, EVENTS, BELL, ACKS, STACK, LIFELINE, RAW_OUT, RAW_ERR = DESCRIPTORS
# The tags of frames.
OUT, VALUE, ERR, MESSAGE, TIMES = b"o", b"v", b"e", b"m", b"k"
DRAIN_REQUEST = b"s\0\0"
LONGEST_PAYLOAD = system.ATOMIC_WRITE - 3
RING_AFTER_BYTES = 8192
EXIT_CHANNEL_LOST = 97

# The reading ends of descriptors 1 and 2. The worker only asks whether they hold anything.
_has_raw_output = system.watch_for_data(RAW_OUT, RAW_ERR)
_bytes_since_ring = 0


def close_on_exec() -> None:
    for descriptor in DESCRIPTORS:
        set_inheritable(descriptor, False)


def _read_exactly(size: int) -> bytes:
    pieces = []
    while size:
        piece = read(COMMANDS, size)
        if not piece:  # docheck has gone.
            _exit(0)
        pieces.append(piece)
        size -= len(piece)
    return b"".join(pieces)


def receive() -> Any:
    """Waits for docheck's next message. The caller knows which type of `messages` is due."""
    size = int.from_bytes(_read_exactly(4), "little")
    return parse_json(_read_exactly(size).decode())


def ring() -> None:
    """Wakes docheck, which otherwise reads events only now and then."""
    global _bytes_since_ring
    _bytes_since_ring = 0
    write(BELL, b"!")


def emit(tag: bytes, data: bytes) -> None:
    global _bytes_since_ring
    try:
        if _has_raw_output():
            # docheck must first take what was written to descriptors 1 and 2, to keep the order.
            write(EVENTS, DRAIN_REQUEST)
            ring()
            read(ACKS, 1)
        for start in range(0, len(data), LONGEST_PAYLOAD):
            payload = data[start : start + LONGEST_PAYLOAD]
            _bytes_since_ring += write(EVENTS, tag + len(payload).to_bytes(2, "little") + payload)
            if _bytes_since_ring > RING_AFTER_BYTES:
                ring()
    except OSError:
        _exit(EXIT_CHANNEL_LOST)


def announce_exit(status: int) -> None:
    """Reports a session's exit status.

    The frame is ready-made, since after a fork a supervisor pays for each page that it touches.
    """
    write(EVENTS, b'm\x10\0{"exited":%4d}\n' % status)
    write(BELL, b"!")


def _to_json(value: object) -> str:
    if isinstance(value, str):
        return quote_json(value.encode("utf-8", "backslashreplace").decode())
    if isinstance(value, dict):
        pairs = [_to_json(str(key)) + ":" + _to_json(item) for key, item in value.items()]
        return "{" + ",".join(pairs) + "}"
    if isinstance(value, (list, tuple)):
        return "[" + ",".join(map(_to_json, value)) + "]"
    if value is None:
        return "null"
    if isinstance(value, (bool, int, float)):
        return repr(value).lower()
    return _to_json(str(value))


def send(event: Event) -> None:
    emit(MESSAGE, (_to_json(event) + "\n").encode())
