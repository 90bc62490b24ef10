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
