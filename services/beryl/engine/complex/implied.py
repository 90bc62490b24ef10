"""What its legs imply for a strategy: the icEBBO, dcEBBO, cNBBO and ixABBO, and if it can trade."""

from typing import Final

from mypy_extensions import i64

from beryl.engine.away.markets import quote_of
from beryl.engine.complex.strategy import Strategy, strategy_of
from beryl.engine.complex.terms import UNBOUNDED
from beryl.engine.display import best_underived
from beryl.engine.levels import NO_RANK, BookSide
from beryl.engine.market import Market
from beryl.model.enums import TRADING_STATE_OPEN
from beryl.model.ticks import PENNY

# Which prices of the legs count. Derived orders never do.
BOOKED: Final = 0
DISPLAYED: Final = 1
NATIONAL: Final = 2

# Why a strategy is not trading (Rule 518.05(a)).
TRADING: Final = 0
SMAT: Final = 1
WIDE: Final = 2
SHUT: Final = 3


def implied_rank(side: BookSide, view: i64) -> i64:
    """Of the bid or offer that the legs make. A missing bid counts as zero."""
    total = _stock_part(side)
    for leg in strategy_of(side).legs:
        leg_side = leg.side_for(side)
        rank = leg_rank(leg_side, view)
        if total == NO_RANK or (rank == NO_RANK and leg_side.sign < 0):
            return NO_RANK
        total += 0 if rank == NO_RANK else leg.size * rank
    return total


def far_rank(side: BookSide, view: i64) -> i64:
    """The implied price on the other side, as a rank on this one."""
    return -implied_rank(side.book.opposite(side), view)


def managed_bound(side: BookSide) -> i64:
    """The icEBBO, or a penny short of one that has a Priority Customer (Rule 518(c)(4))."""
    rank = far_rank(side, BOOKED)
    return rank - PENNY if rank != UNBOUNDED and faces_customer(side) else rank


def faces_customer(side: BookSide) -> bool:
    for leg in strategy_of(side).legs:
        best = leg.book.opposite(leg.side_for(side)).best()
        if best is not None and best.customer_size > 0:
            return True
    return False


def away_rank(side: BookSide) -> i64:
    """The ixABBO: the best bid or offer that any one away market's legs make."""
    legs, stock = strategy_of(side).legs, _stock_part(side)
    best: i64 = NO_RANK
    for first in legs[0].side_for(side).away if stock != NO_RANK else []:
        total = stock
        for leg in legs:
            leg_side = leg.side_for(side)
            quote = quote_of(leg_side, first.venue)
            if quote is None or quote.size <= quote.taken:
                break
            total += leg.size * quote.price * leg_side.sign
        else:
            best = max(best, total)
    return best


def leg_rank(side: BookSide, view: i64) -> i64:
    if view == BOOKED:
        return side.best_rank
    own = best_underived(side).rank
    return own if view == DISPLAYED else max(own, side.away_rank)


def stock_market(strategy: Strategy) -> tuple[i64, i64]:
    """The lowest and highest whole cents within the stock's NBBO, or zeros if there are none."""
    quote = strategy.book.listed.underlying_quote
    if quote is not None and quote.bid_size > 0 and quote.offer_size > 0:
        low, high = quote.bid + -quote.bid % PENNY, quote.offer - quote.offer % PENNY
        if low <= high:
            return low, high
    return 0, 0


def phase_of(market: Market, strategy: Strategy) -> i64:
    phase: i64 = TRADING
    if strategy.lots != 0 and (stock_market(strategy)[0] == 0 or strategy.book.listed.luld):
        phase = WIDE
    for leg in strategy.legs:
        book = leg.book
        if book.state != TRADING_STATE_OPEN:
            return SHUT
        bid, offer = max(leg_rank(book.bids, DISPLAYED), i64(0)), -leg_rank(book.offers, DISPLAYED)
        if offer - bid > market.valid_width:
            phase = WIDE
        elif book.auction is not None:
            phase = max(phase, i64(SMAT))
    return phase


def has_smat_event(strategy: Strategy) -> bool:
    return any(leg.book.auction is not None for leg in strategy.legs)


def improves_by(side: BookSide, rank: i64, percent: i64) -> bool:
    """Whether a rank is that far across the dcEBBO from its own side (Rule 518.03)."""
    near, far = implied_rank(side, DISPLAYED), far_rank(side, DISPLAYED)
    return (max(min(rank, far), near - 1) - near) * 100 >= (far - near) * percent


def _stock_part(side: BookSide) -> i64:
    strategy = strategy_of(side)
    if strategy.lots == 0:
        return 0
    low, high = stock_market(strategy)
    lots = strategy.lots * side.sign
    return NO_RANK if low == 0 else lots * (low if lots > 0 else high)
