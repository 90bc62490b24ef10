"""The iterators through which an embedded exchange's market data and drop copies are read."""

import weakref
from collections import deque
from collections.abc import Iterator
from typing import Generic, TypeVar, cast

from beryl.directory.validation import listed_class
from beryl.engine.feeds.runs import Runs
from beryl.engine.queries import market_snapshot
from beryl.model import messages as m
from beryl.model.errors import unknown
from beryl.model.feeds import in_classes, number
from beryl.model.topics import clearing
from beryl.sandbox.machinery import Machinery
from beryl.vocabulary.feed_records import FeedUpdate, feed_updates_of
from beryl.vocabulary.market_views import updates_of
from beryl.vocabulary.records import Report, Update
from beryl.vocabulary.views import reports_of
from beryl.wire import decode, encode

T = TypeVar("T")


class Queue(Iterator[T], Generic[T]):
    """It stops when it has no more for now, and can be read again after further trading."""

    def __init__(self, names: frozenset[str], feed: int = 0) -> None:
        # Those of the classes or firms that it is for. None at all stands for every one.
        self.names = names
        self.feed = feed
        self.items: deque[T] = deque()

    def __next__(self) -> T:
        if not self.items:
            raise StopIteration
        return self.items.popleft()


class Watchers:
    """A queue is fed for as long as its caller keeps it."""

    def __init__(self, machinery: Machinery) -> None:
        self._machinery = machinery
        self._runs = [Runs(shard.market) for shard in machinery.shards]
        self._markets: weakref.WeakSet[Queue[Update]] = weakref.WeakSet()
        self._feeds: weakref.WeakSet[Queue[FeedUpdate]] = weakref.WeakSet()
        self._drops: weakref.WeakSet[Queue[Report]] = weakref.WeakSet()

    def watch(self, underlyings: frozenset[str]) -> Queue[Update]:
        machinery, queue = self._machinery, Queue[Update](underlyings)
        for underlying in sorted(underlyings) or machinery.directory.classes:
            shard = machinery.shards[listed_class(machinery.directory, underlying).shard or 0]
            queue.items.extend(updates_of(market_snapshot(shard.market, underlying)))
        self._markets.add(queue)
        return queue

    def subscribe(self, feed: int, underlyings: frozenset[str]) -> Queue[FeedUpdate]:
        for underlying in underlyings:
            listed_class(self._machinery.directory, underlying)
        queue = Queue[FeedUpdate](underlyings, feed)
        for runs in self._runs:
            _give(queue, runs.open(feed, self._machinery.clock))
        self._feeds.add(queue)
        return queue

    def drop(self, firms: frozenset[str]) -> Queue[Report]:
        known = self._machinery.directory.policy.firms
        for firm in firms - known.keys():
            raise unknown("firm", firm, known)
        queue = Queue[Report](firms)
        self._drops.add(queue)
        return queue

    def publish(self, shard: int, updates: list[m.MarketUpdate]) -> None:
        for market in self._markets or ():
            wanted = [each for each in in_classes(updates, market.names) if each.sequence]
            market.items.extend(updates_of(m.MarketBatch(updates=wanted)))
        runs = self._runs[shard]
        for feed, batch in runs.advance(updates).items():
            readers = [each for each in self._feeds if each.feed == feed]
            for queue in readers:
                _give(queue, batch)
            if not readers:
                runs.close(feed)

    def clear(self, source: str, reports: list[m.Report]) -> None:
        members = self._machinery.directory.members
        for queue in self._drops or ():
            for fill in clearing(cast(list[m.Event], reports)):
                if not queue.names or members[fill.mpid].firm in queue.names:
                    queue.items.extend(reports_of(source, fill))


def _give(queue: Queue[FeedUpdate], shared: m.FeedBatch) -> None:
    batch = decode(m.FeedBatch, encode(shared))  # The shard's own updates must stay as they are.
    number(batch.updates, batch.through)
    batch.updates = in_classes(batch.updates, queue.names)
    batch.underlyings = [e for e in batch.underlyings if not queue.names or e in queue.names]
    queue.items.extend(feed_updates_of(batch))
