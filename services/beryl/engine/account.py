"""What a shard knows of one MPID: its role, its orders, its sessions and its limits."""

from __future__ import annotations

from typing import TYPE_CHECKING, final

from librt.vecs import vec
from mypy_extensions import i64

from beryl.engine.finished import FinishedOrders
from beryl.engine.open_orders import OpenOrders
from beryl.model.enums import INTEREST_KIND_EQUOTE, INTEREST_KIND_ORDER, ROLE_EEM
from beryl.model.limits import SESSIONS_KEPT
from beryl.model.messages import (
    Block,
    Member,
    OrderState,
    Presence,
    SessionMarks,
    SetArm,
    SetArm2Class,
    Sweep,
    Usage,
)

if TYPE_CHECKING:
    from beryl.engine.interest import Interest


@final
class Account:
    def __init__(self, member: Member) -> None:
        self.mpid = member.mpid
        self.member = member
        self.is_maker = member.role != ROLE_EEM
        self.orders = OpenOrders()
        self.finished = FinishedOrders()
        # Least recently active first.
        self.sessions: dict[str, SessionMarks] = {}
        # The sessions on which its quotes or orders depend, and when each port last lost one.
        self.watched: dict[str, Presence] = {}
        self.lost_ports: dict[str, int] = {}
        self.blocks: list[Block] = []
        # Its latest instructions for every class, oldest first.
        self.sweeps: list[Sweep] = []
        # By class, which is empty for all.
        self.arm: dict[str, SetArm] = {}
        self.arm2: dict[str, SetArm2Class] = {}
        # eQuotes are kept among the orders, and count toward no limit on those.
        self.open_equotes: i64 = 0
        self.open_contracts: i64 = 0
        # Complex orders have limits of their own.
        self.complex_orders: i64 = 0
        self.complex_contracts: i64 = 0
        # What moves have taken from each of the `totals`, less what they have brought. Risk counts
        # an order for the shard that accepted it, so a move changes no count and frees no room.
        self.exported: vec[i64] = vec[i64]([0, 0, 0, 0])
        # What the command in hand has added to the counts that risk keeps.
        self.usage: Usage | None = None
        # These follow from the policy and the latches.
        self.order_size: i64 = 0
        self.class_order_sizes: dict[str, int] = {}
        self.rpm_engaged = False
        self.arm2_engaged = False

    def configure(self, member: Member) -> None:
        self.member = member
        self.is_maker = member.role != ROLE_EEM

    def is_appointed(self, underlying: str) -> bool:
        appointments = self.member.appointments
        return self.is_maker and ("*" in appointments or underlying in appointments)

    def is_blocked(self, kind: i64, underlying: str) -> bool:
        """Rule 519C(b)."""
        for block in self.blocks:
            in_scope = block.underlying in ("", underlying) and underlying not in block.spared
            if in_scope and block.kind == kind:
                return True
        return False

    def find(self, id: str, code: i64) -> OrderState | None:
        """An open order, or one that is finished and not yet forgotten."""
        if self.orders.get(id, code) is None:
            return self.finished.find(id, code)
        return self.orders.all_named(id, code)[0].state()

    def latest(self, order_id: i64) -> OrderState | None:
        """An order under whatever id it has now. This is slow."""
        for order in self.orders.oldest_first():
            if order.order_id == order_id:
                return order.state()
        return self.finished.latest(order_id)

    def open_orders(self) -> i64:
        return self.orders.count - self.open_equotes - self.complex_orders

    def adopt(self, order: Interest) -> None:
        """Keeps an order or an eQuote under its id, while it is open."""
        self.orders.add(order)
        if order.kind == INTEREST_KIND_EQUOTE:
            self.open_equotes += 1
        elif order.terms is not None:
            self.complex_orders += 1

    def count_contracts(self, interest: Interest, change: i64) -> None:
        if interest.kind != INTEREST_KIND_ORDER:
            return
        if interest.terms is None:
            self.open_contracts += change
        else:
            self.complex_contracts += change * interest.terms.contracts

    def retire(self, order: Interest, status: i64) -> None:
        """Leaves a finished copy of an open order under its id."""
        self.release(order)
        if order.terms is None:
            self.finished.add(order, status)
        else:
            state = order.state()
            state.status = status
            self.finished.restore(state)

    def release(self, order: Interest) -> None:
        """Forgets an open order."""
        self.orders.remove(order)
        if order.kind == INTEREST_KIND_EQUOTE:
            self.open_equotes -= 1
        elif order.terms is not None:
            self.complex_orders -= 1

    def note_move(self, before: list[int]) -> None:
        """A class has just come or gone, and the totals were these."""
        for index, now in enumerate(self.totals()):
            self.exported[index] += before[index] - now

    def totals(self) -> list[int]:
        """What counts toward each of the limits on open interest."""
        return [
            self.open_orders(),
            self.open_contracts,
            self.complex_orders,
            self.complex_contracts,
        ]


def active_session(sessions: dict[str, SessionMarks], session: str) -> SessionMarks:
    marks = sessions.pop(session, None)
    if marks is None:
        marks = SessionMarks(session)
        if len(sessions) >= SESSIONS_KEPT:
            del sessions[next(iter(sessions))]
    sessions[session] = marks
    return marks
