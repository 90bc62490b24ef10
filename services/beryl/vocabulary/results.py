"""The answers to requests. They do their conversions only when asked."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.limits import MAX_BULK_SIDES
from beryl.model.words import word
from beryl.vocabulary.records import Report
from beryl.vocabulary.terms import Origin, Price, Side
from beryl.vocabulary.views import reports_of

# A report, and the source that it came from.
Sourced: TypeAlias = tuple[str, m.Report]


class QuoteSide(NamedTuple):
    """One side of a Standard quote. A plain tuple of the same four values does as well."""

    symbol: str
    side: Side
    size: int
    price: Price


class Contra(NamedTuple):
    """One party on the other side of a paired order."""

    id: str
    size: int
    origin: Origin | None = None
    closing: bool = False


class _Result:
    __slots__ = ("_reports",)

    def __init__(self, reports: list[Sourced]) -> None:
        self._reports = reports

    @property
    def reports(self) -> list[Report]:
        """Every report to this member that the request caused at once."""
        return [each for source, report in self._reports for each in reports_of(source, report)]


class OrderResult(_Result):
    """How an order stood once a request had been dealt with. Later news comes as reports."""

    __slots__ = ()

    @property
    def id(self) -> str:
        return self._first().id

    @property
    def accepted(self) -> bool:
        return self._first().kind != e.REPORT_KIND_REJECTED

    @property
    def status(self) -> str:
        """One of open, filled, pending-cancel, cancelled and rejected."""
        last = self._own()[-1]
        if last.leaves and last.kind != e.REPORT_KIND_PENDING_CANCEL:
            return "open"
        return "filled" if last.kind == e.REPORT_KIND_FILL else word(e.REPORT_KIND_WORDS, last.kind)

    @property
    def reason(self) -> str:
        """Why it was rejected or cancelled, such as "bad-price"; otherwise empty."""
        return word(e.REASON_WORDS, self._own()[-1].reason)

    @property
    def text(self) -> str:
        return self._own()[-1].text

    @property
    def filled(self) -> int:
        return self._own()[-1].filled

    @property
    def leaves(self) -> int:
        return self._own()[-1].leaves

    @property
    def fills(self) -> list[Report]:
        return [each for each in self.reports if each.kind == "fill" and each.id == self.id]

    @property
    def leg_fills(self) -> list[Report]:
        return [each for each in self.reports if each.kind == "leg-fill" and each.id == self.id]

    def __repr__(self) -> str:
        parts = [f"{self.id} {self.status}"]
        parts += [f"{fill.last_size} @ {fill.last_price}" for fill in self.fills]
        parts += [f"{self.leaves} left"] if self.leaves else []
        parts += [": ".join(filter(None, (self.reason, self.text)))] if self.reason else []
        return f"<{', '.join(parts)}>"

    def _first(self) -> m.OrderReport:
        """The answer to the request comes ahead of all else that it caused."""
        first = self._reports[0][1]
        assert isinstance(first, m.OrderReport)
        return first

    def _own(self) -> list[m.OrderReport]:
        reports = [each for _, each in self._reports if isinstance(each, m.OrderReport)]
        id = reports[0].id
        return [each for each in reports if each.id == id and each.kind != e.REPORT_KIND_LEG_FILL]


class QuoteResult(_Result):
    """The result of each quote side, in the order in which the sides were given."""

    __slots__ = ("_first", "_sides")

    def __init__(self, reports: list[Sourced], sides: Sequence[QuoteSide], first: int) -> None:
        super().__init__(reports)
        self._sides = sides
        self._first = first

    @property
    def accepted(self) -> bool:
        """Whether every side was accepted."""
        return not any(any(part.reasons) for part in self._parts())

    @property
    def reasons(self) -> list[str]:
        """For each side, why it was rejected, or an empty string."""
        reasons = [""] * len(self._sides)
        for part in self._parts():
            start = (part.request - self._first) * MAX_BULK_SIDES
            for index, reason in enumerate(part.reasons):
                position = part.positions[index] if part.positions else index
                reasons[start + position] = word(e.REASON_WORDS, reason)
        return reasons

    @property
    def rejected(self) -> list[tuple[QuoteSide, str]]:
        pairs = zip(self._sides, self.reasons, strict=True)
        return [(QuoteSide(*side), reason) for side, reason in pairs if reason]

    @property
    def fills(self) -> list[Report]:
        return [each for each in self.reports if each.kind == "fill"]

    def __repr__(self) -> str:
        rejected = [f", {side.symbol} {side.side}: {reason}" for side, reason in self.rejected]
        count = len(self._sides)
        return f"<{count - len(rejected)} of {count} sides accepted{''.join(rejected[:4])}>"

    def _parts(self) -> list[m.QuoteResults]:
        return [each for _, each in self._reports if isinstance(each, m.QuoteResults)]


class ControlResult(_Result):
    """What came of an instruction to the member's protections, once every shard had acted."""

    __slots__ = ()

    @property
    def accepted(self) -> bool:
        return not self.reason

    @property
    def reason(self) -> str:
        """Why a shard refused it, such as "arm2"; otherwise empty."""
        return word(e.REASON_WORDS, self._worst().reason)

    @property
    def text(self) -> str:
        return self._worst().text

    @property
    def orders(self) -> int:
        """How many it cancelled."""
        return sum(part.orders for part in self._parts())

    @property
    def quote_sides(self) -> int:
        """How many it cancelled."""
        return sum(part.quote_sides for part in self._parts())

    def __repr__(self) -> str:
        if not self.accepted:
            return f"<rejected, {self.reason}: {self.text}>"
        cancelled = f", {self.orders} orders and {self.quote_sides} quote sides cancelled"
        return f"<done{cancelled if self.orders or self.quote_sides else ''}>"

    def _worst(self) -> m.ControlResult:
        return max(self._parts(), key=lambda part: part.reason)

    def _parts(self) -> list[m.ControlResult]:
        return [each for _, each in self._reports if isinstance(each, m.ControlResult)]
