"""Pre-open, open and close, and the expiry of interest and series."""

from mypy_extensions import i64

from beryl.engine.auctions.conduct import conclude
from beryl.engine.away.markets import clear_away
from beryl.engine.book import Book
from beryl.engine.complex.lifecycle import start_strategies_day, stop_auctions
from beryl.engine.finished import FinishedOrders
from beryl.engine.halting import suspend
from beryl.engine.listed_class import ListedClass
from beryl.engine.market import Market
from beryl.engine.opening.process import begin_opening
from beryl.engine.removal import cancel_equotes, cancel_order, cancel_quotes
from beryl.model.enums import (
    CLOSE_LATE,
    REASON_END_OF_DAY,
    REASON_SERIES_EXPIRED,
    REASON_SITE_FAILOVER,
    STYLE_EUROPEAN,
    TIME_IN_FORCE_GTC,
    TRADING_STATE_CLOSED,
    TRADING_STATE_OPEN,
    TRADING_STATE_PRE_OPEN,
)


def start_day(market: Market, date: i64) -> None:
    market.tape.start_day(market.trading_date)
    market.trading_date, market.closed = date, False
    for account in market.accounts.values():
        account.finished = FinishedOrders()


def start_class(market: Market, listed: ListedClass, date: i64) -> None:
    listed.state = TRADING_STATE_PRE_OPEN
    start_strategies_day(market, listed)
    for book in listed.books:
        book.last_sale, book.has_opened = None, False
        if book.expiry >= date:
            book.set_state(listed.unopened_state())
            continue
        # Its last day fell between two trading days.
        for order in book.resting() + book.waiting():
            cancel_order(market.out, order, REASON_SERIES_EXPIRED)
    market.out.reset(listed, date, False)


def open_class(market: Market, listed: ListedClass) -> None:
    if listed.state == TRADING_STATE_PRE_OPEN:
        listed.state = TRADING_STATE_OPEN
        for book in listed.books:
            begin_opening(market, book)


def close_class(market: Market, listed: ListedClass, regular_only: bool) -> None:
    """An index series stops at the regular close on its last day."""
    books = [book for book in listed.all_books() if book.state != TRADING_STATE_CLOSED]
    if not regular_only or listed.options.close != CLOSE_LATE:
        _close(market, listed, books)
        listed.state, listed.underlying_quote = TRADING_STATE_CLOSED, None
        if listed.reopens != 0:
            listed.reopens = 0
            market.out.publish(listed, listed.notice())
    elif listed.options.style == STYLE_EUROPEAN:
        _close(market, listed, [book for book in books if book.expiry <= market.trading_date])


def take_over(market: Market, listed: ListedClass) -> None:
    """At a promoted site orders stay, all quotes are stale, and every series must open again."""
    stop_auctions(market, listed.strategies, True)
    _pull_quotes(market, listed, listed.all_books(), REASON_SITE_FAILOVER)
    if listed.state == TRADING_STATE_OPEN:
        listed.state = TRADING_STATE_PRE_OPEN
    for book in listed.books:
        if book.state != TRADING_STATE_CLOSED:
            suspend(market, book, listed.unopened_state())
        clear_away(book)
    for seat in listed.seats.values():
        cancel_equotes(market.out, seat.owner, listed.underlying, REASON_SITE_FAILOVER)


def _close(market: Market, listed: ListedClass, books: list[Book]) -> None:
    """Only GTC orders stay, and those only until their series' last day (Rule 516)."""
    stop_auctions(market, [book.strategy for book in books if book.strategy is not None], False)
    for book in books:
        if book.auction is not None:
            conclude(market, book.auction, None)
    _pull_quotes(market, listed, books, REASON_END_OF_DAY)
    for book in books:
        for order in book.resting() + book.waiting():
            order.turner = False
            if order.time_in_force != TIME_IN_FORCE_GTC:
                cancel_order(market.out, order, REASON_END_OF_DAY)
            elif book.expiry <= market.trading_date:
                cancel_order(market.out, order, REASON_SERIES_EXPIRED)
        if book.strategy is None:  # A strategy follows its legs.
            suspend(market, book, TRADING_STATE_CLOSED)
            clear_away(book)


def _pull_quotes(market: Market, listed: ListedClass, books: list[Book], reason: i64) -> None:
    for seat in listed.seats.values():
        cancel_quotes(market.out, seat.owner, seat.live_sides(books), reason)
