"""What a shard knows of one MPID: its role, its orders and its sessions' request numbers."""

from __future__ import annotations

from typing import TYPE_CHECKING, final

from mypy_extensions import i64

from beryl.model.enums import ROLE_EEM
from beryl.model.limits import FINISHED_ORDERS_KEPT, SESSIONS_KEPT
from beryl.model.messages import Member, SessionMarks

if TYPE_CHECKING:
    from beryl.engine.interest import Interest


@final
class Account:
    def __init__(self, member: Member) -> None:
        self.mpid = member.mpid
        self.member = member
        self.is_maker = member.role != ROLE_EEM
        # Open orders and the latest finished ones, by the member's id.
        self.orders: dict[str, Interest] = {}
        # Least recently active first.
        self.sessions: dict[str, SessionMarks] = {}
        # A ring once it is full, with the oldest at `_oldest`.
        self._finished: list[Interest] = []
        self._oldest: i64 = 0

    def configure(self, member: Member) -> None:
        self.member = member
        self.is_maker = member.role != ROLE_EEM

    def is_appointed(self, underlying: str) -> bool:
        appointments = self.member.appointments
        return self.is_maker and ("*" in appointments or underlying in appointments)

    def retire(self, order: Interest) -> None:
        """Keeps a finished order's id in use, and frees the oldest id if too many are."""
        if len(self._finished) < FINISHED_ORDERS_KEPT:
            self._finished.append(order)
            return
        del self.orders[self._finished[self._oldest].id]
        self._finished[self._oldest] = order
        self._oldest = (self._oldest + 1) % FINISHED_ORDERS_KEPT

    def finished(self) -> list[Interest]:
        """Oldest first."""
        return self._finished[self._oldest :] + self._finished[: self._oldest]

    def forget_finished(self) -> None:
        for order in self._finished:
            del self.orders[order.id]
        self._finished = []
        self._oldest = 0

    def open_order_count(self) -> i64:
        return len(self.orders) - len(self._finished)

    def open_orders(self) -> list[Interest]:
        """Oldest first."""
        orders = [order for order in self.orders.values() if order.level is not None]
        orders.sort(key=lambda order: order.arrival)
        return orders

    def active_session(self, session: str) -> SessionMarks:
        marks = self.sessions.pop(session, None)
        if marks is None:
            marks = SessionMarks(session)
            if len(self.sessions) == SESSIONS_KEPT:
                del self.sessions[next(iter(self.sessions))]
        self.sessions[session] = marks
        return marks
