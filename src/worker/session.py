"""One document's process: it obeys docheck's commands until told to finish."""

from __future__ import annotations

import builtins
import faulthandler
import os
import sys
from os import _exit, getpid

from . import capture, group, imports, stdlib, system, wire
from .internals import ModuleSpec, count_other_threads, run_exit_handlers

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import ModuleType
    from typing import Any, NoReturn

    from .checking import Checker
    from .messages import (
        Answer,
        Command,
        Docstring,
        Event,
        Finished,
        Inputs,
        Opening,
        Question,
        Step,
    )

# What a warm parent asks each of its sessions to do first.
after_fork: list[Callable[[], object]] = []
# Made before any import, so that modules and the first group see the same `__main__`.
_unused_main: ModuleType | None = None
# For the process in which pytest has collected. A supervisor that forks its sessions sets both.
fork_supervisor: Callable[[], int] | None = None
reason_not_to_fork: Callable[[], str | None] = lambda: None  # noqa: E731
# pytest has collected in this process, or in one that it was forked from.
_has_pytest = False


def _install_new_main() -> ModuleType:
    module = sys.modules["__main__"] = type(sys)("__main__")
    # With this, multiprocessing does not try to run the page as a script.
    module.__spec__ = ModuleSpec("__main__", None)
    vars(module)["__builtins__"] = builtins
    return module


def _take_main() -> ModuleType:
    global _unused_main
    main, _unused_main = _unused_main, None
    return main or _install_new_main()


def prepare(track: bool) -> None:
    """What is the same for every document, done before any of the project's code runs."""
    global _unused_main
    wire.close_on_exec()
    if os.environ.get("PYTHONSAFEPATH") == "docheck":
        del os.environ["PYTHONSAFEPATH"]
    faulthandler.enable(wire.STACK)
    system.offer_stack(wire.STACK)
    capture.install()
    sys.argv[:] = ["docheck"]
    _unused_main = _install_new_main()
    if track:
        with stdlib.Loading("tracking"):
            from . import tracking
        tracking.start()


class Session:
    def __init__(self) -> None:
        self.opening: Opening
        # Set if the document is a module, whose docstrings are the groups.
        self.module: ModuleType | None = None
        self.namespaces: list[dict[str, Any]] = []
        self.checker: Checker | None = None
        # Thread pools then take no more work.
        self.has_dismissed_threads = False

    def open(self, opening: Opening) -> None:
        self.opening = opening
        system.set_usual_timeout(opening["timeout"])
        if opening["reused"]:
            from . import reuse

            reuse.undo_earlier_document()
        if opening["environment"] or opening["reused"]:
            from . import environment

            environment.apply(opening["environment"])
        imports.enter(opening["folder"], opening["path"], reset_path=opening["reused"])
        if opening["track"]:
            with stdlib.Loading("tracking"):
                from . import tracking
            tracking.start()
            if opening["folder_is_temporary"]:
                tracking.ignore_folder(opening["folder"])
        for name in opening["preload"]:
            try:
                builtins.__import__(name)
            except BaseException as error:
                raise ImportError(f"`import {name}` raised {error!r}") from None
        if opening["checker"]:
            with stdlib.Loading("checking"):
                from . import checking
            self.checker = checking.named(opening["checker"])
        if opening["pdb"]:
            with stdlib.Pristine():
                from . import debugging
            debugging.install()

    def answer(self, question: Question) -> Answer:
        if "items" in question:
            from . import pytest_items

            return pytest_items.describe(self.opening["file"], question["items"]["is_known"])
        if "import" in question:
            return self._import(**question["import"])
        with stdlib.Pristine():
            from . import questions
        return questions.answer(question)

    def _import(self, name: str, file: str | None, is_known: bool) -> list[Docstring]:
        with stdlib.Loading("survey"):
            from . import docstrings, stubs, survey
        if file and file.endswith(".pyi"):
            self.module = stubs.load(name)
            return []
        self.module = docstrings.load(name, file)
        return [] if is_known else survey.survey(self.module)

    def run_group(self, steps: list[Step], next_steps: list[Step]) -> None:
        namespace = self._new_namespace(steps[0].get("globals_of", ""))
        new_group = group.Group(namespace, self.opening["file"], self.opening["top_level_await"])
        new_group.is_debugged = self.opening["pdb"]
        new_group.is_offline = self.opening["no_network"]
        new_group.checker = self.checker
        if "hosted" in steps[0]:
            from . import pytest_running

            pytest_running.run_group(new_group, steps, next_steps)
        else:
            new_group.run(steps)
        if self.module or self.opening["file"].endswith(".py"):
            # As in doctest. Each holds a copy of the module's globals, so keeping all is quadratic.
            namespace.clear()
        else:
            self.namespaces.append(namespace)

    def _new_namespace(self, other_module: str) -> dict[str, Any]:
        if self.module:
            return dict(vars(sys.modules.get(other_module, self.module)))
        if self.opening["namespace"] == "anonymous":
            return {"__builtins__": builtins}
        if self.opening["namespace"] == "main":
            return {"__name__": "__main__", "__builtins__": builtins}
        main = _take_main()
        main.__file__ = self.opening["file"]
        # `Flask(__name__)` and its like look here for the module's folder.
        main.__spec__ = ModuleSpec("__main__", None, origin=main.__file__)
        return vars(main)

    def finish(self) -> Inputs | None:
        # multiprocessing's exit handler would wait for its processes for ever.
        active_children = getattr(sys.modules.get("multiprocessing"), "active_children", list)
        for process in active_children():
            process.kill()
        if count_other_threads():
            from . import threads

            self.has_dismissed_threads = threads.dismiss()
        run_exit_handlers()
        # Files that the page left open are flushed, and its temporary ones removed.
        for namespace in self.namespaces:
            for name in reversed(list(namespace)):
                namespace.pop(name, None)
        if not self.opening["track"]:
            return None
        from . import tracking

        return tracking.inputs()


