"""A member's connection, as messages in and bytes out."""

import asyncio

from beryl.fix.framing import Framer, RawMessage

_READ_BYTES = 1 << 16


class Wire:
    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self.unread: list[RawMessage | None] = []
        self._reader = reader
        self._writer = writer
        self._framer = Framer()

    async def read(self) -> list[RawMessage | None]:
        """Raises ConnectionError at the end, and InputError for a message that is too long."""
        found, self.unread = self.unread or self._framer.feed(b""), []
        while not found:
            if not (data := await self._reader.read(_READ_BYTES)):
                raise ConnectionResetError("the member has closed the connection")
            found = self._framer.feed(data)
        return found

    async def write(self, data: bytes) -> None:
        if self._writer.is_closing():
            raise ConnectionResetError("the connection is closed")
        self._writer.write(data)
        await self._writer.drain()
