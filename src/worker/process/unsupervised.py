"""A session that docheck has started itself, where there is no fork and so no supervisor."""

from __future__ import annotations

from ..base import wire
from . import session


def main() -> None:
    session.prepare(track=False)
    # What a supervisor would do ahead for its sessions, this one does when its document opens.
    wire.receive()
    wire.send({"ready": None})
    wire.ring()
    session.serve()
