"""The trading days that a report covers."""

import datetime
import re
from typing import NamedTuple

from beryl.directory.calendar import NEW_YORK
from beryl.model.dates import SECOND, date_number, to_date
from beryl.model.errors import InputError

_FORMS = "a day as 2027-01-04, a month as 2027-01, a quarter as 2027Q1, or two of those with .."


class Period(NamedTuple):
    """Dates as numbers, which need not be real days."""

    first: int = 0
    last: int = 99_999_999

    def holds(self, date: int) -> bool:
        return self.first <= date <= self.last


def period_of(text: str) -> Period:
    ends = [_one(each.strip().upper()) for each in text.split("..", 1)]
    if ends[0].first > ends[-1].last:
        raise InputError(f'the period "{text[:60]}" ends before it starts')
    return Period(ends[0].first, ends[-1].last)


def around(date: int, unit: str) -> Period:
    """The day, month or quarter that has the date in it, or else all time."""
    year, month = divmod(date // 100, 100)
    if unit == "quarter":
        first = year * 100 + (month - 1) // 3 * 3 + 1
        return Period(first * 100, (first + 2) * 100 + 31)
    if unit == "month":
        return Period(date // 100 * 100, date // 100 * 100 + 31)
    return Period(date, date) if unit == "day" else Period()


def stamp_of(text: str) -> int:
    """A time with no zone is New York's."""
    try:
        time = datetime.datetime.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f'"{text[:60]}" is not a time such as 2027-01-04T09:30:00') from None
    whole = time.replace(microsecond=0, tzinfo=time.tzinfo or NEW_YORK)
    return int(whole.timestamp()) * SECOND + time.microsecond * 1000


def _one(text: str) -> Period:
    if found := re.fullmatch(r"([0-9]{4})-?Q([1-4])", text):
        return around(int(found[1]) * 10_000 + int(found[2]) * 300 + 1, "quarter")
    if found := re.fullmatch(r"([0-9]{4})[-/](0?[1-9]|1[0-2])", text):
        return around(int(found[1]) * 10_000 + int(found[2]) * 100 + 1, "month")
    if found := re.fullmatch(r"([0-9]{4})[-/]?([0-9]{1,2})[-/]?([0-9]{1,2})", text):
        day = to_date(int(found[1]) * 10_000 + int(found[2]) * 100 + int(found[3]))
        return around(date_number(day), "day")
    raise InputError(f'"{text[:60]}" is not a period; write {_FORMS}')
