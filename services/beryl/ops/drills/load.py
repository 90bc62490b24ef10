"""The members that trade through a drill, at a steady pace whatever comes back."""

import asyncio
import contextlib
import itertools
import random
import secrets
import threading
import time
from collections.abc import Coroutine
from functools import partial
from typing import Any, NamedTuple, Self, TypeVar

import uvloop

from beryl.client import AsyncClient
from beryl.model.sources import shard_name
from beryl.ops.drills.timeline import PATIENCE_SECONDS, DrillError, until
from beryl.ops.ledger import Findings, Ledger
from beryl.vocabulary.desks import Operator
from beryl.vocabulary.records import Order, Report
from beryl.vocabulary.results import OrderResult
from beryl.vocabulary.terms import Side

T = TypeVar("T")

# Each of the two traders sends one order to each shard in this time, and the maker a quote.
_BEAT_SECONDS = 0.01
_CANCELLED_SHARE = 0.1
_ROLES = "buy", "sell", "maker"


class _Member(NamedTuple):
    client: AsyncClient
    token: str
    ledger: Ledger
    first_cursors: dict[str, int]


class Load:
    """It lists a class on each shard and admits members of its own, so that drills do not meet."""

    def __init__(self, admin: Operator, addresses: list[str], shards: int) -> None:
        tag = secrets.token_hex(2).upper()
        self.symbols = {
            shard_name(at): _list_class(admin, f"D{tag}{at}", at) for at in range(shards)
        }
        # When each shard accepted an order, by the monotonic clock.
        self.acceptances: dict[str, list[float]] = {shard: [] for shard in self.symbols}
        self._addresses = addresses
        self._tokens = {role: _admit(admin, f"{role[0]}{tag}".upper(), role) for role in _ROLES}
        self._members: dict[str, _Member] = {}
        self._chance = random.Random(1)
        self._ids = (f"o{number}" for number in itertools.count())
        self._loop = uvloop.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._clients = contextlib.AsyncExitStack()
        self._sending: asyncio.Task[None] | None = None

    def __enter__(self) -> Self:
        self._thread.start()
        self._run(self._start(), "the members to log on")
        return self

    def __exit__(self, *_: object) -> None:
        self._run(self._close(), "the members to log out")
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()

    @property
    def acknowledged(self) -> int:
        return sum(each.ledger.acknowledged for each in self._members.values())

    @property
    def admitted(self) -> list[Report]:
        """What the SDK has told the members was lost with a site."""
        events = (event for each in self._members.values() for event in each.client.failovers)
        return [report for event in events for report in event.lost]

    def until_accepting(self, after: float | None = None) -> float:
        """Returns when the last shard to do so first accepted an order after that time."""
        since, shards = after or time.monotonic(), self.acceptances.values()
        until(lambda: all(each and each[-1] > since for each in shards), "orders to be accepted")
        return max(next(at for at in each if at > since) for each in shards)

    def longest_pause(self, shard: str, since: float) -> tuple[float, float]:
        """Its length and its end."""
        times = [since, *(at for at in self.acceptances[shard] if at > since)]
        return max((later - earlier, later) for earlier, later in itertools.pairwise(times))

    def audit(self) -> Findings:
        """Stops sending, and holds each member's ledger against the exchange."""
        return self._run(self._audit(), "every request to be answered")

    def resumes_within(self, seconds: float) -> bool:
        since, shards = time.monotonic(), self.acceptances.values()
        until(
            lambda: all(e[-1] > since for e in shards) or time.monotonic() > since + seconds,
            "orders to be accepted",
        )
        return all(each[-1] > since for each in shards)

    def lost(self) -> list[Report]:
        """What the exchange no longer has of the ledgers so far. It needs no working session."""
        return self._run(self._lost(), "the reports to be read again")

    def _run(self, work: Coroutine[Any, Any, T], what: str) -> T:
        running = asyncio.run_coroutine_threadsafe(work, self._loop)
        try:
            return running.result(PATIENCE_SECONDS)
        except TimeoutError:
            running.cancel()
            raise DrillError(f"gave up waiting for {what}") from None

    async def _connect(self, token: str, cursors: dict[str, int] | None = None) -> AsyncClient:
        client = AsyncClient(self._addresses, token, cursors=cursors, patience=PATIENCE_SECONDS)
        return await self._clients.enter_async_context(client)

    async def _start(self) -> None:
        for role, token in self._tokens.items():
            client = await self._connect(token)
            self._members[role] = _Member(client, token, Ledger(), client.cursors)
        self._sending = asyncio.create_task(self._keep_sending())

    async def _close(self) -> None:
        if self._sending is not None:
            self._sending.cancel()
        await self._clients.aclose()

    async def _keep_sending(self) -> None:
        while True:
            for shard, symbol in self.symbols.items():
                self._order("buy", shard, symbol)
                self._order("sell", shard, symbol)
                self._members["maker"].client.quote(symbol, (10, "0.99"), (10, "1.01"))
            self._read()
            await asyncio.sleep(_BEAT_SECONDS)

    def _order(self, side: Side, shard: str, symbol: str) -> None:
        client, _, ledger, _ = self._members[side]
        id, size = next(self._ids), self._chance.randint(1, 5)
        price = self._chance.choice(("0.99", "1.00", "1.00", "1.01"))
        ledger.sent(id)
        client.order(symbol, side, size, price, id=id).add_done_callback(partial(self._time, shard))
        if self._chance.random() < _CANCELLED_SHARE:
            ledger.sent(id)
            client.cancel(id, symbol)

    def _time(self, shard: str, answer: "asyncio.Future[OrderResult]") -> None:
        if answer.exception() is None and answer.result().accepted:
            self.acceptances[shard].append(time.monotonic())

    def _read(self) -> None:
        for each in self._members.values():
            each.ledger.read(each.client.take_reports())

    async def _audit(self) -> Findings:
        assert self._sending is not None
        if not self._sending.cancel():
            self._sending.result()
        findings, members = Findings(), self._members.values()
        for each in (*members, *members):  # The last member's orders may fill the first's.
            await each.client.sync()
        self._read()
        for each in members:
            findings.add(each.ledger.audit(*await self._read_back(each)))
        return findings

    async def _lost(self) -> list[Report]:
        lost: list[Report] = []
        for each in self._members.values():
            told = list(each.ledger.reports)
            kept = set((await self._read_back(each))[0])
            lost += [report for report in told if report not in kept]
        return lost

    async def _read_back(self, member: _Member) -> tuple[list[Report], list[Order]]:
        reader = await self._connect(member.token, member.first_cursors)
        await reader.sync()
        return [each for each in reader.take_reports() if each.source], await reader.open_orders()


def _list_class(admin: Operator, underlying: str, shard: int) -> str:
    symbol = f"{underlying}991217C00050000"
    admin.list_class(underlying, ticks="all-penny", allocation="price-time", shard=shard)
    admin.list_symbols(underlying, [symbol])
    admin.open_trading(underlying)
    return symbol


def _admit(admin: Operator, mpid: str, role: str) -> str:
    admin.add_member(mpid, "rmm" if role == "maker" else "eem")
    return admin.add_port(mpid.lower(), "quoting" if role == "maker" else "trading", mpid=mpid)
