"""A series' or strategy's two sides, its Standard quotes, and what the public last saw of it."""

from __future__ import annotations

from typing import TYPE_CHECKING, final

from mypy_extensions import i64

from beryl.engine.display import best_displayed
from beryl.engine.interest import Interest
from beryl.engine.levels import BookSide
from beryl.model.enums import RIGHT_CALL, SEGMENT_SIMPLE, SIDE_BUY, SIDE_SELL
from beryl.model.limits import MAX_PRICE
from beryl.model.messages import AuctionNotice, Sale, Series, Top

if TYPE_CHECKING:
    from beryl.engine.auctions.auction import Auction
    from beryl.engine.complex.strategy import Strategy
    from beryl.engine.listed_class import ListedClass


@final
class Touched:
    """A queue of books, chained through themselves, which costs less than a list to empty."""

    def __init__(self) -> None:
        self._first: Book | None = None
        self._last: Book | None = None
        # While the order feed is read: what has changed on any book, and whose derived orders have.
        self.interest: list[Interest] | None = None
        self.tied: list[Book] = []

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
        # No call has a greatest worth, so for one this is above every price.
        self.greatest_worth: i64 = 2 * MAX_PRICE if self.is_call else series.strike
        self.listed = listed
        self.state = state
        self.bids = BookSide(self, SIDE_BUY)
        self.offers = BookSide(self, SIDE_SELL)
        # Each maker's bid, at the maker's seat in the class. Its offer is the bid's twin.
        self.quotes: list[Interest | None] = []
        # Managed interest, in the order in which it came, and the orders that have open routes.
        self.managed: list[Interest] = []
        self.routing: list[Interest] = []
        self.auction: Auction | None = None
        # The opening's timer that is running, and how many imbalance timers there have been.
        self.opening: AuctionNotice | None = None
        self.imbalance_rounds: i64 = 0
        # The strategy that it is the book of, or those that follow it as a leg.
        self.strategy: Strategy | None = None
        self.watchers: list[Strategy] = []
        self.segment: i64 = SEGMENT_SIMPLE
        # The derived orders in it, and the cPRIME auctions that it is a leg of.
        self.ties: i64 = 0
        # A series has managed interest, ties, an auction or an opening timer: any change counts.
        self.is_busy = False
        # It has a strategy or watchers; they are due an evaluation though its top has not moved.
        self.is_watched = False
        self.is_stirred = False
        # A route has just uncrossed the away market, and managed interest has yet to meet.
        self.is_uncrossed = False
        # It may hold interest that cannot simply stay when it opens.
        self.needs_sweep = False
        self.has_opened = False
        self.closing_only = False
        self.last_sale: Sale | None = None
        self.published_state: i64 = 0
        self.is_touched = False
        self.next_touched: Book | None = None
        self.touched = touched

    def is_named(self, symbol: str) -> bool:
        strategy = self.strategy
        return symbol == self.symbol or (strategy is not None and symbol == strategy.reverse_symbol)

    def side(self, which: i64) -> BookSide:
        return self.bids if which == SIDE_BUY else self.offers

    def opposite(self, side: BookSide) -> BookSide:
        return self.offers if side is self.bids else self.bids

    def resting(self) -> list[Interest]:
        return self.bids.resting() + self.offers.resting()

    def waiting(self) -> list[Interest]:
        """The orders that are off the book until their routes are back."""
        waiting = [order for order in self.routing if order.level is None]
        waiting.sort(key=lambda order: order.order_id)
        return waiting

    def running(self) -> AuctionNotice | None:
        """The notice of the auction or the opening timer that is running."""
        if self.strategy is not None and self.strategy.auction is not None:
            return self.strategy.auction.notice
        return self.opening if self.auction is None else self.auction.notice

    def set_state(self, state: i64) -> None:
        self.state = state
        self.touch()

    def touch(self) -> None:
        """Notes that the top may have changed, to be looked at when the request ends."""
        if not self.is_touched:
            self.is_touched = True
            self.touched.add(self)

    def stir(self) -> None:
        if self.is_watched:
            self.is_stirred = True
            self.touch()

    def tie(self, change: i64) -> None:
        self.ties += change
        self.is_busy = True
        self.touch()
        if self.touched.interest is not None:
            self.touched.tied.append(self)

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
            self.series_id,
            bids.shown_public,
            offers.shown_public,
        )

    def take_news(self) -> bool:
        """Whether the top differs from what it was at the last call."""
        bid_moved = self.bids.show(best_displayed(self.bids))
        offer_moved = self.offers.show(best_displayed(self.offers))
        is_news = bid_moved or offer_moved or self.state != self.published_state
        self.published_state = self.state
        return is_news
