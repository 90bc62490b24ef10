"""Sends the public feeds as UDP packets."""

import asyncio
import contextlib
import ipaddress
import socket
from functools import partial

from beryl.feeds.packets import pack
from beryl.gateway.feed_hub import FeedHub
from beryl.gateway.options import UdpOptions
from beryl.model import messages as m
from beryl.model.errors import InputError
from beryl.model.feeds import port_of

_HEARTBEAT_SECONDS = 0.25
_BUFFER_BYTES = 4 << 20


class Transmitter:
    """It never waits. A packet that cannot go at once is lost, as it might be on the way."""

    def __init__(self, options: UdpOptions, status: m.PartStatus | None = None) -> None:
        # Why the last send to each host failed, if it did.
        self._faults: dict[str, str] = {}
        self._status = status or m.PartStatus()
        self._channels = options.channels
        self._socket = sender = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        sender.setblocking(False)
        sender.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _BUFFER_BYTES)
        sender.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, options.ttl)
        try:
            sender.bind((options.interface, 0))
            own = ipaddress.IPv4Address(options.interface).packed
            sender.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, own)
        except OSError as error:
            sender.close()
            raise InputError(
                f"cannot send from udp.interface {options.interface}: {error}"
            ) from None

    def close(self) -> None:
        self._socket.close()

    def send(self, feed: int, batch: m.FeedBatch) -> None:
        """A snapshot goes as a heartbeat, which tells receivers to fetch it."""
        if batch.snapshot:
            batch = m.FeedBatch(batch.shard, batch.run, batch.through)
        packets, send = pack(feed, batch), self._socket.sendto
        for host, first_port in self._channels:
            address = host, port_of(feed, first_port)
            try:
                for packet in packets:
                    send(packet, address)
            except OSError as error:
                if not isinstance(error, BlockingIOError):
                    self._faults[host] = f"it cannot send UDP to {host}: {error.strerror}"
            else:
                self._faults.pop(host, None)
        self._status.alarms = list(self._faults.values())


async def transmit(hub: FeedHub, transmitter: Transmitter, feeds: tuple[int, ...]) -> None:
    with contextlib.ExitStack() as stack:
        stack.callback(transmitter.close)
        lines = {
            feed: stack.enter_context(hub.reading(feed, partial(transmitter.send, feed)))
            for feed in feeds
        }
        while True:
            await asyncio.sleep(_HEARTBEAT_SECONDS)
            for feed in feeds:
                for line in lines[feed]:
                    if line.run:
                        transmitter.send(feed, m.FeedBatch(line.shard, line.run, line.through))
