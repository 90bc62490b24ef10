"""After each change: whatever follows the market catches up with it, and the new tops go out."""

from beryl.engine.auctions.conduct import review_auction
from beryl.engine.away.managed import reprice
from beryl.engine.away.uncrossing import uncross
from beryl.engine.book import Book
from beryl.engine.market import Market
from beryl.engine.opening.process import review_opening


def settle(market: Market) -> None:
    """Publishes one top for each series whose top differs from the last one published."""
    out = market.out
    while (book := out.touched.take()) is not None:
        if book.is_busy:
            review(market, book)
        if book.take_news():
            out.publish(book.listed, book.top())


def review(market: Market, book: Book) -> None:
    """Unless the book or the away market has changed since the last time, this does nothing."""
    if book.opening is not None:
        review_opening(market, book, book.opening)
    if book.is_uncrossed:
        book.is_uncrossed = False
        uncross(market, book)
    if book.managed:
        reprice(market, book)
    if book.auction is not None:
        review_auction(market, book.auction)
    book.is_busy = len(book.managed) > 0 or book.running() is not None
