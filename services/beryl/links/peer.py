"""A lasting connection to one named part of the cluster, which outlives that part's restarts."""

import asyncio
import itertools
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import TypeVar

from beryl.links.link import Link
from beryl.model import messages as m
from beryl.model.errors import InputError, UnavailableError
from beryl.model.message import Message
from beryl.wire import decode

M = TypeVar("M", bound=Message)

LINK_HOST = "127.0.0.1"
PATIENCE_SECONDS = 30.0
_RETRY_SECONDS = 0.02
# Counted, and not timed, so that a pause of our own is not taken for one of the other end.
_PING_SECONDS = 0.25
_UNANSWERED_PINGS = 8


@dataclass(frozen=True)
class Network:
    """`locate` gives the port on which a part listens, or None if it does not just now."""

    secret: bytes
    locate: Callable[[str], Awaitable[int | None]]


@dataclass(eq=False)
class Subscription:
    """`after` moves with each delivery, so that a new link takes up where the last one ended."""

    topic: int
    key: str
    on_delivery: Callable[[m.Delivery], None]
    after: int = 0
    session: str = ""
    id: int = 0
    live: bool = False
    # It has had a page of history, and gets no more until `Peer.resume`.
    paused: bool = False


class Peer:
    """With `pings`, a part that has stopped answering counts as down, as a dead one does."""

    def __init__(self, network: Network, name: str, pings: bool = False) -> None:
        self.name = name
        self._pings = pings
        self._unanswered = 0
        self.link: Link | None = None
        # Called after the link has come up or gone down.
        self.watchers: set[Callable[[], None]] = set()
        self._network = network
        self._ids = itertools.count(1)
        self._subscriptions: dict[int, Subscription] = {}
        self._calls: dict[int, asyncio.Future[m.Reply | None]] = {}
        self._up = asyncio.Event()
        self._task = asyncio.create_task(self._stay_connected())

    def close(self) -> None:
        self.watchers.clear()
        self._task.cancel()

    def send(self, frame: m.Frame) -> None:
        """The frame is lost if the link is down; a watcher can send it again."""
        if self.link is not None:
            self.link.send(frame)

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
        reply = None
        try:
            async with asyncio.timeout(patience):
                while reply is None:
                    await self._up.wait()
                    reply = await self._call(question)
        except TimeoutError:
            raise UnavailableError(f"{self.name} has not answered for {patience:g} s") from None
        if reply.error:
            raise InputError(reply.error)
        return decode(answer, reply.payload)

    async def _call(self, question: m.Question) -> m.Reply | None:
        if self.link is None:
            return None
        id = next(self._ids)
        self._calls[id] = asyncio.get_running_loop().create_future()
        self.send(m.Call(id, question))
        try:
            return await self._calls[id]
        finally:
            del self._calls[id]

    def _ask_for(self, wanted: Subscription) -> None:
        wanted.paused = False
        self.send(m.Subscribe(wanted.id, wanted.topic, wanted.key, wanted.after, wanted.session))

    async def _stay_connected(self) -> None:
        while True:
            link = await self._dial()
            if link is not None:
                try:
                    if await asyncio.shield(link.opened):
                        self._set_link(link)
                        await self._until_broken(link)
                finally:
                    link.close()
                    self._set_link(None)
            await asyncio.sleep(_RETRY_SECONDS)

    async def _until_broken(self, link: Link) -> None:
        self._unanswered = 0
        while not link.closed.done() and self._unanswered < _UNANSWERED_PINGS:
            if self._pings:
                self._unanswered += 1
                link.send(m.Call())
            await asyncio.wait([link.closed], timeout=_PING_SECONDS if self._pings else None)

    async def _dial(self) -> Link | None:
        port = await self._network.locate(self.name)
        if port is None:
            return None
        link = Link(self._network.secret, self.name, False, self._receive)
        try:
            await asyncio.get_running_loop().create_connection(lambda: link, LINK_HOST, port)
        except OSError:
            return None
        return link

    def _set_link(self, link: Link | None) -> None:
        if link is self.link:
            return
        self.link = link
        (self._up.clear if link is None else self._up.set)()
        for call in self._calls.values():
            if not call.done():
                call.set_result(None)
        for subscription in self._subscriptions.values():
            subscription.live = False
            self._ask_for(subscription)
        for watcher in list(self.watchers):
            watcher()

    def _receive(self, link: Link, frames: list[m.Frame]) -> None:
        self._unanswered = 0
        for frame in frames:
            if isinstance(frame, m.Delivery):
                subscription = self._subscriptions.get(frame.id)
                if subscription is not None:
                    subscription.after = frame.through
                    subscription.live, subscription.paused = not frame.behind, frame.behind
                    subscription.on_delivery(frame)
            elif isinstance(frame, m.Reply):
                call = self._calls.get(frame.id)
                if call is not None and not call.done():
                    call.set_result(frame)
