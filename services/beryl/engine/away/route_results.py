"""What comes back from the routing broker. Each route ends once, however often it is answered."""

from mypy_extensions import i64

from beryl.engine.away.markets import quote_of, rank_away
from beryl.engine.complex.stock import confirm, nullify
from beryl.engine.entry import enter
from beryl.engine.interest import Interest
from beryl.engine.market import Market
from beryl.engine.matching import fill, record_with_markets
from beryl.engine.removal import cancel_order
from beryl.engine.settling import review
from beryl.model.enums import CONDITION_ROUTED, REASON_ROUTE_TIMEOUT, REPORT_KIND_RETURNED, SIDE_BUY
from beryl.model.limits import MAX_PRICE
from beryl.model.messages import ErrorFill, RouteOrder, RouteResult, RouteTimeout, Trade


def is_possible(sent: RouteOrder, result: RouteResult) -> bool:
    """Whether a result is within its route's terms. The engine must be given no other."""
    if result.route_id != sent.route_id or not 0 <= result.filled <= sent.size:
        return False
    if result.filled == 0:
        return True
    if sent.stock is not None:
        return not result.rejected and (result.filled, result.price) == (sent.size, sent.price)
    low, high = (1, sent.price) if sent.side == SIDE_BUY else (sent.price, MAX_PRICE)
    return not result.rejected and low <= result.price <= high


def take_result(market: Market, result: RouteResult) -> None:
    route = market.routes.pop(result.route_id, None)
    if route is None:
        return
    sent, order = route.sent, route.order
    if route.stock_leg is not None:
        (confirm if result.filled > 0 else nullify)(market, route.stock_leg)
        return
    if order is None:
        market.overdue_routes -= 1
        if result.filled > 0:
            market.out.record(ErrorFill(route=sent, size=result.filled, price=result.price))
        for book in market.books.values():  # What could not be routed meanwhile may go now.
            if book.managed:
                book.touch()
        return
    if result.filled > 0:
        _fill(market, order, sent, result)
    if result.rejected:
        order.dnr = True
        _restore_quote(order, sent)
    _give_back(market, order, sent, sent.size - result.filled)


def time_out(market: Market, timeout: RouteTimeout) -> None:
    """The contracts may yet fill away, so they must not trade here. The order is cancelled."""
    route = market.routes.get(timeout.route_id)
    if route is None or not route.is_awaited():
        return
    order, leg, route.order, route.stock_leg = route.order, route.stock_leg, None, None
    market.overdue_routes += 1
    if leg is not None:
        nullify(market, leg)
    if order is not None:
        if order.ending == 0:
            cancel_order(market.out, order, REASON_ROUTE_TIMEOUT)
        _give_back(market, order, route.sent, route.sent.size)


def _fill(market: Market, order: Interest, sent: RouteOrder, result: RouteResult) -> None:
    trade = Trade(
        trade_id=market.next_trade_id(),
        symbol=sent.symbol,
        price=result.price,
        size=result.filled,
        aggressor=sent.side,
        condition=CONDITION_ROUTED,
        venue=sent.venue,
    )
    if sent.side == SIDE_BUY:
        trade.buyer, trade.buy_order_id = order.owner.mpid, order.order_id
    else:
        trade.seller, trade.sell_order_id = order.owner.mpid, order.order_id
    trade.directed_to = order.directed_to
    if order.directed_to:
        trade.directed = order.side.which
    record_with_markets(market, order.side.book, trade)
    order.routed -= result.filled
    fill(market, order, trade).venue = sent.venue


def _restore_quote(order: Interest, sent: RouteOrder) -> None:
    """The away market was never reached, so its quote still stands and is still protected."""
    book = order.side.book
    contra = book.opposite(order.side)
    quote = quote_of(contra, sent.venue)
    if quote is not None and quote.price == sent.quoted_price:
        quote.taken = max(quote.taken - sent.size, i64(0))
        rank_away(contra)
        book.touch()


def _give_back(market: Market, order: Interest, sent: RouteOrder, unfilled: i64) -> None:
    if unfilled > 0:
        order.side.remove(order)
        order.routed -= unfilled
        order.set_terms(order.limit, order.size)
        report = market.out.report(REPORT_KIND_RETURNED, order)
        report.last_size, report.venue = unfilled, sent.venue
    if order.routed == 0:
        order.side.book.routing.remove(order)
    if order.ending == 0:
        if unfilled > 0:
            review(market, order.side.book)  # A quote that is restored may move managed interest.
            enter(market, order)
    elif order.routed == 0 and order.leaves > 0:
        cancel_order(market.out, order, order.ending)
