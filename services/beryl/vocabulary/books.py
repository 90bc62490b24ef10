"""Keeps the market as a feed describes it."""

from dataclasses import dataclass, field
from typing import Any

from beryl.vocabulary.feed_records import (
    AuctionEnd,
    BookOrder,
    FeedUpdate,
    OrderClose,
    Refresh,
    SeriesState,
)
from beryl.vocabulary.records import Auction, ClassNotice, Sale, Strategy, Top


@dataclass
class Books:
    """The latest update of each thing: orders by id, classes by underlying, the rest by symbol.

    Give each feed its own, because a Refresh clears all that they hold of its classes.
    """

    tops: dict[str, Top] = field(default_factory=dict)
    sales: dict[str, Sale] = field(default_factory=dict)
    orders: dict[int, BookOrder] = field(default_factory=dict)
    auctions: dict[str, Auction] = field(default_factory=dict)
    series: dict[str, SeriesState] = field(default_factory=dict)
    strategies: dict[str, Strategy] = field(default_factory=dict)
    classes: dict[str, ClassNotice] = field(default_factory=dict)

    def apply(self, update: FeedUpdate) -> None:
        match update:
            case Top():
                self.tops[update.symbol] = update
            case Sale():
                self.sales[update.symbol] = update
            case BookOrder():
                self.orders[update.order_id] = update
            case OrderClose():
                self.orders.pop(update.order_id, None)
            case Auction():
                self.auctions[update.symbol] = update
            case AuctionEnd():
                self.auctions.pop(update.symbol, None)
            case SeriesState():
                self.series[update.symbol] = update
            case Strategy():
                self.strategies[update.symbol] = update
            case ClassNotice():
                self.classes[update.underlying] = update
            case Refresh():
                self._forget(update.underlyings)

    def _forget(self, underlyings: frozenset[str]) -> None:
        table: dict[Any, Any]
        for table in vars(self).values():
            for key in [key for key, each in table.items() if each.underlying in underlyings]:
                del table[key]
