"""The words and values that callers pass, and their conversion to the model's numbers.

It is compiled, so an argument that is to get a clear error of ours is typed loosely.
"""

import datetime
import itertools
import operator
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, Final, Literal, TypeAlias

from beryl.model.dates import parse_duration
from beryl.model.enums import MARKING_WORDS, ORDER_TYPE_MARKET, SIDE_WORDS, TIME_IN_FORCE_WORDS
from beryl.model.errors import InputError
from beryl.model.limits import MAX_LEGS, MAX_STRATEGY_LENGTH
from beryl.model.messages import Leg, NewOrder, Quotes
from beryl.model.prices import parse_price
from beryl.model.strategies import is_strategy, text_of
from beryl.model.words import Words, number_of

Price: TypeAlias = Decimal | str | int
Date: TypeAlias = datetime.date | str
Duration: TypeAlias = datetime.timedelta | str
Side: TypeAlias = Literal["buy", "sell"]
Right: TypeAlias = Literal["call", "put"]
TimeInForce: TypeAlias = Literal["day", "gtc", "ioc", "fok", "aoc", "opg", "sao"]
CrossKind: TypeAlias = Literal["prime", "solicitation", "customer", "qcc"]
Origin: TypeAlias = Literal[
    "customer", "pro-customer", "firm", "broker-dealer", "market-maker", "away-market-maker"
]
Marking: TypeAlias = Literal["long", "short", "short-exempt"]
# A symbol, the text of a strategy, or its legs as (ratio, symbol).
Instrument: TypeAlias = str | Iterable[tuple[int, str]]

_PRICES_KEPT: Final = 100_000
_LONGEST_TEXT: Final = 64
_LARGEST: Final = 1_000_000_000_000_000_000
_prices: Final[dict[object, int]] = {}
SIDES: Final[Any] = Words(SIDE_WORDS, "side")
TIMES_IN_FORCE: Final[Any] = Words(TIME_IN_FORCE_WORDS, "time in force")


def price_units(price: object) -> int:
    # A float may equal a remembered Decimal, and must still be refused.
    units = _prices.get(price) if isinstance(price, (str, Decimal)) else None
    if units is None:
        if len(_prices) >= _PRICES_KEPT:
            _prices.clear()
        units = _prices[price] = parse_price(price)
    return units


def whole(number: Any, what: str = "size") -> int:
    try:
        if type(number) is bool:
            raise TypeError
        value = number if type(number) is int else operator.index(number)
    except TypeError:
        raise InputError(f"{what} {number!r} is not a whole number") from None
    if not -_LARGEST < value < _LARGEST:
        raise InputError(f"{what} {value} is out of range")
    return value


def short(text: object, what: str) -> str:
    """Text that can go in a message without making it too large, or impossible to encode."""
    if not isinstance(text, str) or len(text) > _LONGEST_TEXT or not text.isprintable():
        raise InputError(f"{what} {repr(text)[:80]} is not a short line of text")
    return text


def instrument(given: Any) -> str:
    if isinstance(given, str):
        is_long = _LONGEST_TEXT < len(given) <= MAX_STRATEGY_LENGTH
        return (
            given
            if is_long and is_strategy(given) and given.isprintable()
            else short(given, "symbol")
        )
    try:
        pairs = [(ratio, symbol) for ratio, symbol in itertools.islice(given, MAX_LEGS + 1)]
    except (TypeError, ValueError):
        raise InputError(f"{repr(given)[:80]} is no symbol, nor legs as (ratio, symbol)") from None
    legs = [Leg(whole(ratio, "ratio"), short(symbol, "symbol")) for ratio, symbol in pairs]
    return text_of(legs) or "+"


def marking_of(marking: Any) -> int:
    return 0 if marking is None else number_of(marking, MARKING_WORDS, "marking")


def given_id(given: object) -> str:
    """Empty stands for an id that the client is to make up."""
    return short(given, "id") if given else ""


def plain_order(
    id: object, symbol: object, side: object, size: object, price: object, time_in_force: object
) -> NewOrder:
    order = NewOrder(0, given_id(id), instrument(symbol), SIDES[side], whole(size))
    if price is None:
        order.type = ORDER_TYPE_MARKET
    else:
        order.price = price_units(price)
    order.time_in_force = TIMES_IN_FORCE[time_in_force]
    return order


def bulk_of(sides: list[Any], post_only: bool, marking: int) -> Quotes:
    bulk = Quotes(post_only=post_only, marking=marking)
    for symbol, side, size, price in sides:
        bulk.symbols.append(instrument(symbol))
        bulk.sides.append(SIDES[side])
        bulk.sizes.append(whole(size))
        bulk.prices.append(price_units(price))
    return bulk


def size_and_price(side: Any) -> tuple[Any, Any]:
    if not (isinstance(side, (tuple, list)) and len(side) == 2):
        shown = repr(side)[:60]
        raise InputError(f'a side of a quote is (size, price), as (10, "1.05"), not {shown}')
    return side[0], side[1]


def listed(words: Any) -> list[str]:
    """Text is split at its commas."""
    each = words.split(",") if isinstance(words, str) else words
    return [word.strip() for word in each if word.strip()]


def class_name(underlying: object) -> str:
    return short(underlying, "underlying").upper()


def span(window: Any) -> int:
    return whole(parse_duration(window), "the window, in nanoseconds,")
