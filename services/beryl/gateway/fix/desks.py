"""What a FIX session is for. A drop copy needs no more than this, and order entry adds to it."""

import time
from abc import ABC, abstractmethod
from collections import deque

from beryl.fix.dictionary import Fields
from beryl.fix.reports import Reporter, business_reject
from beryl.fix.session import Session
from beryl.gateway.backend import Backend
from beryl.gateway.drop import Drop
from beryl.gateway.outlet import Outlet
from beryl.model import messages as m

_UNSUPPORTED = 3


class Desk(ABC):
    """Reports for the member go to the outlet that it was given."""

    # These are set once the session has begun. A request's number is `base` plus its MsgSeqNum.
    fix: Session
    reporter: Reporter
    base: int

    def __init__(self, name: str) -> None:
        # The engine's name for the session, if it has one.
        self.name = name
        self.inbox: deque[Fields] = deque()
        # The ids of orders whose status is being sought. A report about one takes it out.
        self.looked_up: dict[str, object] = {}

    @abstractmethod
    async def open(self, cursors: list[m.Cursor]) -> m.Welcome: ...

    @abstractmethod
    async def work(self) -> None:
        """Empties the inbox."""

    @abstractmethod
    async def log_out(self) -> None:
        """Returns when the answers to all requests are in the outlet."""

    @abstractmethod
    def close(self) -> None: ...

    def unsettled(self) -> list[int]:
        """MsgSeqNums, among them the lowest whose effect a new connection might not find."""
        return [int(self.inbox[0].get(34))] if self.inbox else []

    def refuse(
        self, message: Fields, reason: int = _UNSUPPORTED, text: str = "Unsupported Message Type"
    ) -> None:
        if message.get(35) != "j":  # Two engines that answered these would never stop.
            reject = business_reject(message.get(34), message.get(35), reason, text)
            self.answer(message, "j", reject)

    def answer(self, message: Fields, type: str, fields: str) -> None:
        self.fix.out.send(type, fields, time.time_ns())
        self.fix.answered.add(int(message.get(34)))


class DropCopy(Desk):
    def __init__(self, backend: Backend, port: m.Port, outlet: Outlet) -> None:
        super().__init__("")
        self._drop = Drop(backend, port, outlet)

    async def open(self, cursors: list[m.Cursor]) -> m.Welcome:
        return await self._drop.open(cursors)

    async def work(self) -> None:
        while self.inbox:
            self.refuse(self.inbox.popleft())

    async def log_out(self) -> None:
        self.close()

    def close(self) -> None:
        self._drop.close()
