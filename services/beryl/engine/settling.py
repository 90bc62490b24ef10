"""After each change: whatever follows the market catches up with it, and the new tops go out."""

from beryl.engine.auctions.conduct import review_auction
from beryl.engine.away.managed import reprice
from beryl.engine.away.uncrossing import uncross
from beryl.engine.book import Book
from beryl.engine.complex.evaluation import evaluate_woken
from beryl.engine.complex.listing import wake, wake_all
from beryl.engine.market import Market
from beryl.engine.opening.process import review_opening


def settle(market: Market) -> None:
    """Publishes one top for each book whose top differs from the last one published."""
    out = market.out
    while True:
        while (book := out.touched.take()) is not None:
            if book.is_watched:
                _settle_watched(market, book)
                continue
            if book.is_busy:
                review(market, book)
            _publish(market, book)
        if not market.woken:
            break
        evaluate_woken(market)
    if market.unsettled:
        for late in market.unsettled:
            _publish(market, late)
        market.unsettled.clear()
    if out.tap is not None:
        out.tap.note_orders(out.updates, out.stamp)


def review(market: Market, book: Book) -> None:
    """Unless the book or the away market has changed since the last time, this does nothing."""
    book.is_stirred = book.is_watched
    if book.opening is not None:
        review_opening(market, book, book.opening)
    if book.is_uncrossed:
        book.is_uncrossed = False
        uncross(market, book)
    if book.managed:
        reprice(market, book)
    if book.auction is not None:
        review_auction(market, book.auction)
    book.is_busy = len(book.managed) > 0 or book.ties > 0 or book.running() is not None


def _settle_watched(market: Market, book: Book) -> None:
    """A top that an evaluation may yet change, as by a derived order, is published after it."""
    is_due, book.is_stirred = book.is_stirred, False
    if book.strategy is not None:
        wake(market, book.strategy)
        market.unsettled.append(book)
    elif book.is_busy:
        review(market, book)
        book.is_stirred = False
        wake_all(market, book.watchers)
        market.unsettled.append(book)
    elif _publish(market, book) or is_due:
        wake_all(market, book.watchers)


def _publish(market: Market, book: Book) -> bool:
    out = market.out
    if out.tap is not None and book.state != book.published_state:
        out.tap.note_state(book, out.updates, out.stamp)
    is_news = book.take_news()
    if is_news:
        out.publish(book.listed, book.top())
    return is_news
