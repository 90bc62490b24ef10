"""What stands in for gRPC: streams of whole messages, from members and between the sites."""

import asyncio
import contextlib
import math
from collections.abc import Awaitable, Callable, Iterator
from functools import partial
from typing import Any, cast

from beryl.client.connection import Attempts, Connection
from beryl.gateway.backend import Backend
from beryl.gateway.bridge import GREET_SECONDS, Bridge
from beryl.gateway.outlet import Outlet
from beryl.gateway.rpc import run_stream
from beryl.gateway.streaming import serve_session
from beryl.model import messages as m
from beryl.model.enums import SITE_ROLE_PRIMARY
from beryl.model.errors import BerylError, UnavailableError
from beryl.model.message import Message
from beryl.replication.sites import SILENCE
from beryl.wire import decode, encode

_BACKLOG_BYTES = 1 << 20
# A call on which nothing has come for this long ends, as gRPC's keepalive would end a dead one.
_KEEPALIVE_SECONDS = 1.5
_GREET, _FOLLOW, _REFUSAL = b"greet", b"follow", b"refusal"


class Call(asyncio.Protocol):
    """The caller's first message says what it wants."""

    def __init__(self) -> None:
        self._loop = asyncio.get_running_loop()
        self._messages: asyncio.Queue[bytes | None] = asyncio.Queue()
        self._transport: asyncio.Transport | None = None
        self._is_heard = False

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._loop.call_later(_KEEPALIVE_SECONDS, self._keep_alive)

    def data_received(self, data: bytes) -> None:
        self._is_heard = True
        self._messages.put_nowait(data)

    def connection_lost(self, exc: Exception | None) -> None:
        self._messages.put_nowait(None)

    async def read(self) -> bytes | None:
        return await self._messages.get()

    async def write(self, data: bytes) -> None:
        if self._transport is not None:
            self._transport.write(data)

    def close(self) -> None:
        if self._transport is not None:
            self._transport.abort()

    def _keep_alive(self) -> None:
        if self._is_heard:
            self._is_heard = False
            self._loop.call_later(_KEEPALIVE_SECONDS, self._keep_alive)
        else:
            self.close()


class Dialling(Call):
    """It can be written to at once, and its end shows only in `read`."""

    def __init__(self, port: int, wanted: bytes) -> None:
        super().__init__()
        self._dialling = asyncio.create_task(self._dial(port, wanted))

    async def write(self, data: bytes) -> None:
        await asyncio.shield(self._dialling)
        await super().write(data)

    def close(self) -> None:
        self._dialling.cancel()
        super().close()

    async def _dial(self, port: int, wanted: bytes) -> None:
        try:
            async with asyncio.timeout(GREET_SECONDS):
                await self._loop.create_connection(lambda: self, "", port)
        except OSError:
            self.connection_lost(None)
        await super().write(wanted)


async def answer_calls(port: int, serve: Callable[[bytes, Call], Awaitable[None]]) -> None:
    async def answer(call: Call) -> None:
        with contextlib.closing(call), contextlib.suppress(BerylError):
            if (wanted := await call.read()) is not None:
                await serve(wanted, call)

    def accept() -> Call:
        call = Call()
        loop.create_task(answer(call))  # noqa: RUF006 (A simulated process holds its tasks.)
        return call

    loop = asyncio.get_running_loop()
    await loop.create_server(accept, "", port)


async def serve_members(backend: Backend, port: int) -> None:
    """A member's port has its MPID for a name and for a token."""

    async def serve(token: bytes, call: Call) -> None:
        async def read() -> bytes:
            if (data := await call.read()) is None:
                raise UnavailableError("the member has gone")
            return data

        def close_if_fenced() -> None:
            if backend.roster.role != SITE_ROLE_PRIMARY:
                call.close()

        close_if_fenced()
        outlet, member = Outlet(_BACKLOG_BYTES), backend.directory.ports[token.decode()]
        backend.roster.watchers.add(close_if_fenced)
        try:
            session = serve_session(backend, member, read, outlet)
            await run_stream(outlet, session, outlet.pump(call.write))
        finally:
            backend.roster.watchers.discard(close_if_fenced)

    await backend.follower.catch_up()
    await answer_calls(port, serve)


class MemberConnection(Connection):
    def __init__(self, ports: list[int], mpid: str) -> None:
        super().__init__(list(map(str, ports)), mpid, None, math.inf)
        self._mpid = mpid

    def stream(
        self, attempts: Attempts, kind: type[Message]
    ) -> contextlib.AbstractContextManager[Any]:
        return contextlib.closing(Dialling(int(self._addresses[0]), self._mpid.encode()))


class SimulatedLine:
    def __init__(self, own_port: int, other_port: int) -> None:
        self._own_port, self._other_port = own_port, other_port

    async def serve(self, bridge: Bridge) -> None:
        await answer_calls(self._own_port, partial(self._answer, bridge))

    async def close(self) -> None:
        """Its calls end with its process."""

    async def greet(self, greeting: m.Greeting) -> m.Greeting:
        with contextlib.suppress(TimeoutError), self._call(_GREET) as call:
            async with asyncio.timeout(GREET_SECONDS):
                await call.write(encode(greeting))
                data = await call.read()
                if data == _REFUSAL:
                    raise UnavailableError("only the other site's bridge answers")
                if data is not None:
                    return decode(m.Greeting, data)
        raise UnavailableError(SILENCE)

    def follow(self) -> contextlib.AbstractContextManager[Call]:
        return self._call(_FOLLOW)

    @contextlib.contextmanager
    def _call(self, wanted: bytes) -> Iterator[Call]:
        with contextlib.closing(Dialling(self._other_port, wanted)) as call:
            yield call

    async def _answer(self, bridge: Bridge, wanted: bytes, call: Call) -> None:
        if wanted == _FOLLOW:
            await bridge.be_followed(call)
        elif (data := await call.read()) is not None:
            try:
                await call.write(encode(await bridge.be_greeted(decode(m.Greeting, data))))
            except BerylError:
                await call.write(_REFUSAL)
            await call.read()  # The caller hangs up once it has the answer.
