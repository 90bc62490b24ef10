"""What an option chain would list."""

import datetime
import warnings
from collections import Counter
from dataclasses import dataclass, field

from beryl.directory.calendar import trading_day_from
from beryl.model import enums as e
from beryl.model.messages import Series
from beryl.model.ticks import is_valid_price

# Cash-settled index classes, and the other roots that trade on each.
INDEX_ROOTS = {
    "SPX": ("SPXW", "SPXQ", "SPXPM"),
    "NDX": ("NDXP",),
    "RUT": ("RUTW", "RUTQ"),
    "VIX": ("VIXW",),
    "DJX": ("DJXW",),
    "XSP": (),
    "XEO": (),
}


@dataclass(frozen=True, slots=True)
class Listing:
    """A series and its market in the chain. A price of zero means none."""

    series: Series
    bid: int = 0
    ask: int = 0


@dataclass
class ChainClass:
    underlying: str
    listings: dict[str, Listing] = field(default_factory=dict)
    # The tick table and the style, if a file of classes gives them.
    stated: tuple[str, str] | None = None

    @property
    def ticks(self) -> str:
        """The coarsest tick table that allows every price in the chain."""
        if self.stated is not None:
            return self.stated[0]
        prices = {price for each in self.listings.values() for price in (each.bid, each.ask)} - {0}
        for table in (e.TICK_TABLE_NICKEL, e.TICK_TABLE_PENNY) if prices else (e.TICK_TABLE_PENNY,):
            if all(is_valid_price(table, price) for price in prices):
                return e.TICK_TABLE_WORDS[table]
        return "all-penny"

    @property
    def style(self) -> str:
        if self.stated is not None:
            return self.stated[1]
        return "european" if self.underlying in INDEX_ROOTS else "american"

    @property
    def roots(self) -> list[str]:
        return sorted({each.series.root for each in self.listings.values()})


@dataclass(frozen=True, slots=True)
class Skipped:
    """A row, or one side of a row, that lists nothing. `cause` is a short name for `detail`."""

    where: str
    cause: str
    detail: str

    def __str__(self) -> str:
        return f"{self.where}: {self.detail}"


@dataclass
class Chain:
    date: datetime.date
    classes: dict[str, ChainClass] = field(default_factory=dict)
    skipped: list[Skipped] = field(default_factory=list)
    # What the reader had to assume, or could not use.
    notes: list[str] = field(default_factory=list)

    @property
    def trading_date(self) -> datetime.date:
        """The chain's date, or the next trading day for a chain saved while the market was shut."""
        expiries = (each.series.expiry for each in self.listings())
        first_expiry = datetime.date.fromisoformat(str(min(expiries)))
        return min(trading_day_from(self.date), first_expiry)

    def listings(self) -> list[Listing]:
        return [each for listed in self.classes.values() for each in listed.listings.values()]

    def add(self, listing: Listing) -> None:
        underlying = listing.series.underlying
        if underlying not in self.classes:
            self.classes[underlying] = ChainClass(underlying)
        self.classes[underlying].listings[listing.series.symbol] = listing

    def explain_skipped(self) -> list[str]:
        """One line for each cause, with its count and first example."""
        counts = Counter(each.cause for each in self.skipped)
        firsts = {each.cause: each for each in reversed(self.skipped)}
        return [
            f"{count} skipped ({cause}); first: {firsts[cause]}" for cause, count in counts.items()
        ]

    def warn_of_skipped(self) -> None:
        for line in self.explain_skipped():
            warnings.warn(line, stacklevel=3)
