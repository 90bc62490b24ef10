"""The machines of a whole exchange, wired together by plain calls in place of links."""

import itertools
import zlib
from collections.abc import Callable
from functools import partial

from beryl.backoffice.dossier import unknown_trade
from beryl.backoffice.rulings import check_authority, correct, latest_corrections
from beryl.directory import queries as directory_queries
from beryl.directory.directory import Directory
from beryl.directory.feeding import sort_news
from beryl.directory.planning import plan
from beryl.directory.routing import Routing, unplaced
from beryl.directory.schedule import due_changes, moments_until
from beryl.engine import gauges as shard_gauges
from beryl.engine import queries as shard_queries
from beryl.engine.away.news import check_venues
from beryl.engine.moving.residence import session_marks
from beryl.engine.shard import Shard
from beryl.journal.frames import FORMAT_VERSION
from beryl.journal.machines import Machine, hash_of
from beryl.model import messages as m
from beryl.model.dates import SECOND
from beryl.model.enums import LANE_ORDERS, PORT_ROLE_QUOTING, PORT_ROLE_TRADING, SESSION_STATE_LOST
from beryl.model.errors import InputError
from beryl.model.ids import ID_STRIDE
from beryl.model.message import Message
from beryl.model.sources import COORDINATOR, risk_name, shard_name
from beryl.risk import queries as risk_queries
from beryl.risk.machine import Risk
from beryl.risk.verdicts import verdict
from beryl.sandbox.agenda import next_due
from beryl.sandbox.recent import RecentTrades
from beryl.sandbox.recorder import Recorder
from beryl.wire import decode, encode

_AUTHOR = "embedded"
_TERMS = m.SessionTerms(_AUTHOR)
_RISK = risk_name(0)
_CHECKSUM_BYTES = 4
# The end of 2199. A stamp must fit in 64 bits, which run out in 2262.
_LAST_STAMP = 7_258_118_400 * SECOND


