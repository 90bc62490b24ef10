"""Derived orders, which show a resting complex order in its legs (Rule 518(a)(9)).

They are kept beside a series' price levels, and follow from the rest of the state.
"""

from mypy_extensions import i64

from beryl.engine.allocation import Allotment, Share, total_leaves
from beryl.engine.complex.eligibility import derived_sources
from beryl.engine.complex.execution import (
    fill_simple,
    fill_strategy,
    report_leg,
    stand_in,
    trade_leg,
)
from beryl.engine.complex.implied import DISPLAYED, TRADING, leg_rank, phase_of
from beryl.engine.complex.legging import leg_size, take_leg
from beryl.engine.complex.listing import has_complex_auction
from beryl.engine.complex.priority import give_at_one_price
from beryl.engine.complex.strategy import DerivedOrder, OptionLeg, Strategy, strategy_of
from beryl.engine.complex.terms import UNBOUNDED
from beryl.engine.display import are_locked, live_derived
from beryl.engine.interest import Interest
from beryl.engine.levels import BookSide
from beryl.engine.market import Market
from beryl.engine.matching import check_protections, publish_sale, sweep
from beryl.engine.price_limits import max_put_price
from beryl.model.enums import CONDITION_LEGGING, TIME_IN_FORCE_FOK, TRADING_STATE_OPEN
from beryl.model.ticks import rank_behind, rank_within, tick_at


def derive(market: Market, strategy: Strategy) -> bool:
    """Makes and removes the strategy's derived orders. Returns whether any has changed."""
    wanted = _all_for(market, strategy)
    if [_terms(each) for each in wanted] == [_terms(each) for each in strategy.derived]:
        return False
    for old in strategy.derived:
        old.side.derived.remove(old)
        old.side.book.tie(-1)
    for order in wanted:
        order.side.derived.append(order)
        order.side.book.tie(1)
    strategy.derived = wanted
    return True


def take_derived(market: Market, incoming: Interest, reach: i64, nbbo: i64) -> i64:
    """Simple interest trades with derived orders, behind all else at each price.

    Returns how far it may then go on the book.
    """
    contra = incoming.side.book.opposite(incoming.side)
    while incoming.leaves > 0 and (best := _best(contra)) is not None and best.rank >= -reach:
        is_alone = best.rank > contra.best_rank and best.size >= incoming.leaves
        if incoming.time_in_force == TIME_IN_FORCE_FOK and not is_alone:
            return -best.rank
        sweep(market, incoming, contra, -best.rank, nbbo)
        # The other leg may have moved since it was made.
        if incoming.leaves > 0 and not derive(market, strategy_of(best.source)):
            _execute(market, incoming, best)
            derive(market, strategy_of(best.source))
    return reach


def _best(side: BookSide) -> DerivedOrder | None:
    best: DerivedOrder | None = None
    for each in live_derived(side):
        if best is None or (each.rank, -each.arrival) > (best.rank, -best.arrival):
            best = each
    return best


def _execute(market: Market, incoming: Interest, derived: DerivedOrder) -> None:
    source, other = derived.source, derived.other
    allotment = Allotment(min(incoming.leaves, derived.size))
    give_at_one_price(allotment, derived_sources(source))
    price = derived.rank * derived.side.sign
    net = _with_other_leg(derived.rank, other, source, 1) * source.sign
    for share in allotment.shares:
        order, size, parent = share.interest, share.size, market.next_trade_id()
        fill_strategy(market, order, size, net, parent, True)
        publish_sale(market.out, source.book, parent, net, size, CONDITION_LEGGING)
        part = stand_in(order, derived.leg, size)
        trade = trade_leg(market, incoming, Share(part, size, share.tier), price, parent)
        report_leg(market, part, trade)
        fill_simple(market, incoming, trade)
        take_leg(market, stand_in(order, other, size), parent, UNBOUNDED)
    check_protections(market)


def _all_for(market: Market, strategy: Strategy) -> list[DerivedOrder]:
    book, legs = strategy.book, strategy.legs
    if not book.listed.options.derived_orders or len(legs) != 2 or strategy.auction is not None:
        return []
    if book.state != TRADING_STATE_OPEN or phase_of(market, strategy) != TRADING:
        return []
    found = [
        _one_for(market, side, leg, other)
        for side in strategy.sides()
        for leg, other in ((legs[0], legs[1]), (legs[1], legs[0]))
        if leg.size == 1 and not has_complex_auction(leg.book)
    ]
    return [each for each in found if each is not None]


def _one_for(
    market: Market, source: BookSide, leg: OptionLeg, other: OptionLeg
) -> DerivedOrder | None:
    orders = derived_sources(source)
    size = min(total_leaves(orders), leg_size(market, other, source, UNBOUNDED))
    if size == 0:
        return None
    order = DerivedOrder(source, leg, other, orders[0].arrival)
    side, ticks = order.side, leg.book.listed.ticks
    contra = leg.book.opposite(side)
    furthest = max_put_price(market, leg.book) if side.sign > 0 else -tick_at(ticks, 0)
    rank = min(_with_other_leg(source.best_rank, other, source, -1), furthest)
    if rank * side.sign <= 0:
        return None
    order.size = size
    order.rank = order.display_rank = rank_within(ticks, rank, side.sign)
    if are_locked(order.rank, contra.away_rank):
        order.rank = -contra.away_rank
        order.display_rank = rank_behind(ticks, order.rank, side.sign)
    is_best = order.display_rank != 0 and order.display_rank >= leg_rank(side, DISPLAYED)
    return order if is_best and not are_locked(order.rank, contra.best_rank) else None


def _with_other_leg(rank: i64, other: OptionLeg, source: BookSide, sign: i64) -> i64:
    """A rank with what the other leg would cost added to it, or taken from it."""
    return rank - sign * other.size * other.book.opposite(other.side_for(source)).best_rank


def _terms(order: DerivedOrder) -> tuple[BookSide, int, int, int, int]:
    return order.side, order.rank, order.display_rank, order.size, order.arrival
