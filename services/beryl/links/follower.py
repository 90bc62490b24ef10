"""Follows the events of another part of the cluster, in order and once each."""

import asyncio
import math
from collections.abc import Callable

from beryl.links.peer import Peer, Subscription
from beryl.model import messages as m
from beryl.model.enums import TOPIC_FOLLOW
from beryl.model.errors import BerylError
from beryl.wire import decode

_POLL_SECONDS = 0.1


class Follower:
    """The source is told that the events are in force as soon as `act` returns."""

    def __init__(
        self,
        peer: Peer,
        name: str,
        after: int,
        act: Callable[[str, list[m.Event]], None],
        epoch: int = 0,
    ) -> None:
        self.peer = peer
        self._settled: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        # Why it can never catch up, if it cannot.
        self.error = ""
        # If not, its owner calls `acknowledge` now and then, which spares the source a wake-up.
        self.is_prompt = True
        self._act = act
        self._subscription = Subscription(TOPIC_FOLLOW, name, self._deliver, after, epoch=epoch)
        peer.subscribe(self._subscription)

    @property
    def sequence(self) -> int:
        return self._subscription.after

    def acknowledge(self) -> None:
        self.peer.send(m.Applied(self._subscription.id, self.sequence))

    @property
    def has_caught_up(self) -> bool:
        return self._settled.done()

    async def catch_up(self, patience: float = math.inf) -> None:
        """Gives up on a source that cannot be reached once `patience` seconds have passed."""
        loop = asyncio.get_running_loop()
        deadline = loop.time() + patience
        while not self.has_caught_up:
            if self.peer.link is None and loop.time() > deadline:
                return
            await asyncio.wait([self._settled], timeout=_POLL_SECONDS)
        if self.error:
            raise BerylError(self.error)

    def _deliver(self, delivery: m.Delivery) -> None:
        self.error = delivery.error
        if not self.error:
            self._act(self.peer.name, decode(m.EventList, delivery.payload).events)
            if self.is_prompt:
                self.acknowledge()
        if delivery.behind:
            self.peer.resume(self._subscription)
        elif not self.has_caught_up:
            self._settled.set_result(None)
