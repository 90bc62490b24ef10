"""How far complex interest may go. The most conservative bound wins (Rule 532.01).

Each bound is a rank on the interest's own side.
"""

from mypy_extensions import i64

from beryl.engine.complex.implied import (
    BOOKED,
    DISPLAYED,
    NATIONAL,
    away_rank,
    far_rank,
    implied_rank,
    managed_bound,
    stock_market,
)
from beryl.engine.complex.leg_markets import is_restricted, lowest_short_sale
from beryl.engine.complex.spreads import limit_reason, spread_bound
from beryl.engine.complex.strategy import strategy_of, terms_of
from beryl.engine.complex.terms import NO_LIMIT, UNBOUNDED
from beryl.engine.interest import Interest
from beryl.engine.market import Market
from beryl.model.enums import (
    INTEREST_KIND_QUOTE,
    REASON_MANAGED_INTEREST,
    REASON_MSPP,
    TIME_IN_FORCE_GTC,
)
from beryl.model.settings import MPC, MSPP
from beryl.model.ticks import PENNY


def protect(market: Market, interest: Interest) -> None:
    """Sets its collar and its MSPP from the cNBBO as it stands (Rule 532(b)(5) and (6))."""
    side, terms = interest.side, terms_of(interest)
    national = far_rank(side, NATIONAL)
    is_crossed = implied_rank(side, NATIONAL) > national
    terms.collar = national + market.setting(MPC)
    terms.mspp = (far_rank(side, DISPLAYED) if is_crossed else national) + market.setting(MSPP)
    terms.is_protected = True


def is_market(interest: Interest) -> bool:
    return limit_rank(interest) == NO_LIMIT


def limit_rank(interest: Interest) -> i64:
    return interest.limit * interest.side.sign


def own_bound(market: Market, interest: Interest) -> i64:
    """Its limit, within the spread's, the ixABBO if it asks for that, and the short sale test."""
    side, terms = interest.side, terms_of(interest)
    rank = min(limit_rank(interest), spread_bound(market, side))
    if terms.app:
        rank = min(rank, -away_rank(side.book.opposite(side)))
    strategy = strategy_of(side)
    if is_restricted(market, strategy, terms.marking):
        forgone = lowest_short_sale(strategy) - stock_market(strategy)[0]
        rank = min(rank, far_rank(side, BOOKED) + strategy.lots * side.sign * forgone)
    return rank


def protected_rank(market: Market, interest: Interest) -> i64:
    """It gives priority in an auction (Rule 518(d)(7))."""
    return min(own_bound(market, interest), _mspp(market, interest))


def reach_of(market: Market, interest: Interest) -> i64:
    """The furthest rank at which it may trade."""
    return min(protected_rank(market, interest), _collar(market, interest))


def placement(market: Market, interest: Interest) -> i64:
    """The rank at which it would now be booked, if it could trade no more."""
    return min(reach_of(market, interest), managed_bound(interest.side))


def is_collared(market: Market, interest: Interest) -> bool:
    """Whether only its collar holds it back, so that it is due a cLEP."""
    wanted = min(protected_rank(market, interest), managed_bound(interest.side))
    return wanted > _collar(market, interest)


def widen_collar(market: Market, interest: Interest) -> None:
    terms_of(interest).collar += max(market.setting(MPC), i64(PENNY))


def objection(market: Market, interest: Interest) -> i64:
    """Why it may not rest in a strategy that is trading, or zero."""
    side, limit = interest.side, limit_rank(interest)
    wanted = min(own_bound(market, interest), managed_bound(side))
    if interest.kind == INTEREST_KIND_QUOTE:
        return REASON_MANAGED_INTEREST if wanted < limit else 0
    if interest.owner.member.mpo:
        bound = spread_bound(market, side)
        if bound < limit and (bound == wanted or not is_market(interest)):
            return limit_reason(side)
    is_beyond = wanted > _mspp(market, interest) and not is_collared(market, interest)
    return REASON_MSPP if is_beyond else 0


def _collar(market: Market, interest: Interest) -> i64:
    terms = terms_of(interest)
    if interest.kind == INTEREST_KIND_QUOTE:
        return UNBOUNDED
    return terms.collar if terms.is_protected else _temporary(market, interest, MPC)


def _mspp(market: Market, interest: Interest) -> i64:
    terms = terms_of(interest)
    if interest.kind == INTEREST_KIND_QUOTE or interest.time_in_force > TIME_IN_FORCE_GTC:
        return UNBOUNDED
    return terms.mspp if terms.is_protected else _temporary(market, interest, MSPP)


def _temporary(market: Market, interest: Interest, setting: str) -> i64:
    """In an auction, interest that has no such bound yet gets one from the start price."""
    auction = strategy_of(interest.side).auction
    if auction is None:
        return UNBOUNDED
    return auction.notice.price * interest.side.sign + market.setting(setting)
