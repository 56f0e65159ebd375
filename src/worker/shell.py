"""One shell for a group's transcripts, so that `cd` and variables last."""

from __future__ import annotations

import os
import shlex
import shutil
import signal
import sys
import sysconfig

# The shell writes each command's exit status to this descriptor.
_STATUS_DESCRIPTOR = 9
# sysconfig imports lazily, so it is asked while the standard library is still unshadowed.
_SCRIPT_FOLDERS = [os.path.dirname(sys.executable), sysconfig.get_path("scripts")]


def _spawn_shell(command_reader: int, status_writer: int) -> int:
    program = shutil.which("bash") or "/bin/sh"
    # A number that neither pipe has, so that moving one cannot close the other.
    spare = max(command_reader, status_writer, _STATUS_DESCRIPTOR) + 1
    actions = [
        (os.POSIX_SPAWN_DUP2, command_reader, spare),
        (os.POSIX_SPAWN_DUP2, status_writer, _STATUS_DESCRIPTOR),
        (os.POSIX_SPAWN_DUP2, spare, 0),
        (os.POSIX_SPAWN_CLOSE, spare),
        (os.POSIX_SPAWN_DUP2, 1, 2),
    ]
    path = os.pathsep.join([*_SCRIPT_FOLDERS, os.environ.get("PATH", os.defpath)])
    return os.posix_spawn(
        program,
        [os.path.basename(program)],
        {**os.environ, "PATH": path},
        file_actions=actions,
        setsigdef=[signal.SIGPIPE],
    )


class Shell:
    def __init__(self) -> None:
        command_reader, self.command_writer = os.pipe()
        self.status_reader, status_writer = os.pipe()
        self.pid = _spawn_shell(command_reader, status_writer)
        os.close(command_reader)
        os.close(status_writer)
        self.last_status = 0
        self.has_ended = False

    def run(self, command: str, stdin: str | None, stop_at_failure: bool) -> int:
        unsent = self._script(command, stdin, stop_at_failure).encode()
        try:
            while unsent:
                written = os.write(self.command_writer, unsent)
                unsent = unsent[written:]
            answer = os.read(self.status_reader, 16)
        except BrokenPipeError:
            answer = b""
        self.last_status = int(answer) if answer else self._wait_for_exit()
        return self.last_status

    def _script(self, command: str, stdin: str | None, stop_at_failure: bool) -> str:
        # `eval` keeps a syntax error, such as an open quote, from swallowing what follows, and
        # `command` keeps that error from ending the shell.
        evaluate = "eval" if stop_at_failure else "command eval"
        line = f"{evaluate} {shlex.quote(command)} {_STATUS_DESCRIPTOR}>&-"
        line = f"{line} </dev/null" if stdin is None else f"printf %s {shlex.quote(stdin)} | {line}"
        if stop_at_failure:
            line = f"set -e; {line}; set +e"
        if self.last_status:
            # `$?` must be that of the last command, not that of the `echo` below.
            line = f"(exit {self.last_status}) && :; {line}"
        return f"{line}; echo $? >&{_STATUS_DESCRIPTOR}\n"

    def _wait_for_exit(self) -> int:
        self.close()
        _, wait_status = os.waitpid(self.pid, 0)
        status = os.waitstatus_to_exitcode(wait_status)
        # Shells report a signal as 128 plus its number.
        return status if status >= 0 else 128 - status

    def close(self) -> None:
        if not self.has_ended:
            self.has_ended = True
            os.close(self.command_writer)
            os.close(self.status_reader)
