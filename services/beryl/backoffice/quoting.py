"""How far each maker has met its obligation to quote (Rule 604(e))."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field

from beryl.backoffice.records import Records
from beryl.backoffice.tables import Query, Row, Table, day_of, percent
from beryl.directory.directory import Directory
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.dates import SECOND

# The percentage of a class's series that each role must quote, for this share of the time.
_SERIES_OWED, _TIME_OWED = {"plmm": 99, "lmm": 90, "rmm": 60}, 90
_BOTH = e.SIDE_BUY | e.SIDE_SELL


@dataclass
class _Record:
    """One maker in one class on one day. Times are those for which the class was open."""

    role: str
    series: int
    since: int
    is_open: bool
    two_sided: int = 0
    open_time: int = 0
    met_time: int = 0
    # Series times nanoseconds.
    quoted: int = 0
    listed: int = 0
    # By series id, the sides that have size.
    sides: dict[int, int] = field(default_factory=dict)

    def run_to(self, stamp: int) -> None:
        elapsed, self.since = max(stamp - self.since, 0) * self.is_open, max(stamp, self.since)
        self.open_time += elapsed
        self.met_time += elapsed * (100 * self.two_sided >= _SERIES_OWED[self.role] * self.series)
        self.quoted += elapsed * self.two_sided
        self.listed += elapsed * self.series

    def set(self, series: int, side: int, has_size: bool) -> None:
        old = self.sides.get(series, 0)
        new = self.sides[series] = old | side if has_size else old & ~side
        self.two_sided += (new == _BOTH) - (old == _BOTH)


class _Day:
    """Follows the directory, and what the shards did to quotes."""

    def __init__(self, query: Query) -> None:
        self.directory = Directory()
        self._query = query
        self._records: dict[tuple[str, str], _Record] = {}
        self._counts: dict[str, int] = {}

    def direct(self, directive: m.Directive, is_within: bool) -> None:
        directory, change = self.directory, directive.change
        for record in self._records.values():
            record.run_to(directive.stamp)
        directory.learn(change)
        if isinstance(change, m.StartDay | m.AddSeries):
            for name in (
                [change.underlying] if isinstance(change, m.AddSeries) else directory.classes
            ):
                self._counts[name] = sum(
                    each.expiry >= directory.trading_date for each in directory.series[name]
                )
        if is_within and not isinstance(change, m.SetPort | m.SetClock | m.ActFor):
            self._review(directive.stamp)

    def step(self, step: m.Step) -> None:
        requests = step.command.requests if isinstance(step.command, m.Requests) else []
        bulks = {each.number: each for each in requests if isinstance(each, m.Quotes)}
        for event in step.events:
            if isinstance(event, m.QuoteResults) and event.request in bulks:
                self._requote(event, bulks[event.request])
            elif isinstance(event, m.QuotesCancelled):
                for symbol, side in zip(event.symbols, event.sides, strict=True):
                    self._set(event, symbol, side, False)
            elif isinstance(event, m.OrderReport) and _has_used_up_a_quote(event):
                self._set(event, event.symbol, event.side, False)

    def end(self, stamp: int) -> Iterator[Row]:
        records, self._records = self._records, {}
        for (mpid, underlying), own in sorted(records.items()):
            own.run_to(stamp)
            is_met = 100 * own.met_time >= _TIME_OWED * own.open_time
            yield (
                *(day_of(self.directory.trading_date), mpid, underlying, own.role, own.series),
                *(own.open_time // SECOND, percent(own.quoted, own.listed), _SERIES_OWED[own.role]),
                *(percent(own.met_time, own.open_time), "yes" if is_met else "no"),
            )

    def _review(self, stamp: int) -> None:
        directory, members = self.directory, self.directory.members.values()
        makers = [e for e in members if e.appointments and self._query.wants(e.mpid)]
        for name, options in directory.classes.items():
            is_open = directory.state_of(name) == e.TRADING_STATE_OPEN
            is_owed = is_open and name not in directory.halts.luld  # Rule 530.
            for maker in makers:
                role = "plmm" if options.plmm == maker.mpid else e.ROLE_WORDS[maker.role]
                is_appointed = "*" in maker.appointments or name in maker.appointments
                if is_appointed:
                    self._records.setdefault((maker.mpid, name), _Record(role, 0, stamp, False))
                if (record := self._records.get((maker.mpid, name))) is not None:
                    record.role, record.series = role, self._counts.get(name, 0)
                    record.is_open = is_owed and is_appointed

    def _requote(self, results: m.QuoteResults, bulk: m.Quotes) -> None:
        """A shard may have taken only some of the bulk, if a class was moving."""
        places = {position: at for at, position in enumerate(bulk.positions)}
        for index, reason in enumerate(results.reasons):
            position = results.positions[index] if results.positions else index
            at = places.get(position, position)
            if not reason:
                self._set(results, bulk.series[at], bulk.sides[at], bulk.sizes[at] > 0)

    def _set(self, event: m.Report, series: str | int, side: int, has_size: bool) -> None:
        router = self.directory.router
        place = router.find_id(series) if isinstance(series, int) else router.find(series)
        record = place and self._records.get((event.mpid, place.series.underlying))
        if place and record and place.series_id > 0:
            record.run_to(event.stamp)
            record.set(place.series_id, side, has_size)


def _has_used_up_a_quote(report: m.OrderReport) -> bool:
    is_fill = report.kind == e.REPORT_KIND_FILL and report.interest == e.INTEREST_KIND_QUOTE
    return is_fill and not report.leaves


def quoting(records: Records, query: Query) -> Table:
    def rows() -> Iterator[Row]:
        day, stamp = _Day(query), 0
        directives = (
            (e.stamp, is_within, e) for is_within, e in records.directives_in(query.period)
        )
        steps = ((step.stamp, True, step) for _, step, _ in records.merged(query.period))
        for stamp, is_within, item in heapq.merge(directives, steps, key=lambda each: each[0]):
            if isinstance(item, m.Step):
                day.step(item)
            elif isinstance(item, m.Directive):
                if isinstance(item.change, m.StartDay):
                    yield from day.end(stamp)
                day.direct(item, is_within)
        yield from day.end(stamp)

    columns = (
        "date mpid underlying role series open_seconds series_quoted_percent series_owed_percent "
        "time_met_percent met"
    )
    return Table(columns.split(), rows())
