"""What a shard's service and a risk partition's share: they follow others, and take requests."""

import asyncio
import math
from abc import ABC, abstractmethod
from collections import deque

from beryl.cluster.host import Host, Post
from beryl.engine.shard import Shard
from beryl.links.floodgate import Floodgate
from beryl.links.link import Link
from beryl.model import messages as m
from beryl.model.sources import COORDINATOR
from beryl.risk.machine import Risk
from beryl.telemetry import metrics

# How long a part that is starting waits for one that it cannot reach and can do without.
_PATIENCE_SECONDS = 2.0
# With this many of a source's events passed over, it notes its place, to shorten its next start.
_EVENTS_PER_NOTE = 10_000
# It does so for fewer after a minute, or it might one day need a segment that has been archived.
_TIDYINGS_PER_NOTE = 120


class DirectedHost(Host, ABC):
    def __init__(self, post: Post, epoch: int, gate: Floodgate) -> None:
        super().__init__(post, epoch, gate)
        assert isinstance(self.store.machine, Shard | Risk)
        self.machine = self.store.machine
        # Requests that rely on a directive that has yet to arrive, and all that came after them.
        self._held: deque[m.Submit] = deque()
        self.is_ready = False
        self._unnoted: dict[str, int] = {}

    async def catch_up(self, sources: list[str], pings: bool = False) -> None:
        """Acts on what it has missed. Only the coordinator is waited for if it is down."""
        for source in sources:
            self.follow(source, self.machine.following.get(source, 0), self.relay, pings)
        patience = math.inf if COORDINATOR in sources else _PATIENCE_SECONDS
        await asyncio.gather(*(self.followers[source].catch_up(patience) for source in sources))

    def screen(self, command: m.Command) -> m.Command | None:
        screened = super().screen(command)
        if screened is None and isinstance(command, m.Relayed) and command.event is not None:
            return m.Relayed(command.source, None, command.event.sequence)
        return screened

    def tidy(self) -> None:
        metrics.QUEUE_DEPTH.labels("held").set(len(self._held))
        for source, follower in self.followers.items():
            passed_over = follower.sequence - self.machine.following.get(source, 0)
            self._unnoted[source] = self._unnoted.get(source, 0) + 1 if passed_over else 0
            is_due = passed_over > _EVENTS_PER_NOTE or self._unnoted[source] > _TIDYINGS_PER_NOTE
            # Risk says little, and a copy of it that was made from a snapshot cannot say it again.
            is_due |= passed_over > 0 and source in self.spec.risk_names
            if self.is_ready and is_due:
                self.apply(m.Relayed(source, None, follower.sequence))
        super().tidy()

    def receive(self, link: Link, frame: m.Frame) -> None:
        if isinstance(frame, m.Submit):
            self._held.append(frame)
            self.release()
        else:
            super().receive(link, frame)

    def relay(self, source: str, events: list[m.Event]) -> None:
        for event in events:
            if self.machine.wants(event):
                self.apply(m.Relayed(source, event), event.stamp)
        self.release()
        if self.is_urgent():
            self.commit()

    def release(self) -> None:
        known = self.followers[COORDINATOR].sequence
        while self.is_ready and self._held and self._held[0].directory_sequence <= known:
            self.take(self._held.popleft())

    @abstractmethod
    def take(self, submit: m.Submit) -> None:
        """Deals with requests whose turn has come."""
