"""A gateway's view of the cluster: its links, and its copy of the directory."""

import asyncio
from collections.abc import Callable

from beryl.directory.directory import Directory
from beryl.directory.queries import merge_orders, place_of
from beryl.links.follower import Follower
from beryl.links.peer import Network, Peer
from beryl.model import messages as m
from beryl.model.sources import COORDINATOR, shard_name


class Backend:
    def __init__(self, network: Network, name: str, shards: int) -> None:
        self.directory = Directory()
        self.coordinator = Peer(network, COORDINATOR)
        self.shards = [Peer(network, shard_name(index)) for index in range(shards)]
        # Called after the directory has changed.
        self.watchers: set[Callable[[], None]] = set()
        # The latest sequence that each source is known to have reached.
        self.heads: dict[str, int] = {}
        self.follower = Follower(self.coordinator, name, 0, self._learn)

    @property
    def sources(self) -> list[Peer]:
        return [self.coordinator, *self.shards]

    def close(self) -> None:
        for peer in self.sources:
            peer.close()

    def shard_of(self, underlying: str) -> Peer:
        return self.shards[self.directory.classes[underlying].shard or 0]

    async def orders(self, mpid: str, query: m.OrdersQuery) -> m.OrderList:
        shards = self.shards
        if query.symbol:
            place = place_of(self.directory, query.symbol)
            query.symbol, shards = place.series.symbol, [self.shards[place.shard]]
        question = m.AskOrders(mpid, query)
        return merge_orders(await asyncio.gather(*(s.ask(question, m.OrderList) for s in shards)))

    def _learn(self, source: str, events: list[m.Event]) -> None:
        for event in events:
            if isinstance(event, m.Directive):
                self.directory.learn(event.change)
        if events:
            for watcher in list(self.watchers):
                watcher()
