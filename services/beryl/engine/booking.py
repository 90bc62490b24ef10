"""Interest in an open series trades, routes, and is then booked or cancelled (Rule 515)."""

from mypy_extensions import i64

from beryl.engine.away.routes import is_routable, route_incoming
from beryl.engine.complex.derived import take_derived
from beryl.engine.interest import Interest
from beryl.engine.levels import NO_RANK
from beryl.engine.market import Market
from beryl.engine.matching import sweep
from beryl.engine.order_monitor import monitor
from beryl.engine.price_limits import (
    effective_limit,
    is_overridden,
    protection_limit,
    set_protection,
)
from beryl.engine.removal import cancel
from beryl.engine.self_trade import clear_own_interest
from beryl.model.enums import (
    INTEREST_KIND_ORDER,
    REASON_MAX_PUT,
    REASON_PRICE_PROTECTION,
    REASON_UNFILLED,
    REPORT_KIND_RESUBMITTED,
    TIME_IN_FORCE_GTC,
)
from beryl.model.ticks import rank_behind


def work(market: Market, interest: Interest) -> None:
    """Deals in full with interest that is off the book."""
    if not interest.post_only:
        _take(market, interest)
    if interest.leaves > 0:
        _book(market, interest)


def reach_of(market: Market, interest: Interest) -> i64:
    """The furthest rank at which it may trade, here or away."""
    return min(effective_limit(market, interest), protection_limit(interest))


def placement(market: Market, interest: Interest) -> tuple[i64, i64]:
    """The ranks at which it would now be booked and displayed, if it could trade no more."""
    side = interest.side
    contra, ticks = side.book.opposite(side), side.book.listed.ticks
    limit, own, away = effective_limit(market, interest), -contra.best_rank, -contra.away_rank
    if interest.post_only and own <= min(limit, away):  # The Post-Only Price Process.
        rank = rank_behind(ticks, own, side.sign)
        return rank, rank
    if away <= limit:  # The Managed Interest Process.
        return away, rank_behind(ticks, away, side.sign)
    return limit, limit


def rest(market: Market, interest: Interest) -> None:
    """Puts it on an open book, at the prices that it has."""
    side = interest.side
    # The Market Turner is the first to better the disseminated price (Rule 514(d)(2)).
    interest.turner = interest.price * side.sign > side.best_rank
    interest.arrival = market.next_arrival()
    side.add(interest)


def manage(interest: Interest) -> None:
    book = interest.side.book
    interest.managed = book.is_busy = True
    book.managed.append(interest)
    book.touch()


def turn_back(market: Market, interest: Interest, reason: i64) -> None:
    """Cancels interest that is off the book for its price, or resubmits it if its member asks."""
    owner = interest.owner
    if (
        interest.kind != INTEREST_KIND_ORDER
        or interest.resubmissions >= owner.member.resubmit
        or owner.rpm_engaged
        or owner.is_blocked(INTEREST_KIND_ORDER, interest.side.book.listed.underlying)
        or monitor(interest.side, interest.limit) is not None
    ):
        cancel(market.out, interest, reason)
        return
    interest.resubmissions += 1
    market.out.report(REPORT_KIND_RESUBMITTED, interest).reason = reason
    set_protection(interest, interest.mvp)
    work(market, interest)


def _take(market: Market, incoming: Interest) -> None:
    """At one price our own book goes first, and away markets get what is left (Rule 529(b))."""
    contra = incoming.side.book.opposite(incoming.side)
    nbbo, reach = max(contra.best_rank, contra.away_rank), reach_of(market, incoming)
    while True:
        away = i64(-NO_RANK) if incoming.iso else -contra.away_rank
        if incoming.owner.is_maker:
            clear_own_interest(market.out, incoming, contra, min(reach, away))
        furthest = min(reach, away)
        if contra.derived:
            furthest = take_derived(market, incoming, furthest, nbbo)
        sweep(market, incoming, contra, furthest, nbbo)
        if incoming.leaves == 0 or away > reach or not is_routable(market, incoming):
            return
        route_incoming(market, incoming)


def _book(market: Market, interest: Interest) -> None:
    side = interest.side
    contra = side.book.opposite(side)
    rank, display = placement(market, interest)
    is_managed = display != effective_limit(market, interest)
    if interest.time_in_force > TIME_IN_FORCE_GTC or (
        interest.limit == 0 and max(contra.best_rank, contra.away_rank) == NO_RANK
    ):
        cancel(market.out, interest, REASON_UNFILLED)
    elif rank > protection_limit(interest):
        turn_back(market, interest, REASON_PRICE_PROTECTION)
    elif is_overridden(market, interest) or (interest.limit == 0 and not is_managed):
        cancel(market.out, interest, REASON_MAX_PUT)
    else:
        interest.price, interest.display = rank * side.sign, display * side.sign
        rest(market, interest)
        if is_managed:
            manage(interest)
