"""Sends Public Customers' orders to away markets, as ISOs (Rule 529)."""

from mypy_extensions import i64

from beryl.engine.away.markets import AwayQuote, is_away_crossed, rank_away
from beryl.engine.interest import Interest, is_immediate
from beryl.engine.market import Market, Route
from beryl.model.enums import (
    ORIGIN_CUSTOMER,
    ORIGIN_PRO_CUSTOMER,
    REPORT_KIND_ROUTED,
    TIME_IN_FORCE_AOC,
)
from beryl.model.messages import RouteOrder


def is_routable(market: Market, interest: Interest) -> bool:
    """None is while the broker owes an answer that is overdue."""
    return (
        interest.origin in (ORIGIN_CUSTOMER, ORIGIN_PRO_CUSTOMER)
        and not (interest.dnr or interest.post_only or is_immediate(interest.time_in_force))
        and interest.time_in_force != TIME_IN_FORCE_AOC
        and market.overdue_routes == 0
    )


def route_incoming(market: Market, incoming: Interest) -> None:
    """To the best away price, behind the resting orders which that locks or crosses."""
    side = incoming.side
    contra = side.book.opposite(side)
    best = contra.away_rank
    resting = [each for each in side.reaching(-best) if is_routable(market, each)]
    resting.sort(key=lambda order: order.arrival)
    for order in [*resting, incoming]:
        if contra.away_rank == best:
            route(market, order, order.leaves, 0)


def route(market: Market, order: Interest, most: i64, limit: i64) -> i64:
    """To the markets at the best away price, and at that price unless there is a limit.

    Returns how many contracts it has sent.
    """
    book = order.side.book
    contra, left, was_crossed = book.opposite(order.side), most, is_away_crossed(book)
    for quote in contra.away:
        size = min(left, quote.size - quote.taken)
        if size > 0 and quote.price * contra.sign == contra.away_rank:
            _send(market, order, quote, size, limit or quote.price)
            left -= size
    rank_away(contra)
    if was_crossed and book.managed and not is_away_crossed(book):
        book.is_uncrossed = True
    book.touch()
    return most - left


def _send(market: Market, order: Interest, quote: AwayQuote, size: i64, limit: i64) -> None:
    side = order.side
    sent = RouteOrder(
        route_id=market.next_route_id(),
        venue=quote.venue,
        symbol=side.book.symbol,
        side=side.which,
        size=size,
        price=limit,
        quoted_price=quote.price,
        order_id=order.order_id,
    )
    market.out.record(sent)
    market.routes[sent.route_id] = Route(sent, order, None)
    if order.routed == 0:
        side.book.routing.append(order)
    quote.taken += size
    side.shrink(order, size)
    order.routed += size
    report = market.out.report(REPORT_KIND_ROUTED, order)
    report.last_size, report.last_price, report.venue = size, limit, quote.venue
