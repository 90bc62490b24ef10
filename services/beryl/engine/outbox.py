"""Builds and numbers what a shard says: recorded events, and public market data."""

from typing import final

from mypy_extensions import i64

from beryl.engine.account import Account
from beryl.engine.book import Book, Touched
from beryl.engine.feeds.tap import Tap
from beryl.engine.interest import Interest
from beryl.engine.listed_class import ListedClass
from beryl.model.messages import (
    AuctionNotice,
    Event,
    MarketUpdate,
    Notice,
    OrderReport,
    Report,
    Usage,
)


@final
class Outbox:
    def __init__(self) -> None:
        self.stamp: i64 = 0
        self.sequence: i64 = 0
        self.events: list[Event] = []
        self.updates: list[MarketUpdate] = []
        self.touched = Touched()
        # Only while somebody reads a feed. It is no part of the shard's state.
        self.tap: Tap | None = None
        self._users: list[Account] = []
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
        self._send(account, report)

    def report(self, kind: i64, interest: Interest) -> OrderReport:
        """Tells the owner how its interest stands. The caller adds what is particular."""
        report = OrderReport(
            mpid=interest.owner.mpid,
            kind=kind,
            id=interest.id,
            order_id=interest.order_id,
            symbol=interest.side.book.symbol,
            side=interest.side.which,
            interest=interest.kind,
            price=interest.limit,
            size=interest.size,
            filled=interest.filled,
            leaves=interest.leaves + interest.routed,
            value=interest.value,
            time_in_force=interest.time_in_force,
            origin=interest.origin,
            closing=interest.closing,
            details=interest.details,
            cancelling=interest.ending != 0 and interest.routed > 0,
        )
        if interest.terms is not None:
            interest.orient(report, interest.terms)
        self._send(interest.owner, report)
        name_entrant(report, interest.session)
        return report

    def notify(self, account: Account, kind: i64, underlying: str, text: str) -> Notice:
        notice = Notice(kind=kind, subject=account.mpid, underlying=underlying, text=text)
        self.tell(account, notice)
        return notice

    def usage(self, account: Account) -> Usage:
        """What risk will be told of the account when the command ends."""
        usage = account.usage
        if usage is None:
            usage = account.usage = Usage(mpid=account.mpid)
            self._users.append(account)
        return usage

    def record_usage(self) -> None:
        for account in self._users:
            usage = self.usage(account)
            usage.open_orders = account.open_orders() + account.exported[0]
            usage.open_contracts = account.open_contracts + account.exported[1]
            usage.complex_open_orders = account.complex_orders + account.exported[2]
            usage.complex_open_contracts = account.complex_contracts + account.exported[3]
            self.record(usage)
            account.usage = None
        self._users.clear()

    def publish(self, listed: ListedClass, update: MarketUpdate) -> None:
        listed.feed_sequence += 1
        update.sequence = listed.feed_sequence
        update.stamp = self.stamp
        self.updates.append(update)

    def announce(self, book: Book, notice: AuctionNotice) -> None:
        """Publishes an auction, or an opening's timer, that is now running."""
        notice.product, notice.auction_id = book.series_id, book.listed.feed_sequence + 1
        if self.tap is not None:
            self.tap.note_auction(book, notice, self.updates, self.stamp)
        self.publish(book.listed, notice)

    def reset(self, listed: ListedClass, date: i64, gone: bool) -> None:
        """Has the feeds tell of the class afresh, or of its going."""
        if self.tap is not None:
            self.tap.note_reset(listed, date, gone, self.updates, self.stamp)

    def _send(self, account: Account, report: Report) -> None:
        if account is self.asker:
            report.session = self.session
            report.request = self.request
        self.record(report)


def name_entrant(report: OrderReport, session: str) -> None:
    if session != report.session:
        report.entered_by = session
