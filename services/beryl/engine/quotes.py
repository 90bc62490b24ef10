"""Standard quotes (Rule 517(a)(1)): each side replaces the maker's last in that series."""

from mypy_extensions import i64

from beryl.engine.account import Account
from beryl.engine.arm import reset_on_quote
from beryl.engine.away.post_only import post_only_objection
from beryl.engine.book import Book
from beryl.engine.checks import is_side
from beryl.engine.complex.orders import enter_complex_quote
from beryl.engine.entry import enter
from beryl.engine.interest import Interest
from beryl.engine.market import Market
from beryl.engine.removal import withdraw
from beryl.engine.seat import Seat, seat_of
from beryl.engine.settling import review, settle
from beryl.model.enums import (
    INTEREST_KIND_QUOTE,
    REASON_BAD_INSTRUCTION,
    REASON_BAD_PRICE,
    REASON_BAD_SIZE,
    REASON_NOT_OPEN,
    REASON_NOT_PERMITTED,
    REASON_UNKNOWN_SERIES,
    TRADING_STATE_CLOSED,
)
from beryl.model.limits import MAX_SIZE
from beryl.model.messages import QuoteResults, Quotes
from beryl.model.ticks import is_valid_price


def enter_quotes(market: Market, account: Account, bulk: Quotes) -> None:
    """The sides take effect one by one, and their results come ahead of any fills."""
    series, sides, prices, sizes = bulk.series, bulk.sides, bulk.prices, bulk.sizes
    count: i64 = len(series)
    reasons: list[int] = [0] * count
    results = QuoteResults(reasons=reasons, positions=bulk.positions, reference=bulk.reference)
    market.out.tell(account, results)
    seat: Seat | None = None
    for index in range(count):
        book = market.book_by_id(series[index])
        if book is None and bulk.symbols:
            settle(market)  # The strategy must first follow what the bulk has done to its legs.
            reasons[index] = enter_complex_quote(market, account, bulk, index)
        elif book is None:
            reasons[index] = REASON_UNKNOWN_SERIES
        elif not account.is_maker:
            reasons[index] = REASON_NOT_PERMITTED
        else:
            if seat is None or seat.listed is not book.listed:
                seat = seat_of(account, book.listed)
            side: i64 = sides[index]
            price: i64 = prices[index]
            size: i64 = sizes[index]
            if reason := _check(seat, book, side, price, size, bulk.post_only):
                reasons[index] = reason
            else:
                _requote(market, seat, seat.quote(book, side), price, size, bulk.post_only)
                if book.is_busy:
                    review(market, book)


def _check(seat: Seat, book: Book, side: i64, price: i64, size: i64, post_only: bool) -> i64:
    if not seat.appointed:
        return REASON_NOT_PERMITTED
    if not is_side(side):
        return REASON_BAD_INSTRUCTION
    if size == 0:
        return 0
    # A Limit or Straddle State relieves makers of the least size (Rule 530).
    if not 0 < size <= MAX_SIZE or (size < seat.listed.min_quote and not seat.listed.luld):
        return REASON_BAD_SIZE
    if not is_valid_price(seat.listed.ticks, price):
        return REASON_BAD_PRICE
    if book.state == TRADING_STATE_CLOSED:
        return REASON_NOT_OPEN
    reason = seat.objection(INTEREST_KIND_QUOTE, book.side(side))
    return post_only_objection(book.side(side), price) if post_only and not reason else reason


def _requote(
    market: Market, seat: Seat, quote: Interest, price: i64, size: i64, post_only: bool
) -> None:
    if seat.count.live > 0 and size > 0:
        reset_on_quote(market, seat, quote)
    quote.filled = quote.value = 0
    if size == 0:
        withdraw(quote)
    elif quote.keeps_priority(price, size) and quote.post_only == post_only:
        quote.side.shrink(quote, quote.leaves - size)
        quote.size = size
    else:
        quote.side.remove(quote)
        quote.set_terms(price, size)
        quote.post_only = post_only
        enter(market, quote)
