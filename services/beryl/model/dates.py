"""Dates are the number YYYYMMDD, and durations are nanoseconds."""

import datetime
import re
from decimal import Decimal
from typing import Final

from beryl.model.errors import InputError

MILLISECOND: Final = 1_000_000
SECOND: Final = 1000 * MILLISECOND
_UNITS: Final = {"h": 3600 * SECOND, "m": 60 * SECOND, "s": SECOND, "ms": MILLISECOND, "us": 1000}


def date_number(day: datetime.date | str) -> int:
    """The number of a date, or of its ISO spelling."""
    if isinstance(day, str):
        try:
            day = datetime.date.fromisoformat(day.strip())
        except ValueError:
            raise InputError(f'"{day}" is not a date; write it as 2027-08-20') from None
    if not isinstance(day, datetime.date):
        raise InputError(f"{day!r:.60} is not a date; write it as text, such as 2027-08-20")
    return day.year * 10_000 + day.month * 100 + day.day


def to_date(number: int) -> datetime.date:
    try:
        return datetime.date(number // 10_000, number // 100 % 100, number % 100)
    except (ValueError, OverflowError):
        raise InputError(f"{number} is not a date of the form YYYYMMDD") from None


def parse_duration(duration: datetime.timedelta | str) -> int:
    if isinstance(duration, datetime.timedelta):
        return duration // datetime.timedelta(microseconds=1) * 1000
    found = re.fullmatch(r"(\d{1,9}(?:\.\d{1,9})?) ?(us|ms|s|m|h)", str(duration).strip().lower())
    if not found:
        raise InputError(f'"{duration}" is not a duration; write it as 100ms or 5s')
    return int(Decimal(found[1]) * _UNITS[found[2]])


def format_duration(nanoseconds: int) -> str:
    unit = next((unit for unit in ("s", "ms") if nanoseconds % _UNITS[unit] == 0), "us")
    return f"{nanoseconds // _UNITS[unit]}{unit}"
