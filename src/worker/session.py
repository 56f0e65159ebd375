"""A document's process: it obeys docheck's commands until told to finish."""

from __future__ import annotations

import _signal  # type: ignore[import-not-found]
import atexit
import builtins
import faulthandler
import os
import sys
from _thread import _count
from os import _exit, getpid

from . import capture, compiling, group, imports, stdlib, wire

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import ModuleType
    from typing import Any, NoReturn

    from .wire import Message

on_start: list[Callable[[], object]] = []
_ModuleSpec = sys.modules["_frozen_importlib"].ModuleSpec
_unused_main: list[ModuleType] = []
_saved_descriptors: list[int] = []


def _new_main() -> ModuleType:
    module = sys.modules["__main__"] = type(sys)("__main__")
    # With this, multiprocessing does not try to run the page as a script.
    module.__spec__ = _ModuleSpec("__main__", None)
    vars(module)["__builtins__"] = builtins
    return module


def prepare(track: bool) -> None:
    """What is the same for every document, done before any of the project's code runs."""
    wire.keep_from_programs()
    if os.environ.get("PYTHONSAFEPATH") == "docheck":
        del os.environ["PYTHONSAFEPATH"]
    faulthandler.enable(wire.STACK)
    faulthandler.register(_signal.SIGXCPU, wire.STACK)
    capture.install()
    sys.argv[:] = ["docheck"]
    _unused_main.append(_new_main())
    if track:
        from . import tracking

        tracking.start()


class Document:
    def __init__(self, order: Message) -> None:
        self.order = order
        self.module: ModuleType | None = None
        self.namespaces: list[dict[str, Any]] = []
        if order["reused"]:
            self._undo_earlier_document()
        imports.enter(order["folder"], order["path"], afresh=order["reused"])
        if order["track"]:
            self._track()
        for name in order["preload"]:
            try:
                builtins.__import__(name)
            except BaseException as error:
                raise ImportError(f"`import {name}` raised {error!r}") from None

    def _undo_earlier_document(self) -> None:
        stdlib.restore_builtins()
        compiling.forget()
        sys.stdin, sys.argv = sys.__stdin__, ["docheck"]
        if not _saved_descriptors:
            _saved_descriptors.extend(os.dup(descriptor) for descriptor in range(3))
        for descriptor, saved in enumerate(_saved_descriptors):
            os.dup2(saved, descriptor)

    def _track(self) -> None:
        with stdlib.Pristine():
            from . import tracking
        tracking.start()
        tracking.begin_document(self.order["folder"] if self.order["folder_is_temporary"] else None)

    def _namespace(self) -> dict[str, Any]:
        if self.module:
            return dict(vars(self.module))
        if self.order["namespace"] != "module":
            return (
                {"__name__": "__main__", "__builtins__": builtins}
                if self.order["namespace"] == "main"
                else {"__builtins__": builtins}
            )
        main = _unused_main.pop() if _unused_main else _new_main()
        main.__file__ = self.order["file"]
        return vars(main)

    def run(self, groups: list[list[Message]]) -> None:
        for steps in groups:
            self.namespaces.append(self._namespace())
            group.Group(self.namespaces[-1], self.order, in_docstring=bool(self.module)).run(steps)
            # As in doctest. Each holds a copy of the module's globals, so keeping all is quadratic.
            if self.module:
                self.namespaces.pop().clear()

    def ask(self, question: Message) -> object:
        with stdlib.Pristine():
            from . import questions
        return questions.answer(self, question)

    def finish(self) -> object:
        # multiprocessing's exit handler would wait for them for ever.
        processes = sys.modules.get("multiprocessing.process")
        for child in processes.active_children() if processes else ():
            child.kill()
        atexit._run_exitfuncs()
        atexit._clear()
        # Files that the page left open are flushed, and its temporary ones removed.
        for namespace in self.namespaces:
            for name in reversed(list(namespace)):
                namespace.pop(name, None)
        if not self.order["track"]:
            return None
        from . import tracking

        return tracking.inputs()


def is_busy() -> bool:
    """Whether something that was started here would go on into the next document."""
    try:
        os.waitpid(-1, os.WNOHANG)
    except ChildProcessError:
        has_timer = _signal.getitimer(_signal.ITIMER_REAL)[0]
        return bool(_count() or has_timer or _signal.getsignal(_signal.SIGCHLD) != _signal.SIG_DFL)
    return True


def _attempt(event: str, action: Callable[[], object]) -> None:
    try:
        value = action()
    except BaseException as error:
        from . import errors

        event, value = "refused", errors.describe(error, {})
    if getpid() != capture.owner:
        _exit(0)
    wire.send(event, value)


def _obey() -> NoReturn:
    documents: list[Document] = []

    def begin(order: Message) -> None:
        documents[:] = [Document(order)]

    while True:
        for command in wire.receive():
            ((verb, content),) = command.items()
            if verb == "open":
                _attempt("opened", lambda: begin(content))  # noqa: B023
            elif verb == "run":
                documents[0].run(content)
            elif verb == "ask":
                _attempt("answer", lambda: documents[0].ask(content))  # noqa: B023
            else:
                inputs = documents.pop().finish()
                stays = content["stay"] and not is_busy()
                wire.send("finished", {"inputs": inputs, "stays": stays})
                if not stays:
                    _exit(0)
        wire.ring()


def serve() -> NoReturn:
    try:
        capture.owner = getpid()
        wire.emit(b"m", b'{"started":%d}\n' % capture.owner)
        for action in on_start:
            action()
        _obey()
    except BaseException:
        sys.__excepthook__(*sys.exc_info())
    finally:
        _exit(1)


def main() -> NoReturn:
    """The start of a process that was spawned, not forked."""
    os.close(int(sys.argv[2]))
    prepare(track=False)
    serve()
