"""The away markets' quotes in one series."""

from __future__ import annotations

from typing import TYPE_CHECKING, final

from mypy_extensions import i64, mypyc_attr

from beryl.engine.levels import NO_RANK, BookSide

if TYPE_CHECKING:
    from beryl.engine.book import Book


@final
@mypyc_attr(acyclic=True)
class AwayQuote:
    """One side of one market's quote. What we have routed to it is `taken` until it quotes anew."""

    def __init__(self, venue: str, price: i64, size: i64, taken: i64) -> None:
        self.venue = venue
        self.price = price
        self.size = size
        self.taken = taken


def set_away(side: BookSide, venue: str, price: i64, size: i64) -> None:
    """A size of zero withdraws it."""
    quote = quote_of(side, venue)
    if quote is None:
        if size > 0:
            side.away.append(AwayQuote(venue, price, size, 0))
    elif size > 0:
        quote.price, quote.size, quote.taken = price, size, 0
    else:
        side.away.remove(quote)
    rank_away(side)


def quote_of(side: BookSide, venue: str) -> AwayQuote | None:
    for quote in side.away:
        if quote.venue == venue:
            return quote
    return None


def rank_away(side: BookSide) -> None:
    best: i64 = NO_RANK
    for quote in side.away:
        if quote.size > quote.taken:
            best = max(best, quote.price * side.sign)
    side.away_rank = best
    side.book.stir()


def away_size(side: BookSide, rank: i64) -> i64:
    """The contracts at that rank or better."""
    size: i64 = 0
    for quote in side.away:
        if quote.price * side.sign >= rank:
            size += quote.size - quote.taken
    return size


def is_away_crossed(book: Book) -> bool:
    return book.bids.away_rank + book.offers.away_rank > 0


def clear_away(book: Book) -> None:
    for side in (book.bids, book.offers):
        side.away.clear()
        rank_away(side)
