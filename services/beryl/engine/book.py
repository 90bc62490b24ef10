"""One series: its two sides, its Standard quotes, and what the public last saw of it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final, final

from mypy_extensions import i64

from beryl.engine.interest import Interest
from beryl.engine.levels import NO_RANK, BookSide, Level
from beryl.model.enums import RIGHT_CALL, SIDE_BUY, SIDE_SELL, TRADING_STATE_OPEN
from beryl.model.messages import Sale, Series, Top

if TYPE_CHECKING:
    from beryl.engine.listed_class import ListedClass

_NOTHING: Final = Level(0, 0)


@final
class Touched:
    """A queue of books, chained through themselves, which costs less than a list to empty."""

    def __init__(self) -> None:
        self._first: Book | None = None
        self._last: Book | None = None

    def add(self, book: Book) -> None:
        if self._last is None:
            self._first = book
        else:
            self._last.next_touched = book
        self._last = book

    def take(self) -> Book | None:
        book = self._first
        if book is not None:
            self._first, book.next_touched, book.is_touched = book.next_touched, None, False
            if self._first is None:
                self._last = None
        return book


@final
class Book:
    def __init__(self, series: Series, listed: ListedClass, state: i64, touched: Touched) -> None:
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
        self._published_state: i64 = 0
        self.is_touched = False
        self.next_touched: Book | None = None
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
            self._touched.add(self)

    def top(self) -> Top:
        """As of the last `take_news`."""
        bids, offers = self.bids, self.offers
        return Top(
            0,
            0,
            self.listed.underlying,
            self.symbol,
            self.state,
            bids.shown_price,
            bids.shown_size,
            bids.shown_customer_size,
            offers.shown_price,
            offers.shown_size,
            offers.shown_customer_size,
        )

    def take_news(self) -> bool:
        """Whether the top differs from what it was at the last call."""
        bid_moved = self.bids.show(self._shown(self.bids))
        offer_moved = self.offers.show(self._shown(self.offers))
        is_news = bid_moved or offer_moved or self.state != self._published_state
        self._published_state = self.state
        return is_news

    def _shown(self, side: BookSide) -> Level:
        """A book that is not open may be crossed, so it shows nothing."""
        if side.best_rank == NO_RANK or self.state != TRADING_STATE_OPEN:
            return _NOTHING
        return side.levels[-1]
