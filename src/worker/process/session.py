"""A session: the process that runs documents, on docheck's commands, until told to finish."""

from __future__ import annotations

import builtins
import faulthandler
import os
import sys
from os import _exit, getpid

from ..base import imports, stdlib, system, wire
from ..base.internals import ModuleSpec, count_other_threads, run_exit_handlers
from ..examples import capture, group

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import ModuleType
    from typing import Any, NoReturn

    from ..base.messages import (
        Answer,
        Collected,
        Command,
        Docstring,
        Event,
        Finish,
        Finished,
        Opening,
        Question,
        Run,
    )
    from ..examples.checking import Checker

# Made before any import, so that modules and the first group see the same `__main__`.
_unused_main: ModuleType | None = None
# pytest has collected in this process, or in one that it was forked from.
_has_pytest = False


class Parent:
    """What a session gets from the supervisor that forked it."""

    def __init__(
        self,
        fork_supervisor: Callable[[], int],
        reason_not_to_fork: Callable[[], str | None],
    ) -> None:
        # What each session does first, such as seeding a random generator.
        self.after_fork: list[Callable[[], object]] = []
        # Only the session in which pytest has collected uses these two.
        self.fork_supervisor = fork_supervisor
        self.reason_not_to_fork = reason_not_to_fork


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


def _guard_pools(module: ModuleType) -> None:
    with stdlib.Loading("pools"):
        from ..examples import pools
    pools.guard(module)


def prepare(track: bool) -> None:
    """Sets up what is the same for every document, before any of the project's code runs."""
    global _unused_main
    wire.close_on_exec()
    if os.environ.get("PYTHONSAFEPATH") == "docheck":
        del os.environ["PYTHONSAFEPATH"]
    faulthandler.enable(wire.STACK)
    system.enable_stack_dumps(wire.STACK)
    capture.install()
    sys.argv[:] = ["docheck"]
    _unused_main = _install_new_main()
    imports.after("multiprocessing.pool", _guard_pools)
    if track:
        with stdlib.Loading("tracking"):
            from ..inputs import tracking
        tracking.start()


