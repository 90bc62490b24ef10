"""Numbers a shard's updates into the feeds that are being read."""

from typing import final

from mypy_extensions import i64

from beryl.engine.book import Book
from beryl.engine.complex.listing import definition_of
from beryl.engine.feeds.notices import series_notice
from beryl.engine.feeds.tap import Tap
from beryl.engine.halting import notice_of
from beryl.engine.market import Market
from beryl.model.enums import FEED_ORDERS
from beryl.model.feeds import belonging
from beryl.model.messages import FeedBatch, FeedPosition, MarketUpdate


@final
class Runs:
    """A run lasts while a feed has readers, within one trading day and one turn as the primary.

    The updates that it returns are the shard's own objects, with the sequences of their classes.
    """

    def __init__(self, market: Market) -> None:
        self._market = market
        self._positions: dict[int, FeedPosition] = {}
        self._last_run: i64 = 0
        self._date = market.trading_date

    def open(self, feed: i64, now: i64) -> FeedBatch:
        """A snapshot, to be followed by what `advance` gives. No update may be waiting."""
        market, books = self._market, self._books()
        if market.out.tap is None:
            market.out.tap, self._date = Tap(market.out.touched, books), market.trading_date
        if feed not in self._positions:
            self._last_run = max(now, self._last_run + 1)
            self._positions[feed] = FeedPosition(market.shard, self._last_run)
        updates, at = belonging(feed, self._state(books)), self._positions[feed]
        if feed == FEED_ORDERS:
            updates += market.out.tap.follow_orders(books, market.out.stamp)
        return FeedBatch(at.shard, at.run, at.sequence, updates, True, list(market.classes))

    def close(self, feed: i64) -> None:
        out = self._market.out
        if self._positions.pop(feed, None) is not None and out.tap is not None:
            if feed == FEED_ORDERS:
                out.tap.ignore_orders()
            if not self._positions:
                out.tap = None

    def close_all(self) -> None:
        for feed in self.feeds():
            self.close(feed)

    def feeds(self) -> list[int]:
        return list(self._positions)

    def advance(self, updates: list[MarketUpdate], now: i64) -> dict[int, FeedBatch]:
        """Give it every update. A new day forgets sales and strategies, so it starts new runs."""
        out, feeds = self._market.out, self.feeds()
        if out.tap is None:
            return {}
        ends: list[MarketUpdate] = []
        out.tap.note_ends(ends, out.stamp)
        if self._date != self._market.trading_date:
            self.close_all()
            return {feed: self.open(feed, now) for feed in feeds}
        batches: dict[int, FeedBatch] = {}
        for feed, at in self._positions.items():
            if own := belonging(feed, updates) + belonging(feed, ends):
                at.sequence += len(own)
                batches[feed] = FeedBatch(at.shard, at.run, at.sequence, own)
        return batches

    def _books(self) -> list[Book]:
        return [book for listed in self._market.classes.values() for book in listed.all_books()]

    def _state(self, books: list[Book]) -> list[MarketUpdate]:
        market = self._market
        classes = [e for e in market.classes.values() if e.halted or e.reopens or e.luld]
        made: list[MarketUpdate] = [notice_of(each) for each in classes]
        kept: list[MarketUpdate] = []
        for book in books:
            strategy = book.strategy
            made.append(series_notice(book, 0) if strategy is None else definition_of(strategy))
            made.append(book.top())
            kept += [each for each in (book.last_sale, book.running()) if each is not None]
        for update in made:
            update.stamp = market.out.stamp
        return made + kept
