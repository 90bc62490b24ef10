"""What the feeds say of series and orders. Nothing that is hidden may be read here."""

from mypy_extensions import i64

from beryl.engine.book import Book
from beryl.engine.complex.eligibility import derived_sources
from beryl.engine.complex.terms import NO_LIMIT
from beryl.engine.display import shown_derived
from beryl.engine.interest import Interest, is_immediate
from beryl.engine.levels import BookSide
from beryl.engine.listed_class import ListedClass
from beryl.model.enums import (
    INTEREST_KIND_ORDER,
    ORIGIN_CUSTOMER,
    TIME_IN_FORCE_AOC,
    TRADING_STATE_OPEN,
)
from beryl.model.message import altered
from beryl.model.messages import MarketUpdate, OrderNotice, SeriesNotice, StrategyNotice
from beryl.model.strategies import legs_of


def series_notice(book: Book, stamp: i64) -> SeriesNotice:
    return SeriesNotice(0, stamp, book.listed.underlying, book.symbol, book.series_id, book.state)


def state_of(listed: ListedClass, date: i64, stamp: i64) -> list[MarketUpdate]:
    """All that holds of a class on that trading day, but for its orders."""
    made: list[MarketUpdate] = []
    kept: list[MarketUpdate] = []
    if listed.halted or listed.reopens or listed.luld:
        made.append(listed.notice())
    for book in listed.all_books():
        if book.expiry >= date or book.strategy is not None:
            made += [
                series_notice(book, 0) if book.strategy is None else definition(book),
                book.top(),
            ]
            kept += [
                altered(e, sequence=0) for e in (book.last_sale, book.running()) if e is not None
            ]
    for update in made:
        update.stamp = stamp
    return made + kept


def definition(strategy: Book) -> StrategyNotice:
    symbol, underlying = strategy.symbol, strategy.listed.underlying
    return StrategyNotice(0, 0, underlying, symbol, legs_of(symbol), strategy.series_id)


def order_notice(order: Interest) -> OrderNotice | None:
    """None unless it is on the book and of a kind that the order feed shows."""
    side, lasts = order.side, order.time_in_force
    if order.level is None or order.kind != INTEREST_KIND_ORDER:
        return None
    if side.book.state == TRADING_STATE_OPEN:
        is_hidden = lasts == TIME_IN_FORCE_AOC
    else:  # It waits at its limit, of which managing has shown, or will show, nothing.
        is_hidden = order.was_managed or order.terms is not None
    if is_hidden or order.paired or is_immediate(lasts):
        return None
    notice = _on(side, order.order_id)
    if order.terms is None:
        notice.market = order.limit == 0
        notice.price = 0 if notice.market and not order.managed else order.display
    else:
        notice.market = order.limit * side.sign == NO_LIMIT
        notice.price = 0 if order.price * side.sign == NO_LIMIT else order.price
    notice.size, notice.leaves = order.size, order.leaves
    notice.time_in_force, notice.origin = lasts, order.origin
    notice.dnr, notice.post_only = order.dnr, order.post_only
    notice.mpid = order.owner.mpid if order.attributable else ""
    return notice


def derived_id(side: BookSide) -> i64:
    return -(2 * side.book.series_id + side.which)


def derived_notice(side: BookSide) -> OrderNotice | None:
    shown = shown_derived(side) if side.derived else []
    if not shown:
        return None
    notice = _on(side, derived_id(side))
    notice.derived, notice.price = True, shown[0].display_rank * side.sign
    for each in shown:
        sources = derived_sources(each.source)
        customers: i64 = sum([one.leaves for one in sources if one.origin == ORIGIN_CUSTOMER])
        notice.customer_size += min(customers, each.size)
        notice.size += each.size
    notice.leaves = notice.size
    return notice


def _on(side: BookSide, order_id: i64) -> OrderNotice:
    book = side.book
    underlying = book.listed.underlying
    return OrderNotice(0, 0, underlying, book.symbol, book.series_id, order_id, side.which)
