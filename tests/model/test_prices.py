"""Prices and their ticks."""

import decimal
import random
from decimal import Decimal

import pytest

from beryl.model import enums as e
from beryl.model.errors import InputError
from beryl.model.limits import MAX_PRICE
from beryl.model.prices import format_price, parse_price, to_decimal
from beryl.model.ticks import is_valid_price, round_down, round_up


@pytest.mark.parametrize(
    ("given", "price", "shown"),
    [
        ("1.05", 1_0500, "1.05"),
        (" $.5 ", 5000, "0.50"),
        ("0.0001", 1, "0.0001"),
        ("2.125000", 2_1250, "2.125"),
        ("-0.05", -500, "-0.05"),
        (3, 3_0000, "3.00"),
        (Decimal("1E+2"), 100_0000, "100.00"),
    ],
)
def test_prices_are_exact(given, price, shown):
    assert (parse_price(given), format_price(price)) == (price, shown)


@pytest.mark.parametrize(
    ("given", "fault"),
    [
        *((each, "not exact") for each in (1.05, True, None)),
        *((each, "not a number") for each in ("", "1,05", "five")),
        *((each, "out of range") for each in ("NaN", "sNaN", "-inf", "1e14", "1e999999")),
        *((each, "four decimal places") for each in ("0.00001", "1e-999999")),
    ],
)
def test_bad_prices(given, fault):
    with pytest.raises(InputError, match=fault):
        parse_price(given)


def test_prices_round_trip_whatever_the_decimal_context():
    rng = random.Random(1)
    with decimal.localcontext(prec=3):
        for price in (rng.randint(-MAX_PRICE, MAX_PRICE) for _ in range(500)):
            assert parse_price(to_decimal(price)) == parse_price(format_price(price)) == price


@pytest.mark.parametrize(
    ("table", "below", "above"),
    [(e.TICK_TABLE_PENNY, 1, 5), (e.TICK_TABLE_ALL_PENNY, 1, 1), (e.TICK_TABLE_NICKEL, 5, 10)],
)
def test_ticks_widen_at_three_dollars(table, below, above):
    ladder = [cents * 100 for cents in (*range(0, 300, below), *range(300, 401, above))]
    for price in range(50, 4_0000, 50):
        assert is_valid_price(table, price) == (price in ladder)
        assert round_down(table, price) == max(each for each in ladder if each <= price)
        assert round_up(table, price) == min(each for each in ladder if each >= price)


def test_the_range_of_valid_prices():
    prices = [-100, 0, 100, MAX_PRICE, MAX_PRICE + 100]
    valid = [price for price in prices if is_valid_price(e.TICK_TABLE_ALL_PENNY, price)]
    assert valid == [100, MAX_PRICE]
