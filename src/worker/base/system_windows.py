"""`system` on Windows. `system_posix` says what each name is for."""

from __future__ import annotations

import faulthandler
import sys
from os import getcwd

from . import internals

assert sys.platform == "win32"

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

ATOMIC_WRITE = 4096

# `faulthandler` refuses a time that its timer cannot hold.
_LONGEST_TIMEOUT = 2_000_000
_NAMES_OF_NOTHING = ("nul", r"\\.\nul")
_stack_descriptor = 2
_usual_timeout: float | None = None


def watch_for_data(*descriptors: int) -> Callable[[], bool]:
    from msvcrt import get_osfhandle

    handles = [get_osfhandle(descriptor) for descriptor in descriptors]

    def has_data() -> bool:
        for handle in handles:
            try:
                if internals.count_bytes_in_pipe(handle):
                    return True
            except BrokenPipeError:  # An example has closed the end that writes.
                continue
        return False

    return has_data


def enable_stack_dumps(descriptor: int) -> None:
    global _stack_descriptor
    _stack_descriptor = descriptor


def set_usual_timeout(seconds: float | None) -> None:
    global _usual_timeout
    _usual_timeout = seconds


def restart_clock(seconds: float | None = None) -> None:
    """The clock is a thread of C code, so it runs out even if an example holds the GIL."""
    if _usual_timeout is None:
        return
    limit = min(seconds or _usual_timeout, _LONGEST_TIMEOUT)
    faulthandler.dump_traceback_later(max(limit, 0.001), file=_stack_descriptor)


def call_with_timeout(action: Callable[[], object], seconds: float) -> None:
    """Windows cannot interrupt a waiting thread, so a second thread makes the call."""
    threading = sys.modules["threading"]

    def call() -> None:
        try:  # noqa: SIM105
            action()
        except Exception:
            pass

    caller = threading.Thread(target=call, daemon=True)
    caller.start()
    caller.join(seconds)


def has_background_work() -> bool:
    """There are no timers, and docheck counts the processes in its job object."""
    return False


def is_making_socket_pair() -> bool:
    """`socket.socketpair`, which every event loop calls, connects through loopback."""
    frame = internals.get_frame(0)
    while frame.f_back:
        frame = frame.f_back
        if frame.f_globals.get("__name__") == "socket":
            return frame.f_code.co_name.endswith("socketpair")
    return False


def portable_path(path: str) -> str:
    r"""`C:\a` becomes `/C:/a`, and `\\host\share` becomes `/UNC/host/share`.

    `os.path` is of no use here, since it calls the cache's hooks.
    """
    if path.lower() in _NAMES_OF_NOTHING:
        return "/dev/null"
    path = path.replace("\\", "/")
    if path[1:3] == ":/":
        return f"/{path[0].upper()}{path[1:]}"
    if path[1:2] == ":" and path[0].isalpha():
        # `C:a` starts at that drive's own working directory, which for the others is their top.
        if getcwd()[:2].upper() == path[:2].upper():
            return path[2:] or "."
        return f"/{path[:2].upper()}/{path[2:]}"
    if path.startswith(("//?/", "//./")):
        return path[3:]
    if path.startswith("//"):
        return "/UNC" + path[1:]
    # A lone separator mostly joins two names.
    is_portable = path[2:3] == ":" or path.startswith("/UNC/") or path in ("/", "/dev/null")
    if is_portable or not path.startswith("/"):
        return path
    folder = portable_path(getcwd()).split("/")
    drive = folder[:4] if folder[1] == "UNC" else folder[:2]
    return "/".join(drive) + path


def native_path(path: str) -> str:
    if path.startswith("/UNC/"):
        path = "/" + path[4:]
    elif path[2:3] == ":":
        path = f"{path[1:3]}/{path[4:]}"
    return path.replace("/", "\\")
