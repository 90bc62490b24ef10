"""Follows the events of another part of the cluster, in order and once each."""

import asyncio
from collections.abc import Callable

from beryl.links.peer import Peer, Subscription
from beryl.model import messages as m
from beryl.model.enums import TOPIC_FOLLOW
from beryl.wire import decode


class Follower:
    """The source is told that the events are in force as soon as `act` returns."""

    def __init__(
        self, peer: Peer, name: str, after: int, act: Callable[[str, list[m.Event]], None]
    ) -> None:
        self.peer = peer
        self.caught_up = asyncio.Event()
        self._act = act
        self._subscription = Subscription(TOPIC_FOLLOW, name, self._deliver, after)
        peer.subscribe(self._subscription)

    @property
    def sequence(self) -> int:
        return self._subscription.after

    def _deliver(self, delivery: m.Delivery) -> None:
        self._act(self.peer.name, decode(m.EventList, delivery.payload).events)
        self.peer.send(m.Applied(delivery.id, delivery.through))
        if delivery.behind:
            self.peer.resume(self._subscription)
        else:
            self.caught_up.set()
