"""The plain values that callers get: prices as Decimal, and words in place of numbers."""

import datetime
from dataclasses import dataclass
from decimal import Decimal

from beryl.directory.calendar import to_time


@dataclass(frozen=True, slots=True)
class Report:
    """One thing that happened to a member's order, eQuote or Standard quote.

    `kind` is accepted, rejected, fill, cancelled, replaced or expired. `last_size` counts the
    contracts that this report fills, cancels or expires.

    The kind "notice" is news of a risk protection: `reason` says which, `subject` names the MPID,
    group or firm, and `author` the port that made the change, if one did.
    """

    kind: str
    source: str
    sequence: int
    stamp: int
    id: str = ""
    symbol: str = ""
    side: str = ""
    interest: str = ""
    order_id: int = 0
    price: Decimal | None = None
    size: int = 0
    filled: int = 0
    leaves: int = 0
    last_size: int = 0
    last_price: Decimal | None = None
    trade_id: int = 0
    resting: bool = False
    previous_id: str = ""
    reason: str = ""
    text: str = ""
    subject: str = ""
    underlying: str = ""
    author: str = ""

    @property
    def time(self) -> datetime.datetime:
        return to_time(self.stamp)


@dataclass(frozen=True, slots=True)
class Order:
    """How an order, or a side of a Standard quote, stands now."""

    id: str
    order_id: int
    symbol: str
    side: str
    interest: str
    status: str
    time_in_force: str
    origin: str
    price: Decimal | None
    book_price: Decimal | None
    display_price: Decimal | None
    size: int
    filled: int
    leaves: int


@dataclass(frozen=True, slots=True)
class Level:
    price: Decimal
    size: int
    customer_size: int = 0


@dataclass(frozen=True, slots=True)
class Top:
    """A series' best bid and offer. Its `sequence` is zero in a snapshot."""

    symbol: str
    underlying: str
    sequence: int
    stamp: int
    state: str
    bid: Level | None
    offer: Level | None


@dataclass(frozen=True, slots=True)
class Sale:
    """A trade as the public sees it. Its `sequence` is zero in a snapshot."""

    symbol: str
    underlying: str
    sequence: int
    stamp: int
    trade_id: int
    price: Decimal
    size: int
    volume: int


@dataclass(frozen=True, slots=True)
class Book:
    """A series' price levels, best first."""

    symbol: str
    state: str
    bids: tuple[Level, ...]
    offers: tuple[Level, ...]
    last_sale: Sale | None

    @property
    def bid(self) -> Level | None:
        return self.bids[0] if self.bids else None

    @property
    def offer(self) -> Level | None:
        return self.offers[0] if self.offers else None


@dataclass(frozen=True, slots=True)
class Series:
    symbol: str
    underlying: str
    root: str
    expiry: datetime.date
    right: str
    strike: Decimal


@dataclass(frozen=True, slots=True)
class OptionClass:
    underlying: str
    ticks: str
    allocation: str
    overlays: tuple[str, ...]
    plmm: str
    min_quote: int
    style: str
    shard: int


@dataclass(frozen=True, slots=True)
class Gauge:
    """How one risk protection stands for an MPID, group or firm, in a class or series or in all."""

    protection: str
    subject: str
    scope: str
    name: str
    used: int
    limit: int
    window: datetime.timedelta | None
    action: str
    engaged: bool


@dataclass(frozen=True, slots=True)
class SiteFailover:
    """The other site has taken over. It has everything up to `cursors`, and nothing after.

    `lost` are the reports that this client had been sent and that did not survive: their orders,
    fills and cancellations never happened. `lost_instructions` describes the acknowledged mass
    cancels, purges and the like that did not. If `complete` is false there may be earlier ones,
    which this client had not been sent or no longer remembers.
    """

    term: int
    cursors: dict[str, int]
    lost: tuple[Report, ...]
    lost_instructions: tuple[str, ...]
    complete: bool
