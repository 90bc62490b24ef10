"""Receives a feed by UDP: it merges the channels, fills their gaps and keeps the books."""

import asyncio
import contextlib
import ipaddress
import socket
from collections.abc import Callable
from typing import Self

from beryl.client.aio import AsyncClient
from beryl.client.feed import responses
from beryl.feeds.arbiter import Arbiter
from beryl.feeds.packets import unpack
from beryl.model import messages as m
from beryl.model.addresses import ipv4, split_channel
from beryl.model.errors import InputError
from beryl.model.feeds import port_of
from beryl.vocabulary.books import Books
from beryl.vocabulary.feed_records import FeedName, FeedUpdate, Homes, feed_number
from beryl.wire import decode

# How long the other channel has to fill a gap before the gateway is asked.
_GRACE_SECONDS = 0.02
_SILENCE_SECONDS = 1.0
_BUFFER_BYTES = 8 << 20
_LONGEST_DATAGRAM = 65536
_PACKETS_PER_TURN = 64


class FeedHandler:
    """`channels` are the exchange's `udp.a` and `udp.b`, or one of them.

    The client needs the market data role, and fetches snapshots and replays. `interface` is the
    address of this machine on which to join multicast groups. `on_update` is called with each
    update, once and in order, when `books` has it.
    """

    def __init__(
        self,
        client: AsyncClient,
        feed: FeedName,
        *channels: str,
        interface: str = "127.0.0.1",
        on_update: Callable[[FeedUpdate], None] | None = None,
    ) -> None:
        if not channels:
            raise InputError("no channel was given; each is HOST:PORT")
        self.books = Books()
        # The packets that it has used, and the times that it has had to ask the gateway.
        self.packets = self.recoveries = 0
        self._connection = client._connection
        self._feed = feed_number(feed)
        self._channels = [split_channel(each, "a channel") for each in channels]
        self._interface = ipv4(interface, "the interface")
        self._on_update = on_update
        self._arbiters: dict[int, Arbiter] = {}
        self._homes = Homes()
        # The shards of which a packet has come since the last look.
        self._heard: set[int] = set()
        self._gap, self._news = asyncio.Event(), asyncio.Event()
        self._failure: Exception | None = None
        self._opened = contextlib.ExitStack()

    async def __aenter__(self) -> Self:
        """Returns once `books` holds a snapshot."""
        loop = asyncio.get_running_loop()
        with contextlib.ExitStack() as stack:
            for host, first_port in self._channels:
                receiver = stack.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
                self._listen(receiver, host, port_of(self._feed, first_port))
                loop.add_reader(receiver, self._receive, receiver)
                stack.callback(loop.remove_reader, receiver)
            await self._recover([])
            stack.callback(asyncio.create_task(self._keep_recovering()).cancel)
            self._opened = stack.pop_all()
        return self

    async def __aexit__(self, *_: object) -> None:
        self._opened.close()

    async def changed(self) -> None:
        """Waits for the next update, or raises the error that has stopped the handler."""
        if self._failure is None:
            self._news.clear()
            await self._news.wait()
        if self._failure is not None:
            raise self._failure

    def _listen(self, receiver: socket.socket, host: str, port: int) -> None:
        receiver.setblocking(False)
        receiver.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _BUFFER_BYTES)
        try:
            if ipaddress.IPv4Address(host).is_multicast:
                receiver.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                group = socket.inet_aton(host) + socket.inet_aton(self._interface)
                receiver.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, group)
            receiver.bind((host, port))
        except OSError as error:
            raise InputError(f"cannot receive on {host}:{port}: {error}") from None

    def _receive(self, receiver: socket.socket) -> None:
        for _ in range(_PACKETS_PER_TURN):
            try:
                packet = unpack(receiver.recv(_LONGEST_DATAGRAM))
            except InputError:
                continue
            except OSError:
                return
            if packet.feed == self._feed:
                self.packets += 1
                self._heard.add(packet.shard)
                arbiter = self._arbiter(packet.shard)
                self._apply(arbiter.hear(packet))
                if arbiter.has_gap:
                    self._gap.set()

    def _arbiter(self, shard: int) -> Arbiter:
        if shard not in self._arbiters:
            self._arbiters[shard] = Arbiter(shard)
        return self._arbiters[shard]

    async def _keep_recovering(self) -> None:
        loop = asyncio.get_running_loop()
        try:
            next_look = loop.time() + _SILENCE_SECONDS
            while True:
                with contextlib.suppress(TimeoutError):
                    async with asyncio.timeout_at(next_look):
                        await self._gap.wait()
                await asyncio.sleep(_GRACE_SECONDS)
                self._gap.clear()
                wanted = {shard for shard, each in self._arbiters.items() if each.has_gap}
                if loop.time() >= next_look:
                    wanted |= self._arbiters.keys() - self._heard
                    self._heard, next_look = set(), loop.time() + _SILENCE_SECONDS
                if wanted:
                    self.recoveries += 1
                    await self._recover([self._arbiters[shard] for shard in wanted])
        except Exception as error:
            self._failure = error
            self._news.set()

    async def _recover(self, behind: list[Arbiter]) -> None:
        """With none named, it fetches every shard's snapshot."""
        pieces: dict[int, m.FeedBatch] = {}

        def request() -> m.FeedRequest:
            pieces.clear()
            return m.FeedRequest(self._feed, after=[e.position for e in behind], recovery=True)

        async with contextlib.aclosing(responses(self._connection, request, ends=True)) as stream:
            async for data in stream:
                for batch in decode(m.FeedResponse, data).batches:
                    whole = pieces.setdefault(batch.shard, batch)
                    if whole is not batch:
                        whole.updates += batch.updates
                    if not batch.more:
                        arbiter = self._arbiter(batch.shard)
                        self._apply(arbiter.recover(pieces.pop(batch.shard)))
        for arbiter in behind or list(self._arbiters.values()):
            self._apply(arbiter.resume())
            if arbiter.position.run == 0:  # The exchange has no such shard.
                del self._arbiters[arbiter.position.shard]

    def _apply(self, batch: m.FeedBatch) -> None:
        for update in self._homes.updates_of(batch):
            self.books.apply(update)
            self._news.set()
            if self._on_update is not None:
                try:
                    self._on_update(update)
                except Exception as error:  # The books must still get the rest.
                    self._failure = self._failure or error
