"""`--no-network`: refuses connections and look-ups while an example runs, and skips the example."""

from __future__ import annotations

import contextlib
import errno
import socket
import sys
from socket import AF_INET, AF_INET6, inet_pton
from threading import get_ident

from ..base import stdlib, system

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ..base.messages import Step, StepResult

# `src/init` looks for the end of these reasons.
_SUFFIX = "--no-network is on"
_SENDING = ("socket.connect", "socket.sendto", "socket.sendmsg")
_LOOKING_UP = ("socket.getaddrinfo", "socket.gethostbyname")
_LOOKING_UP_ADDRESS = ("socket.gethostbyaddr", "socket.getnameinfo")
# After so many refusals, an example is taken to be retrying.
_MOST_ATTEMPTS = 3

# What the running example has tried. None between examples.
_attempts: list[str] | None = None
_example_thread = get_ident()
# Those of `--allow-host`, and the addresses that they have.
_allowed: set[object] = set()


class _GivingUp(BaseException):
    """Leaves a loop that catches `OSError` and tries again."""


def _allow_only(hosts: list[str]) -> None:
    _allowed.clear()
    for host in hosts:
        _allowed.update([host, host.encode()])
        with contextlib.suppress(OSError, UnicodeError):
            _allowed.update(found[4][0] for found in socket.getaddrinfo(host, None))


def _refuse(verb: str, host: object) -> None:
    attempts = _attempts
    is_allowed = isinstance(host, (str, bytes)) and host in _allowed
    if attempts is None or is_allowed or system.is_making_socket_pair():
        return
    attempts.append(f"{verb} {host}")
    if len(attempts) > _MOST_ATTEMPTS and get_ident() == _example_thread:
        raise _GivingUp
    raise OSError(errno.ENETUNREACH, f"Network is unreachable, since {_SUFFIX}")


def _is_name(host: object) -> bool:
    """As opposed to an address, which a server passes to `getaddrinfo` before it binds."""
    if isinstance(host, bytes):
        host = host.decode("latin-1")
    if not isinstance(host, str) or not host:
        return False
    try:
        inet_pton(AF_INET6 if ":" in host else AF_INET, host)
    except (OSError, ValueError):
        return True
    return False


def _refuse_sending(sender: socket.socket, address: object) -> None:
    # Unix sockets stay open, since `multiprocessing` and logging use them.
    if sender.family in (AF_INET, AF_INET6) and isinstance(address, tuple) and address:
        _refuse("connects to", address[0])


def _audit(event: str, arguments: tuple[Any, ...]) -> None:
    if event in _SENDING:
        _refuse_sending(*arguments[:2])
    elif event in _LOOKING_UP_ADDRESS or (event in _LOOKING_UP and _is_name(arguments[0])):
        _refuse("looks up", arguments[0])


def _guarded(method: Callable[..., object]) -> Callable[..., object]:
    def guard(sender: socket.socket, *arguments: object) -> object:
        _refuse_sending(sender, arguments[-1] if arguments else None)
        return method(sender, *arguments)

    return guard


sys.addaudithook(_audit)
# These methods look up a host's name before they raise their audit event, so the hook is too late.
for _name in "connect", "connect_ex", "sendto", "sendmsg":
    if hasattr(socket.socket, _name):  # Windows has no `sendmsg`.
        setattr(socket.socket, _name, _guarded(getattr(socket.socket, _name)))


class NetworkGuard:
    """Wraps a group's `run_step`, and skips each step that needs the network."""

    def __init__(self, run_step: Callable[[Step], StepResult | None], allowed: list[str]) -> None:
        _allow_only(allowed)
        self.run_unguarded = run_step
        # Names that a skipped example was to bind.
        self.unbound: set[str] = set()

    def run_step(self, step: Step) -> StepResult | None:
        global _attempts
        attempts = _attempts = []
        try:
            result = self.run_unguarded(step)
        finally:
            _attempts = None
        if attempts:
            return self._skip(step, f"it {attempts[0]}")
        if result and "raised" in result:
            message = result["raised"]["message"]
            name = message.partition("NameError: name '")[2].partition("'")[0]
            if name in self.unbound:
                return self._skip(step, f"`{name}` comes from an example that needs the network")
        return result

    def _skip(self, step: Step, reason: str) -> StepResult:
        with stdlib.Pristine():
            from . import bindings

            self.unbound |= bindings.bound_in(bindings.parse(step["source"]))
        return {"skipped": f"{reason}, and {_SUFFIX}", "lacks": "network"}
