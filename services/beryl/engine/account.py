"""What a shard knows of one MPID: its role, its orders and its sessions' request numbers."""

from __future__ import annotations

from typing import TYPE_CHECKING, final

from beryl.engine.finished import FinishedOrders
from beryl.model.enums import ROLE_EEM
from beryl.model.limits import SESSIONS_KEPT
from beryl.model.messages import Member, OrderState, SessionMarks

if TYPE_CHECKING:
    from beryl.engine.interest import Interest


@final
class Account:
    def __init__(self, member: Member) -> None:
        self.mpid = member.mpid
        self.member = member
        self.is_maker = member.role != ROLE_EEM
        # Open orders, by the member's id.
        self.orders: dict[str, Interest] = {}
        self.finished = FinishedOrders()
        # Least recently active first.
        self.sessions: dict[str, SessionMarks] = {}

    def configure(self, member: Member) -> None:
        self.member = member
        self.is_maker = member.role != ROLE_EEM

    def is_appointed(self, underlying: str) -> bool:
        appointments = self.member.appointments
        return self.is_maker and ("*" in appointments or underlying in appointments)

    def find(self, id: str) -> OrderState | None:
        """An open order, or one that is finished and not yet forgotten."""
        order = self.orders.get(id)
        return self.finished.find(id) if order is None else order.state()

    def open_orders(self) -> list[Interest]:
        """Oldest first."""
        orders = list(self.orders.values())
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
