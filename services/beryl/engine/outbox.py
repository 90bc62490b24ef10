"""Builds and numbers what a shard says: recorded events, and public market data."""

from typing import final

from mypy_extensions import i64

from beryl.engine.account import Account
from beryl.engine.book import Book
from beryl.engine.interest import Interest
from beryl.model.messages import Event, MarketUpdate, OrderReport, Report


@final
class Outbox:
    def __init__(self) -> None:
        self.stamp: i64 = 0
        self.sequence: i64 = 0
        self.events: list[Event] = []
        self.updates: list[MarketUpdate] = []
        self.touched: list[Book] = []
        # The request in hand, which its sender's reports will name.
        self.asker: Account | None = None
        self.session = ""
        self.request: i64 = 0

    def record(self, event: Event) -> None:
        self.sequence += 1
        event.sequence = self.sequence
        event.stamp = self.stamp
        self.events.append(event)

    def tell(self, account: Account, report: Report) -> None:
        report.mpid = account.mpid
        if account is self.asker:
            report.session = self.session
            report.request = self.request
        self.record(report)

    def report(self, kind: i64, interest: Interest) -> OrderReport:
        """Tells the owner how its interest stands. The caller adds what is particular."""
        report = OrderReport(
            kind=kind,
            id=interest.id,
            order_id=interest.order_id,
            symbol=interest.side.book.symbol,
            side=interest.side.which,
            interest=interest.kind,
            price=interest.limit,
            size=interest.size,
            filled=interest.filled,
            leaves=interest.leaves,
        )
        self.tell(interest.owner, report)
        return report

    def publish(self, book: Book, update: MarketUpdate) -> None:
        book.listed.feed_sequence += 1
        update.sequence = book.listed.feed_sequence
        update.stamp = self.stamp
        self.updates.append(update)

    def publish_tops(self) -> None:
        """Publishes one top for each series whose top differs from the last one published."""
        touched = self.touched
        if not touched:
            return
        for book in touched:
            book.is_touched = False
            top = book.top()
            if book.is_news(top):
                book.published = top
                self.publish(book, top)
        while touched:  # Unlike clear(), this keeps the list's storage.
            touched.pop()
