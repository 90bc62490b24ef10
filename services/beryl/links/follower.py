"""Follows the events of another part of the cluster, in order and once each."""

import asyncio
import math
from collections.abc import Callable

from beryl.links.peer import Peer, Subscription
from beryl.model import messages as m
from beryl.model.enums import TOPIC_FOLLOW
from beryl.model.errors import BerylError
from beryl.wire import decode

_POLL_SECONDS = 0.005


class Follower:
    """The source is told that the events are in force as soon as `act` returns."""

    def __init__(
        self, peer: Peer, name: str, after: int, act: Callable[[str, list[m.Event]], None]
    ) -> None:
        self.peer = peer
        self._caught_up = False
        # Why it can never catch up, if it cannot.
        self.error = ""
        # If not, its owner calls `acknowledge` now and then, which spares the source a wake-up.
        self.is_prompt = True
        self._act = act
        self._subscription = Subscription(TOPIC_FOLLOW, name, self._deliver, after)
        peer.subscribe(self._subscription)

    @property
    def sequence(self) -> int:
        return self._subscription.after

    def acknowledge(self) -> None:
        self.peer.send(m.Applied(self._subscription.id, self.sequence))

    async def catch_up(self, patience: float = math.inf) -> None:
        """Gives up on a source that cannot be reached once `patience` seconds have passed."""
        deadline = asyncio.get_running_loop().time() + patience
        while not self._caught_up:
            if self.error:
                raise BerylError(self.error)
            if self.peer.link is None and asyncio.get_running_loop().time() > deadline:
                return
            await asyncio.sleep(_POLL_SECONDS)

    def _deliver(self, delivery: m.Delivery) -> None:
        if delivery.error:
            self.error = delivery.error
            return
        self._act(self.peer.name, decode(m.EventList, delivery.payload).events)
        if self.is_prompt:
            self.acknowledge()
        if delivery.behind:
            self.peer.resume(self._subscription)
        else:
            self._caught_up = True