def _reply(session: Session, command: Command) -> Event:
    """To `open` and `ask`. Both run the project's code, which may raise."""
    try:
        if "ask" in command:
            return {"answer": session.answer(command["ask"])}
        session.open(command["open"])
        return {"opened": None}
    except BaseException as error:
        from . import errors

        return {"refused": errors.describe(error)}


def _obey_until_finish(session: Session) -> bool:
    """Returns whether the process may stay for another document."""
    while True:
        commands: list[Command] = wire.receive()
        for command in commands:
            system.restart_clock()
            if "finish" in command:
                return command["finish"]["stay"]
            if "run" in command:
                groups = command["run"]
                for steps, next_steps in zip(groups, [*groups[1:], []]):
                    session.run_group(steps, next_steps)
            elif "branch" in command and fork_supervisor:
                reason = reason_not_to_fork()
                wire.send({"unfit": reason} if reason else {"branched": fork_supervisor()})
            elif _asks_for_pytest(command):
                if _obey_inside_pytest(session, command):
                    return False
            else:
                _send_reply(session, command)
        wire.ring()


def _send_reply(session: Session, command: Command) -> None:
    event = _reply(session, command)
    capture.exit_if_forked()
    wire.send(event)


def _asks_for_pytest(command: Command) -> bool:
    question = command.get("ask", {})
    return not _has_pytest and ("collect" in question or "items" in question)


def _obey_inside_pytest(session: Session, command: Command) -> bool:
    """pytest cannot be paused, so the conversation goes on inside it. False if it did not start."""
    from . import pytest_entry

    def go_on() -> None:
        global _has_pytest
        _has_pytest = True
        _obey_until_finish(session)

    pytest_entry.enter(
        command["ask"], lambda: _send_reply(session, command), reason_not_to_fork, go_on
    )
    return _has_pytest


def _obey_commands() -> NoReturn:
    while True:
        session = Session()
        stays = _obey_until_finish(session)
        inputs = session.finish()
        if stays:
            from . import reuse

            stays = not (session.has_dismissed_threads or reuse.has_background_work())
            if session.opening["folder_is_temporary"]:
                reuse.leave(session.opening["folder"])
        finished: Finished = {"inputs": inputs, "stays": stays}
        if len(imports.timed_attempts) > imports.FEW_ATTEMPTS:
            from . import import_costs

            finished["slow_imports"] = import_costs.slow_imports(imports.timed_attempts)
        imports.timed_attempts.clear()
        wire.send({"finished": finished})
        if not stays:
            _exit(0)
        wire.ring()


def serve() -> NoReturn:
    try:
        capture.session_pid = getpid()
        wire.emit(wire.MESSAGE, b'{"started":%d}\n' % capture.session_pid)
        for action in after_fork:
            action()
        _obey_commands()
    except BaseException:
        sys.__excepthook__(*sys.exc_info())
    finally:
        _exit(1)


def main() -> NoReturn:
    """The start of a session that was spawned, not forked."""
    bundle_pipe = int(sys.argv[2])
    os.close(bundle_pipe)
    prepare(track=False)
    serve()
