"""The members that trade through a drill, at a steady pace whatever comes back."""

import asyncio
import contextlib
import itertools
import random
import secrets
import time
from functools import partial
from typing import NamedTuple, Self

from beryl.client import AsyncClient
from beryl.model.sources import shard_name
from beryl.ops.drills import agent
from beryl.ops.drills.stage import SHARDS, Stage
from beryl.ops.drills.timeline import PATIENCE_SECONDS, until
from beryl.ops.ledger import Findings, Ledger, misrouted
from beryl.vocabulary.desks import Operator
from beryl.vocabulary.records import Order, Report
from beryl.vocabulary.results import OrderResult
from beryl.vocabulary.terms import Side

# Each of the two traders sends one order to each shard in this time, and the maker a quote.
_BEAT_SECONDS = 0.01
_CANCELLED_SHARE = 0.1
_ROLES = "buy", "sell", "maker", "agent"


class _Member(NamedTuple):
    client: AsyncClient
    token: str
    ledger: Ledger
    first_cursors: dict[str, int]


class Load:
    """It lists a class on each shard and admits members of its own, so that drills do not meet."""

    def __init__(self, stage: Stage) -> None:
        tag, admin = secrets.token_hex(2).upper(), stage.admin
        self.underlyings = [f"D{tag}{at}" for at in range(SHARDS)]
        self.symbols = {
            shard_name(at): _list_class(admin, each, at) for at, each in enumerate(self.underlyings)
        }
        # When each shard accepted an order, by the monotonic clock.
        self.acceptances: dict[str, list[float]] = {shard: [] for shard in self.symbols}
        self._addresses = [address for site in stage.sites for address in site.addresses]
        self._broker, self._run = stage.broker, stage.background.run
        self._feed_token = admin.add_port(f"feed-{tag}".lower(), "feed")
        self._tokens = {role: _admit(admin, f"{role[0]}{tag}".upper(), role) for role in _ROLES}
        self._members: dict[str, _Member] = {}
        self._chance = random.Random(1)
        self._ids = (f"o{number}" for number in itertools.count())
        self._clients = contextlib.AsyncExitStack()
        self._sending: list[asyncio.Task[None]] = []

    def __enter__(self) -> Self:
        self._run(self._start(), "the members to log on")
        return self

    def __exit__(self, *_: object) -> None:
        self._run(self._close(), "the members to log out")

    @property
    def acknowledged(self) -> int:
        return sum(each.ledger.acknowledged for each in self._members.values())

    @property
    def auctions_and_routes(self) -> tuple[int, int]:
        reports = self._members["agent"].ledger.reports
        contras = (each for each in reports if each.id.endswith(".contra"))
        return sum(e.kind == "accepted" for e in contras), sum(e.kind == "routed" for e in reports)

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

    async def _connect(self, token: str, cursors: dict[str, int] | None = None) -> AsyncClient:
        client = AsyncClient(self._addresses, token, cursors=cursors, patience=PATIENCE_SECONDS)
        return await self._clients.enter_async_context(client)

    async def _start(self) -> None:
        for role, token in self._tokens.items():
            client = await self._connect(token)
            self._members[role] = _Member(client, token, Ledger(), client.cursors)
        member = self._members["agent"]
        work = (
            self._keep_sending(),
            agent.keep_feeding(await self._connect(self._feed_token), self.underlyings),
            agent.keep_crossing_and_routing(member.client, member.ledger, self.underlyings),
        )
        self._sending = list(map(asyncio.create_task, work))

    async def _close(self) -> None:
        for each in self._sending:
            each.cancel()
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
        for task in self._sending:
            if not task.cancel():
                task.result()
        await agent.until_all_is_back(self._members["agent"].client)
        findings, members = Findings(), self._members.values()
        for each in (*members, *members):  # The last member's orders may fill the first's.
            await each.client.sync()
        self._read()
        for each in members:
            history, open_orders = await self._read_back(each)
            findings.add(each.ledger.audit(history, open_orders))
            findings.misrouted += misrouted(history, self._broker)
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
    admin.list_symbols(underlying, [symbol, *agent.agent_symbols(underlying)])
    admin.open_trading(underlying)
    return symbol


def _admit(admin: Operator, mpid: str, role: str) -> str:
    admin.add_member(mpid, "rmm" if role == "maker" else "eem")
    return admin.add_port(mpid.lower(), "quoting" if role == "maker" else "trading", mpid=mpid)
