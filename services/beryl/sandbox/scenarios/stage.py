"""A scenario in progress: its venue, the names that it has given, and the latest effects."""

import contextlib
from collections.abc import Callable

from beryl.model.errors import InputError, unknown
from beryl.model.strategies import is_strategy, legs_of, reverse, text_of
from beryl.sandbox.scenarios.effects import Effects
from beryl.sandbox.scenarios.venue import Venue
from beryl.vocabulary.desks import Trader
from beryl.vocabulary.records import Report
from beryl.vocabulary.results import OrderResult


class Stage:
    def __init__(self, venue: Venue, trace: Callable[[str], None] | None) -> None:
        self.venue = venue
        self.trace = trace
        self.effects = Effects()
        self.members: list[str] = []
        self.rpm_settings = 0
        self.classes: set[str] = set()
        # Of series and strategies, by name.
        self.symbols: dict[str, str] = {}
        # The MPID and the symbol of each order id.
        self.orders: dict[str, tuple[str, str]] = {}
        # The id of the latest trade of each order in each series, and the latest ruling on any.
        self.last_trades: dict[tuple[str, str], int] = {}
        self.ruling = ""
        # What to do once a member that a class names as its PLMM is declared.
        self.awaited: dict[str, list[Callable[[], None]]] = {}

    def member(self, mpid: str) -> Trader:
        if mpid not in self.members:
            raise unknown("member", mpid, self.members)
        return self.venue.member(mpid)

    def symbol(self, name: str) -> str:
        if name not in self.symbols:
            raise unknown("series or strategy", name, self.symbols)
        return self.symbols[name]

    def instrument(self, symbol: str) -> str:
        """The first name that the scenario gave to a series or a strategy."""
        return next((name for name, each in self.symbols.items() if each == symbol), symbol)

    def first_form(self, symbol: str) -> tuple[str, int]:
        """The same, but -1 comes with the name if it was given to the reverse of the strategy."""
        forms = {symbol: 1}
        if is_strategy(symbol):
            with contextlib.suppress(InputError):
                forms[text_of(reverse(legs_of(symbol)))] = -1
        named = ((name, forms[each]) for name, each in self.symbols.items() if each in forms)
        return next(named, (symbol, 1))

    def order(self, id: str) -> tuple[str, str]:
        if id not in self.orders:
            raise unknown("order", id, self.orders)
        return self.orders[id]

    def note(self, id: str, mpid: str, symbol: str, result: OrderResult) -> None:
        if result.accepted or id not in self.orders:
            self.orders[id] = mpid, symbol

    def collect(self) -> None:
        """Adds every member's new reports to the effects."""
        self.venue.settle()
        reports = [(m, each) for m in self.members for each in self.venue.member(m).take_reports()]
        for mpid, report in sorted(reports, key=lambda pair: (pair[1].source, pair[1].sequence)):
            instrument = self.instrument(report.symbol)
            self.effects.add(mpid, instrument, self.first_form(report.symbol), report)
            if report.kind in ("fill", "leg-fill"):
                self.last_trades[report.id or mpid, report.symbol] = report.trade_id
            if self.trace is not None:
                self.trace(f"      {mpid} {_describe(report, instrument)}")


def _describe(report: Report, instrument: str) -> str:
    if report.kind == "notice":
        return f"notice {report.subject} {report.reason}: {report.text}"
    parts = [report.kind, report.id or report.interest, report.side, instrument]
    if report.last_price is not None:
        parts.append(f"{report.last_size}@{report.last_price}")
    elif report.last_size:
        parts.append(str(report.last_size))
    elif report.size:
        parts.append(f"{report.size}@{'market' if report.price is None else report.price}")
    parts += [f"leaves {report.leaves}" if report.leaves else "", report.reason, report.text]
    parts.append(report.venue and f"at {report.venue}")
    return " ".join(filter(None, parts))
