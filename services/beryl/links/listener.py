"""The serving end of links."""

import asyncio
from collections.abc import Callable

from beryl.links.floodgate import Floodgate
from beryl.links.link import Link
from beryl.model import messages as m

LOOPBACK = "127.0.0.1"


class Listener:
    def __init__(
        self,
        secret: bytes,
        name: str,
        on_frames: Callable[[Link, list[m.Frame]], None],
        on_close: Callable[[Link], None],
        gate: Floodgate | None = None,
    ) -> None:
        self.address: m.Address | None = None
        self._secret = secret
        self._name = name
        self._on_frames = on_frames
        self._on_close = on_close
        self._gate = gate
        self._links: dict[Link, None] = {}
        self._server: asyncio.Server | None = None
        self._is_closed = False

    async def listen(self, host: str) -> None:
        self._server = await asyncio.get_running_loop().create_server(self._accept, host, 0)
        self.address = m.Address(host, self._server.sockets[0].getsockname()[1], self._name)

    def flush(self) -> None:
        for link in self._links:
            link.flush()

    def close(self) -> None:
        self.address, self._is_closed = None, True
        if self._server is not None:
            self._server.close()
        for link in self._links:
            link.close()

    def _accept(self) -> Link:
        link = Link(self._secret, self._name, True, self._on_frames, self._gate)
        self._links[link] = None
        link.closed.add_done_callback(lambda _: self._forget(link))
        if self._is_closed:
            link.close()
        return link

    def _forget(self, link: Link) -> None:
        del self._links[link]
        self._on_close(link)
