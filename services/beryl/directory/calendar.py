"""Trading days and New York time."""

import datetime
import functools
from collections.abc import Container
from zoneinfo import ZoneInfo

from beryl.model.dates import SECOND

NEW_YORK = ZoneInfo("America/New_York")
_EPOCH = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC)
_SATURDAY = 5


def trading_day_from(day: datetime.date) -> datetime.date:
    """That day if the market trades on it, or else the next on which it does."""
    while day.weekday() >= _SATURDAY or day in _holidays():
        day += datetime.timedelta(days=1)
    return day


def today() -> datetime.date:
    return datetime.datetime.now(NEW_YORK).date()


def to_time(stamp: int) -> datetime.datetime:
    return (_EPOCH + datetime.timedelta(microseconds=stamp // 1000)).astimezone(NEW_YORK)


def opening_stamp(day: datetime.date) -> int:
    opening = datetime.datetime.combine(day, datetime.time(9, 30), NEW_YORK)
    return int(opening.timestamp()) * SECOND


@functools.cache
def _holidays() -> Container[datetime.date]:
    import holidays  # It is slow to import, and most programs never change the day.

    return holidays.financial_holidays("NYSE")
