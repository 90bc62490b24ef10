"""Turns a change that someone asks for into the complete changes that the directory records."""

import datetime

from beryl.directory import validation
from beryl.directory.calendar import trading_day_from
from beryl.directory.directory import Directory
from beryl.directory.risk_planning import plan_risk
from beryl.model import messages as m
from beryl.model.dates import date_number, to_date
from beryl.model.enums import PORT_ROLE_OPERATOR
from beryl.model.errors import InputError, required, unknown
from beryl.model.settings import check_setting
from beryl.model.symbols import parse_symbol


def plan(directory: Directory, change: m.Change | None, shards: int) -> list[m.Change]:
    """Raises InputError if the change is not allowed. The plan is empty if all is so already."""
    match change:
        case m.SetSetting():
            check_setting(required(change.setting, "setting"))
        case m.SetClass():
            given = required(change.option_class, "class")
            return [m.SetClass(validation.complete_class(directory, given, shards))]
        case m.AddSeries():
            return _add_series(directory, change)
        case m.SetMember():
            member = validation.complete_member(directory, required(change.member, "member"))
            return [m.SetMember(member)]
        case m.SetPort():
            port = required(change.port, "port")
            validation.check_port(directory, port)
            if PORT_ROLE_OPERATOR not in port.roles:
                _keep_an_operator(directory, port.name)
        case m.RemovePort():
            if change.name not in directory.ports:
                raise unknown("port", change.name, directory.ports)
            _keep_an_operator(directory, change.name)
        case m.StartDay():
            return _start_day(directory, change.date)
        case m.OpenTrading():
            if change.underlying:
                validation.listed_class(directory, change.underlying)
            return [*_start_day(directory, 0), change]
        case m.CloseTrading():
            return [] if directory.closed else [change]
        case m.SetClock():
            if change.stamp < directory.stamp:
                raise InputError("the clock cannot go back")
        case m.Takeover():
            raise InputError("only beryl dr promote can make a site take over")
        case _:
            return plan_risk(directory, change)
    return [change]


def _keep_an_operator(directory: Directory, leaving: str) -> None:
    if [p.name for p in directory.ports.values() if PORT_ROLE_OPERATOR in p.roles] == [leaving]:
        raise InputError(f"{leaving} is the only operator port; add another first")


def _add_series(directory: Directory, change: m.AddSeries) -> list[m.Change]:
    validation.listed_class(directory, change.underlying)
    new: dict[str, None] = {}
    for series in map(parse_symbol, change.symbols):
        place = directory.router.find(series.symbol)
        if place is not None and place.series.underlying != change.underlying:
            raise InputError(f"{series.symbol} is listed under {place.series.underlying}")
        if place is None and series.expiry < directory.trading_date:
            day = to_date(directory.trading_date)
            raise InputError(f"{series.symbol} expired before the trading date, {day}")
        if place is None:
            new[series.symbol] = None
    first_id = directory.router.next_series_id()
    return [m.AddSeries(change.underlying, list(new), first_id)] if new else []


def _start_day(directory: Directory, date: int) -> list[m.Change]:
    current = directory.trading_date
    if current and not directory.closed:
        if date not in (0, current):
            raise InputError(f"the trading day {to_date(current)} must be closed first")
        return []
    if not date:
        date = date_number(trading_day_from(to_date(current) + datetime.timedelta(days=1)))
    if date <= current:
        raise InputError(f"the next trading day must come after {to_date(current)}")
    return [m.StartDay(date_number(to_date(date)))]
