"""Whether a trade is an obvious or a catastrophic error, and what becomes of it (Rule 521)."""

from bisect import bisect_left
from typing import NamedTuple

from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.prices import CENT, DOLLAR, format_price

# The highest theoretical price in each band but the last, and each band's least error in cents.
_BANDS = [2 * DOLLAR - 1, 5 * DOLLAR, 10 * DOLLAR, 20 * DOLLAR, 50 * DOLLAR, 100 * DOLLAR]
_LEAST_ERRORS = {
    e.GROUND_OBVIOUS: (25, 40, 50, 80, 100, 150, 200),
    e.GROUND_CATASTROPHIC: (50, 100, 150, 200, 250, 300, 400),
}
# The greatest size in each band but the last, and each band's multiplier in halves.
_SIZES, _HALVES = (50, 250, 1000), (2, 4, 5, 6)


class Finding(NamedTuple):
    ruling: int
    text: str
    theoretical_price: int | None = None
    # If it is adjusted.
    price: int = 0


def nbbo_of(trade: m.Trade) -> tuple[int, int]:
    """Just before the trade. Zero is none."""
    offers = filter(None, (trade.offer, trade.away_offer))
    return max(trade.bid, trade.away_bid), min(offers, default=0)


def review(trade: m.Trade, fills: list[m.OrderReport], ground: int, given: int | None) -> Finding:
    """`given` is a theoretical price that the operator has set."""
    bid, offer = nbbo_of(trade)
    if trade.luld and ground == e.GROUND_OBVIOUS:
        return Finding(e.RULING_STANDS, "it was made in a Limit or Straddle State (Rule 521.01)")
    if given is not None:
        bid = offer = given
    elif not offer or bid > offer:
        return Finding(e.RULING_REFERRED, "the NBBO before it was crossed, or had no offer")
    # A price that is too high is judged by the offer, and one that is too low by the bid.
    is_high = 2 * trade.price > bid + offer
    theoretical, sign = (offer, 1) if is_high else (bid, -1)
    error, least = (trade.price - theoretical) * sign, least_error(theoretical, ground)
    if error < least:
        text = f"it is less than {format_price(least)} beyond the theoretical price"
        return Finding(e.RULING_STANDS, text, theoretical)
    price = max(theoretical + sign * allowance(theoretical, trade.size), CENT)
    if (trade.price - price) * sign <= 0:
        return Finding(e.RULING_STANDS, "the adjusted price would be no better", theoretical)
    if any(_passes_limit(each, price) for each in fills if each.origin == e.ORIGIN_CUSTOMER):
        text = f"the adjusted price, {format_price(price)}, would pass a customer's limit"
        return Finding(e.RULING_NULLIFIED, text, theoretical)
    text = f"it is {format_price(error)} beyond the theoretical price"
    return Finding(e.RULING_ADJUSTED, text, theoretical, price)


def least_error(theoretical: int, ground: int) -> int:
    return _LEAST_ERRORS[ground][bisect_left(_BANDS, theoretical)] * CENT


def allowance(theoretical: int, size: int) -> int:
    """How far from the theoretical price an adjusted one lies, rounded up to a cent."""
    cents = 15 if theoretical < 3 * DOLLAR else 30
    return (cents * _HALVES[bisect_left(_SIZES, size)] + 1) // 2 * CENT


def _passes_limit(fill: m.OrderReport, price: int) -> bool:
    """A market order has no limit, and nor has one leg of a complex order."""
    return fill.price != 0 and (price - fill.price) * (1 if fill.side == e.SIDE_BUY else -1) > 0
