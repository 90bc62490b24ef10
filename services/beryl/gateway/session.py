"""A member's trading session, apart from the protocol that carries it."""

import asyncio
import time
from collections.abc import Callable, Sequence

from beryl.directory.routing import Routing, check_numbers, unplaced
from beryl.gateway.backend import Backend, ask_if_up
from beryl.gateway.cursors import starting_cursors
from beryl.gateway.outlet import Outlet
from beryl.gateway.reader import Audience, Reader
from beryl.gateway.roll import Attendance
from beryl.gateway.route import Route, in_order
from beryl.model import messages as m
from beryl.model.dates import SECOND
from beryl.model.enums import (
    PORT_ROLE_QUOTING,
    PORT_TYPE_PURGE,
    SESSION_STATE_OPEN,
)
from beryl.model.errors import InputError, UnavailableError
from beryl.model.ids import ID_RULE, is_valid_id
from beryl.model.lanes import is_watched
from beryl.model.settings import LOSS_OF_COMMUNICATION, PORT_RATE
from beryl.telemetry.tracing import TRACER
from beryl.wire import encode

# With this many orders unconfirmed, or their weight in quotes, the gateway stops reading.
WINDOW = 8192


class TooSoonError(UnavailableError):
    def __init__(self, port: str, seconds: float) -> None:
        super().__init__(f"port {port} has lost a session, and may log on again in {seconds:.1f} s")
        self.seconds = seconds


