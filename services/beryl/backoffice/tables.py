"""A report is a table whose rows come one by one. This writes one, and formats its cells."""

import csv
import datetime
import functools
import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple, TextIO

from beryl.backoffice.period import Period
from beryl.model.dates import SECOND, to_date
from beryl.model.prices import format_price

Row = Sequence[object]

# A spreadsheet may take text that starts with one of these for a formula.
_RISKY = frozenset("=+-@\t\r ")
_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")


@dataclass(frozen=True)
class Query:
    """What a report is to cover. Whatever is empty or zero leaves nothing out."""

    period: Period
    member: str = ""
    order: str = ""
    fill: int = 0
    # Stamps.
    since: int = 0
    until: int = 0
    # The percentage of the volume that designates a firm (Rule 321).
    share: Decimal = Decimal(3)

    def wants(self, mpid: str) -> bool:
        return self.member in ("", mpid)


class Table(NamedTuple):
    columns: Sequence[str]
    rows: Iterable[Row]


def write_table(table: Table, form: str, out: TextIO) -> None:
    """`form` is csv, jsonl or json."""
    if form == "csv":
        writer = csv.writer(out, lineterminator="\n")
        writer.writerow(table.columns)
        for row in table.rows:
            writer.writerow([_inert(e) if type(e) is str and e[:1] in _RISKY else e for e in row])
        return
    out.write('{"rows": [\n' * (form == "json"))
    for index, row in enumerate(table.rows):
        comma = "," * (form == "json" and index > 0)
        out.write(f"{comma}{json.dumps(dict(zip(table.columns, row, strict=True)))}\n")
    out.write("]}\n" * (form == "json"))


def time_of(stamp: int) -> str:
    """In UTC, to the nanosecond."""
    return f"{_second(stamp // SECOND)}.{stamp % SECOND:09d}Z"


@functools.cache
def day_of(date: int) -> str:
    return to_date(date).isoformat()


@functools.lru_cache(100_000)
def money(units: int) -> str:
    return format_price(units)


def price_or_blank(price: int) -> str:
    return money(price) if price else ""


def percent(part: int, whole: int) -> str:
    return f"{Decimal(100 * part) / whole:.2f}" if whole else ""


@functools.lru_cache(64)
def _second(seconds: int) -> str:
    return f"{datetime.datetime.fromtimestamp(seconds, datetime.UTC):%Y-%m-%dT%H:%M:%S}"


def _inert(text: str) -> str:
    return text if _NUMBER.fullmatch(text) else f"'{text}"
