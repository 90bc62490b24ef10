"""What one statement caused, as the members' own reports tell it."""

from collections import Counter
from decimal import Decimal
from typing import NamedTuple

from beryl.vocabulary.records import Report


class Match(NamedTuple):
    instrument: str
    buyer: str
    seller: str
    price: Decimal


class Effects:
    """Expectations claim the trades and rejections by removing them."""

    def __init__(self) -> None:
        self.trades: Counter[Match] = Counter()
        self.rejections: dict[str, list[str]] = {}
        self.cancelled: Counter[str] = Counter()
        # Each under the name of its subject, and of each member that was told.
        self.notices: set[tuple[str, str]] = set()
        self._first_fills: dict[int, str] = {}

    def add(self, mpid: str, instrument: str, report: Report) -> None:
        if report.kind == "fill":
            self._add_fill(report.id or mpid, instrument, report)
        elif report.kind == "rejected":
            self.reject(report.id, report.reason)
        elif report.kind == "notice":
            self.notices |= {(report.subject, report.reason), (mpid, report.reason)}
        elif report.kind in ("cancelled", "expired"):
            name = report.id or f"{mpid}.{instrument}.{'bid' if report.side == 'buy' else 'offer'}"
            for each in {name, report.previous_id}:
                self.cancelled[each] += report.last_size

    def reject(self, name: str, reason: str) -> None:
        self.rejections.setdefault(name, []).append(reason)

    def unclaimed(self) -> list[str]:
        return [*self.describe_trades(), *self.describe_rejections()]

    def describe_trades(self) -> list[str]:
        return [
            f"trade {match.instrument} {match.buyer} {match.seller} {size}@{match.price}"
            for match, size in self.trades.items()
        ]

    def describe_rejections(self) -> list[str]:
        return [f"rejected {name} {', '.join(why)}" for name, why in self.rejections.items()]

    def _add_fill(self, party: str, instrument: str, fill: Report) -> None:
        other = "away" if fill.venue else self._first_fills.pop(fill.trade_id, None)
        if other is None:
            self._first_fills[fill.trade_id] = party
            return
        assert fill.last_price is not None
        buyer, seller = (party, other) if fill.side == "buy" else (other, party)
        self.trades[Match(instrument, buyer, seller, fill.last_price)] += fill.last_size
