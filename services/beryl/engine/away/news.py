"""Takes in the away markets' quotes from the feed."""

import sys

from beryl.engine.away.markets import is_away_crossed, quote_of, set_away
from beryl.engine.away.uncrossing import uncross
from beryl.engine.market import Market
from beryl.engine.opening.process import begin_opening
from beryl.engine.settling import settle
from beryl.model.errors import InputError
from beryl.model.limits import MAX_VENUES
from beryl.model.messages import AwayQuotes, Command, UnderlyingQuote


def resident_part(market: Market, news: Command) -> Command | None:
    """The feed's news itself, unless some of it is of a class that is not here."""
    if isinstance(news, UnderlyingQuote):
        return news if news.underlying in market.classes else None
    assert isinstance(news, AwayQuotes)
    rows = [index for index, symbol in enumerate(news.symbols) if symbol in market.books]
    if len(rows) == len(news.symbols):
        return news
    columns = news.bids, news.bid_sizes, news.offers, news.offer_sizes
    bids, bid_sizes, offers, offer_sizes = [[each[row] for row in rows] for each in columns]
    symbols = [news.symbols[row] for row in rows]
    return AwayQuotes(news.venue, symbols, bids, bid_sizes, offers, offer_sizes) if rows else None


def check_venues(market: Market, news: AwayQuotes) -> None:
    """Call it before the news is applied. Raises InputError if that names one market too many."""
    for index, symbol in enumerate(news.symbols):
        book = market.books[symbol]
        for side, sizes in ((book.bids, news.bid_sizes), (book.offers, news.offer_sizes)):
            if len(side.away) >= MAX_VENUES and sizes[index] and not quote_of(side, news.venue):
                raise InputError(f"{symbol} has quotes from {MAX_VENUES} away markets already")


def take_away_quotes(market: Market, news: AwayQuotes) -> None:
    venue = sys.intern(news.venue)
    for index, symbol in enumerate(news.symbols):
        book = market.books[symbol]
        was_crossed = is_away_crossed(book)
        set_away(book.bids, venue, news.bids[index], news.bid_sizes[index])
        set_away(book.offers, venue, news.offers[index], news.offer_sizes[index])
        if was_crossed and not is_away_crossed(book):
            uncross(market, book)
            begin_opening(market, book)
        if book.is_busy:
            book.touch()
        settle(market)
