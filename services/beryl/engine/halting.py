"""Trading halts (Rule 504), and Limit Up-Limit Down (Rule 530)."""

from mypy_extensions import i64

from beryl.engine.arm import hold_quotes
from beryl.engine.auctions.conduct import interrupt
from beryl.engine.book import Book
from beryl.engine.complex.lifecycle import cancel_market_orders, stop_auctions
from beryl.engine.listed_class import ListedClass
from beryl.engine.market import Market
from beryl.engine.opening.process import begin_opening, stop_opening
from beryl.engine.opening.waiting import stop_managing
from beryl.engine.removal import cancel_equotes, cancel_order
from beryl.engine.seat import BOTH_SEGMENTS, seat_of
from beryl.model.enums import REASON_HALT, REASON_LULD, TRADING_STATE_CLOSED, TRADING_STATE_OPEN
from beryl.model.settings import MANUAL_REOPEN_DELAY, REOPEN_DELAY


def follow_halts(market: Market, listed: ListedClass, is_manual: bool) -> None:
    """Brings a class in line with `market.halts`. `is_manual` describes the last change there."""
    halted: bool = market.halts.holds(listed.underlying)
    luld: bool = listed.underlying in market.halts.luld
    was_halted, was_luld = listed.halted, listed.luld
    if (halted, luld) == (was_halted, was_luld):
        return
    listed.halted, listed.luld = halted, luld
    if halted and not was_halted:
        _halt(market, listed)
    elif was_halted and not halted:
        _resume(market, listed, market.setting(MANUAL_REOPEN_DELAY if is_manual else REOPEN_DELAY))
    if luld and not was_luld:
        _enter_limit_state(market, listed)
    market.out.publish(listed, listed.notice())
    for book in listed.books:
        begin_opening(market, book)


def reopen(market: Market, listed: ListedClass) -> None:
    listed.reopens = 0
    market.out.publish(listed, listed.notice())
    for book in _unclosed(listed):
        book.set_state(listed.unopened_state())
        begin_opening(market, book)


def suspend(market: Market, book: Book, state: i64) -> None:
    """Takes a series out of trading, and ends whatever was running in it."""
    if book.auction is not None:
        interrupt(market, book.auction)
    stop_opening(market, book)
    book.set_state(state)
    if book.managed or book.routing:
        stop_managing(market, book)


def _halt(market: Market, listed: ListedClass) -> None:
    """Every appointed maker must re-enter, because a first quote may be on its way."""
    listed.reopens = 0
    if listed.state == TRADING_STATE_CLOSED:
        return
    makers = [each for each in market.accounts.values() if each.is_appointed(listed.underlying)]
    stop_auctions(market, listed.strategies, True)
    for book in _unclosed(listed):
        suspend(market, book, listed.unopened_state())
    for maker in makers:
        seat = seat_of(maker, listed)
        hold_quotes(market, seat, REASON_HALT)
        seat.equotes_held = BOTH_SEGMENTS
        cancel_equotes(market.out, maker, listed.underlying, REASON_HALT)


def _resume(market: Market, listed: ListedClass, delay: i64) -> None:
    if listed.state == TRADING_STATE_OPEN:
        listed.reopens = market.out.stamp + delay
        market.timers.add(listed.reopens, listed.underlying, 0)
    for book in _unclosed(listed):
        book.set_state(listed.unopened_state())


def _enter_limit_state(market: Market, listed: ListedClass) -> None:
    cancel_market_orders(market, listed)
    for book in listed.books:
        stop_opening(market, book)
        for order in (book.resting() if book.needs_sweep else book.managed) + book.waiting():
            if book.has_opened and order.limit == 0 and order.ending == 0:
                cancel_order(market.out, order, REASON_LULD)


def _unclosed(listed: ListedClass) -> list[Book]:
    return [book for book in listed.books if book.state != TRADING_STATE_CLOSED]
