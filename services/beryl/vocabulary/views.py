"""Turns the model's messages into the records that callers get."""

import dataclasses
import datetime
from decimal import Decimal
from typing import Any

from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.dates import format_duration, parse_duration, to_date
from beryl.model.prices import format_average, to_decimal
from beryl.model.settings import show_setting
from beryl.model.strategies import is_strategy
from beryl.model.words import word
from beryl.vocabulary.market_views import price_or_none
from beryl.vocabulary.records import (
    Gauge,
    OptionClass,
    Order,
    Report,
    Series,
)
from beryl.vocabulary.site_views import site_of

_NO_DETAILS = m.Details()


def reports_of(source: str, report: m.Report) -> list[Report]:
    if isinstance(report, m.OrderReport):
        return [_order_report(source, report)]
    if isinstance(report, m.QuotesCancelled):
        return _quote_reports(source, report)
    if isinstance(report, m.Notice):
        return [_notice(source, report)]
    return []


def order_of(state: m.OrderState) -> Order:
    return Order(
        state.id,
        state.order_id,
        state.symbol,
        word(e.SIDE_WORDS, state.side),
        word(e.INTEREST_KIND_WORDS, state.interest),
        word(e.ORDER_STATUS_WORDS, state.status),
        word(e.TIME_IN_FORCE_WORDS, state.time_in_force),
        word(e.ORIGIN_WORDS, state.origin),
        price_or_none(state.price, not state.market and is_strategy(state.symbol)),
        price_or_none(state.book_price, state.booked),
        price_or_none(state.display_price, state.booked),
        state.size,
        state.filled,
        state.leaves,
        state.routed,
        state.post_only,
        state.dnr,
        state.attributable,
        state.closing,
    )


def series_of(series: m.Series) -> Series:
    return Series(
        series.symbol,
        series.underlying,
        series.root,
        to_date(series.expiry),
        word(e.RIGHT_WORDS, series.right),
        to_decimal(series.strike),
        series.closing_only,
    )


def class_of(options: m.OptionClass) -> OptionClass:
    return OptionClass(
        options.underlying,
        word(e.TICK_TABLE_WORDS, options.ticks),
        word(e.ALLOCATION_WORDS, options.allocation),
        tuple(word(e.OVERLAY_WORDS, overlay) for overlay in options.overlays),
        options.plmm,
        options.min_quote or 0,
        word(e.STYLE_WORDS, options.style),
        options.shard or 0,
        word(e.CLOSE_WORDS, options.close),
        "cash" if options.style == e.STYLE_EUROPEAN else "physical",
        bool(options.complex_auctions),
        options.derived_orders,
        options.legging,
    )


def gauge_of(gauge: m.Gauge) -> Gauge:
    return Gauge(
        word(e.PROTECTION_WORDS, gauge.protection),
        gauge.subject,
        gauge.scope,
        gauge.name,
        gauge.used,
        gauge.limit,
        datetime.timedelta(microseconds=int(gauge.window) // 1000) if gauge.window else None,
        word(e.RPM_ACTION_WORDS, gauge.action),
        gauge.engaged,
    )


def plain_gauge(gauge: Gauge) -> dict[str, Any]:
    window = format_duration(parse_duration(gauge.window)) if gauge.window else None
    return dataclasses.asdict(gauge) | {"window": window}


def status_of(status: m.ExchangeStatus) -> dict[str, Any]:
    return {
        "trading_date": to_date(status.trading_date).isoformat(),
        "sources": [
            source.fields() | {"following": {at.source: at.sequence for at in source.following}}
            for source in status.sources
        ],
        "classes": [
            {
                "underlying": each.option_class.underlying,
                "shard": each.option_class.shard,
                "state": word(e.TRADING_STATE_WORDS, each.state),
                "series": each.series,
                "luld": each.luld,
            }
            for each in status.classes
            if each.option_class is not None
        ],
        "members": [
            member.fields() | {"role": word(e.ROLE_WORDS, member.role)} for member in status.members
        ],
        "ports": [
            {
                "name": port.name,
                "mpid": port.mpid,
                "roles": [word(e.PORT_ROLE_WORDS, role) for role in port.roles],
                "allow": port.allow,
                "firms": port.firms,
                "type": word(e.PORT_TYPE_WORDS, port.type or e.PORT_TYPE_FULL),
            }
            for port in status.ports
        ],
        "settings": {setting.name: show_setting(setting) for setting in status.settings},
        "groups": [group.fields() for group in status.groups],
        "risk": [plain_gauge(gauge_of(each)) for each in status.gauges],
        "site": None if status.site is None else site_of(status.site),
    }


def _order_report(source: str, report: m.OrderReport) -> Report:
    is_net, details = is_strategy(report.symbol), report.details or _NO_DETAILS
    has_price = report.size > 0 and not report.market
    return Report(
        word(e.REPORT_KIND_WORDS, report.kind),
        source,
        report.sequence,
        report.stamp,
        report.id,
        report.symbol,
        word(e.SIDE_WORDS, report.side),
        word(e.INTEREST_KIND_WORDS, report.interest),
        report.order_id,
        price_or_none(report.price, is_net and has_price),
        report.size,
        report.filled,
        report.leaves,
        report.last_size,
        price_or_none(report.last_price, is_net and report.trade_id != 0),
        report.trade_id,
        report.resting,
        report.previous_id,
        word(e.REASON_WORDS, report.reason),
        report.text,
        venue=report.venue,
        mpid=report.mpid,
        average_price=Decimal(format_average(report.value, report.filled))
        if report.filled
        else None,
        origin=word(e.ORIGIN_WORDS, report.origin),
        closing=report.closing,
        condition=word(e.CONDITION_WORDS, report.condition),
        account=details.account,
        clearing_firm=details.clearing_firm,
        clearing_account=details.clearing_account,
    )


def _quote_reports(source: str, report: m.QuotesCancelled) -> list[Report]:
    return [
        Report(
            "expired" if report.reason == e.REASON_END_OF_DAY else "cancelled",
            source,
            report.sequence,
            report.stamp,
            symbol=symbol,
            side=word(e.SIDE_WORDS, side),
            interest="quote",
            last_size=size,
            mpid=report.mpid,
            reason=word(e.REASON_WORDS, report.reason),
        )
        for symbol, side, size in zip(report.symbols, report.sides, report.sizes, strict=True)
    ]


def _notice(source: str, notice: m.Notice) -> Report:
    return Report(
        "notice",
        source,
        notice.sequence,
        notice.stamp,
        symbol=notice.symbol,
        side=word(e.SIDE_WORDS, notice.side),
        reason=word(e.NOTICE_KIND_WORDS, notice.kind),
        text=notice.text,
        subject=notice.subject,
        underlying=notice.underlying,
        author=notice.author,
        mpid=notice.mpid,
    )
