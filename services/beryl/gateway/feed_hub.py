"""Follows the shards' feeds for as long as they have readers at this gateway."""

import asyncio
import contextlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeAlias

from beryl.feeds.line import Line
from beryl.links.peer import Peer, Subscription
from beryl.model import messages as m
from beryl.model.enums import TOPIC_FEED
from beryl.wire import decode

# A reader that is back within this time finds its replay, and costs the shards no snapshot.
_LINGER_SECONDS = 60

Listener: TypeAlias = Callable[[m.FeedBatch], None]


class _Relay:
    def __init__(self, shards: list[Peer], feed: int) -> None:
        self.lines = [Line(index) for index in range(len(shards))]
        self.listeners: list[Listener] = []
        self.timer: asyncio.TimerHandle | None = None
        self._subscriptions = {
            shard: Subscription(TOPIC_FEED, str(feed), partial(self._deliver, line))
            for shard, line in zip(shards, self.lines, strict=True)
        }
        for shard, subscription in self._subscriptions.items():
            shard.subscribe(subscription)

    def close(self) -> None:
        for shard, subscription in self._subscriptions.items():
            shard.unsubscribe(subscription)

    def _deliver(self, line: Line, delivery: m.Delivery) -> None:
        batch = decode(m.FeedBatch, delivery.payload)
        line.take(batch)
        for listener in self.listeners:
            listener(batch)


class FeedHub:
    def __init__(self, shards: list[Peer]) -> None:
        self._shards = shards
        self._relays: dict[int, _Relay] = {}

    @contextlib.contextmanager
    def reading(self, feed: int, listener: Listener) -> Iterator[list[Line]]:
        """Gives each shard's line. The listener is told of each batch once its line has it."""
        if feed not in self._relays:
            self._relays[feed] = _Relay(self._shards, feed)
        relay = self._relays[feed]
        if relay.timer is not None:
            relay.timer.cancel()
        relay.listeners.append(listener)
        try:
            yield relay.lines
        finally:
            relay.listeners.remove(listener)
            if not relay.listeners:
                loop = asyncio.get_running_loop()
                relay.timer = loop.call_later(_LINGER_SECONDS, self._let_go, feed)

    def _let_go(self, feed: int) -> None:
        self._relays.pop(feed).close()
