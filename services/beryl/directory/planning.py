"""Turns a change that someone asks for into the complete changes that the directory records."""

import datetime

from beryl.directory import validation
from beryl.directory.calendar import trading_day_from
from beryl.directory.directory import Directory
from beryl.directory.risk_planning import plan_risk
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.dates import date_number, to_date
from beryl.model.errors import InputError, required, unknown
from beryl.model.settings import ALWAYS_OPEN, HOURS, check_setting
from beryl.model.symbols import parse_symbol
from beryl.model.words import one_of


def plan(directory: Directory, change: m.Change | None, shards: int) -> list[m.Change]:
    """Raises InputError if the change is not allowed. The plan is empty if all is so already."""
    match change:
        case m.SetSetting():
            check_setting(required(change.setting, "setting"))
        case m.SetClass():
            given = required(change.option_class, "class")
            return [m.SetClass(validation.complete_class(directory, given, shards))]
        case m.MoveClass():
            return _move(directory, change, shards)
        case m.SetShards():
            raise InputError("a shard is added in the config file, or by moving a class to it")
        case m.AddSeries():
            return _add_series(directory, change)
        case m.SetMember():
            member = validation.complete_member(directory, required(change.member, "member"))
            return [m.SetMember(member)]
        case m.SetPort():
            port = required(change.port, "port")
            validation.check_port(directory, port)
            if e.PORT_ROLE_OPERATOR not in port.roles:
                _keep_an_operator(directory, port.name)
        case m.SetFees():
            validation.check_fees(change)
        case m.RemovePort():
            if change.name not in directory.ports:
                raise unknown("port", change.name, directory.ports)
            _keep_an_operator(directory, change.name)
        case m.SetClosingOnly():
            return [_closing_only(directory, change)]
        case m.StartDay():
            return _start_day(directory, change.date)
        case m.OpenTrading():
            _check_scope(directory, change.underlying)
            return [*_start_day(directory, 0), change]
        case m.CloseTrading():
            return [] if directory.closed else [change]
        case m.UnderlyingStatus():
            return _underlying_status(directory, change)
        case m.SetManualHalt():
            _check_scope(directory, change.underlying)
            if change.underlying and not change.halted and "" in directory.halts.manual:
                raise InputError("every class has been halted at once; resume them all")
        case m.SetClock():
            if change.stamp < directory.stamp:
                raise InputError("the clock cannot go back")
        case m.Takeover():
            raise InputError("only beryl dr promote can make a site take over")
        case _:
            return plan_risk(directory, change)
    return [change]


def _move(directory: Directory, change: m.MoveClass, shards: int) -> list[m.Change]:
    source = validation.listed_class(directory, change.underlying).shard or 0
    validation.check_shard(change.shard, shards)
    move = m.MoveClass(change.underlying, change.shard, source, directory.last_move + 1)
    return [] if change.shard == source else [move]


def _keep_an_operator(directory: Directory, leaving: str) -> None:
    if [p.name for p in directory.ports.values() if e.PORT_ROLE_OPERATOR in p.roles] == [leaving]:
        raise InputError(f"{leaving} is the only operator port; add another first")


def _check_scope(directory: Directory, underlying: str) -> None:
    if underlying:
        validation.listed_class(directory, underlying)


def _underlying_status(directory: Directory, status: m.UnderlyingStatus) -> list[m.Change]:
    """The feed opens a class that is waiting for it, but never starts a day."""
    _check_scope(directory, status.underlying)
    event = one_of(status.event, e.UNDERLYING_EVENT_WORDS, "underlying event")
    if event == e.UNDERLYING_EVENT_OPEN:
        return [] if directory.closed else [m.OpenTrading(status.underlying)]
    if not status.underlying and event not in (e.UNDERLYING_EVENT_HALT, e.UNDERLYING_EVENT_RESUME):
        raise InputError(f"{e.UNDERLYING_EVENT_WORDS[event]} needs an underlying")
    return [status]


def _closing_only(directory: Directory, change: m.SetClosingOnly) -> m.Change:
    validation.listed_class(directory, change.underlying)
    named = [directory.router.place_of(symbol).series for symbol in change.symbols]
    for series in named:
        if series.underlying != change.underlying:
            raise InputError(f"{series.symbol} is listed under {series.underlying}")
    symbols = [series.symbol for series in named or directory.series[change.underlying]]
    return m.SetClosingOnly(change.underlying, symbols, change.closing_only)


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
    if current and directory.settings[HOURS] != ALWAYS_OPEN:
        raise InputError("the calendar starts each day; set hours to always-open to do it yourself")
    if not date:
        date = date_number(trading_day_from(to_date(current) + datetime.timedelta(days=1)))
    if date <= current:
        raise InputError(f"the next trading day must come after {to_date(current)}")
    return [m.StartDay(date_number(to_date(date)))]
