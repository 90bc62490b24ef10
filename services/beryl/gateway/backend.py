"""A gateway's view of the cluster: its links, and its copy of the directory."""

import asyncio
import contextlib
import os
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from beryl.directory.directory import Directory
from beryl.directory.queries import merge_gauges, merge_orders
from beryl.gateway.restarting import exit_soon
from beryl.gateway.roll import Roll
from beryl.gateway.throttle import Throttle
from beryl.links.calls import unanswerable
from beryl.links.follower import Follower
from beryl.links.peer import PATIENCE_SECONDS, Network, Peer
from beryl.links.roster import Roster
from beryl.links.watchers import Watchers
from beryl.model import messages as m
from beryl.model.enums import COPY_ROLE_GATEWAY, ORDER_STATUS_OPEN
from beryl.model.errors import BerylError, UnavailableError
from beryl.model.message import Message
from beryl.model.sources import COORDINATOR, FIX, risk_name, shard_name
from beryl.telemetry import counting, metrics

M = TypeVar("M", bound=Message)

_ANSWER_SECONDS = 5.0
_MOVE_SECONDS = 0.02


class Backend:
    """Orders wait `risk_grace` seconds for a risk actor's standby, and are then refused."""

    def __init__(
        self,
        seed: Network,
        name: str,
        partitions: int,
        risk_grace: float = 0.0,
        has_fix: bool = False,
    ) -> None:
        self.directory = Directory()
        self.status = status = m.PartStatus(name, "", COPY_ROLE_GATEWAY, os.getpid())
        self.roster = Roster(seed, lambda: m.Here(status), self._answer)
        self._network = network = self.roster.network
        self.coordinator = Peer(network, COORDINATOR)
        # It grows with the directory, as does `express`.
        self.shards: list[Peer] = []
        self.risk = [Peer(network, risk_name(index), pings=True) for index in range(partitions)]
        self.fix = Peer(network, FIX, pings=True) if has_fix else None
        # Second links to the shards, on which a purge does not queue behind quotes.
        self.express: list[Peer] = []
        self.roll = Roll()
        self.stage, self.requests = metrics.STAGE.labels("gateway"), counting.Requests("gateway")
        self.outcomes = counting.Outcomes()
        # Each gives the requests that one session has yet to have confirmed by one shard.
        self.loads: dict[object, Callable[[], int]] = {}
        self.throttles: defaultdict[str, Throttle] = defaultdict(Throttle)
        self._errands: set[asyncio.Task[None]] = set()
        # Called after the directory has changed, and after the way to a risk actor has.
        self.watchers, self.risk_watchers = Watchers(), Watchers()
        self._risk_grace = risk_grace
        self._given_up = set(self.risk)
        self._grace_timers: dict[Peer, asyncio.TimerHandle] = {}
        for risk in self.risk:
            risk.watchers.add(partial(self._relink_risk, risk))
        # The latest sequence that each source is known to have reached.
        self.heads: dict[str, int] = {}
        self.follower = Follower(self.coordinator, name, 0, self._learn)

    @property
    def sources(self) -> list[Peer]:
        return [self.coordinator, *self.shards, *self.risk, *filter(None, [self.fix])]

    def close(self) -> None:
        self.roll.close()
        self.roster.close()
        for errand in self._errands:
            errand.cancel()
        for peer in (*self.sources, *self.express):
            peer.close()

    def risk_of(self, mpid: str) -> Peer | None:
        """None while the member's orders are to be refused."""
        risk = self.risk[self.directory.policy.partition_of(mpid) % len(self.risk)]
        return None if risk in self._given_up else risk

    def leave_word(self, author: str, change: m.ActFor) -> None:
        """Has the coordinator keep an instruction for a shard that is down."""

        async def tell() -> None:
            with contextlib.suppress(BerylError):  # The request itself is still on its way.
                await self.coordinator.ask(m.AskChange(author, change), m.ApplyResponse)

        errand = asyncio.create_task(tell())
        self._errands.add(errand)
        errand.add_done_callback(self._errands.discard)

    async def gauges(self, mpid: str) -> m.GaugeList:
        """Those of the sources that answer."""
        asks = (ask_if_up(p, m.AskGauges(mpid), m.GaugeList) for p in (*self.shards, *self.risk))
        return merge_gauges([each for each in await asyncio.gather(*asks) if each is not None])

    def shard_of(self, underlying: str) -> Peer:
        return self.shards[self.directory.classes[underlying].shard or 0]

    async def orders(self, mpid: str, query: m.OrdersQuery) -> m.OrderList:
        """Answers from before and after a move would have a class twice, or not at all."""
        place = self.directory.router.place_of(query.symbol) if query.symbol else None
        query.symbol = "" if place is None else place.series.symbol
        for _ in range(round(PATIENCE_SECONDS / _MOVE_SECONDS)):
            moves, question = self.directory.last_move, m.AskOrders(mpid, query)
            shards = self.shards if place is None or place.home.move else [self.shards[place.shard]]
            lists = await asyncio.gather(*(each.ask(question, m.OrderList) for each in shards))
            if all(each.moves == moves for each in lists):
                return merge_orders(lists)
            await asyncio.sleep(_MOVE_SECONDS)
        raise UnavailableError("a class is moving, and not every part has heard of it")

    async def order_named(self, mpid: str, id: str) -> m.OrderState | None:
        """An open one comes first. A shard that is down delays it only if no other has one."""
        question = m.AskOrders(mpid, m.OrdersQuery(id))
        asks = [asyncio.create_task(shard.ask(question, m.OrderList)) for shard in self.shards]
        try:
            for answer in asyncio.as_completed(asks):
                for order in (await answer).orders:
                    if order.status == ORDER_STATUS_OPEN:
                        return order
        finally:
            for ask in asks:
                ask.cancel()
        return next(iter((await self.orders(mpid, m.OrdersQuery(id))).orders), None)

    def _learn(self, source: str, events: list[m.Event]) -> None:
        for event in events:
            if isinstance(event, m.Directive):
                self.directory.learn(event.change)
        for name in map(shard_name, range(len(self.shards), self.directory.policy.shards)):
            self.shards.append(Peer(self._network, name))
            self.express.append(Peer(self._network, name))
            self.roll.add_shard(self.shards[-1])
        if events:
            self.watchers.notify()

    def _relink_risk(self, risk: Peer) -> None:
        if timer := self._grace_timers.pop(risk, None):
            timer.cancel()
        if risk.link is not None:
            self._given_up.discard(risk)
            self.risk_watchers.notify()
        elif self._risk_grace:
            loop = asyncio.get_running_loop()
            self._grace_timers[risk] = loop.call_later(self._risk_grace, self._give_up, risk)
        else:
            self._give_up(risk)

    def _give_up(self, risk: Peer) -> None:
        self._given_up.add(risk)
        self.risk_watchers.notify()

    async def _answer(self, question: m.Question) -> Message:
        if not isinstance(question, m.AskRestart):
            raise unanswerable("a gateway", question)
        return exit_soon()


async def ask_if_up(source: Peer, question: m.Question, answer: type[M]) -> M | None:
    """None for a source that is down, which must not keep a caller from the others."""
    with contextlib.suppress(UnavailableError):
        if source.link is not None:
            return await source.ask(question, answer, _ANSWER_SECONDS)
    return None
