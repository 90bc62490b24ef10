"""A process's line to the coordinator: it says who it is, and learns who serves each source.

What it has learnt stays good while the coordinator is down, so trading needs no coordinator.
"""

import asyncio
from collections.abc import Callable

from beryl.links.calls import Answerer, reply
from beryl.links.peer import Network, Peer
from beryl.links.watchers import Watchers
from beryl.model import messages as m
from beryl.model.sources import BRIDGE, REGISTRAR

_REPORT_SECONDS = 0.5


def own_name(source: str) -> str:
    """The name under which a source's primary is found by the copies that follow it."""
    return f"{source}/own"


class Roster:
    """`seed` need only locate the registrar. `network` locates all else."""

    def __init__(self, seed: Network, describe: Callable[[], m.Here], answer: Answerer) -> None:
        self.network = Network(seed.secret, self._locate)
        self.registrar = Peer(seed, REGISTRAR, pings=True)
        self.leases: dict[str, m.Lease] = {}
        # The site's role. It is zero until the coordinator has been heard.
        self.role = 0
        self.is_synchronous = False
        # Called after any news.
        self.watchers = Watchers()
        self.describe = describe
        # Adds what only a real process knows.
        self.complete: Callable[[m.PartStatus], None] = lambda status: None
        self._answer = answer
        self._addresses: dict[str, m.Address | None] = {}
        self._tasks = {asyncio.create_task(self._keep_reporting()): None}
        self.registrar.on_frames = self._receive
        self.registrar.watchers.add(self.report)

    def close(self) -> None:
        self.watchers.clear()
        self.registrar.close()
        for task in self._tasks:
            task.cancel()

    def report(self) -> None:
        if self.registrar.link is not None and (here := self.describe()).status is not None:
            self.complete(here.status)
            self.registrar.send(here)

    def address_of(self, name: str) -> m.Address | None:
        return self._addresses.get(name)

    async def _locate(self, name: str) -> m.Address | None:
        return self.address_of(name)

    async def _keep_reporting(self) -> None:
        while True:
            await asyncio.sleep(_REPORT_SECONDS)
            self.report()

    def _receive(self, frames: list[m.Frame]) -> None:
        for frame in frames:
            if isinstance(frame, m.Postings):
                self._learn(frame)
            elif isinstance(frame, m.Call) and self.registrar.link is not None:
                task = asyncio.create_task(reply(self.registrar.link, frame, self._answer))
                self._tasks[task] = None
                task.add_done_callback(self._tasks.pop)

    def _learn(self, news: m.Postings) -> None:
        self.role, self.is_synchronous = news.role, news.synchronous
        found = {BRIDGE: news.bridge}
        for posting in news.postings:
            if (lease := posting.lease) is None:
                continue
            before = self.leases.get(lease.source, m.Lease())
            self.leases[lease.source] = lease
            places = {lease.source: posting.service, own_name(lease.source): posting.own}
            # A coordinator that has just restarted has yet to hear where the primaries are.
            found |= {k: v for k, v in places.items() if v or lease.epoch != before.epoch}
        moved = [name for name, address in found.items() if address != self.address_of(name)]
        self._addresses |= found
        self.watchers.notify()
        for name in moved:
            self.network.moves[name].notify()
