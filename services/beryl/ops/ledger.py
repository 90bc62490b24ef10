"""A member's own record of what it asked and was told, and the audit of an exchange against it."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from beryl.vocabulary.records import Order, Report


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

    def add(self, other: "Findings") -> None:
        self.lost += other.lost
        self.duplicated += other.duplicated
        self.missed += other.missed
        self.misbooked += other.misbooked

    def faults(self, admitted: Iterable[Report] = ()) -> list[str]:
        """`admitted` is the loss that the exchange has itself reported."""
        lost, confessed = set(self.lost), set(admitted)
        kinds = {
            "lost": [_name(each) for each in self.lost if each not in confessed],
            "wrongly reported as lost": sorted(map(_name, confessed - lost)),
            "duplicated": list(map(_name, self.duplicated)),
            "never reported": list(map(_name, self.missed)),
            "not on the book as reported": self.misbooked,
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

    @property
    def acknowledged(self) -> int:
        return sum(map(_is_answer, self.reports))

    def sent(self, id: str) -> None:
        """An order with this id, or a cancel of it."""
        self._requests[id] += 1

    def read(self, reports: Iterable[Report]) -> None:
        """What has no source was never journaled, and acknowledges nothing."""
        self.reports += [each for each in reports if each.source]

    def audit(self, history: list[Report], open_orders: Iterable[Order]) -> Findings:
        """`history` is all of the member's reports, as the exchange now gives them."""
        told, recorded = Counter(self.reports), set(history)
        leaves = {each.id: each.leaves for each in history if _is_effect(each)}
        booked = {each.id: each.leaves for each in open_orders}
        return Findings(
            [each for each in told if each not in recorded],
            [*(each for each, times in told.items() if times > 1), *self._repeats(history)],
            [each for each in history if each not in told],
            [id for id in {**leaves, **booked} if leaves.get(id, 0) != booked.get(id, 0)],
        )

    def _repeats(self, history: list[Report]) -> list[Report]:
        repeats, unanswered = [], self._requests.copy()
        effects: set[tuple[object, ...]] = set()
        for each in history:
            effect = each.kind, each.id, each.source, each.trade_id
            unanswered[each.id] -= _is_answer(each)
            if (_is_answer(each) and unanswered[each.id] < 0) or effect in effects:
                repeats.append(each)
            if _is_effect(each):
                effects.add(effect)
        return repeats


def _is_answer(report: Report) -> bool:
    is_answer = report.kind in ("accepted", "rejected") or report.reason == "requested"
    return is_answer and report.interest != "quote"


def _is_effect(report: Report) -> bool:
    return report.interest == "order" and report.kind != "rejected"


def _name(report: Report) -> str:
    return (
        f"{report.source} sequence {report.sequence} ({report.id or report.symbol} {report.kind})"
    )
