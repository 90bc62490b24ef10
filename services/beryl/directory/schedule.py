"""The changes that the calendar makes, when the setting `hours` gives it charge of the day."""

import datetime
from collections.abc import Iterator

from beryl.directory.calendar import hours_of, to_time, trading_day_from
from beryl.directory.directory import Directory
from beryl.model import messages as m
from beryl.model.dates import date_number, to_date
from beryl.model.enums import TRADING_STATE_CLOSED
from beryl.model.settings import ALWAYS_OPEN, CALENDAR, HOURS


def due_changes(directory: Directory, now: int) -> Iterator[m.Change]:
    """Apply each before taking the next. They follow from the time, so none can be missed."""
    if directory.settings[HOURS] == ALWAYS_OPEN or not directory.trading_date:
        return
    if not directory.closed and now >= hours_of(to_date(directory.trading_date)).late_close:
        yield m.CloseTrading()
    if directory.closed:
        day = trading_day_from(to_time(now).date())
        is_due = hours_of(day).pre_open <= now < hours_of(day).late_close
        if not is_due or date_number(day) <= directory.trading_date:
            return
        yield m.StartDay(date_number(day))
    hours = hours_of(to_date(directory.trading_date))
    if now >= hours.regular_close and not directory.regular_closed:
        yield m.CloseTrading(regular_only=True)
    if now >= hours.open and directory.settings[HOURS] == CALENDAR:
        for name in [each for each in directory.classes if each not in directory.open_classes]:
            if directory.state_of(name) != TRADING_STATE_CLOSED:
                yield m.OpenTrading(name)


def moments_until(directory: Directory, target: int) -> Iterator[int]:
    """The stops that a manual clock must make, the last being `target`."""
    start = directory.stamp
    if directory.settings[HOURS] != ALWAYS_OPEN and start:
        day = trading_day_from(to_time(start).date())
        while hours_of(day).pre_open < target:
            yield from (moment for moment in hours_of(day) if start < moment < target)
            day = trading_day_from(day + datetime.timedelta(days=1))
    yield target
