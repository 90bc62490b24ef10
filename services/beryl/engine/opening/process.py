"""The steps and timers by which one series opens."""

from mypy_extensions import i64

from beryl.engine.away.markets import is_away_crossed
from beryl.engine.book import Book
from beryl.engine.display import are_locked
from beryl.engine.market import Market
from beryl.engine.opening.execution import open_series
from beryl.engine.opening.pricing import Plan, plan_opening
from beryl.engine.opening.ranges import expanded_quote_range
from beryl.engine.removal import cancel_order
from beryl.engine.self_trade import clear_self_crosses
from beryl.model.enums import (
    AUCTION_KIND_OPENING,
    REASON_UNFILLED,
    TIME_IN_FORCE_AOC,
    TRADING_STATE_PRE_OPEN,
)
from beryl.model.messages import AuctionNotice
from beryl.model.settings import IMBALANCE_ROUNDS, IMBALANCE_TIMER, ROUTE_TIMER
from beryl.model.ticks import tick_at


def begin_opening(market: Market, book: Book) -> None:
    """Does nothing unless the series is waiting to open, and nothing holds it."""
    is_waiting = book.state == TRADING_STATE_PRE_OPEN and book.opening is None
    if not is_waiting or not book.listed.may_open() or is_away_crossed(book):
        return
    plan = _plan(market, book)
    if plan is None or plan.clears_here():
        open_series(market, book, plan)
    else:
        _start_timer(market, book, plan, plan.clears())


def end_timer(market: Market, book: Book, ended: AuctionNotice) -> None:
    """An imbalance timer leads to a route timer, and that to the next round or to the opening."""
    plan = _plan(market, book)
    is_last = book.imbalance_rounds >= market.setting(IMBALANCE_ROUNDS)
    if plan is None or plan.clears_here() or (ended.route_timer and (is_last or plan.clears())):
        open_series(market, book, plan)
    else:
        _start_timer(market, book, plan, not ended.route_timer)


def review_opening(market: Market, book: Book, running: AuctionNotice) -> None:
    """A route timer ends as soon as nothing need be routed."""
    if is_away_crossed(book):
        stop_opening(market, book)
    elif running.route_timer:
        plan = _plan(market, book)
        if plan is None or plan.clears_here():
            open_series(market, book, plan)


def stop_opening(market: Market, book: Book) -> None:
    """Nothing trades, and the responses to its timers go (Rule 503(f)(2)(x))."""
    if book.opening is not None:
        book.opening, book.imbalance_rounds = None, 0
        book.touch()
        for interest in book.resting():
            if interest.time_in_force == TIME_IN_FORCE_AOC:
                cancel_order(market.out, interest, REASON_UNFILLED)


def _plan(market: Market, book: Book) -> Plan | None:
    """None if nothing locks or crosses."""
    if book.offers.best_rank == 0:
        _price_worthless_sales(market, book)
    if are_locked(book.bids.best_rank, book.offers.best_rank):
        clear_self_crosses(market.out, book)
    is_locked = are_locked(book.bids.best_rank, book.offers.best_rank)
    return plan_opening(market, book) if is_locked else None


def _price_worthless_sales(market: Market, book: Book) -> None:
    """The zero-bid case: market sells that outweigh all bids become offers at the lowest price."""
    within, sales = expanded_quote_range(market, book), book.offers.levels[-1]
    bought: i64 = sum([level.size for level in book.bids.levels])
    if within and within.floor == 0 and sales.size > bought:
        for order in sales.queue():
            order.limit = order.display = tick_at(book.listed.ticks, 0)
            book.offers.rebook(order, order.limit)


def _start_timer(market: Market, book: Book, plan: Plan, is_route_timer: bool) -> None:
    heavy = plan.buys if plan.buys.size >= plan.sells.size else plan.sells
    if plan.sells.unfilled + plan.sells.routed > plan.buys.unfilled + plan.buys.routed:
        heavy = plan.sells
    notice = book.opening = AuctionNotice(
        underlying=book.listed.underlying,
        symbol=book.symbol,
        kind=AUCTION_KIND_OPENING,
        side=heavy.side.which,
        size=heavy.size - plan.matched,
        price=plan.price,
        ends=market.out.stamp + market.setting(ROUTE_TIMER if is_route_timer else IMBALANCE_TIMER),
        route_timer=is_route_timer,
        matched=plan.matched,
        must_fill=heavy.must_fill,
        routable=heavy.routable,
        range_low=plan.within.floor,
        range_high=plan.within.ceiling,
    )
    book.imbalance_rounds += 0 if is_route_timer else 1
    book.is_busy = True
    market.timers.add(notice.ends, notice.underlying, book.series_id)
    market.out.announce(book, notice)
