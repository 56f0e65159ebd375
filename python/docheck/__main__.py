"""`python -m docheck`: the command, with this interpreter as the default for the examples."""

from __future__ import annotations

import os
import signal
import subprocess
import sys

from ._binary import find_binary

EXIT_FATAL = 2


def main() -> int:
    # Unlike --python, the variable yields to the command line and to the project's settings.
    environment = {**os.environ, "DOCHECK_DEFAULT_PYTHON": sys.executable}
    try:
        command = [str(find_binary()), *sys.argv[1:]]
        if os.name != "nt":
            os.execve(command[0], command, environment)
        # Windows has no exec. Ctrl-C reaches both processes, and the binary answers it.
        signal.signal(signal.SIGINT, lambda number, frame: None)
        return subprocess.call(command, env=environment)
    except OSError as cause:
        print(f"docheck: error: {cause}", file=sys.stderr)
        return EXIT_FATAL


if __name__ == "__main__":
    sys.exit(main())
