"""Takes a shard's routes to an outside broker, and brings back one result for each (Rule 529)."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from functools import partial

from beryl.cluster.shift import Shift
from beryl.cluster.surroundings import Broker
from beryl.engine.away.route_results import is_possible
from beryl.engine.market import Market
from beryl.links.floodgate import Floodgate
from beryl.model import messages as m
from beryl.model.dates import SECOND
from beryl.model.errors import BerylError
from beryl.model.settings import ROUTE_TIMEOUT

_RETRY_SECONDS = 0.5

log = logging.getLogger(__name__)


class Dispatcher:
    """A route goes only once no failover can forget it. A new primary asks again under its id."""

    def __init__(
        self,
        market: Market,
        broker: Broker,
        gate: Floodgate,
        shift: Shift,
        apply: Callable[[m.Command], None],
    ) -> None:
        self._market = market
        self._broker = broker
        self._gate = gate
        self._shift = shift
        self._apply = apply
        self._in_hand: set[int] = set()

    def resume(self) -> None:
        for route in self._market.routes.values():
            self.send(route.sent)

    def send(self, route: m.RouteOrder) -> None:
        """Call it once the route has been written to the journal."""
        if route.route_id not in self._in_hand:
            self._in_hand.add(route.route_id)
            self._shift.spawn(self._see_through(route, self._gate.written))

    async def _see_through(self, route: m.RouteOrder, record: int) -> None:
        while self._gate.safe < record:
            moved = asyncio.Event()
            self._gate.when_moved(moved.set)
            await moved.wait()
        cancel = partial(self._broker.cancel, m.RouteCancel(route.route_id))
        result = None
        if self._is_awaited(route):
            result = await self._ask(route, partial(self._broker.route, route))
        # A route whose class has moved away is the new shard's to see through.
        while result is None and route.route_id in self._market.routes:
            if (result := await self._ask(route, cancel)) is None:
                if self._is_awaited(route):
                    log.error("route %d has timed out, and its order is cancelled", route.route_id)
                    self._apply(m.RouteTimeout(route.route_id))
                await asyncio.sleep(_RETRY_SECONDS)
        self._in_hand.discard(route.route_id)
        if result is not None and route.route_id in self._market.routes:
            if result.filled and not self._is_awaited(route):
                log.critical("route %d has filled %d too late", route.route_id, result.filled)
            self._apply(result)

    def _is_awaited(self, route: m.RouteOrder) -> bool:
        own = self._market.routes.get(route.route_id)
        return own is not None and own.is_awaited()

    async def _ask(
        self, route: m.RouteOrder, call: Callable[[], Awaitable[m.RouteResult]]
    ) -> m.RouteResult | None:
        try:
            async with asyncio.timeout(self._market.setting(ROUTE_TIMEOUT) / SECOND):
                result = await call()
        except TimeoutError:
            return None
        except BerylError as error:
            log.error("the broker refuses a call about route %d: %s", route.route_id, error)
            return None
        if not is_possible(route, result):
            log.error(
                "the broker's answer to route %d breaks its terms: %s", route.route_id, result
            )
            return None
        return result
