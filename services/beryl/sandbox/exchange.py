"""The embedded exchange: every rule, in one process, on a virtual clock."""

import datetime
import weakref
from collections import deque
from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import Literal, Self, TypeVar, cast

from beryl.directory.calendar import opening_stamp, to_time, today, trading_day_from
from beryl.directory.validation import known_member, listed_class
from beryl.engine.queries import market_snapshot
from beryl.listings.reading import read_chains
from beryl.listings.rows import hints_of
from beryl.model import messages as m
from beryl.model.dates import date_number, parse_duration, to_date
from beryl.model.errors import InputError
from beryl.model.limits import MAX_SHARDS
from beryl.sandbox.machinery import Machinery
from beryl.vocabulary.action import Action
from beryl.vocabulary.answers import Answers
from beryl.vocabulary.desks import Operator, Trader
from beryl.vocabulary.inbox import Inbox
from beryl.vocabulary.market_views import updates_of
from beryl.vocabulary.naming import Naming
from beryl.vocabulary.records import Report, Update
from beryl.vocabulary.results import Sourced
from beryl.vocabulary.terms import Date, Duration, short, whole

R = TypeVar("R")

_SESSION = "embedded"


class Exchange(Operator):
    """Its clock starts at 09:30 New York time on `date`, and moves only by `advance`."""

    def __init__(self, date: Date | None = None, *, shards: int = 1) -> None:
        if not 0 < whole(shards, "shards") <= MAX_SHARDS:
            raise InputError(f"shards must be from 1 to {MAX_SHARDS}, not {shards}")
        day = trading_day_from(today()) if date is None else to_date(date_number(date))
        self._attach(Machinery(shards, opening_stamp(day)))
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
    ) -> Self:
        """An open exchange that lists the series of option chain files, as of their own date."""
        chain = read_chains(
            [Path(path) for path in paths], date, hints_of(underlying, date_order, decimal)
        )
        chain.warn_of_skipped()
        exchange = cls(chain.trading_date, shards=shards)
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
        machinery = self._machinery
        feed = _Feed({short(each, "underlying").upper() for each in underlyings})
        for underlying in sorted(feed.underlyings) or machinery.directory.classes:
            shard = machinery.shards[listed_class(machinery.directory, underlying).shard or 0]
            feed.updates.extend(updates_of(market_snapshot(shard.market, underlying)))
        self._feeds.add(feed)
        return feed

    def snapshot(self) -> bytes:
        return self._machinery.snapshot()

    def _attach(self, machinery: Machinery) -> None:
        self._machinery = machinery
        self._desks: dict[str, _Desk] = {}
        self._feeds: weakref.WeakSet[_Feed] = weakref.WeakSet()
        machinery.on_reports = self._deliver
        machinery.on_updates = self._publish

    def _perform(self, action: Action[R]) -> R:
        return action.finish([self._machinery.call("", message) for message in action.messages])

    def _deliver(self, source: str, reports: list[m.Report]) -> None:
        by_member: dict[str, list[m.Report]] = {}
        for report in reports:
            by_member.setdefault(report.mpid, []).append(report)
        for mpid, own in by_member.items():
            if mpid in self._desks:
                self._desks[mpid].receive(m.ReportBatch(source, own[-1].sequence, own))

    def _publish(self, updates: list[m.MarketUpdate]) -> None:
        for feed in self._feeds or ():
            wanted = [
                u for u in updates if not feed.underlyings or u.underlying in feed.underlyings
            ]
            feed.updates.extend(updates_of(m.MarketBatch(updates=wanted)))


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


class _Feed(Iterator[Update]):
    def __init__(self, underlyings: set[str]) -> None:
        self.underlyings = underlyings
        self.updates: deque[Update] = deque()

    def __next__(self) -> Update:
        if not self.updates:
            raise StopIteration
        return self.updates.popleft()
