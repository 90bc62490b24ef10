"""Complex interest trades, and is then booked, managed or cancelled (Rule 518(c))."""

from mypy_extensions import i64

from beryl.engine.allocation import Allotment
from beryl.engine.complex.bounds import limit_rank, objection, placement, reach_of
from beryl.engine.complex.execution import match
from beryl.engine.complex.implied import managed_bound
from beryl.engine.complex.leg_markets import legal_rank
from beryl.engine.complex.legging import leg_in, leg_once
from beryl.engine.complex.priority import give_at_one_price
from beryl.engine.complex.spreads import spread_bound
from beryl.engine.complex.strategy import Strategy, terms_of
from beryl.engine.complex.terms import UNBOUNDED
from beryl.engine.interest import Interest
from beryl.engine.levels import NO_RANK
from beryl.engine.market import Market
from beryl.engine.matching import check_protections
from beryl.engine.removal import cancel
from beryl.engine.self_trade import clear_own_interest
from beryl.model.enums import (
    CONDITION_COMPLEX,
    MARKING_SHORT,
    REASON_UNFILLED,
    TIME_IN_FORCE_GTC,
    TRADING_STATE_OPEN,
    TRADING_STATE_PRE_OPEN,
)


def work(market: Market, interest: Interest) -> None:
    """Deals in full with interest that is off the book of a strategy that is trading."""
    take(market, interest, reach_of(market, interest))
    if interest.leaves == 0:
        return
    may_rest = interest.time_in_force <= TIME_IN_FORCE_GTC
    reason = objection(market, interest) if may_rest else REASON_UNFILLED
    if reason:
        cancel(market.out, interest, reason)
    else:
        interest.arrival = market.next_arrival()
        shelve(interest, placement(market, interest))


def take(market: Market, incoming: Interest, reach: i64) -> None:
    """At one price the Strategy Book goes ahead of the legs, unless they have a customer."""
    side = incoming.side
    contra = side.book.opposite(side)
    while incoming.leaves > 0:
        furthest = min(reach, managed_bound(side))
        if incoming.owner.is_maker:
            clear_own_interest(market.out, incoming, contra, furthest)
        if contra.best_rank >= -furthest and _match_best(market, incoming, furthest):
            continue
        if not leg_once(market, incoming, reach, incoming.leaves, UNBOUNDED):
            return


def shelve(interest: Interest, rank: i64) -> None:
    """Books it at a rank, or moves it there. It keeps its timestamp, and nothing trades."""
    side, terms = interest.side, terms_of(interest)
    price = rank * side.sign
    if interest.level is None:
        interest.price = price
        side.add(interest)
        if interest.ahead is not None and interest.ahead.arrival > interest.arrival:
            side.rebook(interest, price)
    elif interest.price != price:
        side.rebook(interest, price)
    interest.display = price
    follows = rank != limit_rank(interest) or terms.app or terms.marking == MARKING_SHORT
    if follows and not interest.managed:
        side.book.managed.append(interest)
    elif interest.managed and not follows:
        side.book.managed.remove(interest)
    interest.managed = follows


def hold(market: Market, interest: Interest) -> None:
    """In a strategy that is not trading, interest waits unseen at its limit."""
    if interest.time_in_force > TIME_IN_FORCE_GTC:
        cancel(market.out, interest, REASON_UNFILLED)
        return
    shelve(interest, min(limit_rank(interest), spread_bound(market, interest.side)))
    if interest.side.book.state == TRADING_STATE_OPEN:
        interest.side.book.set_state(TRADING_STATE_PRE_OPEN)


def reprice(market: Market, strategy: Strategy) -> bool:
    """Resting interest follows the icEBBO. Returns whether any has traded or gone."""
    movable, before = retreat(market, strategy), market.out.sequence
    for interest in movable:
        if interest.level is None:
            continue
        if placement(market, interest) > interest.price * interest.side.sign:
            interest.side.remove(interest)
            work(market, interest)
            continue
        has_legged = leg_in(market, interest, reach_of(market, interest))
        if not has_legged and (reason := objection(market, interest)):
            cancel(market.out, interest, reason)
    return market.out.sequence > before


def retreat(market: Market, strategy: Strategy) -> list[Interest]:
    """Books nothing beyond its bounds. Returns all that is at one or follows one, in priority."""
    movable = list(strategy.book.managed)
    for side in strategy.sides():
        bound = min(managed_bound(side), spread_bound(market, side) + 1)
        movable += [each for each in side.reaching(bound) if not each.managed]
    movable.sort(key=lambda each: (-each.price * each.side.sign, each.arrival))
    for each in movable:
        shelve(each, min(placement(market, each), each.price * each.side.sign))
    return movable


def _match_best(market: Market, incoming: Interest, furthest: i64) -> bool:
    """At the resting price, or else at the first beyond it at which the legs can be priced."""
    side, before = incoming.side, incoming.leaves
    level = side.book.opposite(side).levels[-1]
    rank = legal_rank(market, side, -level.rank, -level.rank, furthest, terms_of(incoming).marking)
    if rank == NO_RANK:
        return False
    allotment = Allotment(incoming.leaves)
    give_at_one_price(allotment, level.queue())
    for share in allotment.shares:
        match(market, incoming, share, rank * side.sign, CONDITION_COMPLEX)
    has_traded = incoming.leaves < before
    check_protections(market)
    return has_traded
