"""Recognises the strategies whose worth has limits (Rules 532(b)(1) to (4) and 518.01(g))."""

from mypy_extensions import i64

from beryl.engine.complex.strategy import Strategy, strategy_of
from beryl.engine.complex.terms import UNBOUNDED
from beryl.engine.levels import BookSide
from beryl.engine.market import Market
from beryl.model.enums import REASON_PARITY, REASON_SPREAD_LIMIT, STYLE_EUROPEAN
from beryl.model.settings import PARITY_VARIANCE, SPREAD_VARIANCE
from beryl.model.ticks import PENNY


def classify(strategy: Strategy) -> None:
    """Its legs are in order of expiry, right and strike, and the first is bought."""
    legs = strategy.legs
    first, last = legs[0], legs[-1]
    ratios: list[int] = [leg.ratio for leg in legs]
    is_call, is_one_way = first.book.is_call, min(ratios) > 0
    is_one_right = all(leg.book.is_call == is_call for leg in legs)
    is_one_expiry = first.book.expiry == last.book.expiry
    is_barred = is_one_way and (is_one_right or len(legs) > 2)
    strategy.may_leg = strategy.lots == 0 and not is_barred
    if ratios == [1] and strategy.lots == (-1 if is_call else 1):  # A buy-write or a married put.
        strategy.long_form, strategy.least_worth = 1, first.strike * strategy.lots
    if strategy.lots != 0 or not is_one_right:
        return
    width = last.strike - first.strike
    if ratios == [1, -1] and is_one_expiry and width > 0:
        strategy.long_form, strategy.most_worth = 1 if is_call else -1, width
    elif ratios == [1, -1] and not is_one_expiry and width == 0:
        strategy.long_form, strategy.is_calendar = -1, True
    elif ratios == [1, -2, 1] and is_one_expiry and 0 < width == 2 * (last.strike - legs[1].strike):
        strategy.long_form, strategy.most_worth = 1, width // 2


def spread_bound(market: Market, side: BookSide) -> i64:
    """The furthest rank at which that side may trade."""
    strategy = strategy_of(side)
    is_european = side.book.listed.options.style == STYLE_EUROPEAN
    if strategy.long_form == 0 or (strategy.is_calendar and is_european):
        return UNBOUNDED
    worth = strategy.most_worth if side.sign == strategy.long_form else -strategy.least_worth
    if worth == UNBOUNDED:
        return UNBOUNDED
    bound = worth + market.setting(PARITY_VARIANCE if strategy.lots else SPREAD_VARIANCE)
    return bound - bound % PENNY


def is_out_of_reach(market: Market, side: BookSide, rank: i64) -> bool:
    """Whether nothing on the other side could ever trade at that rank."""
    return rank < -spread_bound(market, side.book.opposite(side))


def undersells(market: Market, side: BookSide, rank: i64) -> bool:
    """An offer of a spread below its minimum, which since 2022 is rejected and not managed."""
    strategy = strategy_of(side)
    is_offer = strategy.lots == 0 and side.sign == -strategy.long_form
    return is_offer and rank > spread_bound(market, side)


def limit_reason(side: BookSide) -> i64:
    return REASON_PARITY if strategy_of(side).lots else REASON_SPREAD_LIMIT
