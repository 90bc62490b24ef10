"""The exchange-wide settings, with their defaults and the ranges that the rulebook allows."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Final

from beryl.model.dates import format_duration, parse_duration
from beryl.model.errors import InputError, unknown
from beryl.model.limits import MAX_ARM_PERCENT, MAX_COUNT, MAX_SIZE
from beryl.model.messages import Setting
from beryl.model.prices import format_price, parse_price


@dataclass(frozen=True)
class _Rule:
    parse: Callable[[str], int]
    show: Callable[[int], str]
    default: str
    least: str
    most: str


def _parse_count(text: str) -> int:
    digits = text.strip().removesuffix("%")
    if not re.fullmatch(r"\d{1,15}|\d{1,3}([,_]\d{3}){1,4}", digits, re.ASCII):
        raise InputError(f'"{text[:60]}" is not a whole number')
    return int(digits.replace(",", ""))


def _count(default: int, least: int, most: int) -> _Rule:
    return _Rule(_parse_count, str, str(default), str(least), str(most))


def _duration(default: str, least: str, most: str) -> _Rule:
    return _Rule(parse_duration, format_duration, default, least, most)


PRIORITY_WIDTH: Final = "priority-width"
ORDER_SIZE: Final = "order-size"
OPEN_ORDERS: Final = "open-orders"
OPEN_CONTRACTS: Final = "open-contracts"
RPM_ORDERS: Final = "rpm-orders"
RPM_CONTRACTS: Final = "rpm-contracts"
RPM_WINDOW: Final = "rpm-window"
ARM_PERCENT: Final = "arm-percent"
ARM_WINDOW: Final = "arm-window"
LOSS_OF_COMMUNICATION: Final = "loss-of-communication"
RECONNECT_DELAY: Final = "reconnect-delay"

_SIMPLE_LIMITS: Final = {
    ORDER_SIZE: _count(10_000, 1, MAX_SIZE),
    "cross-size": _count(10_000, 1, MAX_SIZE),
    OPEN_ORDERS: _count(30_000, 1, MAX_COUNT),
    OPEN_CONTRACTS: _count(1_000_000, 1, MAX_COUNT),
}
# Rule 519. These are the defaults, and a firm may have values of its own.
FIRM_LIMITS: Final = _SIMPLE_LIMITS | {f"complex-{n}": rule for n, rule in _SIMPLE_LIMITS.items()}

_RULES: Final = {
    # From one tick to the widest differential of Rule 603(b)(4).
    PRIORITY_WIDTH: _Rule(parse_price, format_price, "5.00", "0.01", "5.00"),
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


def _rule(name: str) -> _Rule:
    if name not in _RULES:
        raise unknown("setting", name, _RULES)
    return _RULES[name]
