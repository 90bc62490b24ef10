"""Follows the shards' feeds for as long as they have readers at this gateway."""

import asyncio
import contextlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeAlias

from beryl.feeds.line import Line
from beryl.gateway.backend import Backend
from beryl.links.peer import Peer, Subscription
from beryl.model import messages as m
from beryl.model.enums import TOPIC_FEED
from beryl.wire import decode

# A reader that is back within this time finds its replay, and costs the shards no snapshot.
_LINGER_SECONDS = 60

Listener: TypeAlias = Callable[[m.FeedBatch], None]


class _Relay:
    def __init__(self, backend: Backend, feed: int) -> None:
        self.lines: list[Line] = []
        self.listeners: list[Listener] = []
        self.timer: asyncio.TimerHandle | None = None
        self._backend = backend
        self._feed = feed
        self._subscriptions: dict[Peer, Subscription] = {}
        backend.watchers.add(self._add_shards)
        self._add_shards()

    def close(self) -> None:
        self._backend.watchers.discard(self._add_shards)
        for shard, subscription in self._subscriptions.items():
            shard.unsubscribe(subscription)

    def _add_shards(self) -> None:
        for shard in self._backend.shards[len(self.lines) :]:
            self.lines.append(Line(len(self.lines)))
            deliver = partial(self._deliver, self.lines[-1])
            self._subscriptions[shard] = Subscription(TOPIC_FEED, str(self._feed), deliver)
            shard.subscribe(self._subscriptions[shard])

    def _deliver(self, line: Line, delivery: m.Delivery) -> None:
        batch = decode(m.FeedBatch, delivery.payload)
        line.take(batch)
        for listener in self.listeners:
            listener(batch)


class FeedHub:
    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._relays: dict[int, _Relay] = {}

    @contextlib.contextmanager
    def reading(self, feed: int, listener: Listener) -> Iterator[list[Line]]:
        """Gives each shard's line. The listener is told of each batch once its line has it."""
        if feed not in self._relays:
            self._relays[feed] = _Relay(self._backend, feed)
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
