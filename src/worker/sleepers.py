"""Threads of C code that a fork loses, but that only sleep until they are given work.

On Linux such a thread waits for a word of memory to change. As long as a session leaves that word
alone, the thread would have slept on, so its loss changes nothing. Otherwise the session ends, and
docheck runs the document again without its parent.
"""

from __future__ import annotations

import os
import sys

from . import stdlib
from .internals import signal

# `silence.rs` knows this exit status.
_EXIT_FOR_LOST_THREAD = 95
_SECONDS_BETWEEN_LOOKS = 0.05
_FUTEX_CALLS = {"x86_64": 202, "aarch64": 98}
# FUTEX_WAIT and FUTEX_WAIT_BITSET, on memory that no other process shares.
_PRIVATE_WAITS = (0x80, 0x89)
_FUTEX_CLOCK_REALTIME = 0x100
_WORD = 4
# More are a pool, which the examples will have work for.
_MOST_THREADS = 2

# Each word's address, and what it holds while its thread sleeps.
words: dict[int, bytes] = {}


def note(thread_ids: list[str]) -> bool:
    """Whether a session can start without these threads of this process."""
    with stdlib.Untracked():
        return len(thread_ids) <= _MOST_THREADS and all(map(_note_one, thread_ids))


def _note_one(thread_id: str) -> bool:
    """False unless the thread sleeps without a time limit."""
    try:
        with open(f"/proc/self/task/{thread_id}/syscall", "rb") as call:
            number, address, operation, value, limit = map(_number, call.read().split()[:5])
    except (OSError, ValueError):  # It is running, or has ended.
        return False
    is_futex = number == _FUTEX_CALLS.get(os.uname().machine)
    if not is_futex or limit or operation & ~_FUTEX_CLOCK_REALTIME not in _PRIVATE_WAITS:
        return False
    word = (value & 0xFFFFFFFF).to_bytes(_WORD, sys.byteorder)
    if _read(os.getpid(), [address]) != [word]:
        return False
    words[address] = word
    return True


def _number(text: bytes) -> int:
    return int(text, 0)


def _read(pid: int, addresses: list[int]) -> list[bytes] | None:
    try:
        with stdlib.Untracked(), open(f"/proc/{pid}/mem", "rb", buffering=0) as memory:
            return [os.pread(memory.fileno(), _WORD, address) for address in addresses]
    except OSError:
        return None


def _sleep_on_in(pid: int) -> bool | None:
    """Whether that process has left them all alone. None if its memory cannot be read."""
    found = _read(pid, list(words))
    if found is None or not all(found):
        return None
    return found == list(words.values())


def exit_if_woken() -> None:
    """For the end of a session, which may not have waited for the thread."""
    if not _sleep_on_in(os.getpid()):
        os._exit(_EXIT_FOR_LOST_THREAD)


def wait_for(session: int) -> int:
    """Gives its exit status, or minus the signal. Ends it if it has work for a lost thread."""
    assert sys.platform == "linux"
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGCHLD])
    try:
        while True:
            ended_pid, status = os.waitpid(session, os.WNOHANG)
            if ended_pid:
                return os.waitstatus_to_exitcode(status)
            if _sleep_on_in(session) is False:
                os.kill(session, signal.SIGKILL)
                return _EXIT_FOR_LOST_THREAD
            signal.sigtimedwait([signal.SIGCHLD], _SECONDS_BETWEEN_LOOKS)
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
