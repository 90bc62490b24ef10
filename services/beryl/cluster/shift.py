"""Work that ends all at once: tasks, timers and callbacks that share one state."""

import asyncio
from collections.abc import Callable, Coroutine
from typing import Any, ParamSpec

P = ParamSpec("P")

TICK_SECONDS = 0.1


class Shift:
    """The first error ends it, because memory may then be ahead of the journal."""

    def __init__(self) -> None:
        self._loop = asyncio.get_running_loop()
        # Its result is the error that ended it, if one did.
        self.ended: asyncio.Future[Exception | None] = self._loop.create_future()
        self._tasks: dict[asyncio.Task[None], None] = {}
        self._closers: list[Callable[[], None]] = []

    @property
    def is_over(self) -> bool:
        return self.ended.done()

    @property
    def has_failed(self) -> bool:
        return self.is_over and self.ended.result() is not None

    def guard(self, work: Callable[P, None]) -> Callable[P, None]:
        """For a callback from outside, which then does nothing once the shift is over."""

        def guarded(*args: P.args, **kwargs: P.kwargs) -> None:
            if not self.ended.done():
                try:
                    work(*args, **kwargs)
                except Exception as error:
                    self.end(error)

        return guarded

    def spawn(self, work: Coroutine[Any, Any, None]) -> None:
        task = self._loop.create_task(self._run(work))
        self._tasks[task] = None
        task.add_done_callback(self._tasks.pop)
        task.add_done_callback(lambda _: work.close())  # It may never have been started.
        if self.is_over:
            task.cancel()

    def each_tick(self, work: Callable[[], None]) -> None:
        """Ticks that a pause has missed are not made up for."""

        @self.guard
        def tick() -> None:
            self._loop.call_later(TICK_SECONDS, tick)
            work()

        self._loop.call_later(TICK_SECONDS, tick)

    def on_end(self, close: Callable[[], None]) -> None:
        self._closers.append(close)

    def end(self, error: Exception | None = None) -> None:
        if self.is_over:
            return
        self.ended.set_result(error)
        for task in self._tasks:
            task.cancel()
        for close in reversed(self._closers):
            close()

    async def outcome(self) -> None:
        """Waits for the end, and raises the error that caused it."""
        error = await asyncio.shield(self.ended)
        if error is not None:
            raise error

    async def _run(self, work: Coroutine[Any, Any, None]) -> None:
        try:
            await work
        except Exception as error:
            self.end(error)
