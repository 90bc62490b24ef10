"""Notices the changes that only the feeds tell of: those in orders, and the ends of auctions."""

from typing import final

from mypy_extensions import i64

from beryl.engine.book import Book, Touched
from beryl.engine.feeds.notices import derived_id, derived_notice, order_notice
from beryl.model.enums import INTEREST_KIND_ORDER
from beryl.model.messages import AuctionEnd, AuctionNotice, MarketUpdate, OrderClose, OrderNotice


@final
class Tap:
    def __init__(self, touched: Touched, books: list[Book]) -> None:
        self._touched = touched
        self._shown: dict[int, OrderNotice] = {}
        self._auctions: dict[Book, AuctionNotice] = {}
        for book in books:
            if (running := book.running()) is not None:
                self._auctions[book] = running

    def follow_orders(self, books: list[Book], stamp: i64) -> list[MarketUpdate]:
        """Returns those that are on the books now, each side's in time priority at each price."""
        self._touched.interest = [order for book in books for order in book.resting()]
        self._touched.tied = [book for book in books if book.ties > 0]
        self._shown = {}
        found: list[MarketUpdate] = []
        self.note_orders(found, stamp)
        return found

    def ignore_orders(self) -> None:
        self._touched.interest, self._touched.tied, self._shown = None, [], {}

    def note_orders(self, updates: list[MarketUpdate], stamp: i64) -> None:
        """Call it when the books are at rest, so that nothing shows that only passed through."""
        changed, tied = self._touched.interest, self._touched.tied
        if changed is None:
            return
        for order in changed:
            if order.kind == INTEREST_KIND_ORDER:
                strategy = order.side.book.strategy
                self._show(order.order_id, order_notice(order), updates, stamp)
                if strategy is not None:
                    tied += [each.side.book for each in strategy.derived]
        for book in tied:
            for side in (book.bids, book.offers):
                self._show(derived_id(side), derived_notice(side), updates, stamp)
        changed.clear()
        tied.clear()

    def note_auction(self, book: Book, notice: AuctionNotice) -> None:
        """It takes the place of any that has ended there, of which nothing more is said."""
        self._auctions[book] = notice

    def note_ends(self, updates: list[MarketUpdate], stamp: i64) -> None:
        for book in [each for each in self._auctions if each.running() is None]:
            id = self._auctions.pop(book).auction_id
            underlying = book.listed.underlying
            updates.append(AuctionEnd(0, stamp, underlying, book.symbol, book.series_id, id))

    def _show(
        self, id: i64, notice: OrderNotice | None, updates: list[MarketUpdate], stamp: i64
    ) -> None:
        old = self._shown.get(id)
        if notice is not None:
            if old is None or _differ(old, notice):
                notice.stamp = stamp
                self._shown[id] = notice
                updates.append(notice)
        elif old is not None:
            del self._shown[id]
            updates.append(OrderClose(0, stamp, old.underlying, id, old.symbol.startswith("+")))


def _differ(old: OrderNotice, new: OrderNotice) -> bool:
    return (
        old.leaves != new.leaves
        or old.price != new.price
        or old.size != new.size
        or old.customer_size != new.customer_size
        or old.market != new.market
        or old.dnr != new.dnr
    )
