"""A member's trading session, apart from the protocol that carries it."""

import asyncio
import time
from collections.abc import Callable, Sequence

from beryl.directory.routing import Routing, check_numbers, unplaced
from beryl.gateway.backend import Backend, ask_if_up
from beryl.gateway.outlet import Outlet
from beryl.gateway.roll import Attendance
from beryl.gateway.route import Reader, Route
from beryl.model import messages as m
from beryl.model.dates import SECOND
from beryl.model.enums import (
    PORT_TYPE_PURGE,
    SESSION_STATE_OPEN,
)
from beryl.model.errors import InputError, UnavailableError
from beryl.model.ids import ID_RULE, is_valid_id
from beryl.model.settings import LOSS_OF_COMMUNICATION
from beryl.model.sources import SITE
from beryl.wire import encode

# With this many orders unconfirmed, or their weight in quotes, the gateway stops reading.
WINDOW = 8192


class Session:
    """Everything for the client goes to `outlet`, as encoded SessionResponse messages."""

    def __init__(
        self, backend: Backend, port: m.Port, name: str, terms: m.SessionTerms, outlet: Outlet
    ) -> None:
        if not is_valid_id(name):
            raise InputError(f"a session's name is {ID_RULE}")
        self.name = name
        self.attendance = Attendance(m.Presence(port.mpid, name, terms, SESSION_STATE_OPEN))
        self._backend = backend
        self._port = port
        self._mpid = port.mpid
        self._terms = terms
        self._is_watched = terms.quoting or terms.cancel_on_disconnect
        self._outlet = outlet
        self._progress = asyncio.Event()
        shards = backend.express if port.type == PORT_TYPE_PURGE else backend.shards
        self._routes = [Route(backend, each, outlet, self._progress.set) for each in shards]
        self._notices = [Reader(backend, each, outlet, self._progress.set) for each in backend.risk]
        self._readers = [*self._routes, *self._notices]
        self._last_number = 0

    async def open(self, cursors: list[m.Cursor]) -> None:
        backend = self._backend
        given = self._surviving(cursors)
        question = m.AskHead(self._mpid, self.name, self._port.name)
        heads = await asyncio.gather(
            *(ask_if_up(r.source, question, m.Head) for r in self._readers)
        )
        wait = max((head.reconnect_in for head in heads if head), default=0)
        if wait and self._is_watched:
            cause = f"port {self._port.name} has lost a session"
            raise UnavailableError(f"{cause}, and may log on again in {wait / SECOND:.1f} s")
        welcome = m.Welcome(self._mpid)
        for reader, head in zip(self._readers, heads, strict=True):
            source = reader.source.name
            start = given.get(source, head.sequence if head else backend.heads.get(source, 0))
            if start < 0 or (head and start > head.sequence):
                raise InputError(f"{source} has no sequence {start}; is this the same exchange?")
            welcome.cursors.append(m.Cursor(source, start))
            if head and head.marks:
                welcome.last_number = max(welcome.last_number, head.marks.orders, head.marks.quotes)
        if self._is_watched:
            welcome.heartbeat_timeout = backend.directory.settings[LOSS_OF_COMMUNICATION]
            backend.roll.add(self.attendance)
        for reader, cursor in zip(self._readers, welcome.cursors, strict=True):
            reader.open(self._mpid, self.name, cursor.sequence)
        if backend.directory.term:
            welcome.cursors.append(m.Cursor(SITE, backend.directory.term))
        self._outlet.put(encode(m.SessionResponse(welcome)))
        for watchers in (backend.watchers, backend.risk_watchers):
            watchers.add(self._find_risk)
        self._find_risk()

    def close(self) -> None:
        backend = self._backend
        backend.roll.drop(self.attendance)
        for reader in self._readers:
            reader.close()
        for watchers in (backend.watchers, backend.risk_watchers):
            watchers.discard(self._find_risk)

    async def log_out(self) -> None:
        """A shard that is down finds the session lost when it is back."""
        await self._until(lambda: not any(r.is_up and r.unconfirmed for r in self._routes))
        if self._is_watched:
            self._backend.roll.log_out(self.attendance)
        await self._flush(self._routes)

    async def place(self, requests: list[m.Request]) -> None:
        """Finds the symbols that cancels and replaces have left out."""
        for request in unplaced(requests):
            request.symbol = await self._backend.symbol_of(self._mpid, request.id)

    def submit(self, requests: list[m.Request]) -> None:
        """Raises InputError, and sends none, if the requests break the protocol."""
        self._last_number = check_numbers(requests, self._last_number)
        router = self._backend.directory.router
        routing = Routing(router, len(self._routes), self._port, self.name, self._terms)
        routing.add(requests)
        for shard, batch in routing.batches:
            self._routes[shard].submit(batch)
        if routing.rejections:
            for report in routing.rejections:
                report.stamp = time.time_ns()
            batches = [m.ReportBatch(reports=routing.rejections)]
            self._outlet.put(encode(m.SessionResponse(batches=batches)))

    async def room(self) -> None:
        await self._until(lambda: sum(route.unconfirmed for route in self._routes) < WINDOW)

    async def sync(self) -> None:
        """Returns once every request is confirmed and every durable report is in the outlet."""
        await self._until(
            lambda: all(each.is_live and not each.unconfirmed for each in self._routes)
        )
        await asyncio.gather(*(route.source.ask(m.AskHead(), m.Head) for route in self._routes))
        await self._flush(self._notices)
        await self._until(lambda: all(route.is_live for route in self._routes))

    def _surviving(self, cursors: list[m.Cursor]) -> dict[str, int]:
        """Cursors from before a promotion go back to where the journals then ended."""
        directory, given = self._backend.directory, {c.source: c.sequence for c in cursors}
        term = given.pop(SITE, 0)
        if term > directory.term:
            raise UnavailableError("this site is no longer the primary")
        return {source: directory.surviving(source, at, term) for source, at in given.items()}

    async def _flush(self, readers: Sequence[Reader]) -> None:
        """A reply comes behind all that its source had delivered before it."""
        await asyncio.gather(*(ask_if_up(each.source, m.AskHead(), m.Head) for each in readers))
        await self._until(lambda: all(each.is_live or not each.is_up for each in readers))

    def _find_risk(self) -> None:
        risk = self._backend.risk_of(self._mpid)
        for route in self._routes:
            route.go_by(risk)

    async def _until(self, holds: Callable[[], bool]) -> None:
        while not holds():
            self._progress.clear()
            await self._progress.wait()
