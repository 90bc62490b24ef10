"""What a process gets from the world. The simulator gives each of its own another."""

import os
import secrets
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from beryl.journal.disk import REAL_DISK, Disk
from beryl.links.listener import LOOPBACK
from beryl.links.peer import Network
from beryl.model import messages as m


class Broker(Protocol):
    """As broker.proto describes it."""

    async def route(self, route: m.RouteOrder) -> m.RouteResult: ...

    async def cancel(self, cancel: m.RouteCancel) -> m.RouteResult: ...


@dataclass(frozen=True)
class Surroundings:
    # It locates the registrar, which knows where all else is.
    seed: Network
    # The address of its machine, on which it listens for links.
    host: str = LOOPBACK
    clock: Callable[[], int] = time.time_ns
    random_bits: Callable[[int], int] = secrets.randbits
    disk: Disk = REAL_DISK
    forks: bool = True
    # Ends the process, so that Ray starts it again.
    exit: Callable[[int], None] = os._exit
    # With none, each shard simulates one.
    broker: Broker | None = None

    def new_name(self) -> str:
        return f"{self.random_bits(64):016x}"
