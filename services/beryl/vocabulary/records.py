"""The plain values that callers get: prices as Decimal, and words in place of numbers."""

import datetime
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple, TypeAlias

from beryl.directory.calendar import to_time


@dataclass(frozen=True, slots=True)
class Report:
    """One thing that happened to a member's order, eQuote or Standard quote.

    `kind` is accepted, rejected, fill, cancelled, replaced, expired, routed, returned,
    pending-cancel, resubmitted or leg-fill; or, of an earlier fill, nullified, adjusted or
    reallocated. `last_size` counts the contracts that this report fills, cancels, expires, routes,
    returns or corrects, and `venue` names the away market, if one took part.

    A complex order's fill is at the net price, and a leg-fill for each leg follows it.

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
    venue: str = ""
    mpid: str = ""
    average_price: Decimal | None = None
    origin: str = ""
    closing: bool = False
    condition: str = ""
    account: str = ""
    clearing_firm: str = ""
    clearing_account: str = ""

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
    routed: int = 0
    post_only: bool = False
    dnr: bool = False
    attributable: bool = False
    closing: bool = False


@dataclass(frozen=True, slots=True)
class Level:
    """In a Book, `mpids` are the members whose attributable orders are at this price."""

    price: Decimal
    size: int
    customer_size: int = 0
    mpids: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Top:
    """A series' best bid and offer, and whether a Public Customer is at each.

    Its `sequence` is zero in a snapshot.
    """

    symbol: str
    underlying: str
    sequence: int
    stamp: int
    state: str
    bid: Level | None
    offer: Level | None
    bid_public: bool = False
    offer_public: bool = False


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
    condition: str = ""


@dataclass(frozen=True, slots=True)
class Auction:
    """An auction has begun, or a timer of the opening has: see `kind`.

    `side`, `size` and `price` are those of the agency order, or of the imbalance. It runs until the
    stamp `ends` at the latest. `matched` would trade at that price. The rest describe an opening.
    """

    symbol: str
    underlying: str
    sequence: int
    stamp: int
    kind: str
    side: str
    size: int
    price: Decimal | None
    ends: int
    route_timer: bool
    matched: int
    must_fill: int
    routable: int
    range_low: Decimal | None
    range_high: Decimal | None
    auction_id: int = 0


@dataclass(frozen=True, slots=True)
class ClassNotice:
    """A class's halt or Limit State has changed. `reopens` is the stamp of a coming reopening."""

    underlying: str
    sequence: int
    stamp: int
    halted: bool
    reopens: int
    luld: bool


class Leg(NamedTuple):
    """A negative ratio sells. The symbol of a lot of 100 shares is the underlying's."""

    ratio: int
    symbol: str


@dataclass(frozen=True, slots=True)
class Strategy:
    """A strategy has been created. Market data gives it in this form, whose first leg is bought."""

    symbol: str
    underlying: str
    sequence: int
    stamp: int
    legs: tuple[Leg, ...]


Update: TypeAlias = Top | Sale | Auction | ClassNotice | Strategy


@dataclass(frozen=True, slots=True)
class Book:
    """The price levels of a series or a strategy, best first.

    For a strategy the national prices are the cNBBO, the implied ones the dcEBBO, and the away ones
    the ixABBO.
    """

    symbol: str
    state: str
    bids: tuple[Level, ...]
    offers: tuple[Level, ...]
    last_sale: Sale | None
    national_bid: Level | None = None
    national_offer: Level | None = None
    auction: Auction | None = None
    underlying_bid: Level | None = None
    underlying_offer: Level | None = None
    implied_bid: Level | None = None
    implied_offer: Level | None = None
    away_bid: Level | None = None
    away_offer: Level | None = None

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
    closing_only: bool = False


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
    close: str
    settlement: str
    complex_auctions: bool
    derived_orders: bool
    legging: int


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
