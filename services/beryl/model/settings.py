"""The exchange-wide settings, with their defaults and the ranges that the rulebook allows."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Final

from beryl.model.errors import InputError, unknown
from beryl.model.messages import Setting
from beryl.model.prices import format_price, parse_price


@dataclass(frozen=True)
class _Rule:
    parse: Callable[[str], int]
    show: Callable[[int], str]
    default: str
    least: str
    most: str


PRIORITY_WIDTH: Final = "priority-width"

_RULES: Final = {
    # From one tick to the widest differential of Rule 603(b)(4).
    PRIORITY_WIDTH: _Rule(parse_price, format_price, "5.00", "0.01", "5.00"),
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
