"""Runs the simulated participants against a cluster, each through a client of its own."""

import asyncio
import contextlib
import itertools
import time
from collections import deque
from collections.abc import AsyncIterator, Callable

from beryl.client import AsyncClient
from beryl.listings.chain import Chain
from beryl.ops.latency import Latencies
from beryl.ops.local import Guests
from beryl.sandbox.participants import SimulatedMarket
from beryl.vocabulary.results import QuoteSide

MAKERS = {"SIM-LEAD": "lmm", "SIM-MM1": "rmm", "SIM-MM2": "rmm"}
TAKERS = ("SIM-BD1", "SIM-BD2")
_FEED = "SIM-FEED"
_VENUES = ("SIM-EAST", "SIM-WEST")

_REQUOTE_SECONDS = 0.02
_SERIES_PER_REQUOTE = 50
_OPENING_SIDES_AT_ONCE = 2000
# The flow is far busier than a real one, and the default would pull the quotes again and again.
_ARM_PERCENT = 2000
_ORDER_SECONDS = 0.004
_ORDERS_LEFT_RESTING = 200
_ORDERS_PER_SPREAD = 10
_AWAY_SECONDS = 0.05
_PRIME_SECONDS = 0.2


def add_participants(guests: Guests) -> None:
    for mpid, role in (MAKERS | dict.fromkeys(TAKERS, "eem")).items():
        guests.add_member(mpid, role)
    guests.add_port(_FEED, ["feed"])


class Simulation:
    def __init__(self, chain: Chain) -> None:
        self.market = SimulatedMarket(chain)
        self.orders = 0
        self.quotes = 0
        self.auctions = 0
        self.spreads = 0
        self.rejected = 0
        self.latencies = Latencies()
        self._running = True

    @contextlib.asynccontextmanager
    async def running(self, connect: Callable[[str], AsyncClient]) -> AsyncIterator[None]:
        """Quotes the whole chain, trades while the block runs, and leaves nothing unanswered."""
        # These take long enough to work out that a session would miss its heartbeats.
        opening = {mpid: self.market.opening_quotes(role == "lmm") for mpid, role in MAKERS.items()}
        async with contextlib.AsyncExitStack() as stack:
            feed = await stack.enter_async_context(connect(_FEED))
            await feed.feed.away_quotes(self.market.opening_away_quotes(), venue=_VENUES[0])
            clients = {
                mpid: await stack.enter_async_context(connect(mpid)) for mpid in (*MAKERS, *TAKERS)
            }
            for mpid, sides in opening.items():
                await clients[mpid].set_arm("", _ARM_PERCENT)
                for start in range(0, len(sides), _OPENING_SIDES_AT_ONCE):
                    await self._quote(clients[mpid], sides[start : start + _OPENING_SIDES_AT_ONCE])
            work = [self._make(clients[mpid], role == "lmm") for mpid, role in MAKERS.items()]
            work += [self._take(clients[mpid]) for mpid in TAKERS]
            work += [self._feed(feed), self._auction(clients[TAKERS[0]])]
            tasks = [asyncio.create_task(each) for each in work]
            try:
                yield
                self._running = False
                await asyncio.gather(*tasks)
            finally:
                for task in tasks:
                    task.cancel()

    async def _make(self, client: AsyncClient, lead: bool) -> None:
        while self._running:
            if lead:
                self.market.move()
            await self._quote(client, self.market.requotes(_SERIES_PER_REQUOTE, lead))
            await asyncio.sleep(_REQUOTE_SECONDS)

    async def _quote(self, client: AsyncClient, sides: list[QuoteSide]) -> None:
        result = await client.quotes(sides)
        rejected = 0 if result.accepted else len(result.rejected)
        self.quotes += len(sides) - rejected
        self.rejected += rejected
        for report in client.take_reports():
            if report.kind == "notice" and report.reason == "arm":
                await client.reenter(report.underlying)
        if rejected and "reentry-required" in result.reasons:  # There may have been a halt.
            await client.reenter()

    async def _feed(self, client: AsyncClient) -> None:
        venues = itertools.cycle(_VENUES)
        while self._running:
            rows = self.market.away_requotes(_SERIES_PER_REQUOTE)
            await client.feed.away_quotes(rows, venue=next(venues))
            await asyncio.sleep(_AWAY_SECONDS)

    async def _auction(self, client: AsyncClient) -> None:
        while self._running:
            idea = self.market.prime()
            result = await client.cross("prime", idea.symbol, idea.side, idea.size, idea.price)
            self.auctions += result.accepted
            await asyncio.sleep(_PRIME_SECONDS)

    async def _take(self, client: AsyncClient) -> None:
        resting: deque[tuple[str, str]] = deque()
        for count in itertools.takewhile(lambda _: self._running, itertools.count(1)):
            is_spread = count % _ORDERS_PER_SPREAD == 0
            idea = self.market.spread() if is_spread else self.market.order()
            sent = time.perf_counter()
            result = await client.order(
                idea.symbol,
                idea.side,
                idea.size,
                idea.price,
                time_in_force=idea.time_in_force,
                origin=idea.origin,
            )
            self.latencies.record(time.perf_counter() - sent)
            self.orders += result.accepted
            self.spreads += is_spread and result.accepted
            self.rejected += not result.accepted
            if result.leaves:
                resting.append((result.id, idea.symbol))
            if len(resting) > _ORDERS_LEFT_RESTING:
                await client.cancel(*resting.popleft())
            client.take_reports()
            await asyncio.sleep(_ORDER_SECONDS)
