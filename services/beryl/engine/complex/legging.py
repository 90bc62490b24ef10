"""Complex orders trade with the simple books, in ratio or not at all (Rule 518(c)(2)(iii))."""

from mypy_extensions import i64

from beryl.engine.allocation import Allotment, allocate, give_by_class, total_leaves
from beryl.engine.complex.eligibility import may_leg
from beryl.engine.complex.execution import (
    fill_simple,
    fill_strategy,
    report_leg,
    stand_in,
    trade_leg,
)
from beryl.engine.complex.implied import BOOKED, far_rank
from beryl.engine.complex.strategy import OptionLeg, strategy_of
from beryl.engine.complex.terms import UNBOUNDED
from beryl.engine.display import live_derived
from beryl.engine.interest import Interest
from beryl.engine.levels import BookSide, Level
from beryl.engine.market import Market
from beryl.engine.matching import check_protections, publish_sale
from beryl.engine.price_limits import max_put_price
from beryl.engine.self_trade import clear_own_interest
from beryl.model.enums import CONDITION_LEGGING


def leg_in(market: Market, order: Interest, reach: i64) -> bool:
    """At one price after another, as far as `reach`. Returns whether anything has changed."""
    has_moved = False
    while leg_once(market, order, reach, order.leaves, UNBOUNDED):
        has_moved = True
    return has_moved


def leg_once(market: Market, order: Interest, reach: i64, most: i64, last_arrival: i64) -> bool:
    """At the icEBBO, with the simple interest that has been there since `last_arrival`."""
    side, strategy = order.side, strategy_of(order.side)
    rank = far_rank(side, BOOKED)
    if rank > reach or not may_leg(order) or _passes_derived(side):
        return False
    size = min(min(most, order.leaves), legging_size(market, side, last_arrival))
    if size == 0:
        return False
    if order.owner.is_maker and _clear_own_legs(market, order):
        return True
    parent = market.next_trade_id()
    fill_strategy(market, order, size, rank * side.sign, parent, False)
    publish_sale(market.out, side.book, parent, rank * side.sign, size, CONDITION_LEGGING)
    for leg in strategy.legs:
        take_leg(market, stand_in(order, leg, size), parent, last_arrival)
    check_protections(market)
    return True


def legging_size(market: Market, side: BookSide, last_arrival: i64) -> i64:
    size: i64 = UNBOUNDED
    for leg in strategy_of(side).legs:
        size = min(size, leg_size(market, leg, side, last_arrival))
    return size


def leg_size(market: Market, leg: OptionLeg, side: BookSide, last_arrival: i64) -> i64:
    """How many of the strategy the leg's best price has room for. It must be within the NBBO."""
    own = leg.side_for(side)
    contra = leg.book.opposite(own)
    level = contra.best()
    if level is None or level.rank < contra.away_rank or level.rank > -own.away_rank:
        return 0
    if level.price > max_put_price(market, leg.book):
        return 0
    size = level.size if last_arrival == UNBOUNDED else total_leaves(_since(level, last_arrival))
    return size // leg.size


def take_leg(market: Market, part: Interest, parent: i64, last_arrival: i64) -> None:
    book = part.side.book
    level = book.opposite(part.side).levels[-1]
    if last_arrival == UNBOUNDED:
        shares = allocate(level, part, True, market.priority_width)
    else:
        allotment = Allotment(part.leaves)
        give_by_class(allotment, _since(level, last_arrival), book.listed, market.priority_width)
        shares = allotment.shares
    price = level.price
    for share in shares:
        trade = trade_leg(market, part, share, price, parent)
        fill_simple(market, share.interest, trade)
        report_leg(market, part, trade)


def _passes_derived(side: BookSide) -> bool:
    """Another strategy's derived order is part of the leg's NBBO, and cannot be legged into."""
    for leg in strategy_of(side).legs:
        contra = leg.book.opposite(leg.side_for(side))
        for each in live_derived(contra):
            if each.source.book is not side.book and each.display_rank > contra.best_rank:
                return True
    return False


def _since(level: Level, last_arrival: i64) -> list[Interest]:
    return [each for each in level.queue() if each.arrival <= last_arrival]


def _clear_own_legs(market: Market, order: Interest) -> bool:
    """Self-trade protection. Returns whether it has cancelled anything."""
    before = market.out.sequence
    for leg in strategy_of(order.side).legs:
        contra = leg.book.opposite(leg.side_for(order.side))
        clear_own_interest(market.out, order, contra, -contra.best_rank)
    return market.out.sequence > before
