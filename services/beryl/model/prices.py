"""Prices are integers in 1/10,000 of a dollar. This turns them to and from text and Decimal."""

from decimal import Context, Decimal, InvalidOperation
from typing import Final

from beryl.model.errors import InputError

DOLLAR: Final = 10_000
CENT: Final = 100

# The caller's own decimal context, which may round, plays no part.
_EXACT: Final = Context(prec=60)
_SMALLEST: Final = Decimal("0.0001")
_LARGEST: Final = Decimal(10**14)


def parse_price(price: object) -> int:
    """The exact value of a price in dollars, given as text, a Decimal or a whole number."""
    if isinstance(price, bool) or not isinstance(price, (str, Decimal, int)):
        raise InputError(f'price {price!r} is not exact; give text such as "1.05", or a Decimal')
    try:
        dollars = Decimal(price.strip().removeprefix("$") if isinstance(price, str) else price)
    except InvalidOperation:
        raise InputError(f'price "{price}" is not a number') from None
    if not dollars.is_finite() or dollars.copy_abs() >= _LARGEST:
        raise InputError(f'price "{price}" is out of range')
    rounded = dollars.quantize(_SMALLEST, context=_EXACT)
    if rounded != dollars:
        raise InputError(f'price "{price}" has more than four decimal places')
    return int(rounded.scaleb(4, _EXACT))


def format_price(price: int) -> str:
    """Dollars with two decimal places, or more where the price needs them."""
    dollars, fraction = divmod(abs(price), DOLLAR)
    digits = str(DOLLAR + fraction)[1:]
    return f"{'-' if price < 0 else ''}{dollars}.{digits[:2]}{digits[2:].rstrip('0')}"


def format_average(value: int, size: int) -> str:
    """The average price of fills of that total value and size, rounded to eight places."""
    scaled = (2 * abs(value) * DOLLAR + size) // (2 * size)
    price, rest = divmod(scaled, DOLLAR)
    if rest == 0:
        return format_price(price if value > 0 else -price)
    dollars, fraction = divmod(scaled, DOLLAR * DOLLAR)
    return f"{'-' if value < 0 else ''}{dollars}.{str(DOLLAR * DOLLAR + fraction)[1:].rstrip('0')}"


def to_decimal(price: int) -> Decimal:
    return Decimal(format_price(price))
