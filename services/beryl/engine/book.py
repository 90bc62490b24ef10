"""One series: its two sides, its Standard quotes, and what the public last saw of it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final, final

from mypy_extensions import i64

from beryl.engine.interest import Interest
from beryl.engine.levels import BookSide, Level
from beryl.model.enums import RIGHT_CALL, SIDE_BUY, SIDE_SELL, TRADING_STATE_OPEN
from beryl.model.messages import Sale, Series, Top

if TYPE_CHECKING:
    from beryl.engine.listed_class import ListedClass

_NOTHING: Final = Level(0, 0)


@final
class Book:
    def __init__(
        self, series: Series, listed: ListedClass, state: i64, touched: list[Book]
    ) -> None:
        self.series_id: i64 = series.id
        self.symbol = series.symbol
        self.expiry: i64 = series.expiry
        self.is_call = series.right == RIGHT_CALL
        self.listed = listed
        self.state = state
        self.bids = BookSide(self, SIDE_BUY)
        self.offers = BookSide(self, SIDE_SELL)
        # Each maker's bid, at the maker's seat in the class. Its offer is the bid's twin.
        self.quotes: list[Interest | None] = []
        self.last_sale: Sale | None = None
        self.published = Top()
        self.is_touched = False
        self._touched = touched

    def side(self, which: i64) -> BookSide:
        return self.bids if which == SIDE_BUY else self.offers

    def opposite(self, side: BookSide) -> BookSide:
        return self.offers if side is self.bids else self.bids

    def resting(self) -> list[Interest]:
        return self.bids.resting() + self.offers.resting()

    def touch(self) -> None:
        """Notes that the top may have changed, to be looked at when the request ends."""
        if not self.is_touched:
            self.is_touched = True
            self._touched.append(self)

    def top(self) -> Top:
        bid, offer = self._shown(self.bids), self._shown(self.offers)
        return Top(
            0,
            0,
            self.listed.underlying,
            self.symbol,
            self.state,
            bid.price,
            bid.size,
            bid.customer_size,
            offer.price,
            offer.size,
            offer.customer_size,
        )

    def is_news(self, top: Top) -> bool:
        old = self.published
        return (
            top.bid_size != old.bid_size
            or top.offer_size != old.offer_size
            or top.bid != old.bid
            or top.offer != old.offer
            or top.bid_customer_size != old.bid_customer_size
            or top.offer_customer_size != old.offer_customer_size
            or top.state != old.state
        )

    def _shown(self, side: BookSide) -> Level:
        """A book that is not open may be crossed, so it shows nothing."""
        best = side.best()
        return best if best is not None and self.state == TRADING_STATE_OPEN else _NOTHING
