"""The common spreads, as legs. Buying one buys its long form; sell it for the short.

Each takes the root of the option symbols, which is usually the underlying.
"""

from beryl.model import enums as e
from beryl.model.dates import date_number
from beryl.model.symbols import make_symbol, root_of
from beryl.model.words import number_of
from beryl.vocabulary.records import Leg
from beryl.vocabulary.terms import Date, Price, Right, class_name, price_units

__all__ = [
    "butterfly",
    "buy_write",
    "calendar",
    "iron_condor",
    "married_put",
    "straddle",
    "strangle",
    "vertical",
]


def vertical(root: str, expiry: Date, right: Right, bought: Price, sold: Price) -> list[Leg]:
    return [_leg(1, root, expiry, right, bought), _leg(-1, root, expiry, right, sold)]


def calendar(root: str, near: Date, far: Date, right: Right, strike: Price) -> list[Leg]:
    """Sells the near expiry, and buys the far one."""
    return [_leg(-1, root, near, right, strike), _leg(1, root, far, right, strike)]


def butterfly(
    root: str, expiry: Date, right: Right, low: Price, middle: Price, high: Price
) -> list[Leg]:
    strikes = (1, low), (-2, middle), (1, high)
    return [_leg(ratio, root, expiry, right, strike) for ratio, strike in strikes]


def straddle(root: str, expiry: Date, strike: Price) -> list[Leg]:
    return strangle(root, expiry, strike, strike)


def strangle(root: str, expiry: Date, put: Price, call: Price) -> list[Leg]:
    return [_leg(1, root, expiry, "put", put), _leg(1, root, expiry, "call", call)]


def iron_condor(
    root: str, expiry: Date, lowest: Price, put: Price, call: Price, highest: Price
) -> list[Leg]:
    """Buys the two inner strikes and sells the wings, for a debit."""
    return vertical(root, expiry, "put", put, lowest) + vertical(
        root, expiry, "call", call, highest
    )


def buy_write(underlying: str, expiry: Date, strike: Price) -> list[Leg]:
    """Buys 100 shares, and sells a call."""
    return [Leg(1, class_name(underlying)), _leg(-1, underlying, expiry, "call", strike)]


def married_put(underlying: str, expiry: Date, strike: Price) -> list[Leg]:
    """Buys 100 shares and a put."""
    return [Leg(1, class_name(underlying)), _leg(1, underlying, expiry, "put", strike)]


def _leg(ratio: int, root: str, expiry: Date, right: Right, strike: Price) -> Leg:
    terms = date_number(expiry), number_of(right, e.RIGHT_WORDS, "right")
    return Leg(ratio, make_symbol(root_of(class_name(root)), *terms, price_units(strike)))
