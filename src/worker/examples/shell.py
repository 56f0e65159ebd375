"""One shell for a group's transcripts, so that `cd` and variables last."""

from __future__ import annotations

import os
import shlex
import sys
import sysconfig

if sys.platform == "win32":
    from .shell_windows import FIRST_COMMAND, STATUS_DESCRIPTOR, find, start
else:
    from .shell_posix import FIRST_COMMAND, STATUS_DESCRIPTOR, find, start

# sysconfig imports lazily, so it is asked while the standard library is still unshadowed.
_SCRIPT_FOLDERS = [os.path.dirname(sys.executable), sysconfig.get_path("scripts")]


def start_shell() -> Shell | None:
    """None if the system has no POSIX shell."""
    program = find()
    return Shell(program) if program else None


class Shell:
    def __init__(self, program: str) -> None:
        command_reader, self.command_writer = os.pipe()
        self.status_reader, status_writer = os.pipe()
        path = os.pathsep.join([*_SCRIPT_FOLDERS, os.environ.get("PATH", os.defpath)])
        self.wait = start(program, {**os.environ, "PATH": path}, command_reader, status_writer)
        os.close(command_reader)
        os.close(status_writer)
        self.last_status = 0
        self.has_ended = False
        # No needless command is sent, since the shell counts its lines and shows the count in
        # errors.
        if FIRST_COMMAND:
            self._await_start()

    def _await_start(self) -> None:
        """What the shell says as it starts must not be taken for a status."""
        said = self._ask(f"{FIRST_COMMAND}; echo ready >&{STATUS_DESCRIPTOR}\n")
        while said and not said.endswith(b"ready\n"):
            more = os.read(self.status_reader, 4096)
            said = said + more if more else b""

    def _ask(self, script: str) -> bytes:
        """Sends a script, and returns the shell's answer. Empty if the shell has ended."""
        unsent = script.encode()
        try:
            while unsent:
                written = os.write(self.command_writer, unsent)
                unsent = unsent[written:]
            return os.read(self.status_reader, 4096)
        except OSError:
            return b""

    def run(self, command: str, stdin: str | None, stop_at_failure: bool) -> int:
        answer = self._ask(self._script(command, stdin, stop_at_failure))
        self.last_status = int(answer) if answer else self._wait_for_exit()
        return self.last_status

    def _script(self, command: str, stdin: str | None, stop_at_failure: bool) -> str:
        # `eval` keeps a syntax error, such as an open quote, from swallowing what follows, and
        # `command` keeps that error from ending the shell.
        evaluate = "eval" if stop_at_failure else "command eval"
        line = f"{evaluate} {shlex.quote(command)} {STATUS_DESCRIPTOR}>&-"
        line = f"{line} </dev/null" if stdin is None else f"printf %s {shlex.quote(stdin)} | {line}"
        if stop_at_failure:
            line = f"set -e; {line}; set +e"
        if self.last_status:
            # `$?` must be that of the last command, not that of the `echo` below.
            line = f"(exit {self.last_status}) && :; {line}"
        return f"{line}; echo $? >&{STATUS_DESCRIPTOR}\n"

    def _wait_for_exit(self) -> int:
        self.close()
        status = self.wait()
        # Shells report a signal as 128 plus its number.
        return status if status >= 0 else 128 - status

    def close(self) -> None:
        if not self.has_ended:
            self.has_ended = True
            os.close(self.command_writer)
            os.close(self.status_reader)
