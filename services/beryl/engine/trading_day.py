"""Pre-open, open and close, and the expiry of interest and series."""

from mypy_extensions import i64

from beryl.engine.book import Book
from beryl.engine.finished import FinishedOrders
from beryl.engine.interest import Interest
from beryl.engine.listed_class import ListedClass
from beryl.engine.market import Market
from beryl.engine.matching import enter
from beryl.engine.order_monitor import check_market_order, market_order_limit
from beryl.engine.removal import cancel_order, cancel_quotes
from beryl.model.enums import (
    REASON_END_OF_DAY,
    REASON_MOM,
    REASON_SERIES_EXPIRED,
    REASON_SITE_FAILOVER,
    TIME_IN_FORCE_GTC,
    TRADING_STATE_CLOSED,
    TRADING_STATE_OPEN,
    TRADING_STATE_PRE_OPEN,
)


def start_day(market: Market, date: i64) -> None:
    market.trading_date = date
    market.closed = False
    for account in market.accounts.values():
        account.finished = FinishedOrders()
    for listed in market.classes.values():
        listed.state = TRADING_STATE_PRE_OPEN
        for book in listed.books:
            book.last_sale = None
            if book.expiry >= date:
                _set_state(book, TRADING_STATE_PRE_OPEN)
                continue
            # Its last day fell between two trading days.
            for order in book.resting():
                cancel_order(market.out, order, REASON_SERIES_EXPIRED)


def open_class(market: Market, listed: ListedClass) -> None:
    listed.state = TRADING_STATE_OPEN
    for book in listed.books:
        if book.state == TRADING_STATE_PRE_OPEN:
            _set_state(book, TRADING_STATE_OPEN)
            _uncross(market, book)


def close_day(market: Market) -> None:
    """Quotes and Day orders expire. GTC orders stay until their series' last day (Rule 516)."""
    market.closed = True
    for listed in market.classes.values():
        listed.state = TRADING_STATE_CLOSED
        _pull_quotes(market, listed, REASON_END_OF_DAY)
        for book in listed.books:
            _set_state(book, TRADING_STATE_CLOSED)
            for order in book.resting():
                order.turner = False
                if order.time_in_force != TIME_IN_FORCE_GTC:
                    cancel_order(market.out, order, REASON_END_OF_DAY)
                elif book.expiry <= market.trading_date:
                    cancel_order(market.out, order, REASON_SERIES_EXPIRED)


def take_over(market: Market, term: i64) -> None:
    """At a promoted site orders stay, quotes are stale, and every series must open again."""
    market.term = term
    for listed in market.classes.values():
        _pull_quotes(market, listed, REASON_SITE_FAILOVER)
        if listed.state == TRADING_STATE_OPEN:
            listed.state = TRADING_STATE_PRE_OPEN
        for book in listed.books:
            if book.state == TRADING_STATE_OPEN:
                _set_state(book, TRADING_STATE_PRE_OPEN)


def _pull_quotes(market: Market, listed: ListedClass, reason: i64) -> None:
    for seat in listed.seats.values():
        cancel_quotes(market.out, seat.owner, seat.live_sides(listed.books), reason)


def _set_state(book: Book, state: i64) -> None:
    book.state = state
    book.touch()


def _uncross(market: Market, book: Book) -> None:
    """If anything could trade, enters it all again in order of arrival, market orders last."""
    if not _is_marketable(book):
        return
    waiting = book.resting()
    waiting.sort(key=_entry_order)
    for interest in waiting:
        interest.side.remove(interest)
    for interest in waiting:
        if interest.limit == 0:
            _monitor(market, interest)
        if interest.leaves > 0:  # A protection may have cancelled it.
            enter(market, interest)


def _monitor(market: Market, order: Interest) -> None:
    """A market order that has waited for the open meets the Order Monitor now."""
    book, which = order.side.book, order.side.which
    if check_market_order(book, which) is None:
        order.set_terms(market_order_limit(book, which), order.size)
    else:
        cancel_order(market.out, order, REASON_MOM)


def _is_marketable(book: Book) -> bool:
    for side in (book.bids, book.offers):
        best = side.best()
        first = None if best is None else best.first
        if first is not None and (
            first.limit == 0 or book.opposite(side).is_reached_by(first.price)
        ):
            return True
    return False


def _entry_order(interest: Interest) -> tuple[bool, int]:
    return interest.limit == 0, interest.arrival
