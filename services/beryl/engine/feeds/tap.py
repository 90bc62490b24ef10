"""Notices the changes that only the feeds tell of: those in orders, and the ends of auctions."""

from typing import final

from mypy_extensions import i64

from beryl.engine.book import Book, Touched
from beryl.engine.feeds.notices import (
    derived_id,
    derived_notice,
    order_notice,
    series_notice,
    state_of,
)
from beryl.engine.listed_class import ListedClass
from beryl.model.enums import INTEREST_KIND_ORDER
from beryl.model.messages import (
    AuctionEnd,
    AuctionNotice,
    ClassReset,
    MarketUpdate,
    OrderClose,
    OrderNotice,
)


@final
class Tap:
    def __init__(self, touched: Touched, books: list[Book]) -> None:
        self._touched = touched
        self._shown: dict[int, OrderNotice] = {}
        self._auctions: dict[Book, AuctionNotice] = {}
        self._learn_auctions(books)

    def follow_orders(self, books: list[Book], stamp: i64) -> list[MarketUpdate]:
        """Returns those that are on the books now, each side's in time priority at each price."""
        self._touched.interest, self._touched.tied, self._shown = [], [], {}
        for book in books:
            self._note_all(book)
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

    def note_state(self, book: Book, updates: list[MarketUpdate], stamp: i64) -> None:
        if book.strategy is None:
            updates.append(series_notice(book, stamp))
        if self._touched.interest is not None:
            self._touched.interest += book.resting()

    def note_reset(
        self, listed: ListedClass, date: i64, gone: bool, updates: list[MarketUpdate], stamp: i64
    ) -> None:
        name, changed = listed.underlying, self._touched.interest
        updates.append(ClassReset(0, stamp, name, gone))
        self._shown = {id: each for id, each in self._shown.items() if each.underlying != name}
        self._auctions = {k: v for k, v in self._auctions.items() if v.underlying != name}
        if not gone:
            updates += state_of(listed, date, stamp)
            self._learn_auctions(listed.all_books())
        for book in listed.all_books() if changed is not None and not gone else []:
            self._note_all(book)

    def note_auction(
        self, book: Book, notice: AuctionNotice, updates: list[MarketUpdate], stamp: i64
    ) -> None:
        """Call it before the notice is published."""
        self._end_auction(book, updates, stamp)
        self._auctions[book] = notice

    def note_ends(self, updates: list[MarketUpdate], stamp: i64) -> None:
        for book in [each for each in self._auctions if each.running() is None]:
            self._end_auction(book, updates, stamp)

    def _end_auction(self, book: Book, updates: list[MarketUpdate], stamp: i64) -> None:
        old = self._auctions.pop(book, None)
        if old is not None:
            updates.append(
                AuctionEnd(0, stamp, old.underlying, old.symbol, old.product, old.auction_id)
            )

    def _learn_auctions(self, books: list[Book]) -> None:
        for book in books:
            if (running := book.running()) is not None:
                self._auctions[book] = running

    def _note_all(self, book: Book) -> None:
        assert self._touched.interest is not None
        self._touched.interest += book.resting()
        if book.ties > 0:
            self._touched.tied.append(book)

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
