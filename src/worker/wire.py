"""The channel to docheck. `src/run/protocol.rs` describes it."""

from __future__ import annotations

import sys
from os import _exit, read, set_inheritable, write
from select import PIPE_BUF, POLLIN, poll

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Message = dict[str, Any]

try:
    from _json import encode_basestring_ascii as quote
    from _json import make_scanner
except ImportError:
    from json.encoder import encode_basestring_ascii as quote
    from json.scanner import make_scanner

# A project may have a module of this name.
del sys.modules["select"]

DESCRIPTORS = range(int(sys.argv[1]), int(sys.argv[1]) + 8)
COMMANDS, EVENTS, BELL, ACKS, STACK, LIFELINE, RAW_OUT, RAW_ERR = DESCRIPTORS
OUT, VALUE, ERR = b"o", b"v", b"e"
# Frames no longer than this are written whole, whichever thread writes or dies.
FRAME = PIPE_BUF - 3
RING_EVERY = 8192
CHANNEL_LOST = 97


class _Syntax:
    strict = True
    object_hook = object_pairs_hook = parse_string = parse_object = parse_array = None
    parse_float = parse_constant = float
    parse_int = int


_scan = make_scanner(_Syntax())  # type: ignore[arg-type]
_raw = poll()
_raw.register(RAW_OUT, POLLIN)
_raw.register(RAW_ERR, POLLIN)
_unannounced = 0


def keep_from_programs() -> None:
    for descriptor in DESCRIPTORS:
        set_inheritable(descriptor, False)


def _read(size: int) -> bytes:
    pieces = []
    while size:
        pieces.append(read(COMMANDS, size) or _exit(0))
        size -= len(pieces[-1])
    return b"".join(pieces)


def receive() -> Any:
    return _scan(_read(int.from_bytes(_read(4), "little")).decode(), 0)[0]


def ring() -> None:
    """Wakes docheck, which otherwise reads events only now and then."""
    global _unannounced
    _unannounced = 0
    write(BELL, b"!")


def emit(tag: bytes, data: bytes) -> None:
    global _unannounced
    try:
        try:
            is_behind = bool(_raw.poll(0))
        except RuntimeError:  # Another thread is asking the same.
            is_behind = False
        if is_behind:
            # docheck must first take what was written to descriptors 1 and 2, to keep the order.
            write(EVENTS, b"s\0\0")
            ring()
            read(ACKS, 1)
        for start in range(0, len(data), FRAME):
            piece = data[start : start + FRAME]
            _unannounced += write(EVENTS, tag + len(piece).to_bytes(2, "little") + piece)
            if _unannounced > RING_EVERY:
                ring()
    except OSError:
        _exit(CHANNEL_LOST)


def announce_exit(status: int) -> None:
    """As little code as can be: after a fork, a parent pays for each memory page it touches."""
    write(EVENTS, b'm\x10\0{"exited":%4d}\n' % status)
    write(BELL, b"!")


def _json(value: object) -> str:
    if isinstance(value, str):
        return quote(value.encode("utf-8", "backslashreplace").decode())
    if isinstance(value, dict):
        return (
            "{"
            + ",".join([_json(str(key)) + ":" + _json(item) for key, item in value.items()])
            + "}"
        )
    if isinstance(value, (list, tuple)):
        return "[" + ",".join(map(_json, value)) + "]"
    if value is None:
        return "null"
    return repr(value).lower() if isinstance(value, (int, float)) else _json(str(value))


def send(event: str, content: object) -> None:
    emit(b"m", (_json({event: content}) + "\n").encode())
