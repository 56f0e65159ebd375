"""One shell for a group's transcripts, so that `cd` and variables last."""

from __future__ import annotations

import os
import shlex
import shutil
import signal
import sys
import sysconfig

_STATUS = 9
# sysconfig imports lazily, so it is asked while the standard library is still unshadowed.
_SCRIPTS = [os.path.dirname(sys.executable), sysconfig.get_path("scripts")]


class Shell:
    def __init__(self) -> None:
        program = shutil.which("bash") or "/bin/sh"
        theirs, commands = os.pipe()
        status, their_status = os.pipe()
        # A number that neither pipe has, so that moving one cannot close the other.
        spare = max(theirs, their_status, _STATUS) + 1
        actions = [
            (os.POSIX_SPAWN_DUP2, theirs, spare),
            (os.POSIX_SPAWN_DUP2, their_status, _STATUS),
            (os.POSIX_SPAWN_DUP2, spare, 0),
            (os.POSIX_SPAWN_CLOSE, spare),
            (os.POSIX_SPAWN_DUP2, 1, 2),
        ]
        environment = {
            **os.environ,
            "PATH": os.pathsep.join([*_SCRIPTS, os.environ.get("PATH", os.defpath)]),
        }
        name = os.path.basename(program)
        self.process = os.posix_spawn(
            program, [name], environment, file_actions=actions, setsigdef=[signal.SIGPIPE]
        )
        os.close(theirs)
        os.close(their_status)
        self.commands, self.status = commands, status
        self.last_status = 0
        self.has_ended = False

    def run(self, command: str, stdin: str | None, stop_at_failure: bool) -> int:
        # `eval` keeps a syntax error, such as an open quote, from swallowing what follows.
        run = f"command eval {shlex.quote(command)} {_STATUS}>&-"
        line = f"{run} </dev/null" if stdin is None else f"printf %s {shlex.quote(stdin)} | {run}"
        if stop_at_failure:
            line = f"set -e; {line.replace('command eval', 'eval', 1)}; set +e"
        restore = f"(exit {self.last_status}) && :; " if self.last_status else ""
        script = f"{restore}{line}; echo $? >&{_STATUS}\n".encode()
        try:
            while script:
                script = script[os.write(self.commands, script) :]
            answer = os.read(self.status, 16)
        except BrokenPipeError:
            answer = b""
        self.last_status = int(answer) if answer else self._wait()
        return self.last_status

    def _wait(self) -> int:
        self.close()
        code = os.waitstatus_to_exitcode(os.waitpid(self.process, 0)[1])
        return code if code >= 0 else 128 - code

    def close(self) -> None:
        if not self.has_ended:
            self.has_ended = True
            os.close(self.commands)
            os.close(self.status)
