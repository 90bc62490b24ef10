"""A member's trading session, apart from the protocol that carries it."""

import asyncio
import contextlib
import time
from collections.abc import Callable

from beryl.directory.routing import Routing, check_numbers, unplaced
from beryl.gateway.backend import Backend
from beryl.gateway.outlet import Outlet
from beryl.gateway.route import Route
from beryl.links.peer import Peer
from beryl.model import messages as m
from beryl.model.enums import PORT_ROLE_QUOTING, PORT_ROLE_TRADING
from beryl.model.errors import InputError, UnavailableError
from beryl.model.ids import ID_RULE, is_valid_id
from beryl.wire import encode

# With this many requests unconfirmed, the gateway stops reading from the client.
WINDOW = 8192
_HEAD_SECONDS = 5.0


class Session:
    """Everything for the client goes to `outlet`, as encoded SessionResponse messages."""

    def __init__(self, backend: Backend, port: m.Port, name: str, outlet: Outlet) -> None:
        if not is_valid_id(name):
            raise InputError(f"a session's name is {ID_RULE}")
        self.name = name
        self._backend = backend
        self._mpid = port.mpid
        self._may_trade = PORT_ROLE_TRADING in port.roles
        self._may_quote = PORT_ROLE_QUOTING in port.roles
        self._outlet = outlet
        self._progress = asyncio.Event()
        self._routes = [Route(backend, each, outlet, self._progress.set) for each in backend.shards]
        self._last_number = 0

    async def open(self, cursors: list[m.Cursor]) -> None:
        given = {cursor.source: cursor.sequence for cursor in cursors}
        heads = await asyncio.gather(*(self._head(route.shard) for route in self._routes))
        welcome = m.Welcome(self._mpid)
        for route, head in zip(self._routes, heads, strict=True):
            source = route.shard.name
            start = given.get(source, head.sequence if head else self._backend.heads.get(source, 0))
            if start < 0 or (head and start > head.sequence):
                raise InputError(f"{source} has no sequence {start}; is this the same exchange?")
            welcome.cursors.append(m.Cursor(source, start))
            if head and head.marks:
                welcome.last_number = max(welcome.last_number, head.marks.orders, head.marks.quotes)
        self._outlet.put(encode(m.SessionResponse(welcome)))
        for route, cursor in zip(self._routes, welcome.cursors, strict=True):
            route.open(self._mpid, self.name, cursor.sequence)

    def close(self) -> None:
        for route in self._routes:
            route.close()

    async def place(self, requests: list[m.Request]) -> None:
        """Finds the symbols that cancels and replaces have left out."""
        for request in unplaced(requests):
            found = (await self._backend.orders(self._mpid, m.OrdersQuery(request.id))).orders
            request.symbol = found[0].symbol if found else ""

    def submit(self, requests: list[m.Request]) -> None:
        """Raises InputError, and sends none, if the requests break the protocol."""
        self._last_number = check_numbers(requests, self._last_number)
        router = self._backend.directory.router
        routing = Routing(router, self._mpid, self.name, self._may_trade, self._may_quote)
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
        # A reply comes behind all that the shard had delivered before it.
        await asyncio.gather(*(route.shard.ask(m.AskHead(), m.Head) for route in self._routes))
        await self._until(lambda: all(route.is_live for route in self._routes))

    async def _until(self, holds: Callable[[], bool]) -> None:
        while not holds():
            self._progress.clear()
            await self._progress.wait()

    async def _head(self, shard: Peer) -> m.Head | None:
        """None for a shard that is down, which must not keep a member from the others."""
        with contextlib.suppress(UnavailableError):
            if shard.link is not None:
                return await shard.ask(m.AskHead(self._mpid, self.name), m.Head, _HEAD_SECONDS)
        return None