class Machinery:
    def __init__(self, shards: int, clock: int, recorder: Recorder | None = None) -> None:
        _check_clock(clock)
        self.clock = clock
        self.directory = Directory()
        self.shards = [Shard(index) for index in range(shards)]
        self.risk = Risk(0)
        self.recent = RecentTrades([])
        self._recorder = recorder
        self.on_reports: Callable[[str, list[m.Report]], None] = lambda source, reports: None
        self.on_updates: Callable[[int, list[m.MarketUpdate]], None] = lambda shard, news: None

    @classmethod
    def restore(cls, snapshot: bytes) -> "Machinery":
        if not isinstance(snapshot, bytes | bytearray):
            raise InputError(f"a snapshot is bytes, not {type(snapshot).__name__}")
        state = bytes(snapshot[:-_CHECKSUM_BYTES])
        if snapshot[-_CHECKSUM_BYTES:] != _checksum(state):
            raise InputError("the snapshot is damaged or incomplete")
        saved = decode(m.EmbeddedSnapshot, state)
        if saved.version != FORMAT_VERSION:
            raise InputError(f"this is not a snapshot of format version {FORMAT_VERSION}")
        machinery = cls(0, saved.clock)
        machinery.directory = Directory(saved.directory)
        machinery.shards = [Shard(index, shard) for index, shard in enumerate(saved.shards)]
        machinery.risk = Risk(0, saved.risk)
        machinery.recent = RecentTrades(saved.trades)
        return machinery

    def snapshot(self) -> bytes:
        """An EmbeddedSnapshot and its checksum, since a part of one can decode as a whole one."""
        shards = [shard.snapshot() for shard in self.shards]
        machines = self.directory.snapshot(), shards, self.risk.snapshot(), list(self.recent.steps)
        state = encode(m.EmbeddedSnapshot(FORMAT_VERSION, self.clock, *machines))
        return state + _checksum(state)

    def last_number(self, mpid: str, session: str) -> int:
        marks = (e for shard in self.shards for e in session_marks(shard.market, mpid, session))
        return max((max(each.orders, each.quotes) for each in marks), default=0)

    def submit(self, mpid: str, session: str, requests: list[m.Request]) -> None:
        for request in unplaced(requests):
            found = self._orders(mpid, m.OrdersQuery(request.id)).orders
            request.symbol = found[0].symbol if found else ""
        port = m.Port(_AUTHOR, mpid, [PORT_ROLE_TRADING, PORT_ROLE_QUOTING])
        routing = Routing(self.directory.router, len(self.shards), port, session, _TERMS)
        routing.add(requests)
        for report in routing.rejections:
            report.stamp = self.clock
        self.on_reports("", routing.rejections)
        for index, batch in routing.batches:
            if batch.lane == LANE_ORDERS:
                batch.verdict = verdict(self.risk.ledger, mpid, shard_name(index), self.clock)
            self._step(index, batch)

    def disconnect(self, mpid: str, session: str, cancel_orders: bool) -> None:
        terms = m.SessionTerms(_AUTHOR, True, cancel_orders)
        for index in range(len(self.shards)):
            self._step(index, m.Presence(mpid, session, terms, SESSION_STATE_LOST))

    def call(self, mpid: str, message: Message) -> Message:
        """Answers what a gateway would answer with a unary call."""
        match message:
            case m.ApplyRequest():
                self.amend(message.change)
                return m.ApplyResponse()
            case m.UnderlyingStatus():
                self.amend(message)
                return m.FeedAck()
            case m.AwayQuotes() | m.UnderlyingQuote():
                for index, news in sort_news(self.directory, message).items():
                    if isinstance(news, m.AwayQuotes):
                        check_venues(self.shards[index].market, news)
                    self._step(index, news)
                return m.FeedAck()
            case m.OrdersQuery():
                return self._orders(mpid, message)
            case m.BookQuery():
                place = self.directory.router.place_of(message.symbol)
                query = m.BookQuery(place.series.symbol, message.depth)
                return shard_queries.view_book(self.shards[place.shard].market, query)
            case m.ClassesQuery():
                return directory_queries.list_classes(self.directory)
            case m.SeriesQuery():
                return directory_queries.list_series(self.directory, message.underlying)
            case m.StatusQuery():
                statuses, gauges = self._statuses(), self._gauges("")
                return directory_queries.exchange_status(self.directory, statuses, gauges)
            case m.RiskQuery():
                return self._gauges(mpid)
            case m.CorrectRequest():
                return self._correct(m.AskCorrect(message, _AUTHOR, mpid))
            case m.CorrectionsQuery():
                return latest_corrections(shard.market for shard in self.shards)
            case m.SwitchRequest() | m.RestartRequest():
                raise InputError("an embedded exchange has no standbys, and no parts to restart")
        assert isinstance(message, m.SnapshotRequest), message
        machines = self._machines().items()
        return m.SnapshotList([m.SnapshotTaken(name, 0, hash_of(each)) for name, each in machines])

    def advance(self, nanoseconds: int) -> None:
        target = self.clock + nanoseconds
        _check_clock(target)
        plan(self.directory, m.SetClock(target), len(self.shards))
        for moment in moments_until(self.directory, target):
            self._catch_up(moment)
            self.clock = moment
            self.amend(m.SetClock(moment))

    def amend(self, change: m.Change | None) -> None:
        planned = plan(self.directory, change, len(self.shards))
        for each in itertools.chain(planned, due_changes(self.directory, self.clock)):
            for directive in self._run(COORDINATOR, self.directory, m.Amend(_AUTHOR, each)):
                self._relay([(COORDINATOR, directive)])
        self._catch_up(self.clock)

    def _correct(self, asked: m.AskCorrect) -> m.Correction:
        assert asked.request is not None
        check_authority(asked)
        if (index := asked.request.trade_id % ID_STRIDE) >= len(self.shards):
            raise unknown_trade(asked.request.trade_id)
        market, steps = self.shards[index].market, reversed(self.recent.steps)
        return correct(market, asked, steps, self.clock, partial(self._step, index))

    def _run(self, name: str, machine: Machine, command: m.Command) -> list[m.Event]:
        events = machine.apply(self.clock, command)
        if self._recorder is not None:
            self._recorder.record(name, m.Step(self.clock, command, events))
        return events

    def _step(self, index: int, command: m.Command) -> None:
        self._relay(self._apply(shard_name(index), self.shards[index], command))
        self._catch_up(self.clock)

    def _catch_up(self, until: int) -> None:
        """Does what falls due on the shards by then, each thing at its own time."""
        while True:
            agendas = ((next_due(shard.market), index) for index, shard in enumerate(self.shards))
            ripe = [(due, index) for due, index in agendas if due and due.stamp <= until]
            if not ripe:
                return
            due, index = min(ripe, key=lambda each: each[0].stamp)
            self.clock = max(self.clock, due.stamp)
            self._relay(self._apply(shard_name(index), self.shards[index], due.command))

    def _relay(self, news: list[tuple[str, m.Event]]) -> None:
        """Passes events on, and then those that they cause, so that each source's stay in order."""
        for source, event in news:  # The list grows meanwhile.
            for name, machine in self._followers(source, event):
                if isinstance(event, m.Handover) or machine.wants(event):
                    news += self._apply(name, machine, m.Relayed(source, event))

    def _followers(self, source: str, event: m.Event) -> list[tuple[str, Shard | Risk]]:
        if isinstance(event, m.Handover):
            shards = (each for each in self.shards if event.move in each.market.expected)
            return [(shard_name(each.market.shard), each) for each in shards]
        followers: list[tuple[str, Shard | Risk]] = [] if source == _RISK else [(_RISK, self.risk)]
        if source in (COORDINATOR, _RISK):
            followers += [(shard_name(index), shard) for index, shard in enumerate(self.shards)]
        return followers

    def _apply(
        self, name: str, machine: Shard | Risk, command: m.Command
    ) -> list[tuple[str, m.Event]]:
        """Returns the events that are for other machines."""
        events = self._run(name, machine, command)
        if isinstance(machine, Shard):
            self.recent.note(events)
            self.on_updates(machine.market.shard, machine.take_updates())
        self.on_reports(name, [each for each in events if isinstance(each, m.Report)])
        return [
            (name, each) for each in events if isinstance(each, m.Usage | m.Engagement | m.Handover)
        ]

    def _gauges(self, mpid: str) -> m.GaugeList:
        lists = [shard_gauges.list_gauges(each.market, mpid, self.clock) for each in self.shards]
        lists.append(risk_queries.list_gauges(self.risk.ledger, mpid, self.clock))
        return directory_queries.merge_gauges(lists)

    def _orders(self, mpid: str, query: m.OrdersQuery) -> m.OrderList:
        if query.symbol:
            query.symbol = self.directory.router.place_of(query.symbol).series.symbol
        lists = [shard_queries.list_orders(shard.market, mpid, query) for shard in self.shards]
        return directory_queries.merge_orders(lists)

    def _machines(self) -> dict[str, Machine]:
        shards = {shard_name(index): shard for index, shard in enumerate(self.shards)}
        return {COORDINATOR: self.directory, **shards, _RISK: self.risk}

    def _statuses(self) -> list[m.SourceStatus]:
        statuses = []
        for name, machine in self._machines().items():
            status = m.SourceStatus(name, up=True, sequence=machine.sequence)
            if isinstance(machine, Shard):
                shard_queries.add_counts(machine.market, status)
            statuses.append(status)
        return statuses


def _check_clock(stamp: int) -> None:
    if not 0 <= stamp < _LAST_STAMP:
        raise InputError("the clock cannot leave the years 1970 to 2199")


def _checksum(state: bytes) -> bytes:
    return zlib.crc32(state).to_bytes(_CHECKSUM_BYTES, "little")
