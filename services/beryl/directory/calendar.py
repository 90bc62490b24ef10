"""Trading days and New York time."""

import datetime
import functools
from collections.abc import Container
from typing import NamedTuple
from zoneinfo import ZoneInfo

from beryl.model.dates import SECOND

NEW_YORK = ZoneInfo("America/New_York")
_EPOCH = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC)
_SATURDAY = 5


class Hours(NamedTuple):
    """The stamps of one trading day."""

    pre_open: int
    open: int
    regular_close: int
    late_close: int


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
    return _stamp(day, 9, 30)


@functools.lru_cache(maxsize=16)
def hours_of(day: datetime.date) -> Hours:
    close = 13 if day in _holidays("half_day") else 16
    return Hours(_stamp(day, 7, 30), opening_stamp(day), _stamp(day, close), _stamp(day, close, 15))


def _stamp(day: datetime.date, hour: int, minute: int = 0) -> int:
    moment = datetime.datetime.combine(day, datetime.time(hour, minute), NEW_YORK)
    return int(moment.timestamp()) * SECOND


@functools.cache
def _holidays(category: str = "public") -> Container[datetime.date]:
    import holidays  # It is slow to import, and most programs never change the day.

    return holidays.financial_holidays("NYSE", categories=(category,))
