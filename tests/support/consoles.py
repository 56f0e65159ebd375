"""A Windows console of its own for a command, so that its keys and its code page reach no test.

Run as `consoles.py KEY_EVENT COMMAND...`, this is the program that sits in that console. It prints
the command's exit status and the text on the screen.
"""

import ctypes
import json
import os
import signal
import subprocess
import sys
import time

OLD_CODE_PAGE = 437


def run_in_console(project, *arguments, press=""):
    """docheck's exit status and screen. `press` is a key event for once a file `started` exists."""
    from harness import environment

    done = subprocess.run(
        [sys.executable, __file__, press, *project.command(*arguments)],
        cwd=project.root,
        env=environment(),
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        creationflags=subprocess.CREATE_NO_WINDOW,
        timeout=120,
        check=True,
    )
    return json.loads(done.stdout)


def text_on(screen):
    import msvcrt

    text = ctypes.create_unicode_buffer(100_000)
    length = ctypes.c_ulong()
    handle = ctypes.c_void_p(msvcrt.get_osfhandle(screen))
    top_left = 0
    read = ctypes.windll.kernel32.ReadConsoleOutputCharacterW
    if not read(handle, text, len(text), top_left, ctypes.byref(length)):
        raise ctypes.WinError()
    return " ".join(text[: length.value].split())


def main(press, *command):
    ctypes.windll.kernel32.SetConsoleOutputCP(OLD_CODE_PAGE)
    # Whatever started the tests may have turned Ctrl-C off, which children inherit.
    ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)
    for number in signal.SIGINT, signal.SIGBREAK:
        signal.signal(number, lambda *_: None)
    screen = os.open("CONOUT$", os.O_RDWR)
    process = subprocess.Popen(command, stdout=screen, stderr=screen)
    if press:
        while not os.path.exists("started") and process.poll() is None:
            time.sleep(0.01)
        whole_console = 0
        os.kill(whole_console, getattr(signal, press))
    print(json.dumps([process.wait(), text_on(screen)]))


if __name__ == "__main__":
    main(*sys.argv[1:])
