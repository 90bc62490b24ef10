"""Opens a series: its routes and its trade, and then whatever cannot stay as it is."""

from mypy_extensions import i64

from beryl.engine.allocation import Allotment, Share, give_by_class
from beryl.engine.away.routes import is_routable, route
from beryl.engine.book import Book
from beryl.engine.booking import turn_back, work
from beryl.engine.display import are_locked
from beryl.engine.interest import Interest, is_for_an_event
from beryl.engine.levels import BookSide
from beryl.engine.market import Market
from beryl.engine.matching import check_protections, execute
from beryl.engine.opening.pricing import Demand, Plan
from beryl.engine.order_monitor import market_order_limit, monitor
from beryl.engine.price_limits import is_overridden, set_protection
from beryl.engine.removal import cancel_order
from beryl.model.enums import (
    CONDITION_OPENING,
    INTEREST_KIND_ORDER,
    REASON_AWAY_MARKET,
    REASON_MOM,
    REASON_PRICE_PROTECTION,
    REASON_UNFILLED,
    TRADING_STATE_OPEN,
)


def open_series(market: Market, book: Book, plan: Plan | None) -> None:
    """With no plan, nothing locks or crosses (Rule 503(f)(1))."""
    if plan is not None and plan.volume > 0:
        _route(market, plan.buys, plan)
        _route(market, plan.sells, plan)
        _trade(market, book, plan)
    book.opening, book.imbalance_rounds, book.has_opened = None, 0, True
    book.set_state(TRADING_STATE_OPEN)
    bids, offers = book.bids, book.offers
    if (
        plan is not None
        or book.needs_sweep
        or are_locked(bids.best_rank, offers.away_rank)
        or are_locked(offers.best_rank, bids.away_rank)
    ):
        book.needs_sweep = False
        _sweep(market, book, plan)


def _route(market: Market, demand: Demand, plan: Plan) -> None:
    """Routes are priced at the opening price, unless an imbalance is left."""
    side, left = demand.side, demand.routed
    limit: i64 = plan.price if plan.clears() else 0
    for order in side.reaching(plan.price * side.sign):
        while left > 0 and order.leaves > 0 and is_routable(market, order):
            left -= route(market, order, min(left, order.leaves), limit)


def _trade(market: Market, book: Book, plan: Plan) -> None:
    sales = _shares(market, book.offers, plan.matched)[::-1]
    for purchase in _shares(market, book.bids, plan.matched):
        while purchase.size > 0:
            sale = sales[-1]
            size = min(purchase.size, sale.size)
            share = Share(sale.interest, size, sale.tier)
            execute(market, purchase.interest, share, plan.price, CONDITION_OPENING)
            purchase.size -= size
            sale.size -= size
            if sale.size == 0:
                sales.pop()
    check_protections(market)


def _shares(market: Market, side: BookSide, size: i64) -> list[Share]:
    """Better prices fill first, and the class's own method shares out the last."""
    allotment = Allotment(size)
    for level in reversed(side.levels):
        if allotment.left == 0:
            break
        give_by_class(allotment, level.queue(), side.book.listed, market.priority_width)
    return allotment.shares


def _sweep(market: Market, book: Book, plan: Plan | None) -> None:
    """All that must move leaves the book first, so that none of it meets another on the way."""
    everything = book.resting() + book.waiting()
    everything.sort(key=lambda interest: (interest.limit == 0, interest.arrival))
    moving: list[tuple[Interest, i64]] = []
    for interest in everything:
        if is_for_an_event(interest.time_in_force):
            cancel_order(market.out, interest, REASON_UNFILLED)
        elif interest.level is not None:
            reason = _reason_to_cancel(market, interest, plan)
            if reason or _needs_work(market, interest):
                interest.side.remove(interest)
                moving.append((interest, reason))
    for interest, reason in moving:
        if interest.leaves == 0:  # A protection has cancelled it meanwhile.
            continue
        if reason:
            turn_back(market, interest, reason)
        else:
            _work(market, interest)


def _reason_to_cancel(market: Market, interest: Interest, plan: Plan | None) -> i64:
    """What takes part in an opening has a price protection of no ticks."""
    side = interest.side
    rank = interest.price * side.sign
    if plan is not None and plan.volume > 0:
        return REASON_PRICE_PROTECTION if rank > plan.price * side.sign else 0
    if plan is not None and rank > (plan.within.ceiling if side.sign > 0 else -plan.within.floor):
        return REASON_PRICE_PROTECTION
    crosses = interest.kind == INTEREST_KIND_ORDER and rank > -side.book.opposite(side).away_rank
    return REASON_AWAY_MARKET if crosses and not is_routable(market, interest) else 0


def _needs_work(market: Market, interest: Interest) -> bool:
    side = interest.side
    locks = are_locked(interest.price * side.sign, side.book.opposite(side).away_rank)
    return locks or interest.limit == 0 or is_overridden(market, interest)


def _work(market: Market, interest: Interest) -> None:
    """A market order that has waited meets the Order Monitor's test for a zero bid now."""
    side = interest.side
    if interest.limit == 0 and side.sign < 0 and side.book.bids.away_rank < 0:
        if monitor(side, 0) is not None:
            cancel_order(market.out, interest, REASON_MOM)
            return
        interest.set_terms(market_order_limit(side), interest.size)
    set_protection(interest, 0)
    work(market, interest)
