"""An exchange's journals, as the back office reads them. No rule is run."""

import heapq
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from pathlib import Path

from beryl.backoffice.period import Period
from beryl.backoffice.reference import Reference
from beryl.journal.folder import find_journals
from beryl.journal.frames import JournalError, read_segment_header
from beryl.journal.streaming import all_segments, records_in
from beryl.model import messages as m
from beryl.model.errors import InputError
from beryl.model.sources import COORDINATOR, shard_name, split_name
from beryl.wire import decode

# A source, one of its steps, and what was in force there.
Entry = tuple[str, m.Step, Reference]


class Records:
    """Of two copies of a journal it reads the longer. With `is_partial` it allows gaps."""

    def __init__(self, roots: Sequence[Path], is_partial: bool = False) -> None:
        self._is_partial = is_partial
        copies: dict[str, list[Path]] = {}
        for folder in (each for root in roots for each in find_journals(root)):
            if segments := all_segments(folder):
                copies.setdefault(read_segment_header(segments[-1])[0], []).append(folder)
        if COORDINATOR not in copies:
            raise InputError(f"{roots[0]} lacks the coordinator's journal; name the data folder")
        self.shards = sorted((name for name in copies if name.startswith("shard")), key=split_name)
        self._folders = {name: _longest(copies[name]) for name in (COORDINATOR, *self.shards)}
        steps = self._steps(COORDINATOR, all_segments(self._folders[COORDINATOR]))
        self.directives = [e for step in steps for e in step.events if isinstance(e, m.Directive)]
        self._days = [
            (e.change.date, e.stamp) for e in self.directives if isinstance(e.change, m.StartDay)
        ]
        self._check_whole()

    @property
    def last_date(self) -> int:
        return self._days[-1][0] if self._days else 0

    @property
    def mpids(self) -> list[str]:
        reference = Reference(self.directives)
        reference.advance(len(self.directives))
        return list(reference.members)

    def has_day_in(self, period: Period) -> bool:
        return any(period.holds(date) for date, _ in self._days)

    def entries(self, source: str, period: Period) -> Iterator[Entry]:
        reference = Reference(self.directives)
        segments, is_first = self._segments(source, period), True
        for step in self._steps(source, segments):
            if is_first and read_segment_header(segments[0])[1].record:
                reference.advance(bisect_left(self.directives, step.stamp, key=lambda e: e.stamp))
            command, is_first = step.command, False
            if isinstance(command, m.Relayed) and command.source == COORDINATOR:
                sequence = command.through if command.event is None else command.event.sequence
                if sequence > len(self.directives):  # The exchange has run on meanwhile.
                    return
                reference.advance(sequence)
            if reference.trading_date > period.last:
                return
            if reference.trading_date >= period.first:
                yield source, step, reference

    def merged(self, period: Period) -> Iterator[Entry]:
        """Those of all shards, in the order of their stamps."""
        streams = (_with_moves(self.entries(source, period)) for source in self.shards)
        return (entry for _, entry in heapq.merge(*streams, key=lambda each: each[0]))

    def corrections(self, period: Period) -> dict[int, list[m.Correction]]:
        """By trade, for the trades of the period, whenever they were corrected."""
        found: dict[int, list[m.Correction]] = {}
        for source in self.shards:
            for body in records_in(self._folders[source], self._segments(source, period)):
                for step in decode(m.SiftedRecord, body).steps:
                    for event in step.events:
                        made = event.correction
                        if made is not None and period.holds(made.trading_date):
                            found.setdefault(made.trade_id, []).append(made)
        return found

    def directives_in(self, period: Period) -> Iterator[tuple[bool, m.Directive]]:
        """All up to its end, each after whether it came within it."""
        date = 0
        for directive in self.directives:
            date = directive.change.date if isinstance(directive.change, m.StartDay) else date
            if date > period.last:
                return
            yield date >= period.first, directive

    def _segments(self, source: str, period: Period) -> list[Path]:
        """From the last that starts before the period does."""
        segments = all_segments(self._folders[source])
        start = next((stamp for date, stamp in self._days if date >= period.first), 1 << 63)
        for at in reversed(range(len(segments))):
            first = next(self._steps(source, segments[at : at + 1]), None)
            is_origin = read_segment_header(segments[at])[1].record == 0
            if is_origin or (period.first and first is not None and first.stamp < start):
                return segments[at:]
        if not self._is_partial:
            record = read_segment_header(segments[0])[1].record + 1
            raise JournalError(
                f"{self._folders[source]} starts at record {record}, which is too late for this "
                "report; restore its archive, or pass --partial"
            )
        return segments

    def _steps(self, source: str, segments: list[Path]) -> Iterator[m.Step]:
        for body in records_in(self._folders[source], segments):
            yield from decode(m.Record, body).steps

    def _check_whole(self) -> None:
        if self.directives and self.directives[0].sequence != 1:
            raise JournalError(f"{self._folders[COORDINATOR]} has lost its first records")
        for change in (each.change for each in self.directives):
            home = change.option_class if isinstance(change, m.SetClass) else change
            if isinstance(home, m.OptionClass | m.MoveClass) and not self._is_partial:
                name = shard_name(home.shard or 0)
                if name not in self.shards:
                    raise InputError(f"the journal of {name} is missing; name its folder too")


def _with_moves(entries: Iterator[Entry]) -> Iterator[tuple[tuple[int, int], Entry]]:
    """Each after its stamp and the last move to arrive, so that a class leaves before it comes."""
    move = 0
    for entry in entries:
        step = entry[1]
        if isinstance(step.command, m.Relayed) and isinstance(step.command.event, m.Handover):
            move = step.command.event.move
        yield (step.stamp, move), entry


def _longest(folders: list[Path]) -> Path:
    def end(folder: Path) -> int:
        segments = all_segments(folder)[-1:]
        before = read_segment_header(segments[0])[1].record
        return before + sum(1 for _ in records_in(folder, segments))

    return max(folders, key=end) if len(folders) > 1 else folders[0]
