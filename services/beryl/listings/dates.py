"""Reads dates as spreadsheets and vendors spell them."""

import calendar
import datetime
import re
from collections.abc import Iterable

from beryl.model.errors import InputError

MONTH_FIRST, DAY_FIRST = "mdy", "dmy"

_MONTHS = {
    name: n
    for n, name in enumerate(
        ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"], 1
    )
}
_MONTH = rf"(?P<m>{'|'.join(_MONTHS)})[a-z]*\.?"
_DAY = r"(?P<d>\d{1,2})(?:st|nd|rd|th)?"
_YEAR = r"'?(?P<y>\d{4}|\d{2})(?![\d:])"
_SPELLINGS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"(?<!\d)(?P<y>\d{4})[-/.] ?(?P<m>\d{1,2})[-/.] ?(?P<d>\d{1,2})(?!\d)",
        rf"(?<!\d)(?P<y>\d{{4}})[-/ ]{_MONTH}[-/ ]{_DAY}(?!\d)",
        rf"(?<![\d:]){_DAY}[-/. ]*{_MONTH}[-/, ]*{_YEAR}",
        rf"\b{_MONTH}[-/ ]*{_DAY}[-/, ]+{_YEAR}",
        r"^(?P<y>20\d\d)(?P<m>\d\d)(?P<d>\d\d)(?!\d)",
    )
]
_NUMERIC = re.compile(r"(?<![\d.])(\d{1,2})([-/.]) ?(\d{1,2})\2 ?(\d{4}|\d{2})(?!\d)")
_FRIDAY_EXPIRIES_FROM = datetime.date(2015, 2, 1)
_SERIAL_START = datetime.date(1899, 12, 30)


def parse_date(cell: str, order: str, what: str) -> datetime.date:
    try:
        day = find_date(cell, order) or _counted(cell)
    except ValueError:
        day = None
    if day is None:
        raise InputError(f'{what} "{cell[:40]}" is not a date')
    return day


def find_date(text: str, order: str) -> datetime.date | None:
    """The first date in some text. Raises ValueError if it names a day that does not exist."""
    for spelling in _SPELLINGS:
        if found := spelling.search(text):
            month = _MONTHS.get(found["m"].lower()) or int(found["m"])
            return _date(found["y"], month, int(found["d"]))
    if found := _NUMERIC.search(text):
        first, second = int(found[1]), int(found[3])
        return _date(found[4], *((second, first) if order == DAY_FIRST else (first, second)))
    return None


def spelled_date(text: str) -> datetime.date | None:
    """The date that some text starts with, if its month is a word."""
    starts = re.match(rf"(\d{{1,2}}[- ])?{_MONTH}[- ]\d", text, re.IGNORECASE)
    return _try(text, MONTH_FIRST) if starts else None


def lacks_year(cell: str) -> bool:
    return re.fullmatch(rf"{_MONTH} {_DAY}", cell, re.IGNORECASE) is not None


def date_order(expiries: set[str], others: Iterable[str], known: set[datetime.date]) -> str:
    """Whether dates such as 01/02/2024 put the month or the day first.

    The order wins that makes more of them real dates, then that agrees with more of the `known`
    expiries, then that has fewer options expire at a weekend. Dots mean that the day is first.
    """
    numeric = sorted(cell for cell in {*expiries, *others} if _NUMERIC.search(cell))
    readings = {
        order: [_try(cell, order) for cell in numeric] for order in (MONTH_FIRST, DAY_FIRST)
    }
    if readings[MONTH_FIRST] == readings[DAY_FIRST]:
        return MONTH_FIRST

    def score(order: str) -> tuple[int, int, bool, int]:
        days = {cell: day for cell, day in zip(numeric, readings[order], strict=True) if day}
        dotted = order == DAY_FIRST and all(cell.count(".") >= 2 for cell in numeric)
        possible = sum(_may_expire_on(days[cell]) for cell in expiries & days.keys())
        return len(days), len(known.intersection(days.values())), dotted, possible

    if score(MONTH_FIRST) == score(DAY_FIRST):
        example = next(c for c in numeric if _try(c, MONTH_FIRST) != _try(c, DAY_FIRST))
        raise InputError(f'"{example}" could have the month or the day first; give --date-order')
    return max(readings, key=score)


def _may_expire_on(day: datetime.date) -> bool:
    return day.weekday() <= (calendar.SATURDAY if day < _FRIDAY_EXPIRIES_FROM else calendar.FRIDAY)


def _try(cell: str, order: str) -> datetime.date | None:
    try:
        return find_date(cell, order)
    except ValueError:
        return None


def _date(year: str, month: int, day: int) -> datetime.date:
    return datetime.date(int(year) + (2000 if len(year) == 2 else 0), month, day)


def _counted(cell: str) -> datetime.date | None:
    """A spreadsheet's day number, YYMMDD, or Unix time in any unit from seconds to nanoseconds."""
    found = re.fullmatch(r"([0-9]+)([.,][0-9]*)?", cell)
    digits = found[1] if found else ""
    if len(digits) == 5:
        return _SERIAL_START + datetime.timedelta(days=int(digits))
    if len(digits) == 6:
        return _date(digits[:2], int(digits[2:4]), int(digits[4:]))
    if len(digits) in (10, 13, 16, 19):
        return datetime.datetime.fromtimestamp(int(digits[:10]), datetime.UTC).date()
    return None
