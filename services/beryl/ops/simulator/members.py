"""The simulated members. They trade through the SDK's own session, and each keeps a ledger."""

import asyncio
import contextlib
import functools
import itertools
from collections.abc import Callable

from beryl.client.session import Session
from beryl.config.entries import config_entries
from beryl.config.schema import (
    ClassEntry,
    ClusterSection,
    Config,
    LimitsEntry,
    MemberEntry,
    PortEntry,
)
from beryl.gateway.backend import Backend
from beryl.gateway.questions import Questions
from beryl.model import messages as m
from beryl.model.dates import to_date
from beryl.model.errors import BerylError
from beryl.model.prices import DOLLAR
from beryl.model.symbols import parse_symbol
from beryl.model.ticks import DIME
from beryl.ops.ledger import Ledger
from beryl.ops.simulator.calls import MemberConnection
from beryl.ops.simulator.network import Fabric, Host
from beryl.ops.simulator.process import Process
from beryl.vocabulary import feeding, trading
from beryl.vocabulary.changes import hash_token
from beryl.vocabulary.records import Report
from beryl.vocabulary.results import OrderResult
from beryl.vocabulary.terms import Side

BUYER, SELLER, MAKER = "BUYER", "SELLER", "MAKER"
# Its orders never trade, and its firm may have only so many open, on all shards together.
CAPPED, OPEN_ORDER_CAP = "CAPPED", 6
# It asks for cancel on disconnect, sends an order, and dies.
QUITTER = "QUITTER"
# It starts PRIME auctions, and sends customers' orders that reach the away market.
AGENT = "AGENT"
# It trades spreads and buy-writes with itself, in their auctions and with their legs.
SPREADER = "SPREADER"
MPIDS = BUYER, SELLER, MAKER, AGENT, SPREADER, CAPPED, QUITTER
_SYMBOLS = {"ALFA": "ALFA271217C00050000", "BETA": "BETA271217C00050000"}
UNDERLYINGS = tuple(_SYMBOLS)
_TRADING_DATE = 20270104
_OUT_OF_REACH, _AWAY_OFFER = "0.50", "1.01"
_FEED_SECONDS = 0.5


@functools.cache
def set_up(shards: int, partitions: int) -> list[m.ConfiguredChange]:
    config = Config(
        trading_date=to_date(_TRADING_DATE),
        cluster=ClusterSection(shards=shards, risk_partitions=partitions),
        classes=[
            ClassEntry(
                underlying=name,
                ticks="all-penny",
                symbols=[symbol, _put_of(symbol)],
                shard=at % shards,
                derived_orders=True,
            )
            for at, (name, symbol) in enumerate(_SYMBOLS.items())
        ],
        members=[MemberEntry(mpid=each, role="rmm" if each == MAKER else "eem") for each in MPIDS],
        ports=[
            PortEntry(
                name=each,
                mpid=each,
                roles=["quoting" if each == MAKER else "trading"],
                token_hash=hash_token(each),
            )
            for each in MPIDS
        ],
        limits=[LimitsEntry(firm=CAPPED, open_orders=OPEN_ORDER_CAP)],
    )
    return config_entries(config)


async def feed(backend: Backend, is_on: Callable[[], bool]) -> None:
    """Gives a gateway an away market, which routes use up, and the stocks' quotes."""
    symbols = _SYMBOLS.values()
    [news] = feeding.away_quotes((each, (5, "0.90"), (5, _AWAY_OFFER)) for each in symbols).messages
    assert isinstance(news, m.AwayQuotes)
    stocks = [
        m.UnderlyingQuote(name, 50 * DOLLAR, 100, 50 * DOLLAR + DIME, 100) for name in _SYMBOLS
    ]
    while is_on():
        with contextlib.suppress(BerylError):
            await Questions(backend).outside_quotes(m.Port(), news)
            for each in stocks:
                await Questions(backend).outside_quotes(m.Port(), each)
        await asyncio.sleep(_FEED_SECONDS)


def _put_of(call: str) -> str:
    return call.replace("C000", "P000")


