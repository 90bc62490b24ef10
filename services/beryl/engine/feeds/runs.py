"""Numbers a shard's updates into the feeds that are being read."""

from typing import final

from mypy_extensions import i64

from beryl.engine.book import Book
from beryl.engine.feeds.notices import state_of
from beryl.engine.feeds.tap import Tap
from beryl.engine.market import Market
from beryl.model.enums import FEED_ORDERS
from beryl.model.feeds import belonging
from beryl.model.messages import FeedBatch, FeedPosition, MarketUpdate


@final
class Runs:
    """A run lasts while a feed has readers, within one turn as the primary.

    The updates that it returns are the shard's own objects, with the sequences of their classes.
    """

    def __init__(self, market: Market) -> None:
        self._market = market
        self._positions: dict[int, FeedPosition] = {}
        self._last_run: i64 = 0

    def open(self, feed: i64, now: i64) -> FeedBatch:
        """A snapshot, to be followed by what `advance` gives. No update may be waiting."""
        market, books = self._market, self._books()
        if market.out.tap is None:
            market.out.tap = Tap(market.out.touched, books)
        if feed not in self._positions:
            self._last_run = max(now, self._last_run + 1)
            self._positions[feed] = FeedPosition(market.shard, self._last_run)
        updates, at = list[MarketUpdate](), self._positions[feed]
        for listed in market.classes.values():
            updates += belonging(feed, state_of(listed, market.trading_date, market.out.stamp))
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

    def advance(self, updates: list[MarketUpdate]) -> dict[int, FeedBatch]:
        """Give it every update."""
        out = self._market.out
        if out.tap is None:
            return {}
        ends: list[MarketUpdate] = []
        out.tap.note_ends(ends, out.stamp)
        batches: dict[int, FeedBatch] = {}
        for feed, at in self._positions.items():
            if own := belonging(feed, updates) + belonging(feed, ends):
                at.sequence += len(own)
                batches[feed] = FeedBatch(at.shard, at.run, at.sequence, own)
        return batches

    def _books(self) -> list[Book]:
        return [book for listed in self._market.classes.values() for book in listed.all_books()]
