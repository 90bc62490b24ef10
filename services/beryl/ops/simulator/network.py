"""Hosts, and connections between them that behave as those of TCP do."""

import asyncio
import itertools
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

from beryl.ops.simulator.disk import SimulatedDisk
from beryl.ops.simulator.world import World

_RETRANSMISSION_SECONDS = 0.1


class Host:
    def __init__(self, name: str, world: World) -> None:
        self.name = name
        self.disk = SimulatedDisk(world.random)
        self.is_on = True
        # How far its clock is ahead, in seconds.
        self.skew = world.random.uniform(-0.05, 0.05)


class Owner(Protocol):
    host: Host
    ends: dict["End", None]

    def call_soon(self, callback: Callable[..., object], /, *args: Any) -> object: ...


@dataclass
class Door:
    """A listening socket, with as much of `asyncio.Server` as is used."""

    owner: Owner
    accept: Callable[[], asyncio.Protocol]
    port: int
    is_open: bool = True

    @property
    def sockets(self) -> list["Door"]:
        return [self]

    def getsockname(self) -> tuple[str, int]:
        return self.owner.host.name, self.port

    def close(self) -> None:
        self.is_open = False


class Fabric:
    def __init__(self, world: World) -> None:
        self.world = world
        # Pairs of a sending and a receiving host, once for each fault that has cut or slowed them.
        self.cuts: list[tuple[Host, Host]] = []
        self.jams: list[tuple[Host, Host]] = []
        self.doors: dict[int, Door] = {}
        self._ports = itertools.count(10_000)

    def listen(self, owner: Owner, accept: Callable[[], asyncio.Protocol], port: int) -> Door:
        door = Door(owner, accept, port or next(self._ports))
        self.doors[door.port] = door
        return door

    def connect(self, owner: Owner, protocol: asyncio.Protocol, port: int) -> "End | None":
        """None if the other host does not answer at all."""
        door = self.doors.get(port)
        if door is None:
            raise ConnectionRefusedError
        here, there = owner.host, door.owner.host
        if not (self.carries(here, there) and self.carries(there, here)):
            return None
        if not door.is_open:
            raise ConnectionRefusedError
        near, far = End(self, owner), End(self, door.owner)
        near.other, far.other = far, near
        door.owner.call_soon(lambda: far.attach(door.accept()))
        near.attach(protocol)
        return near

    def carries(self, sender: Host, receiver: Host) -> bool:
        return receiver.is_on and (sender, receiver) not in self.cuts

    def latency(self, sender: Host, receiver: Host) -> float:
        return self.world.random.random() * (0.4 if (sender, receiver) in self.jams else 0.001)


class End(asyncio.Transport):
    """One end of a connection. Each write arrives in order and whole, or the connection breaks."""

    other: "End"
    _protocol: asyncio.Protocol

    def __init__(self, fabric: Fabric, owner: Owner) -> None:
        self._fabric = fabric
        self._owner = owner
        self._is_closed = False
        # None stands for the closing.
        self._in_flight: deque[bytes | None] = deque()
        self._is_moving = False
        owner.ends[self] = None

    def attach(self, protocol: asyncio.Protocol) -> None:
        self._protocol = protocol
        protocol.connection_made(self)

    def write(self, data: bytes | bytearray | memoryview) -> None:
        if not self._is_closed:
            self._send(bytes(data))

    def is_closing(self) -> bool:
        return self._is_closed

    def get_write_buffer_size(self) -> int:
        return 0

    def abort(self) -> None:
        if not self._is_closed:
            self.sever(is_silent=False)
            self._owner.call_soon(lambda: self._protocol.connection_lost(None))

    def sever(self, is_silent: bool) -> None:
        """After a silent end, the other learns of it only if it writes once the host is back."""
        self._is_closed = True
        self._owner.ends.pop(self, None)
        for _ in range(self._fabric.world.random.randint(0, len(self._in_flight))):
            self._in_flight.pop()
        if not is_silent:
            self._send(None)

    def _send(self, data: bytes | None) -> None:
        self._in_flight.append(data)
        if not self._is_moving:
            self._is_moving = True
            latency = self._fabric.latency(self._owner.host, self.other._owner.host)
            self._fabric.world.after(latency, self._arrive)

    def _arrive(self) -> None:
        other, fabric = self.other, self._fabric
        if self._in_flight and not fabric.carries(self._owner.host, other._owner.host):
            if not (self._is_closed and other._is_closed):
                fabric.world.after(_RETRANSMISSION_SECONDS, self._arrive)
            return
        arrived, self._in_flight, self._is_moving = self._in_flight, deque(), False
        if not other._is_closed:
            other._owner.call_soon(other._receive, arrived)
        elif any(data is not None for data in arrived):
            other._send(None)

    def _receive(self, arrived: deque[bytes | None]) -> None:
        for data in arrived:
            if data is None:
                self.abort()
            elif not self._is_closed:
                self._protocol.data_received(data)
