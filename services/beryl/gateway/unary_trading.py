"""Trading by unary calls, each port's calls sharing one session that the gateway runs for it."""

import asyncio
import contextlib
import secrets

from beryl.gateway.backend import Backend
from beryl.gateway.outlet import Outlet
from beryl.gateway.session import Session
from beryl.links.peer import PATIENCE_SECONDS
from beryl.model import messages as m
from beryl.model.errors import UnavailableError
from beryl.vocabulary.answers import Answers
from beryl.wire import decode

_IDLE_SECONDS = 10
_BACKLOG_BYTES = 1 << 30


class UnaryTrading:
    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._agents: dict[str, _Agent] = {}

    async def request(self, port: m.Port, request: m.Request) -> m.Answer:
        agent = self._agents.get(port.name)
        if agent is None or agent.port != port or agent.task.done():
            agent = self._agents[port.name] = _Agent(self._backend, port)
        try:
            return await asyncio.wait_for(agent.request(request), PATIENCE_SECONDS)
        except TimeoutError:
            raise UnavailableError(
                "a shard is down, and the request may yet take effect; ask for the order by its id"
            ) from None

    def close(self) -> None:
        for agent in self._agents.values():
            agent.task.cancel()


class _Agent:
    """It ends when it has been idle for a while, because it reads all of its member's reports."""

    def __init__(self, backend: Backend, port: m.Port) -> None:
        self.port = port
        self._outlet = Outlet(_BACKLOG_BYTES)
        name, terms = f"unary-{secrets.token_hex(8)}", m.SessionTerms(port.name)
        self._session = Session(backend, port, name, terms, self._outlet)
        self._answers = Answers(self._session.name)
        self._opened = asyncio.Event()
        self._callers = 0
        self._used = True
        self.task = asyncio.create_task(self._run())

    async def request(self, request: m.Request) -> m.Answer:
        self._callers += 1
        self._used = True
        try:
            await self._opened.wait()
            await self._session.place([request])
            await self._session.room()
            answered: asyncio.Future[m.Answer] = asyncio.get_running_loop().create_future()
            self._answers.expect([request], answered)
            self._session.submit([request])
            return await answered
        finally:
            self._callers -= 1

    async def _run(self) -> None:
        try:
            await self._session.open([])
            self._opened.set()
            pump = asyncio.create_task(self._outlet.pump(self._receive))
            try:
                while self._used or self._callers:
                    self._used = False
                    await asyncio.sleep(_IDLE_SECONDS)
            finally:
                pump.cancel()
        finally:
            self._session.close()

    async def _receive(self, data: bytes) -> None:
        for pending in self._answers.take(decode(m.SessionResponse, data).batches):
            with contextlib.suppress(asyncio.InvalidStateError):  # The caller has gone.
                pending.waiter.set_result(m.Answer([report for _, report in pending.reports]))
