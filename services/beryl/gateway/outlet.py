"""The bounded queue between the shards and one client's stream."""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable

from beryl.gateway.access import OverloadError
from beryl.model.errors import BerylError

_MESSAGE_BYTES = 1 << 20


class Outlet:
    """It holds encoded responses. Joined end to end, they are one with all their batches."""

    def __init__(self, limit: int) -> None:
        self.ended: asyncio.Future[BerylError | None] = asyncio.get_running_loop().create_future()
        # What each response goes through as it is put in.
        self.sieve: Callable[[bytes], bytes] | None = None
        self._limit = limit
        self._parts: deque[bytes] = deque()
        self._size = 0
        self._filled = asyncio.Event()
        self._when_empty: list[Callable[[], None]] = []

    def put(self, response: bytes) -> None:
        if self._size > self._limit:
            self.end(OverloadError("the client is not reading; reconnect and resume"))
        if self.sieve is not None:
            response = self.sieve(response)
        if not self.ended.done():
            self._parts.append(response)
            self._size += len(response)
            self._filled.set()

    def when_empty(self, callback: Callable[[], None]) -> None:
        """Calls back once all that is queued now has been written."""
        self._when_empty.append(callback)
        self._filled.set()

    async def drained(self) -> None:
        empty = asyncio.Event()
        self.when_empty(empty.set)
        await empty.wait()

    def end(self, error: BerylError | None = None) -> None:
        if not self.ended.done():
            self.ended.set_result(error)
            self._parts.clear()

    async def pump(self, write: Callable[[bytes], Awaitable[None]]) -> None:
        while True:
            await self._filled.wait()
            self._filled.clear()
            callbacks, self._when_empty = self._when_empty, []
            due = len(self._parts)
            while due > 0 and self._parts:
                parts = self._take()
                due -= len(parts)
                await write(b"".join(parts))
            for callback in callbacks:
                callback()

    def _take(self) -> list[bytes]:
        parts = [self._parts.popleft()]
        size = len(parts[0])
        while self._parts and size + len(self._parts[0]) <= _MESSAGE_BYTES:
            size += len(self._parts[0])
            parts.append(self._parts.popleft())
        self._size -= size
        return parts
