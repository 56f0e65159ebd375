"""A session that docheck has started itself, where there is no fork and so no supervisor."""

from __future__ import annotations

from ..base import wire
from . import session


def main() -> None:
    session.prepare(track=False)
    # The `Preparation` is ignored, since the session does that work when its document opens.
    wire.receive()
    wire.send({"ready": None})
    wire.ring()
    session.serve()
