"""What one statement caused, as the members' own reports tell it."""

from collections import Counter
from decimal import Decimal
from typing import NamedTuple

from beryl.model.strategies import is_strategy
from beryl.vocabulary.records import Report


class Match(NamedTuple):
    instrument: str
    buyer: str
    seller: str
    price: Decimal


def match_of(form: tuple[str, int], buyer: str, seller: str, price: Decimal) -> Match:
    """A trade in the reverse of a strategy is stated as one in the strategy."""
    name, sign = form
    return Match(name, buyer, seller, price) if sign > 0 else Match(name, seller, buyer, 0 - price)


class Effects:
    """Expectations claim the trades and rejections by removing them."""

    def __init__(self) -> None:
        self.trades: Counter[Match] = Counter()
        self.rejections: dict[str, list[str]] = {}
        self.cancelled: Counter[str] = Counter()
        # Each under the name of its subject, and of each member that was told.
        self.notices: set[tuple[str, str]] = set()
        # By party, leg and price; and by party. Nobody need claim these.
        self.legs: Counter[tuple[str, str, Decimal | None]] = Counter()
        self.nullified: Counter[str] = Counter()
        self.corrected: list[tuple[str, str, str, int, Decimal | None]] = []
        self._first_fills: dict[int, tuple[str, str]] = {}

    def add(self, mpid: str, instrument: str, form: tuple[str, int], report: Report) -> None:
        if report.kind in ("nullified", "adjusted"):
            terms = report.kind, report.last_size, report.last_price
            self.corrected.append((report.id or mpid, instrument, *terms))
        if report.kind == "leg-fill":
            self.legs[report.id or mpid, instrument, report.last_price] += report.last_size
        if report.kind in ("fill", "leg-fill"):
            self._add_fill(report.id or mpid, form, report)
        elif report.kind == "nullified" and is_strategy(report.symbol):
            self.nullified[report.id or mpid] += report.last_size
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

    def _add_fill(self, party: str, form: tuple[str, int], fill: Report) -> None:
        """Two complex orders trade in the strategy, and one that legs in trades in each series."""
        first = ("away", "fill") if fill.venue else self._first_fills.pop(fill.trade_id, None)
        if first is None:
            self._first_fills[fill.trade_id] = party, fill.kind
        elif "fill" in (first[1], fill.kind):
            assert fill.last_price is not None
            buyer, seller = (party, first[0]) if fill.side == "buy" else (first[0], party)
            self.trades[match_of(form, buyer, seller, fill.last_price)] += fill.last_size
