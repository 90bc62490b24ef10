"""Writes what has happened to an order as the fields of an ExecutionReport or a cancel reject."""

from typing import Final

from mypy_extensions import i64

from beryl.fix.codes import ENDINGS, ORIGINS, REJECTIONS, TIMES_IN_FORCE
from beryl.fix.formats import SOH, field, format_timestamp
from beryl.fix.instruments import instrument_fields, leg_fields
from beryl.model import enums as e
from beryl.model.dates import SECOND
from beryl.model.messages import Leg, OrderReport, OrderState
from beryl.model.prices import format_average, format_price
from beryl.model.strategies import is_stock

_LASTS: Final = {value: f"59={code}{SOH}" for code, value in TIMES_IN_FORCE.items()}
_ORIGINS: Final = {value: f"204={code}{SOH}" for code, value in ORIGINS.items()}
# A route changes nothing that FIX reports, and nor does a resubmission.
_TYPES: Final = {
    e.REPORT_KIND_ACCEPTED: "0",
    e.REPORT_KIND_CANCELLED: "4",
    e.REPORT_KIND_REPLACED: "5",
    e.REPORT_KIND_PENDING_CANCEL: "6",
    e.REPORT_KIND_REJECTED: "8",
    e.REPORT_KIND_EXPIRED: "C",
}

_CORRECTIONS: Final = {
    e.REPORT_KIND_NULLIFIED: 1,
    e.REPORT_KIND_ADJUSTED: 2,
    e.REPORT_KIND_REALLOCATED: 2,
}


def is_told(report: OrderReport) -> bool:
    return report.trade_id != 0 or report.kind in _TYPES


def execution_report(report: OrderReport, source: str, part: str = "") -> str:
    """`part` tells apart the several that one report gives."""
    kind, is_trade = report.kind, report.trade_id != 0
    status = _status(report)
    event = f"{source}.{report.sequence or report.request}.{report.stamp // SECOND}{part}"
    if not is_trade:
        names = f"17={event}{SOH}20=0{SOH}150={_TYPES[kind]}{SOH}32=0{SOH}31=0{SOH}"
    elif kind in _CORRECTIONS:
        names = (
            f"17={event}{SOH}20={_CORRECTIONS[kind]}{SOH}19={_fill_id(report)}{SOH}{_trade(report)}"
        )
    else:
        liquidity = "M" if report.resting else "T"
        names = f"17={_fill_id(report)}{SOH}20=0{SOH}{_trade(report)}9730={liquidity}{SOH}"
    if kind == e.REPORT_KIND_REJECTED:
        names += f"103={REJECTIONS.get(report.reason, '0')}{SOH}"
    elif report.reference:
        return _body(report, f"{field(11, report.reference)}{field(41, report.id)}{names}", status)
    return _body(report, f"{field(11, report.id)}{field(41, report.previous_id)}{names}", status)


def status_report(state: OrderState | None, asked: OrderReport) -> str:
    """`asked` is the rejection that answers if there is no such order."""
    if state is None:
        names = f"{field(11, asked.id)}17=0{SOH}20=3{SOH}150=8{SOH}103=5{SOH}"
        return _body(asked, names, "8")
    report = OrderReport(stamp=asked.stamp, order_id=state.order_id, symbol=state.symbol)
    report.side, report.price, report.market = state.side, state.price, state.market
    report.size, report.filled, report.value = state.size, state.filled, state.value
    report.leaves, report.time_in_force = state.leaves, state.time_in_force
    report.origin, status = state.origin, _standing(state)
    return _body(report, f"{field(11, state.id)}17=0{SOH}20=3{SOH}150={status}{SOH}", status)


def cancel_reject(report: OrderReport) -> str:
    named, is_replace = report.named, bool(report.previous_id)
    own, old = (report.id, report.previous_id) if is_replace else (report.reference, report.id)
    if named is None:
        order_id, status = "NONE", "8"
        reason = 1 if report.reason == e.REASON_UNKNOWN_ORDER else 2
    else:
        order_id, status = str(named.order_id), _standing(named)
        reason = 2 if named.status == e.ORDER_STATUS_OPEN else 0
    ids = f"37={order_id}{SOH}{field(11, own)}{field(41, old or 'NONE')}"
    codes = f"39={status}{SOH}434={2 if is_replace else 1}{SOH}102={reason}{SOH}"
    return (
        f"{ids}{codes}60={format_timestamp(report.stamp)}{SOH}{grounds(report.reason, report.text)}"
    )


def grounds(reason: i64, text: str) -> str:
    if reason == 0:
        return ""
    word = e.REASON_WORDS.get(reason, "")
    return field(9210, word) + field(58, f"{word}: {text}" if text else word)


def _body(report: OrderReport, names: str, status: str) -> str:
    symbol, details, filled = report.symbol, report.details, report.filled
    is_strategy = symbol.startswith(("+", "-"))
    is_leg = report.leg
    terms = f"54={2 if report.side == e.SIDE_SELL else 1}{SOH}38={report.size}{SOH}"
    if is_leg:
        terms += f"167=CS{SOH}442=2{SOH}" if is_stock(Leg(1, symbol)) else f"442=2{SOH}"
    elif report.market or (report.price == 0 and not is_strategy):
        terms += "" if report.kind == e.REPORT_KIND_REJECTED else f"40=1{SOH}"
    else:
        terms += f"40=2{SOH}44={format_price(report.price)}{SOH}"
    terms += _LASTS.get(report.time_in_force, "") + _ORIGINS.get(report.origin, "")
    if report.kind != 0:
        terms += f"77=C{SOH}" if report.closing else f"77=O{SOH}"
    if details is not None:
        terms += field(1, details.account) + field(439, details.clearing_firm)
        terms += field(440, details.clearing_account) + field(548, details.cross_id)
        for leg in details.legs if is_leg else []:
            terms += field(654, leg.id if leg.symbol == symbol else "")
    average = format_average(report.value, filled) if filled else "0"
    return (
        f"37={report.order_id or 'NONE'}{SOH}{names}39={status}{SOH}{instrument_fields(symbol)}"
        f"{terms}151={report.leaves}{SOH}14={filled}{SOH}6={average}{SOH}"
        f"60={format_timestamp(report.stamp)}{SOH}{grounds(report.reason, report.text)}"
        + (f"442=3{SOH}{leg_fields(symbol, details)}" if is_strategy else "")
    )


def _trade(report: OrderReport) -> str:
    type = 2 if report.filled >= report.size else 1
    last = f"32={report.last_size}{SOH}31={format_price(report.last_price)}{SOH}"
    return f"150={type}{SOH}{last}{field(30, report.venue)}1003={report.trade_id}{SOH}"


def _fill_id(report: OrderReport) -> str:
    return f"{report.trade_id}{'B' if report.side == e.SIDE_BUY else 'S'}{report.order_id}"


def _status(report: OrderReport) -> str:
    """By the order of precedence that FIX 4.2 gives."""
    if report.cancelling:
        return "6"
    if report.leaves > 0:
        return "1" if report.filled > 0 else "5" if report.kind == e.REPORT_KIND_REPLACED else "0"
    if report.trade_id == 0:
        return _TYPES[report.kind]
    return "2" if report.filled >= report.size else "4"


def _standing(state: OrderState) -> str:
    return ENDINGS.get(state.status, "1" if state.filled > 0 else "0")
