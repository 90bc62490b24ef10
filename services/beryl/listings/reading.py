"""Reads option chain files into one Chain, accounting for every row."""

import datetime
from collections.abc import Iterator, Sequence
from pathlib import Path

from beryl.directory.calendar import today
from beryl.listings.chain import Chain, Listing, Skipped
from beryl.listings.class_files import read_classes
from beryl.listings.rows import Hints, RowError, RowReader
from beryl.listings.table import read_table
from beryl.model.dates import date_number, to_date
from beryl.model.errors import InputError


def read_chains(
    paths: Sequence[Path], date: datetime.date | str | None = None, hints: Hints | None = None
) -> Chain:
    """Several files trade as of the earliest of their dates, so that each loads whole."""
    if not paths:
        raise InputError("no option chain file was given")
    day = None if date is None else to_date(date_number(date))
    stated = {path: found for path in paths if (found := read_classes(path)) is not None}
    files = [_File(path, day, hints or Hints()) for path in paths if path not in stated]
    if not files:
        raise InputError(f"{paths[0]} lists classes and no series; give the file of series too")
    chain = Chain(min(file.date for file in files))
    seen: dict[str, str] = {}
    for file in files:
        chain.skipped += file.skipped
        chain.notes += file.notes
        for where, listing in file.listings:
            symbol = listing.series.symbol
            if symbol in seen:
                chain.skipped.append(Skipped(where, "repeated", f"{symbol} repeats {seen[symbol]}"))
            else:
                seen[symbol] = where
                chain.add(listing)
    for where, name, terms in (each for rows in stated.values() for each in rows):
        if name in chain.classes:
            chain.classes[name].stated = terms
        else:
            detail = f"no file lists a series of {name[:40]!r}"
            chain.skipped.append(Skipped(where, "no series", detail))
    return chain


class _File:
    def __init__(self, path: Path, asked: datetime.date | None, hints: Hints) -> None:
        self.listings: list[tuple[str, Listing]] = []
        self.skipped: list[Skipped] = []
        self.notes: list[str] = []
        table = read_table(path)
        try:
            reader = RowReader(table, hints)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        rows = [(line, row, reader.quote_date(row)) for line, row in table.rows]
        days = {day for _, _, day in rows if day}
        quoted = asked if asked in days else max(days, default=None)
        # Dates that differ may be those of each series' last trade, and then every row counts.
        only = quoted if len(days) > 1 and _is_history(reader, rows) else None
        for line, row, day in rows:
            where = f"{path.name} line {line}"
            if line == table.cut_line:
                self.skipped.append(Skipped(where, "cut short", "the file ends within this row"))
            elif only and day not in (None, only):
                detail = f"it is quoted on {day}, not {only}; --date picks another day"
                self.skipped.append(Skipped(where, "another day", detail))
            elif not reader.starts_group(row):
                self._read_row(where, reader, row)
        self._require_listings(path)
        self.date = asked or quoted or reader.title_date() or self._assume_date(path)
        self._drop_expired()
        self._require_listings(path)
        self.notes += (f"{path.name}: {note}" for note in _assumptions(reader))

    def _read_row(self, where: str, reader: RowReader, row: list[str]) -> None:
        faults: dict[Skipped, None] = {}
        for side in reader.sides(row):
            try:
                self.listings.append((where, reader.listing(row, side)))
            except RowError as error:
                faults[Skipped(where, error.cause, str(error))] = None
        self.skipped += faults

    def _assume_date(self, path: Path) -> datetime.date:
        date = min(today(), to_date(min(each.series.expiry for _, each in self.listings)))
        self.notes.append(f"{path.name} gives no date, so it trades as of {date}; see --date")
        return date

    def _drop_expired(self) -> None:
        day = date_number(self.date)
        for where, listing in self.listings:
            if listing.series.expiry < day:
                detail = f"{listing.series.symbol} expired before {self.date}"
                self.skipped.append(Skipped(where, "expired", detail))
        self.listings = [each for each in self.listings if each[1].series.expiry >= day]

    def _require_listings(self, path: Path) -> None:
        if not self.listings:
            raise InputError("; ".join([f"{path} lists no series", *map(str, self.skipped[:1])]))


def _is_history(reader: RowReader, rows: list[tuple[int, list[str], datetime.date | None]]) -> bool:
    """Whether some series is quoted on two days."""
    first_days: dict[tuple[str, ...], datetime.date] = {}
    return any(
        first_days.setdefault(reader.identity(row), day) != day for _, row, day in rows if day
    )


def _assumptions(reader: RowReader) -> Iterator[str]:
    if reader.in_thousandths:
        yield "its strikes are read as thousandths of a dollar"
    if not reader.has_prices:
        yield "no column gives a bid or an ask"
    if cells := reader.unreadable_prices:
        first = cells[0][:40]
        yield f'{len(cells)} bids or asks are not prices and count as none; first: "{first}"'
