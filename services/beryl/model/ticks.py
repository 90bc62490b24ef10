"""Minimum price variations (Rule 510)."""

from typing import Final

from mypy_extensions import i64

from beryl.model.enums import TICK_TABLE_ALL_PENNY, TICK_TABLE_NICKEL
from beryl.model.limits import MAX_PRICE

PENNY: Final = 100
NICKEL: Final = 500
DIME: Final = 1000
WIDER_FROM: Final = 3_0000


def tick_at(table: i64, price: i64) -> i64:
    """The increment that applies at a price."""
    if table == TICK_TABLE_ALL_PENNY:
        return PENNY
    if table == TICK_TABLE_NICKEL:
        return NICKEL if price < WIDER_FROM else DIME
    return PENNY if price < WIDER_FROM else NICKEL


def is_valid_price(table: i64, price: i64) -> bool:
    return 0 < price <= MAX_PRICE and price % tick_at(table, price) == 0


def round_down(table: i64, price: i64) -> i64:
    return price - price % tick_at(table, price)


def round_up(table: i64, price: i64) -> i64:
    return price + -price % tick_at(table, price)


def rank_within(table: i64, rank: i64, sign: i64) -> i64:
    """The most aggressive rank on the tick table that is no more so than this one.

    A rank is a price times `sign`, which is 1 for a bid and -1 for an offer.
    """
    return round_down(table, rank) if sign > 0 else -round_up(table, -rank)


def rank_behind(table: i64, rank: i64, sign: i64) -> i64:
    """One tick less aggressive. For a bid that may be zero, which is no price."""
    return rank_within(table, rank - 1, sign)


def rank_ahead(table: i64, rank: i64, sign: i64) -> i64:
    """One tick more aggressive, but for an offer no lower than zero."""
    return round_up(table, rank + 1) if sign > 0 else -round_down(table, max(-rank - 1, i64(0)))
