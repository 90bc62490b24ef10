"""What a process gets from the world. The simulator gives each of its own another."""

import os
import secrets
import time
from collections.abc import Callable
from dataclasses import dataclass

from beryl.journal.disk import REAL_DISK, Disk
from beryl.links.listener import LOOPBACK
from beryl.links.peer import Network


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

    def new_name(self) -> str:
        return f"{self.random_bits(64):016x}"
