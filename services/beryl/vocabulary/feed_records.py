"""The updates that only the feeds have, and their making from the model's messages."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, TypeAlias

from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.strategies import is_strategy
from beryl.model.words import number_of, word
from beryl.vocabulary.market_views import price_or_none, update_of
from beryl.vocabulary.records import Update

FeedName: TypeAlias = Literal["top", "complex-top", "orders", "admin"]


@dataclass(frozen=True, slots=True)
class Refresh:
    """A snapshot of these classes follows, and their earlier updates no longer count."""

    underlyings: frozenset[str]


@dataclass(frozen=True, slots=True)
class SeriesState:
    """A series has been listed, or its state has changed."""

    symbol: str
    underlying: str
    sequence: int
    stamp: int
    state: str


@dataclass(frozen=True, slots=True)
class BookOrder:
    """An order on the book, at its display price. Only an attributable one has an `mpid`.

    One that is `derived` stands for the derived orders on that side, of which `customer_size` is
    Priority Customers'.
    """

    symbol: str
    underlying: str
    sequence: int
    stamp: int
    order_id: int
    side: str
    price: Decimal | None
    size: int
    leaves: int
    time_in_force: str
    origin: str
    market: bool
    dnr: bool
    post_only: bool
    mpid: str
    derived: bool
    customer_size: int


@dataclass(frozen=True, slots=True)
class OrderClose:
    """An order has left the book."""

    underlying: str
    sequence: int
    stamp: int
    order_id: int
    complex: bool


@dataclass(frozen=True, slots=True)
class AuctionEnd:
    symbol: str
    underlying: str
    sequence: int
    stamp: int
    auction_id: int


FeedUpdate: TypeAlias = Update | Refresh | SeriesState | BookOrder | OrderClose | AuctionEnd


class Homes:
    """Once a class has moved, its old shard's last updates may come after its new shard's first."""

    def __init__(self) -> None:
        self._shards: dict[str, int] = {}

    def updates_of(self, batch: m.FeedBatch) -> list[FeedUpdate]:
        homes, own = self._shards, []
        homes.update(dict.fromkeys(batch.underlyings, batch.shard))
        for update in batch.updates:
            if isinstance(update, m.ClassReset) and not update.gone:
                homes[update.underlying] = batch.shard
            if homes.get(update.underlying, batch.shard) == batch.shard:
                own.append(update)
        batch.updates = own
        return feed_updates_of(batch)


def feed_number(name: str) -> int:
    return number_of(name, e.FEED_WORDS, "feed")


def feed_updates_of(batch: m.FeedBatch) -> list[FeedUpdate]:
    """The batch must be the caller's own, because a snapshot loses its sequences."""
    for update in batch.updates if batch.snapshot else ():
        update.sequence = 0
    known = [each for each in map(_feed_update, batch.updates) if each is not None]
    return [Refresh(frozenset(batch.underlyings)), *known] if batch.underlyings else known


def _feed_update(update: m.MarketUpdate) -> FeedUpdate | None:
    head = update.underlying, update.sequence, update.stamp
    if isinstance(update, m.ClassReset):
        return None if update.gone else Refresh(frozenset([update.underlying]))
    if isinstance(update, m.SeriesNotice):
        return SeriesState(update.symbol, *head, word(e.TRADING_STATE_WORDS, update.state))
    if isinstance(update, m.OrderClose):
        return OrderClose(*head, update.order_id, update.complex)
    if isinstance(update, m.AuctionEnd):
        return AuctionEnd(update.symbol, *head, update.auction_id)
    if not isinstance(update, m.OrderNotice):
        return update_of(update)
    return BookOrder(
        update.symbol,
        *head,
        update.order_id,
        word(e.SIDE_WORDS, update.side),
        price_or_none(update.price, is_strategy(update.symbol) and not update.market),
        update.size,
        update.leaves,
        word(e.TIME_IN_FORCE_WORDS, update.time_in_force),
        word(e.ORIGIN_WORDS, update.origin),
        update.market,
        update.dnr,
        update.post_only,
        update.mpid,
        update.derived,
        update.customer_size,
    )
