"""A member's own record of what it asked and was told, and the audit of an exchange against it."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from beryl.model.messages import Leg
from beryl.model.strategies import is_stock, is_strategy, legs_of
from beryl.ops.broker import SimulatedBroker
from beryl.vocabulary.records import Order, Report

# An order may have any number of these.
_RECURRING = "routed", "returned", "pending-cancel"
# These leave the order as it stands.
_IDLE = "rejected", "leg-fill", "nullified", "adjusted", "reallocated"


@dataclass
class Findings:
    # Reports that members were sent, and that the exchange no longer has.
    lost: list[Report] = field(default_factory=list)
    # Reports that came twice, and second effects of one request or trade.
    duplicated: list[Report] = field(default_factory=list)
    # Reports that the exchange has, and that never came.
    missed: list[Report] = field(default_factory=list)
    # The ids of orders that do not stand on the book as their reports say.
    misbooked: list[str] = field(default_factory=list)
    # The ids of orders of which the broker's record is not the member's.
    misrouted: list[str] = field(default_factory=list)
    # The ids of orders of which the member has heard nothing.
    unanswered: list[str] = field(default_factory=list)

    def add(self, other: "Findings") -> None:
        self.lost += other.lost
        self.duplicated += other.duplicated
        self.missed += other.missed
        self.misbooked += other.misbooked
        self.misrouted += other.misrouted
        self.unanswered += other.unanswered

    def faults(self, admitted: Iterable[Report] = (), may_lose: bool = False) -> list[str]:
        """`admitted` is the loss that the exchange has itself reported."""
        lost, confessed = set(self.lost), set(admitted)
        kinds = {
            "lost": [_name(each) for each in self.lost if not (may_lose and each in confessed)],
            "wrongly reported as lost": sorted(map(_name, confessed - lost)),
            "duplicated": list(map(_name, self.duplicated)),
            "never reported": list(map(_name, self.missed)),
            "not on the book as reported": self.misbooked,
            "not routed as reported": self.misrouted,
            "never answered": self.unanswered,
        }
        return [
            f"{kind}: {len(all_)}, the first being {all_[0]}"
            for kind, all_ in kinds.items()
            if all_
        ]


class Ledger:
    def __init__(self) -> None:
        self.reports: list[Report] = []
        self._requests: Counter[str] = Counter()
        self._refused: set[str] = set()

    @property
    def acknowledged(self) -> int:
        return sum(map(_is_answer, self.reports))

    def sent(self, id: str) -> None:
        """An order with this id, or a cancel of it."""
        self._requests[id] += 1

    def read(self, reports: Iterable[Report]) -> None:
        """What has no source was never journaled, and acknowledges nothing."""
        for each in reports:
            if each.source:
                self.reports.append(each)
            else:
                self._refused.add(each.id)

    def audit(self, history: list[Report], open_orders: Iterable[Order]) -> Findings:
        """`history` is all of the member's reports, as the exchange now gives them."""
        told, recorded = Counter(self.reports), set(history)
        leaves = {each.id: each.leaves for each in history if _is_effect(each)}
        booked = {each.id: each.leaves for each in open_orders}
        heard = self._refused | {each.id for each in told}
        return Findings(
            [each for each in told if each not in recorded],
            [*(each for each, times in told.items() if times > 1), *self._repeats(history)],
            [each for each in history if each not in told],
            [id for id in {**leaves, **booked} if leaves.get(id, 0) != booked.get(id, 0)],
            unsettled_stock(history),
            # A pair is refused under the id of its agency order.
            [id for id in self._requests if id.removesuffix(".contra") not in heard],
        )

    def _repeats(self, history: list[Report]) -> list[Report]:
        repeats, unanswered = [], self._requests.copy()
        effects: set[tuple[object, ...]] = set()
        for each in history:
            effect = each.kind, each.id, each.trade_id
            # The answer to that cancel was its pending-cancel.
            is_due = each.kind == "cancelled" and ("pending-cancel", *effect[1:]) in effects
            is_answer = _is_answer(each) and not is_due
            unanswered[each.id] -= is_answer
            if (is_answer and unanswered[each.id] < 0) or (
                effect in effects and each.kind not in _RECURRING
            ):
                repeats.append(each)
            if _is_effect(each):
                effects.add(effect)
        return repeats


def misrouted(history: list[Report], broker: SimulatedBroker) -> list[str]:
    """Holds what a member was told of its routes against what the broker did, once all are back.

    The broker may have had fewer, since a cancel can overtake its route. It may have filled more
    only of an order that was cancelled because its route had timed out.
    """
    sent, filled = Counter[int](), Counter[int]()
    for id, route in broker.routes.items():
        sent[route.order_id] += route.size * (1 + (id in broker.reused))
        filled[route.order_id] += broker.results[id].filled
    sizes = {kind: Counter[int]() for kind in ("routed", "fill", "returned")}
    for each in history:
        if each.venue:
            sizes[each.kind][each.order_id] += each.last_size
    routed, fills, returned = sizes.values()
    ended = {each.order_id for each in history if each.kind == "pending-cancel"}
    return [
        id
        for order, id in {each.order_id: each.id for each in history if _is_effect(each)}.items()
        if routed[order] != fills[order] + returned[order]
        or sent[order] > routed[order]
        or filled[order] < fills[order]
        or (filled[order] > fills[order] and order not in ended)
    ]


def unsettled_stock(history: list[Report]) -> list[str]:
    """The ids of orders with a stock-option fill that has had neither its stock nor its undoing."""
    owed = Counter[str]()
    for each in history:
        has_stock = is_strategy(each.symbol) and is_stock(legs_of(each.symbol)[-1])
        if has_stock and each.kind in ("fill", "nullified"):
            owed[each.id] += 1 if each.kind == "fill" else -1
        elif each.kind == "leg-fill" and is_stock(Leg(1, each.symbol)):
            owed[each.id] -= 1
    return [id for id, count in owed.items() if count]


def _is_answer(report: Report) -> bool:
    is_answer = report.kind in ("accepted", "rejected") or report.reason == "requested"
    return is_answer and report.interest != "quote"


def _is_effect(report: Report) -> bool:
    return report.interest == "order" and report.kind not in _IDLE


def _name(report: Report) -> str:
    return (
        f"{report.source} sequence {report.sequence} ({report.id or report.symbol} {report.kind})"
    )