class Session:
    def __init__(self, parent: Parent | None) -> None:
        self.parent = parent
        self.opening: Opening
        # Set if the document is a module, whose docstrings are the groups.
        self.module: ModuleType | None = None
        self.namespaces: list[dict[str, Any]] = []
        self.checker: Checker | None = None
        # Once threads are shut down, thread pools take no more work, so the process cannot be
        # reused.
        self.has_shut_down_threads = False
        self.has_run_exit_handlers = False
        # The working directory that the previous document asked for.
        self.folder = ""

    def open(self, opening: Opening) -> None:
        self.opening, self.module, self.checker = opening, None, None
        self.has_run_exit_handlers = False
        system.set_usual_timeout(opening["timeout"])
        if opening["environment"] or opening["reused"]:
            from ..base import environment

            environment.apply(opening["environment"])
        self._enter_folder_and_path(opening)
        if opening["track"]:
            with stdlib.Loading("tracking"):
                from ..inputs import tracking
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
                from ..examples import checking
            self.checker = checking.load_checker(opening["checker"])
        if opening["pdb"]:
            with stdlib.Pristine():
                from ..examples import debugging
            debugging.install()

    def _enter_folder_and_path(self, opening: Opening) -> None:
        previous_folder, self.folder = self.folder, opening["folder"]
        if not opening["reused"]:
            imports.enter(opening["folder"], opening["path"])
            return
        from . import reuse

        reuse.reset_own_state()
        if not _has_pytest:
            reuse.undo_earlier_document()
            imports.enter(opening["folder"], opening["path"], reset_path=True)
            return
        # A session-scoped fixture of pytest's may have chosen a folder, or added to the path.
        imports.keep_path()
        if self.folder != previous_folder:
            os.chdir(self.folder)
        imports.set_path(opening["path"])

    def answer(self, question: Question) -> Answer:
        if "items" in question:
            from ..pytest_host import collected_items

            return collected_items.describe(self.opening["file"], question["items"]["is_known"])
        if "end_fixtures" in question:
            from ..pytest_host import session_end

            session_end.end_fixtures(kept=None)
            return None
        if "import" in question:
            return self._import(**question["import"])
        with stdlib.Loading("questions"):
            from . import questions
        return questions.answer(question)

    def _import(self, name: str, file: str | None, is_known: bool) -> list[Docstring]:
        with stdlib.Loading("survey"):
            from ..docstrings import finder, stubs, survey
        if file and file.endswith(".pyi"):
            self.module = stubs.load(name)
            return []
        self.module = finder.load(name, file)
        return [] if is_known else survey.survey(self.module)

    def run_group(self, run: Run) -> None:
        steps = run["steps"]
        namespace = self._new_namespace(steps[0].get("globals_of", ""))
        new_group = group.Group(namespace, self.opening)
        new_group.checker = self.checker
        is_hosted = "hosted" in steps[0]
        # Each docstring has a copy of its module's globals, so keeping all would be quadratic.
        is_docstring = bool(self.module) or self.opening["file"].endswith(".py")
        is_tools_doctest = is_hosted and self.opening["namespace"] != "module"
        new_group.keeps_names = not (is_docstring or is_tools_doctest)
        if is_hosted:
            from ..pytest_host import running

            running.run_group(new_group, run, is_shared=self.opening["reused"])
        else:
            new_group.run(steps)
            new_group.release_names()
        if new_group.keeps_names:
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

    def finish(self, finish: Finish) -> bool:
        """Ends the document. Returns whether the process stays for another."""
        if _has_pytest:
            # Threads, processes and exit handlers may belong to a session-scoped fixture of
            # pytest's.
            if not finish["stay"]:
                from ..pytest_host import session_end

                session_end.end(finish["ends_session"])
                return False
            self._release_names()
        elif not finish["stay"] or self.opening["collect"]:  # pytest has failed to start.
            return False
        else:
            self.run_exit_handlers()
        from . import reuse

        if self.opening["folder_is_temporary"]:
            reuse.leave_folder(self.opening["folder"])
        return _has_pytest or not (self.has_shut_down_threads or reuse.has_background_work())

    def run_exit_handlers(self) -> None:
        """Does what Python does as a program ends: stops threads, runs handlers, releases names."""
        if self.has_run_exit_handlers:
            return
        self.has_run_exit_handlers = True
        # multiprocessing's exit handler would wait for ever for children that are not daemons. It
        # ends the daemons itself, and a pool's daemons must not be killed while they hold its lock.
        active_children = getattr(sys.modules.get("multiprocessing"), "active_children", list)
        for process in active_children():
            if not process.daemon:
                process.kill()
        if count_other_threads():
            from . import threads

            self.has_shut_down_threads = threads.shut_down()
        run_exit_handlers()
        self._release_names()

    def _release_names(self) -> None:
        """Empties the namespaces, so that open files are flushed and temporary files removed."""
        for namespace in self.namespaces:
            for name in reversed(list(namespace)):
                namespace.pop(name, None)
        self.namespaces.clear()

    def report_finished(self, stays: bool) -> None:
        finished: Finished = {"inputs": None, "stays": stays}
        if self.opening["track"]:
            from ..inputs import tracking

            finished["inputs"] = tracking.inputs()
        if _has_pytest:
            from ..pytest_host import session_end

            finished["session_faults"] = session_end.take_faults()
            finished["pytest_warnings"] = session_end.take_warning_count()
        if len(imports.timed_attempts) > imports.FEW_ATTEMPTS:
            from . import import_costs

            finished["slow_imports"] = import_costs.slow_imports(imports.timed_attempts)
        imports.timed_attempts.clear()
        wire.send({"finished": finished})


def _reply(session: Session, command: Command) -> Event:
    """The reply to `open` or `ask`. Both run the project's code, which may raise."""
    try:
        if "ask" in command:
            return {"answer": session.answer(command["ask"])}
        session.open(command["open"])
        return {"opened": None}
    except BaseException as error:
        from ..examples import errors

        return {"refused": errors.describe(error)}


def _handle_commands(session: Session) -> None:
    while True:
        commands: list[Command] = wire.receive()
        for command in commands:
            system.restart_clock()
            if "finish" in command:
                if not session.finish(command["finish"]):
                    return
                session.report_finished(stays=True)
            elif "run" in command:
                session.run_group(command["run"])
            elif "branch" in command and session.parent:
                wire.send({"branched": session.parent.fork_supervisor()})
            elif _asks_for_pytest(command):
                if _handle_commands_inside_pytest(session, command):
                    return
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


def _handle_commands_inside_pytest(session: Session, command: Command) -> bool:
    """Handles later commands inside pytest, which cannot be paused. False if it did not start."""
    from ..pytest_host import entry

    def answer(collected: Collected) -> None:
        if "items" in command["ask"]:
            _send_reply(session, command)
            return
        if session.parent:
            collected["unfit"] = session.parent.reason_not_to_fork()
        wire.send({"answer": {"collected": collected}})

    def go_on() -> None:
        global _has_pytest
        _has_pytest = True
        _handle_commands(session)

    entry.enter(session.opening["collect"] or command["ask"]["collect"], answer, go_on)
    return _has_pytest


def serve(parent: Parent | None = None) -> NoReturn:
    """`parent` is None in a process that was not forked."""
    try:
        capture.claim_this_process()
        wire.emit(wire.MESSAGE, b'{"started":%d}\n' % getpid())
        if parent:
            for action in parent.after_fork:
                action()
        session = Session(parent)
        _handle_commands(session)
        session.run_exit_handlers()
        session.report_finished(stays=False)
        _exit(0)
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
