"""A lasting connection to one named part of the cluster, which outlives its restarts and moves."""

import asyncio
import contextlib
import itertools
import math
from collections import defaultdict
from collections.abc import AsyncIterator, Awaitable, Callable
from dataclasses import dataclass, field
from typing import TypeVar

from beryl.links.calls import Calls
from beryl.links.link import Link
from beryl.links.watchers import Watchers
from beryl.model import messages as m
from beryl.model.errors import UnavailableError
from beryl.model.message import Message

M = TypeVar("M", bound=Message)

PATIENCE_SECONDS = 30.0
_DIAL_SECONDS = 1.0
_FIRST_RETRY_SECONDS, _LONGEST_RETRY_SECONDS = 0.01, 0.2
# Counted, and not timed, so that a pause of our own is not taken for one of the other end.
_PING_SECONDS = 0.25
_UNANSWERED_PINGS = 8


@dataclass(frozen=True)
class Network:
    """`locate` says where a part listens, or None. `moves` tell of each change in that."""

    secret: bytes
    locate: Callable[[str], Awaitable[m.Address | None]]
    moves: defaultdict[str, Watchers] = field(default_factory=lambda: defaultdict(Watchers))


@dataclass(eq=False)
class Subscription:
    """`after` moves with each delivery, so that a new link takes up where the last one ended."""

    topic: int
    key: str
    on_delivery: Callable[[m.Delivery], None]
    after: int = 0
    session: str = ""
    epoch: int = 0
    id: int = 0
    live: bool = False
    # It has had a page of history, and gets no more until `Peer.resume`.
    paused: bool = False


class Peer:
    """With `pings`, a part that has stopped answering counts as down, as a dead one does."""

    def __init__(self, network: Network, name: str, pings: bool = False) -> None:
        self.name = name
        self.link: Link | None = None
        # Called after the link has come up or gone down.
        self.watchers = Watchers()
        # Gets the frames that are neither deliveries nor replies.
        self.on_frames: Callable[[list[m.Frame]], None] = lambda frames: None
        self._pings = pings
        self._unanswered = 0
        self._network = network
        self._ids = itertools.count(1)
        self._subscriptions: dict[int, Subscription] = {}
        self._calls: Calls | None = None
        self._up = asyncio.Event()
        self._task = asyncio.create_task(self._stay_connected())
        network.moves[name].add(self.redial)

    def close(self) -> None:
        self._network.moves[self.name].discard(self.redial)
        self.watchers.clear()
        self._task.cancel()
        self._set_link(None)

    def redial(self) -> None:
        """Nothing more is taken from the old link, which may be to a deposed primary."""
        self._task.cancel()
        self._task = asyncio.create_task(self._stay_connected())
        self._set_link(None)

    def send(self, frame: m.Frame) -> None:
        """The frame is lost if the link is down; a watcher can send it again."""
        if self.link is not None:
            self.link.send(frame)

    def send_now(self, frame: m.Frame) -> None:
        """For an order, which should not wait for the end of the loop's turn."""
        if self.link is not None:
            self.link.send_now(frame)

    def subscribe(self, subscription: Subscription) -> None:
        subscription.id = next(self._ids)
        self._subscriptions[subscription.id] = subscription
        self._ask_for(subscription)

    def resume(self, subscription: Subscription) -> None:
        if subscription.paused and subscription.id in self._subscriptions:
            self._ask_for(subscription)

    def unsubscribe(self, subscription: Subscription) -> None:
        if self._subscriptions.pop(subscription.id, None):
            self.send(m.Unsubscribe(subscription.id))

    async def ask(
        self, question: m.Question, answer: type[M], patience: float = PATIENCE_SECONDS
    ) -> M:
        """Asks again after a restart, so the question must be safe to repeat."""
        async with self._within(patience):
            while True:
                await self._up.wait()
                if self._calls and (found := await self._calls.ask(question, answer)):
                    return found
                await asyncio.sleep(_FIRST_RETRY_SECONDS)

    async def until_up(self, patience: float) -> None:
        async with self._within(patience):
            while self.link is None:
                await self._up.wait()

    @contextlib.asynccontextmanager
    async def _within(self, patience: float) -> AsyncIterator[None]:
        try:
            async with asyncio.timeout(None if math.isinf(patience) else patience):
                yield
        except TimeoutError:
            raise UnavailableError(f"{self.name} has not answered for {patience:g} s") from None

    def _ask_for(self, wanted: Subscription) -> None:
        wanted.paused = False
        terms = wanted.topic, wanted.key, wanted.after, wanted.session, wanted.epoch
        self.send(m.Subscribe(wanted.id, *terms))

    async def _stay_connected(self) -> None:
        pause = _FIRST_RETRY_SECONDS
        while True:
            address = await self._network.locate(self.name)
            if address is not None and await self._converse(address):
                pause = _FIRST_RETRY_SECONDS
            await asyncio.sleep(pause)
            pause = min(pause * 2, _LONGEST_RETRY_SECONDS)

    async def _converse(self, address: m.Address) -> bool:
        """Returns, once the link has broken, whether it was ever up."""
        link = Link(self._network.secret, address.name, False, self._receive)
        try:
            async with asyncio.timeout(_DIAL_SECONDS):
                loop = asyncio.get_running_loop()
                await loop.create_connection(lambda: link, address.host, address.port)
            if not await asyncio.shield(link.opened):
                return False
            self._set_link(link)
            await self._until_broken(link)
        except OSError:
            return False
        finally:
            link.close()
            if self.link is link:
                self._set_link(None)
        return True

    async def _until_broken(self, link: Link) -> None:
        self._unanswered = 0
        while not link.closed.done() and self._unanswered < _UNANSWERED_PINGS:
            if self._pings:
                self._unanswered += 1
                link.send(m.Call())
            await asyncio.wait([link.closed], timeout=_PING_SECONDS if self._pings else None)

    def _set_link(self, link: Link | None) -> None:
        if link is self.link:
            return
        if self.link is not None:
            self.link.close()
        self.link, self._calls = link, None if link is None else Calls(link)
        (self._up.clear if link is None else self._up.set)()
        for subscription in self._subscriptions.values():
            subscription.live = False
            self._ask_for(subscription)
        self.watchers.notify()

    def _receive(self, link: Link, frames: list[m.Frame]) -> None:
        self._unanswered = 0
        others = []
        for frame in frames:
            if link is not self.link:  # What a delivery caused may have closed it.
                return
            if isinstance(frame, m.Delivery):
                subscription = self._subscriptions.get(frame.id)
                if subscription is not None:
                    if not frame.awaits:
                        subscription.after = frame.through
                        subscription.live, subscription.paused = not frame.behind, frame.behind
                    subscription.on_delivery(frame)
            elif not isinstance(frame, m.Reply):
                others.append(frame)
            elif self._calls is not None:
                self._calls.receive(frame)
        if others:
            self.on_frames(others)
