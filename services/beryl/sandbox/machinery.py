"""The machines of a whole exchange, wired together by plain calls in place of links."""

import zlib
from collections.abc import Callable

from beryl.directory import queries as directory_queries
from beryl.directory.directory import Directory
from beryl.directory.planning import plan
from beryl.directory.routing import Routing, unplaced
from beryl.engine import queries as shard_queries
from beryl.engine.shard import Shard
from beryl.journal.frames import FORMAT_VERSION
from beryl.journal.machines import Machine, hash_of
from beryl.model import messages as m
from beryl.model.dates import SECOND
from beryl.model.errors import InputError
from beryl.model.message import Message
from beryl.model.sources import COORDINATOR, shard_name
from beryl.wire import decode, encode

_AUTHOR = "embedded"
_CHECKSUM_BYTES = 4
# The end of 2199. A stamp must fit in 64 bits, which run out in 2262.
_LAST_STAMP = 7_258_118_400 * SECOND


class Machinery:
    def __init__(self, shards: int, clock: int) -> None:
        _check_clock(clock)
        self.clock = clock
        self.directory = Directory()
        self.shards = [Shard(index) for index in range(shards)]
        self.on_reports: Callable[[str, list[m.Report]], None] = lambda source, reports: None
        self.on_updates: Callable[[list[m.MarketUpdate]], None] = lambda updates: None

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
        return machinery

    def snapshot(self) -> bytes:
        """An EmbeddedSnapshot and its checksum, since a part of one can decode as a whole one."""
        shards = [shard.snapshot() for shard in self.shards]
        saved = m.EmbeddedSnapshot(FORMAT_VERSION, self.clock, self.directory.snapshot(), shards)
        state = encode(saved)
        return state + _checksum(state)

    def last_number(self, mpid: str, session: str) -> int:
        marks = (shard_queries.session_marks(each.market, mpid, session) for each in self.shards)
        return max((max(each.orders, each.quotes) for each in marks if each), default=0)

    def submit(self, mpid: str, session: str, requests: list[m.Request]) -> None:
        for request in unplaced(requests):
            found = self._orders(mpid, m.OrdersQuery(request.id)).orders
            request.symbol = found[0].symbol if found else ""
        routing = Routing(self.directory.router, mpid, session, True, True)
        routing.add(requests)
        for report in routing.rejections:
            report.stamp = self.clock
        self.on_reports("", routing.rejections)
        for index, batch in routing.batches:
            self._step(index, batch)

    def call(self, mpid: str, message: Message) -> Message:
        """Answers what a gateway would answer with a unary call."""
        match message:
            case m.ApplyRequest():
                self.amend(message.change)
                return m.ApplyResponse()
            case m.OrdersQuery():
                return self._orders(mpid, message)
            case m.BookQuery():
                place = directory_queries.place_of(self.directory, message.symbol)
                query = m.BookQuery(place.series.symbol, message.depth)
                return shard_queries.view_book(self.shards[place.shard].market, query)
            case m.ClassesQuery():
                return directory_queries.list_classes(self.directory)
            case m.SeriesQuery():
                return directory_queries.list_series(self.directory, message.underlying)
            case m.StatusQuery():
                return directory_queries.exchange_status(self.directory, self._statuses())
        assert isinstance(message, m.SnapshotRequest), message
        machines = self._machines().items()
        return m.SnapshotList([m.SnapshotTaken(name, 0, hash_of(each)) for name, each in machines])

    def advance(self, nanoseconds: int) -> None:
        _check_clock(self.clock + nanoseconds)
        self.amend(m.SetClock(self.clock + nanoseconds))

    def amend(self, change: m.Change | None) -> None:
        for planned in plan(self.directory, change, len(self.shards)):
            if isinstance(planned, m.SetClock):
                self.clock = planned.stamp
            for directive in self.directory.apply(self.clock, m.Amend(_AUTHOR, planned)):
                for index, shard in enumerate(self.shards):
                    if shard.wants(directive):
                        self._step(index, m.Relayed(COORDINATOR, directive))

    def _step(self, index: int, command: m.Command) -> None:
        shard = self.shards[index]
        events = shard.apply(self.clock, command)
        self.on_updates(shard.take_updates())
        self.on_reports(shard_name(index), [each for each in events if isinstance(each, m.Report)])

    def _orders(self, mpid: str, query: m.OrdersQuery) -> m.OrderList:
        if query.symbol:
            query.symbol = directory_queries.place_of(self.directory, query.symbol).series.symbol
        lists = [shard_queries.list_orders(shard.market, mpid, query) for shard in self.shards]
        return directory_queries.merge_orders(lists)

    def _machines(self) -> dict[str, Machine]:
        shards = {shard_name(index): shard for index, shard in enumerate(self.shards)}
        return {COORDINATOR: self.directory, **shards}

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
