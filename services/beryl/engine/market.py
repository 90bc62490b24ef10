"""The whole state of a shard. The rules are functions over it, in the other modules."""

from typing import Final, final

from mypy_extensions import i64

from beryl.engine.account import Account
from beryl.engine.book import Book
from beryl.engine.listed_class import ListedClass
from beryl.engine.outbox import Outbox
from beryl.model.messages import Series
from beryl.model.settings import PRIORITY_WIDTH, default_settings

# Order and trade ids end in three digits that name the shard, so they are unique across shards.
_ID_STRIDE: Final = 1000


@final
class Market:
    def __init__(self, shard: i64) -> None:
        self.shard = shard
        self.out = Outbox()
        self.trading_date: i64 = 0
        self.closed = False
        self.settings = default_settings()
        self.priority_width: i64 = self.settings[PRIORITY_WIDTH]
        self.accounts: dict[str, Account] = {}
        self.classes: dict[str, ListedClass] = {}
        self.books: dict[str, Book] = {}
        # By series id. Other shards' series leave gaps.
        self.books_by_id: list[Book | None] = []
        self.orders: i64 = 0
        self.trades: i64 = 0
        self.arrivals: i64 = 0

    def set_setting(self, name: str, value: i64) -> None:
        self.settings[name] = value
        self.priority_width = self.settings[PRIORITY_WIDTH]

    def add_book(self, series: Series, listed: ListedClass, state: i64) -> Book:
        book = Book(series, listed, state, self.out.touched)
        listed.books.append(book)
        self.books[book.symbol] = book
        while len(self.books_by_id) <= series.id:
            self.books_by_id.append(None)
        self.books_by_id[series.id] = book
        return book

    def book_by_id(self, series_id: i64) -> Book | None:
        return self.books_by_id[series_id] if 0 <= series_id < len(self.books_by_id) else None

    def next_order_id(self) -> i64:
        self.orders += 1
        return self.orders * _ID_STRIDE + self.shard

    def next_trade_id(self) -> i64:
        self.trades += 1
        return self.trades * _ID_STRIDE + self.shard

    def next_arrival(self) -> i64:
        self.arrivals += 1
        return self.arrivals
