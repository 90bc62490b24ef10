"""Makes up a plausible chain for fictional underlyings, priced by Black-Scholes with a skew."""

import calendar
import datetime
import math
from dataclasses import dataclass
from itertools import product
from statistics import NormalDist

from beryl.directory.calendar import today, trading_day_from
from beryl.listings.chain import Chain, Listing
from beryl.model import enums as e
from beryl.model.dates import date_number
from beryl.model.prices import DOLLAR
from beryl.model.symbols import make_symbol, parse_symbol
from beryl.model.ticks import round_down, round_up, tick_at


@dataclass(frozen=True)
class _Underlying:
    symbol: str
    spot: float
    volatility: float
    strike_step: float
    ticks: int


_UNDERLYINGS = (
    _Underlying("GEMS", 512.40, 0.16, 5, e.TICK_TABLE_ALL_PENNY),
    _Underlying("QRTZ", 187.25, 0.28, 2.5, e.TICK_TABLE_PENNY),
    _Underlying("TOPZ", 96.80, 0.45, 2.5, e.TICK_TABLE_PENNY),
    _Underlying("AGAT", 41.15, 0.36, 1, e.TICK_TABLE_NICKEL),
)
_WEEKS_OUT = (1, 2, 4, 8, 13, 26)
_STRIKES_EACH_SIDE = 10
_RATE = 0.04
_normal = NormalDist().cdf


def generate_chain(date: datetime.date | None = None) -> Chain:
    chain = Chain(trading_day_from(date or today()))
    steps = range(-_STRIKES_EACH_SIDE, _STRIKES_EACH_SIDE + 1)
    for underlying, weeks, step, right in product(_UNDERLYINGS, _WEEKS_OUT, steps, e.RIGHT_WORDS):
        expiry = _expiry(chain.date, weeks)
        strike = (round(underlying.spot / underlying.strike_step) + step) * underlying.strike_step
        symbol = make_symbol(underlying.symbol, date_number(expiry), right, round(strike * DOLLAR))
        value = _value(underlying, strike, (expiry - chain.date).days / 365, right)
        chain.add(Listing(parse_symbol(symbol, underlying.symbol), *_market(underlying, value)))
    return chain


def _expiry(date: datetime.date, weeks: int) -> datetime.date:
    """A Friday, or the day before if that is a holiday."""
    friday = date + datetime.timedelta(days=(calendar.FRIDAY - date.weekday()) % 7, weeks=weeks)
    return friday if trading_day_from(friday) == friday else friday - datetime.timedelta(days=1)


def _value(underlying: _Underlying, strike: float, years: float, right: int) -> float:
    moneyness = math.log(strike / underlying.spot)
    spread = underlying.volatility * (1 - 0.9 * moneyness + 2.5 * moneyness**2) * math.sqrt(years)
    upper = (_RATE * years - moneyness) / spread + spread / 2
    discounted = strike * math.exp(-_RATE * years)
    call = underlying.spot * _normal(upper) - discounted * _normal(upper - spread)
    if right == e.RIGHT_CALL:
        return call
    # An American put is worth at least its exercise value.
    return max(call - underlying.spot + discounted, strike - underlying.spot)


def _market(underlying: _Underlying, value: float) -> tuple[int, int]:
    middle = max(0, round(value * DOLLAR))
    half = max(tick_at(underlying.ticks, middle), middle // 100)
    return round_down(underlying.ticks, max(0, middle - half)), round_up(
        underlying.ticks, middle + half
    )
