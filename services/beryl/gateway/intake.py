"""Reads a client's stream ahead of its session, so that heartbeats are heard while that waits."""

import asyncio
from collections import deque

from beryl.gateway.roll import Attendance
from beryl.gateway.rpc import Read

_AHEAD_BYTES = 256 << 10


class Intake:
    def __init__(self, read: Read, attendance: Attendance) -> None:
        self._read = read
        self._attendance = attendance
        self._messages: deque[bytes] = deque()
        self._size = 0
        self._filled, self._drained = asyncio.Event(), asyncio.Event()
        self._task = asyncio.create_task(self._keep_reading())
        self._task.add_done_callback(lambda _: self._filled.set())

    def close(self) -> None:
        self._task.cancel()

    async def take(self) -> bytes | None:
        """The next message that is more than a heartbeat, or None at the end of the stream."""
        while not self._messages:
            if self._task.done():
                self._task.result()
                return None
            self._filled.clear()
            await self._filled.wait()
        self._size -= len(self._messages[0])
        self._drained.set()
        return self._messages.popleft()

    async def _keep_reading(self) -> None:
        while (data := await self._read()) is not None:
            self._attendance.heard = True
            if data:
                self._messages.append(data)
                self._size += len(data)
                self._filled.set()
                await asyncio.sleep(0)  # Starting a read is slow, so the message is handled first.
            while self._size > _AHEAD_BYTES:
                self._attendance.is_held_back = True
                self._drained.clear()
                await self._drained.wait()
            self._attendance.is_held_back = False
