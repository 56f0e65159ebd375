"""Runs the examples of a group that awaits: on one event loop, and in one `contextvars` context.

A task works in a copy of its creator's context, so what an awaiting example set would be lost. Here
every example enters the group's context, and a coroutine enters it again each time that it resumes.
"""

from __future__ import annotations

from contextvars import Context, copy_context

from ..base import stdlib

TYPE_CHECKING = False
if TYPE_CHECKING:
    from asyncio import AbstractEventLoop
    from collections.abc import Callable, Coroutine, Generator
    from types import CodeType
    from typing import Any


class _InContext:
    """Awaits a coroutine, running each stretch of it in the given context."""

    def __init__(self, coroutine: Coroutine[Any, Any, object], context: Context) -> None:
        self.coroutine, self.context = coroutine, context

    def __await__(self) -> Generator[Any, Any, object]:
        resume: Callable[[Any], object] = self.coroutine.send
        argument = None
        while True:
            try:
                awaited = self.context.run(resume, argument)
            except StopIteration as end:
                return end.value
            try:
                argument = yield awaited
                resume = self.coroutine.send
            except BaseException as error:
                resume, argument = self.coroutine.throw, error


class AsyncRunner:
    def __init__(self, namespace: dict[str, Any]) -> None:
        self.namespace = namespace
        self.context = copy_context()
        self.loop: AbstractEventLoop | None = None

    def evaluate(self, code: CodeType) -> Any:
        return self.context.run(eval, code, self.namespace)

    def evaluate_in_loop(self, code: CodeType, awaits: bool) -> object:
        return self._run_in_loop(lambda: self.evaluate(code), awaits)

    def finish_in_loop(self, coroutine: Coroutine[Any, Any, object]) -> object:
        return self._run_in_loop(lambda: coroutine, awaits=True)

    def finish_without_loop(self, coroutine: Coroutine[Any, Any, object]) -> None:
        """For one that awaits nothing."""
        try:  # noqa: SIM105
            self.context.run(coroutine.send, None)
        except StopIteration:
            pass

    def _run_in_loop(self, start: Callable[[], Any], awaits: bool) -> object:
        if not self.loop or self.loop.is_closed():
            with stdlib.Pristine():
                import asyncio

                self.loop = asyncio.new_event_loop()
                asyncio.set_event_loop(self.loop)

        async def evaluate() -> tuple[object, BaseException | None]:
            # An exception that is returned, and not raised, gathers no frames of asyncio's.
            try:
                value = start()
                if awaits:
                    value = await _InContext(value, self.context)
                return value, None
            except BaseException as error:
                return None, error

        value, error = self.loop.run_until_complete(evaluate())
        if error:
            raise error
        return value

    def close(self) -> None:
        """Copies the group's context variables out, as a group that does not await leaves them."""
        for variable, value in self.context.items():
            variable.set(value)