def terms_of(port: m.Port, cancel_on_disconnect: bool, watched: bool) -> m.SessionTerms:
    quoting = PORT_ROLE_QUOTING in port.roles and port.type != PORT_TYPE_PURGE
    return m.SessionTerms(port.name, quoting, cancel_on_disconnect, watched)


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
        self._is_watched = is_watched(terms)
        self._outlet = outlet
        self._progress = asyncio.Event()
        self._shards = backend.express if port.type == PORT_TYPE_PURGE else backend.shards
        self._audience = audience = Audience(backend, outlet, self._progress.set)
        self._routes = [Route(audience, each) for each in self._shards]
        self._notices = [Reader(audience, each) for each in backend.risk]
        self._last_move = backend.directory.last_move
        self._last_number = 0
        self._throttle = backend.throttles[port.name]

    @property
    def _readers(self) -> list[Reader]:
        return [*self._routes, *self._notices]

    async def open(self, cursors: list[m.Cursor]) -> m.Welcome:
        """The Welcome is also the first thing in the outlet."""
        backend, names = self._backend, [reader.source.name for reader in self._readers]
        question = m.AskHead(self._mpid, self.name, self._port.name)
        heads = await asyncio.gather(
            *(ask_if_up(r.source, question, m.Head) for r in self._readers)
        )
        starts = starting_cursors(backend, cursors, dict(zip(names, heads, strict=True)))
        wait = max((head.reconnect_in for head in heads if head), default=0)
        if wait and self._is_watched:
            raise TooSoonError(self._port.name, wait / SECOND)
        marks = [each for head in heads if head for each in head.marks]
        last_number = max((max(each.orders, each.quotes) for each in marks), default=0)
        welcome = m.Welcome(self._mpid, starts, last_number)
        if self._is_watched:
            welcome.heartbeat_timeout = backend.directory.settings[LOSS_OF_COMMUNICATION]
            backend.roll.add(self.attendance)
        for reader, cursor in zip(self._readers, starts, strict=False):
            reader.open(self._mpid, self.name, cursor.sequence)
        self._outlet.put(encode(m.SessionResponse(welcome)))
        backend.watchers.add(self._follow_directory)
        backend.risk_watchers.add(self._find_risk)
        self._follow_directory()
        return welcome

    def close(self) -> None:
        backend = self._backend
        backend.roll.drop(self.attendance)
        for reader in self._readers:
            reader.close()
        backend.watchers.discard(self._follow_directory)
        backend.risk_watchers.discard(self._find_risk)

    async def log_out(self) -> None:
        """A shard that is down finds the session lost when it is back."""
        await self.until_confirmed()
        if self._is_watched:
            self._backend.roll.log_out(self.attendance)
        await self._flush(self._routes)

    async def place(self, requests: list[m.Request]) -> None:
        """Finds the symbols that cancels and replaces have left out."""
        for request in unplaced(requests):
            order = await self._backend.order_named(self._mpid, request.id)
            request.symbol = "" if order is None else order.symbol

    def submit(self, requests: list[m.Request], trace: str = "") -> None:
        """Raises InputError, and sends none, if the requests break the protocol."""
        if rejections := self.route(requests, trace):
            self._outlet.put(encode(m.SessionResponse(batches=[m.ReportBatch(reports=rejections)])))

    def route(self, requests: list[m.Request], trace: str = "") -> list[m.Report]:
        """The same, but the gateway's own rejections are returned."""
        self._last_number = check_numbers(requests, self._last_number)
        self._throttle.spend(len(requests), self._backend.directory.settings[PORT_RATE])
        router = self._backend.directory.router
        routing = Routing(router, len(self._routes), self._port, self.name, self._terms)
        routing.add(requests)
        span = None
        if routing.batches:
            span = TRACER.sample("gateway", trace, mpid=self._mpid, request=requests[0].number)
        for shard, batch in routing.batches:
            self._routes[shard].submit(batch, span)
            self._backend.requests.add(batch)
            span = None
        if routing.rejections:
            self._backend.outcomes.add(list(routing.rejections))
        for report in routing.rejections:
            report.stamp = time.time_ns()
        return routing.rejections

    def oldest_unconfirmed(self) -> int | None:
        """The number of the first request that a shard has yet to make durable."""
        return min((each for route in self._routes for each in route.first_numbers()), default=None)

    async def until_confirmed(self) -> None:
        """Waits for the requests so far, though not for any at a shard that is down."""
        last = self._last_number
        await self._until(
            lambda: not any(n <= last for r in self._routes if r.is_up for n in r.first_numbers())
        )

    async def until_told(self) -> None:
        """Waits until the reports that the shards had replayed or sent have left the outlet."""
        await self._until(lambda: all(each.is_live or not each.is_up for each in self._routes))
        await self._outlet.drained()

    async def room(self) -> None:
        await self._throttle.wait()
        await self._until(lambda: sum(route.unconfirmed for route in self._routes) < WINDOW)

    async def sync(self) -> None:
        """Returns once every request is confirmed and every durable report is in the outlet."""
        await self._until(
            lambda: all(each.is_live and not each.unconfirmed for each in self._routes)
        )
        await asyncio.gather(*(route.source.ask(m.AskHead(), m.Head) for route in self._routes))
        await self._flush(self._notices)
        await self._until(lambda: all(route.is_live for route in self._routes))

    async def _flush(self, readers: Sequence[Reader]) -> None:
        """A reply comes behind all that its source had delivered before it."""
        await asyncio.gather(*(ask_if_up(each.source, m.AskHead(), m.Head) for each in readers))
        await self._until(lambda: all(each.is_live or not each.is_up for each in readers))

    def _follow_directory(self) -> None:
        directory = self._backend.directory
        for shard in self._shards[len(self._routes) :]:
            self._routes.append(Route(self._audience, shard))
            self._routes[-1].open(self._mpid, self.name, 0)
        self._find_risk()
        if directory.last_move > self._last_move:
            moves = [each for each in directory.moves.values() if each.number > self._last_move]
            self._last_move = directory.last_move
            taken = [(e, [b for route in self._routes for b in route.take_out(e)]) for e in moves]
            for move, batches in taken:
                for batch in in_order(batches):
                    self._routes[move.shard].submit(batch)
            for route in self._routes:
                route.confirm_early()
            self._progress.set()

    def _find_risk(self) -> None:
        risk = self._backend.risk_of(self._mpid)
        for route in self._routes:
            route.go_by(risk)

    async def _until(self, holds: Callable[[], bool]) -> None:
        while not holds():
            self._progress.clear()
            await self._progress.wait()
