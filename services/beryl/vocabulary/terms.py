"""The words and values that callers pass, and their conversion to the model's numbers."""

import datetime
import operator
from collections.abc import Iterable
from decimal import Decimal
from typing import Literal, SupportsIndex, TypeAlias

from beryl.model.dates import parse_duration
from beryl.model.errors import InputError
from beryl.model.prices import parse_price
from beryl.model.words import number_of

Price: TypeAlias = Decimal | str | int
Date: TypeAlias = datetime.date | str
Duration: TypeAlias = datetime.timedelta | str
Side: TypeAlias = Literal["buy", "sell"]
Right: TypeAlias = Literal["call", "put"]
TimeInForce: TypeAlias = Literal["day", "gtc", "ioc", "fok"]
Origin: TypeAlias = Literal[
    "customer", "pro-customer", "firm", "broker-dealer", "market-maker", "away-market-maker"
]

_PRICES_KEPT = 100_000
_LONGEST_TEXT = 64
_prices: dict[object, int] = {}


class Words(dict[str, int]):
    """The numbers of one enum by word. The usual spelling costs one lookup; others are tidied."""

    def __init__(self, words: dict[int, str], what: str) -> None:
        super().__init__((word, number) for number, word in words.items())
        self._words = words
        self._what = what

    def __missing__(self, word: str) -> int:
        return number_of(word, self._words, self._what)


def price_units(price: Price) -> int:
    # A float may equal a remembered Decimal, and must still be refused.
    units = _prices.get(price) if type(price) in (str, Decimal) else None
    if units is None:
        if len(_prices) >= _PRICES_KEPT:
            _prices.clear()
        units = _prices[price] = parse_price(price)
    return units


def whole(number: SupportsIndex, what: str = "size") -> int:
    try:
        if type(number) is bool:
            raise TypeError
        value = operator.index(number)
    except TypeError:
        raise InputError(f"{what} {number!r} is not a whole number") from None
    if not -(10**15) < value < 10**15:
        raise InputError(f"{what} {value} is out of range")
    return value


def short(text: str, what: str) -> str:
    """Text that can go in a message without making it too large, or impossible to encode."""
    if not isinstance(text, str) or len(text) > _LONGEST_TEXT or not text.isprintable():
        raise InputError(f"{what} {text!r:.80} is not a short line of text")
    return text


def listed(words: Iterable[str] | str) -> list[str]:
    """Text is split at its commas."""
    each = words.split(",") if isinstance(words, str) else words
    return [word.strip() for word in each if word.strip()]


def class_name(underlying: str) -> str:
    return short(underlying, "underlying").upper()


def span(window: Duration) -> int:
    return whole(parse_duration(window), "the window, in nanoseconds,")
