"""The exchange-wide settings, with their defaults and the ranges that the rulebook allows."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Final

from beryl.model.dates import format_duration, parse_duration
from beryl.model.errors import InputError, unknown
from beryl.model.limits import MAX_ARM_PERCENT, MAX_COUNT, MAX_SIZE
from beryl.model.messages import Setting
from beryl.model.prices import CENT, format_price, parse_price
from beryl.model.words import number_of


@dataclass(frozen=True)
class _Rule:
    parse: Callable[[str], int]
    show: Callable[[int], str]
    default: str
    least: str
    most: str
    step: int = 1


def _parse_count(text: str) -> int:
    digits = text.strip().removesuffix("%")
    if not re.fullmatch(r"\d{1,15}|\d{1,3}([,_]\d{3}){1,4}", digits, re.ASCII):
        raise InputError(f'"{text[:60]}" is not a whole number')
    return int(digits.replace(",", ""))


def _count(default: int, least: int, most: int) -> _Rule:
    return _Rule(_parse_count, str, str(default), str(least), str(most))


def _duration(default: str, least: str, most: str) -> _Rule:
    return _Rule(parse_duration, format_duration, default, least, most)


def _price(default: str, least: str, most: str) -> _Rule:
    return _Rule(parse_price, format_price, default, least, most)


def _cents(default: str, least: str, most: str) -> _Rule:
    return _Rule(parse_price, format_price, default, least, most, CENT)


def _choice(*choices: str) -> _Rule:
    """Each is stored as its place in the list, and the first is the default."""
    words = dict(enumerate(choices))
    parse = partial(number_of, words=words, what="value")
    return _Rule(parse, lambda at: words.get(at, str(at)), choices[0], choices[0], choices[-1])


PRIORITY_WIDTH: Final = "priority-width"
ORDER_SIZE: Final = "order-size"
CROSS_SIZE: Final = "cross-size"
OPEN_ORDERS: Final = "open-orders"
OPEN_CONTRACTS: Final = "open-contracts"
COMPLEX: Final = "complex-"
# In the order in which usage and allowances give them.
OPEN_LIMITS: Final = OPEN_ORDERS, OPEN_CONTRACTS, COMPLEX + OPEN_ORDERS, COMPLEX + OPEN_CONTRACTS
RPM_ORDERS: Final = "rpm-orders"
RPM_CONTRACTS: Final = "rpm-contracts"
RPM_WINDOW: Final = "rpm-window"
ARM_PERCENT: Final = "arm-percent"
ARM_WINDOW: Final = "arm-window"
LOSS_OF_COMMUNICATION: Final = "loss-of-communication"
RECONNECT_DELAY: Final = "reconnect-delay"
VALID_WIDTH: Final = "valid-width"
MVP: Final = "mvp"
PUT_VARIANCE: Final = "put-variance"
PRIME_TIMER: Final = "prime-timer"
IMBALANCE_TIMER: Final = "imbalance-timer"
ROUTE_TIMER: Final = "route-timer"
IMBALANCE_ROUNDS: Final = "imbalance-rounds"
EXPANDED_RANGE: Final = "expanded-range"
QUALITY_RANGE: Final = "quality-range"
REOPEN_DELAY: Final = "reopen-delay"
MANUAL_REOPEN_DELAY: Final = "manual-reopen-delay"
ROUTE_TIMEOUT: Final = "route-timeout"
BROKER_FILL: Final = "simulated-broker-fill"
BROKER_DELAY: Final = "simulated-broker-delay"
BROKER_REJECTS: Final = "simulated-broker-rejects"
HOURS: Final = "hours"
SPREAD_VARIANCE: Final = "spread-variance"
PARITY_VARIANCE: Final = "parity-variance"
MPC: Final = "mpc"
MSPP: Final = "mspp"
CMOM: Final = "cmom"
IIP: Final = "iip"
URIP: Final = "urip"
RIP: Final = "rip"
COMPLEX_TIMER: Final = "complex-timer"
CLEP_TIMER: Final = "clep-timer"
PORT_RATE: Final = "port-rate"
ALWAYS_OPEN: Final = 0
CALENDAR: Final = 1

_SIMPLE_LIMITS: Final = {
    ORDER_SIZE: _count(10_000, 1, MAX_SIZE),
    CROSS_SIZE: _count(10_000, 1, MAX_SIZE),
    OPEN_ORDERS: _count(30_000, 1, MAX_COUNT),
    OPEN_CONTRACTS: _count(1_000_000, 1, MAX_COUNT),
}
# Rule 519. These are the defaults, and a firm may have values of its own.
FIRM_LIMITS: Final = _SIMPLE_LIMITS | {COMPLEX + n: rule for n, rule in _SIMPLE_LIMITS.items()}

# Members are told when one of these changes.
RISK_SETTINGS: Final = {
    **FIRM_LIMITS,
    # Rule 519A(b).
    RPM_ORDERS: _count(1_000_000, 1, MAX_COUNT),
    RPM_CONTRACTS: _count(10_000_000, 1, MAX_COUNT),
    RPM_WINDOW: _duration("1s", "1s", "10s"),
    # Rule 612: the default may not be below 100%.
    ARM_PERCENT: _count(105, 100, MAX_ARM_PERCENT),
    ARM_WINDOW: _duration("1s", "1ms", "15s"),
    # Rule 519C.
    LOSS_OF_COMMUNICATION: _duration("1s", "1s", "10s"),
    RECONNECT_DELAY: _duration("1s", "1s", "10s"),
}

_RULES: Final = {
    **RISK_SETTINGS,
    PORT_RATE: _count(500_000, 100, MAX_COUNT),
    # From one tick to the widest differential of Rule 603(b)(4).
    PRIORITY_WIDTH: _price("5.00", "0.01", "5.00"),
    VALID_WIDTH: _price("5.00", "0.01", "5.00"),
    # Rule 515(c)(1).
    MVP: _count(5, 1, 5),
    PUT_VARIANCE: _price("0.10", "0.00", "1.00"),
    # Rule 515A(a)(2)(i).
    PRIME_TIMER: _duration("100ms", "100ms", "1s"),
    # Rule 503(f).
    IMBALANCE_TIMER: _duration("500ms", "1ms", "3s"),
    ROUTE_TIMER: _duration("250ms", "1ms", "1s"),
    IMBALANCE_ROUNDS: _count(3, 1, 3),
    EXPANDED_RANGE: _count(100, 0, 1000),
    QUALITY_RANGE: _count(100, 0, 1000),
    REOPEN_DELAY: _duration("5s", "1ms", "300s"),
    MANUAL_REOPEN_DELAY: _duration("20s", "1ms", "300s"),
    ROUTE_TIMEOUT: _duration("2s", "100ms", "60s"),
    BROKER_FILL: _count(100, 0, 100),
    BROKER_DELAY: _duration("0s", "0s", "300s"),
    BROKER_REJECTS: _choice("off", "on"),
    # Rules 532(b), 518.01(g) and 518.06.
    SPREAD_VARIANCE: _cents("0.10", "0.00", "1.00"),
    PARITY_VARIANCE: _cents("0.10", "0.00", "0.50"),
    MPC: _cents("0.25", "0.00", "1.00"),
    MSPP: _cents("2.50", "0.00", "25.00"),
    CMOM: _cents("2.50", "0.00", "2.50"),
    # Rule 518.03, and 518(d)(3) and (e).
    IIP: _count(60, 0, 100),
    URIP: _count(60, 0, 100),
    RIP: _count(80, 0, 100),
    COMPLEX_TIMER: _duration("100ms", "1ms", "500ms"),
    CLEP_TIMER: _duration("100ms", "100ms", "5s"),
    HOURS: _choice("always-open", "calendar", "calendar-and-feed"),
}


def default_settings() -> dict[str, int]:
    return {name: rule.parse(rule.default) for name, rule in _RULES.items()}


def parse_setting(name: str, text: str) -> Setting:
    name = name.strip().lower().replace("_", "-")
    return Setting(name, _rule(name).parse(text))


def show_setting(setting: Setting) -> str:
    return _rule(setting.name).show(setting.value)


def check_setting(setting: Setting) -> None:
    rule = _rule(setting.name)
    if not rule.parse(rule.least) <= setting.value <= rule.parse(rule.most):
        allowed = f"from {rule.least} to {rule.most}"
        raise InputError(f"{setting.name} must be {allowed}, not {show_setting(setting)}")
    if setting.value % rule.step:
        raise InputError(f"{setting.name} must be a multiple of {rule.show(rule.step)}")


def _rule(name: str) -> _Rule:
    if name not in _RULES:
        raise unknown("setting", name, _RULES)
    return _RULES[name]
