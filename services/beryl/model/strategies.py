"""Strategies as text, such as "+1 SYMBOL -2 SYMBOL", and which ones may trade (Rule 518(a)(5))."""

import math
import re
from typing import Final

from beryl.model.enums import RIGHT_CALL
from beryl.model.errors import InputError
from beryl.model.limits import MAX_LEGS, MAX_RATIO, MAX_STRATEGY_LENGTH
from beryl.model.messages import Leg
from beryl.model.symbols import canonical, parse_symbol

SHARES_PER_LOT: Final = 100

_RATIO: Final = re.compile(r"(?:^|[\s,])\s*([+-][0-9]{1,18})\s+")
# An underlying's name is no longer than this, and an OCC symbol is longer.
_LONGEST_STOCK: Final = 12
_WIDEST_RATIO: Final = 3
_MOST_PER_LOT: Final = 8


def is_strategy(symbol: str) -> bool:
    return symbol.lstrip().startswith(("+", "-"))


def is_stock(leg: Leg) -> bool:
    return len(leg.symbol) <= _LONGEST_STOCK


def text_of(legs: list[Leg]) -> str:
    return " ".join(
        [f"{'-' if leg.ratio < 0 else '+'}{abs(leg.ratio)} {leg.symbol}" for leg in legs]
    )


def legs_of(text: str) -> list[Leg]:
    """In the order in which they are written."""
    if len(text) > MAX_STRATEGY_LENGTH:
        raise InputError(f"a strategy is written in at most {MAX_STRATEGY_LENGTH} characters")
    before, *parts = _RATIO.split(text.strip())
    if before or not parts:
        raise InputError(f'"{text[:60]}" is not a strategy such as "+1 SYMBOL -1 SYMBOL"')
    pairs = zip(parts[::2], parts[1::2], strict=True)
    return [Leg(int(ratio), canonical(name.strip(", "))) for ratio, name in pairs]


def reverse(legs: list[Leg]) -> list[Leg]:
    return [Leg(-leg.ratio, leg.symbol) for leg in legs]


def contracts_in(legs: list[Leg]) -> int:
    """The option contracts in one of the strategy."""
    return sum([abs(leg.ratio) for leg in legs if not is_stock(leg)])


def in_order(legs: list[Leg]) -> list[Leg]:
    """By expiry, right and strike, with any stock last. Raises InputError if they cannot trade."""
    if not 2 <= len(legs) <= MAX_LEGS:
        raise InputError(f"a strategy has 2 to {MAX_LEGS} legs, not {len(legs)}")
    if len({leg.symbol for leg in legs}) < len(legs):
        raise InputError("a strategy names each leg once")
    sizes: list[int] = [abs(leg.ratio) for leg in legs]
    if min(sizes) == 0 or max(sizes) > MAX_RATIO:
        raise InputError(f"the ratio of each leg is from 1 to {MAX_RATIO}")
    if math.gcd(*sizes) > 1:
        raise InputError("the ratios must be in lowest terms")
    options = sorted([leg for leg in legs if not is_stock(leg)], key=_place)
    stocks = [leg for leg in legs if is_stock(leg)]
    if len(stocks) > 1:
        raise InputError(f'"{stocks[1].symbol}" is no OCC symbol, and only one leg can be stock')
    sizes = [abs(leg.ratio) for leg in options]
    if max(sizes) > _WIDEST_RATIO * min(sizes):
        raise InputError(f"the options' ratios must be within 1:{_WIDEST_RATIO}")
    for stock in stocks:
        if max(sizes) > _MOST_PER_LOT * abs(stock.ratio):
            raise InputError(f"an option leg is at most {_MOST_PER_LOT} contracts for each lot")
        if not any(_offsets(leg, stock) for leg in options):
            raise InputError("an option leg must be on the other side of the market from the stock")
    return options + stocks


def _place(leg: Leg) -> tuple[int, int, int, str]:
    series = parse_symbol(leg.symbol)
    return series.expiry, series.right, series.strike, series.root


def _offsets(option: Leg, stock: Leg) -> bool:
    is_same_way = (option.ratio > 0) == (stock.ratio > 0)
    return is_same_way != (parse_symbol(option.symbol).right == RIGHT_CALL)
