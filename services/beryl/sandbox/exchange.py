"""The embedded exchange: every rule, in one process, on a virtual clock."""

import datetime
from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import Literal, Self, TypeVar, cast

from beryl.directory.calendar import opening_stamp, to_time, today, trading_day_from
from beryl.directory.validation import known_member
from beryl.listings.reading import read_chains
from beryl.listings.rows import hints_of
from beryl.model import messages as m
from beryl.model.dates import date_number, parse_duration, to_date
from beryl.model.errors import InputError
from beryl.model.limits import MAX_SHARDS
from beryl.sandbox.machinery import Machinery
from beryl.sandbox.recorder import Recorder
from beryl.sandbox.watchers import Watchers
from beryl.vocabulary.action import Action
from beryl.vocabulary.answers import Answers
from beryl.vocabulary.desks import Operator, Trader
from beryl.vocabulary.feed_records import FeedName, FeedUpdate, feed_number
from beryl.vocabulary.inbox import Inbox
from beryl.vocabulary.naming import Naming
from beryl.vocabulary.records import Report, Update
from beryl.vocabulary.results import Sourced
from beryl.vocabulary.terms import Date, Duration, class_name, short, whole

R = TypeVar("R")

_SESSION = "embedded"


class Exchange(Operator):
    """Its clock starts at 09:30 New York time on `date`, and moves only by `advance`.

    With `journal` it records itself in that new folder, which `beryl report` can then read.
    """

    def __init__(
        self,
        date: Date | None = None,
        *,
        shards: int = 1,
        journal: str | PathLike[str] | None = None,
    ) -> None:
        if not 0 < whole(shards, "shards") <= MAX_SHARDS:
            raise InputError(f"shards must be from 1 to {MAX_SHARDS}, not {shards}")
        day = trading_day_from(today()) if date is None else to_date(date_number(date))
        recorder = None if journal is None else Recorder(journal)
        self._attach(Machinery(shards, opening_stamp(day), recorder))
        self.start_day(day)

    @classmethod
    def from_chain(
        cls,
        *paths: str | PathLike[str],
        date: Date | None = None,
        shards: int = 1,
        underlying: str = "",
        date_order: Literal["mdy", "dmy"] | None = None,
        decimal: Literal["point", "comma"] | None = None,
        journal: str | PathLike[str] | None = None,
    ) -> Self:
        """An open exchange that lists the series of option chain files, as of their own date."""
        chain = read_chains(
            [Path(path) for path in paths], date, hints_of(underlying, date_order, decimal)
        )
        chain.warn_of_skipped()
        exchange = cls(chain.trading_date, shards=shards, journal=journal)
        for each in chain.classes.values():
            exchange.list_class(each.underlying, ticks=each.ticks, style=each.style)
            exchange.list_symbols(each.underlying, each.listings)
        exchange.open_trading()
        return exchange

    @classmethod
    def restore(cls, snapshot: bytes) -> Self:
        """The exchange as it was when `snapshot` was called."""
        exchange = cls.__new__(cls)
        exchange._attach(Machinery.restore(snapshot))
        return exchange

    @property
    def now(self) -> datetime.datetime:
        return to_time(self._machinery.clock)

    def advance(self, duration: Duration) -> None:
        """Moves the clock on by a timedelta, or by text such as "100ms"."""
        self._machinery.advance(parse_duration(duration))

    def member(self, mpid: str) -> Trader:
        """The desk of a member that has been added. It keeps reports from its first use on."""
        if short(mpid, "MPID") not in self._desks:
            known_member(self._machinery.directory, mpid)
            self._desks[mpid] = _Desk(self._machinery, mpid)
        return self._desks[mpid]

    def disconnect(self, mpid: str, *, cancel_orders: bool = False) -> None:
        """Acts as if the member's last session were lost: its quotes go, and if asked its orders,
        but for GTC ones. Its desk can be used again at once."""
        known_member(self._machinery.directory, short(mpid, "MPID"))
        self._machinery.disconnect(mpid, _SESSION, bool(cancel_orders))

    def watch(self, *underlyings: str) -> Iterator[Update]:
        """A snapshot, then every update. The iterator stops when it has no more for now, and can
        be read again after further trading."""
        return self._watchers.watch(frozenset(map(class_name, underlyings)))

    def subscribe(self, feed: FeedName, *underlyings: str) -> Iterator[FeedUpdate]:
        """One of the market data feeds, from a snapshot on. It is read as `watch` is."""
        return self._watchers.subscribe(feed_number(feed), frozenset(map(class_name, underlyings)))

    def clearing_trades(self, *firms: str) -> Iterator[Report]:
        """The Clearing Trade Drop of those firms, or of all, from now on. It is read likewise."""
        return self._watchers.drop(frozenset(short(each, "firm") for each in firms))

    def snapshot(self) -> bytes:
        return self._machinery.snapshot()

    def _attach(self, machinery: Machinery) -> None:
        self._machinery = machinery
        self._desks: dict[str, _Desk] = {}
        self._watchers = Watchers(machinery)
        machinery.on_reports = self._deliver
        machinery.on_updates = self._watchers.publish

    def _perform(self, action: Action[R]) -> R:
        return action.finish([self._machinery.call("", message) for message in action.messages])

    def _deliver(self, source: str, reports: list[m.Report]) -> None:
        self._watchers.clear(source, reports)
        by_member: dict[str, list[m.Report]] = {}
        for report in reports:
            by_member.setdefault(report.mpid, []).append(report)
        for mpid, own in by_member.items():
            if mpid in self._desks:
                self._desks[mpid].receive(m.ReportBatch(source, own[-1].sequence, own))


class _Desk(Trader):
    def __init__(self, machinery: Machinery, mpid: str) -> None:
        self._machinery = machinery
        self._mpid = mpid
        self._answers = Answers(_SESSION, machinery.last_number(mpid, _SESSION))
        self._naming = Naming(f"{mpid[:20]}-")
        self._inbox = Inbox()

    @property
    def mpid(self) -> str:
        return self._mpid

    def take_reports(self) -> list[Report]:
        return self._inbox.take_all()

    def receive(self, batch: m.ReportBatch) -> None:
        self._naming.learn(batch.reports)
        self._inbox.put(m.SessionResponse(batches=[batch]))
        for pending in self._answers.take([batch]):
            pending.waiter.extend(pending.reports)

    def _perform(self, action: Action[R]) -> R:
        if not action.on_session:
            return action.finish(
                [self._machinery.call(self._mpid, each) for each in action.messages]
            )
        requests = cast(list[m.Request], action.messages)
        reports: list[Sourced] = []
        self._answers.expect(requests, reports)
        for request in requests:
            self._naming.complete(request)
        self._machinery.submit(self._mpid, _SESSION, requests)
        return action.finish(reports)
