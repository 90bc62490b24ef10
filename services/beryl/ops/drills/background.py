"""An event loop on a thread of its own, for what must go on while a drill waits."""

import asyncio
import contextlib
import threading
from collections.abc import Coroutine
from typing import Any, TypeVar

import uvloop

from beryl.ops.drills.timeline import PATIENCE_SECONDS, DrillError

T = TypeVar("T")


class Background:
    def __init__(self) -> None:
        self._loop = uvloop.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._entered = contextlib.AsyncExitStack()
        self._thread.start()

    def run(self, work: Coroutine[Any, Any, T], what: str) -> T:
        """`what` is what it waits for, should it have to give up."""
        running = asyncio.run_coroutine_threadsafe(work, self._loop)
        try:
            return running.result(PATIENCE_SECONDS)
        except TimeoutError:
            running.cancel()
            raise DrillError(f"gave up waiting for {what}") from None

    def enter(self, context: contextlib.AbstractAsyncContextManager[T], what: str) -> T:
        """It is left on closing."""
        return self.run(self._entered.enter_async_context(context), what)

    def close(self) -> None:
        self.run(self._entered.aclose(), "the drill's broker to stop")
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