class Member:
    def __init__(self, mpid: str, ports: list[int], sources: list[str], fabric: Fabric) -> None:
        self.mpid = mpid
        self.ledger = Ledger()
        # The reports that the SDK has said were lost with a site.
        self.admitted: list[Report] = []
        self.process = Process(mpid, Host(mpid, fabric.world), fabric)
        self._chance = fabric.world.random
        self._ports = self._chance.sample(ports, len(ports))
        self._first_cursors = dict.fromkeys(sources, 0)
        self._ids = (f"{mpid}-{number}" for number in itertools.count())
        self._is_trading = True
        self._trading = self.process.create_task(self._trade())

    def finish(self) -> "asyncio.Task[None]":
        """It is done once all its requests are answered, and each shard has taken one more."""
        self._is_trading = False
        return self._trading

    async def history(self) -> list[Report]:
        """Brings the ledger up to date, and then asks for every report afresh."""
        if self.mpid != QUITTER:
            await self._session.sync()
            self.ledger.read(self._session.inbox.take_all())
            self.admitted = [each for event in self._session.failovers for each in event.lost]
        reader = self._log_on("reader", False)
        await reader.sync()
        return [each for each in reader.inbox.take_all() if each.source]

    def _log_on(self, name: str, cancel_on_disconnect: bool) -> Session:
        connection = MemberConnection(self._ports, self.mpid)
        return Session(connection, self._first_cursors, cancel_on_disconnect, name)

    async def _trade(self) -> None:
        self._session = session = self._log_on("trader", self.mpid == QUITTER)
        if self.mpid == QUITTER:
            await asyncio.sleep(self._chance.random())
            await self._order(self._chance.choice(list(_SYMBOLS.values())), "buy", _OUT_OF_REACH)
            self.ledger.read(session.inbox.take_all())
            await session.abandon()
            return
        act = self._acts()[self.mpid]
        while self._is_trading:
            for _ in range(self._chance.choice((1, 1, 1, 4))):
                act(self._chance.choice(list(_SYMBOLS.values())))
            await asyncio.sleep(self._chance.expovariate(8))
        await session.sync()
        for symbol in _SYMBOLS.values() if self.mpid == BUYER else ():
            while not (await self._order(symbol, "buy", _OUT_OF_REACH)).accepted:
                await asyncio.sleep(0.1)

    def _acts(self) -> dict[str, Callable[[str], object]]:
        return {
            BUYER: functools.partial(self._order_and_maybe_cancel, side="buy"),
            SELLER: functools.partial(self._order_and_maybe_cancel, side="sell"),
            MAKER: self._quote,
            AGENT: self._cross_or_route,
            SPREADER: self._spread,
            CAPPED: lambda symbol: self._order(symbol, "buy", _OUT_OF_REACH),
        }

    def _quote(self, symbol: str) -> None:
        series = self._chance.choice((symbol, _put_of(symbol)))
        self._session.submit(trading.quote(series, (10, "0.99"), (10, "1.05")))

    def _spread(self, symbol: str) -> None:
        chance, id, stock = self._chance, next(self._ids), parse_symbol(symbol).root
        legs, price = [(1, symbol), (-1, _put_of(symbol))], chance.choice(("-0.02", "0.00", "0.03"))
        if chance.random() < 0.4:
            legs, price = [(1, stock), (-1, symbol)], "49.04"
        side: Side = chance.choice(("buy", "sell"))
        self.ledger.sent(id)
        if chance.random() < 0.2:
            self.ledger.sent(f"{id}.contra")
            action = trading.cross("prime", legs, side, 5, price, id=id, marking="long")
        else:
            aoa = chance.random() < 0.3
            action = trading.order(legs, side, 2, price, id=id, aoa=aoa, marking="long")
        self._session.submit(action)

    def _cross_or_route(self, symbol: str) -> None:
        id = next(self._ids)
        self.ledger.sent(id)
        if self._chance.random() < 0.5:
            self.ledger.sent(f"{id}.contra")
            self._session.submit(trading.cross("prime", symbol, "buy", 5, "1.00", id=id))
        else:
            order = trading.order(symbol, "buy", 4, _AWAY_OFFER, id=id, origin="customer")
            self._session.submit(order)
            self._maybe_cancel(id, symbol)

    def _order_and_maybe_cancel(self, symbol: str, side: Side) -> None:
        id = next(self._ids)
        self._order(symbol, side, self._chance.choice(("0.99", "1.00", "1.01")), id)
        self._maybe_cancel(id, symbol)

    def _maybe_cancel(self, id: str, symbol: str) -> None:
        if self._chance.random() < 0.2:
            self.ledger.sent(id)
            self._session.submit(trading.cancel(id, symbol))

    def _order(
        self, symbol: str, side: Side, price: str, id: str = ""
    ) -> "asyncio.Future[OrderResult]":
        id, size = id or next(self._ids), self._chance.randint(1, 3)
        self.ledger.sent(id)
        return self._session.submit(trading.order(symbol, side, size, price, id=id))
