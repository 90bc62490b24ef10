"""Checks quotes from the feed, and sorts them by shard."""

from beryl.directory.directory import Directory
from beryl.directory.validation import check_name, listed_class
from beryl.model import messages as m
from beryl.model.errors import InputError
from beryl.model.limits import MAX_AWAY_ROWS, MAX_COUNT, MAX_PRICE, MAX_SIZE
from beryl.model.prices import CENT, format_price

# Some shares cost more than any option may.
_MAX_STOCK_PRICE = 100 * MAX_PRICE


def sort_news(
    directory: Directory, news: m.AwayQuotes | m.UnderlyingQuote
) -> dict[int, m.AwayQuotes] | dict[int, m.UnderlyingQuote]:
    """Raises InputError, so that none of it is used, if any of it is wrong."""
    if isinstance(news, m.AwayQuotes):
        return _sort_away(directory, news)
    shard = listed_class(directory, news.underlying).shard or 0
    for price, size in ((news.bid, news.bid_size), (news.offer, news.offer_size)):
        if not 0 <= size <= MAX_COUNT or (size and not 0 < price <= _MAX_STOCK_PRICE):
            raise InputError(f"{size} at {format_price(price)} is no quote of {news.underlying}")
    return {shard: news}


def _sort_away(directory: Directory, news: m.AwayQuotes) -> dict[int, m.AwayQuotes]:
    venue = check_name(news.venue, "venue")
    columns = news.bids, news.bid_sizes, news.offers, news.offer_sizes
    if any(len(column) != len(news.symbols) for column in columns):
        raise InputError("the columns of the away quotes differ in length")
    if len(news.symbols) > MAX_AWAY_ROWS:
        raise InputError(f"a message holds at most {MAX_AWAY_ROWS:,} away quotes")
    parts: dict[int, m.AwayQuotes] = {}
    for symbol, bid, bid_size, offer, offer_size in zip(news.symbols, *columns, strict=True):
        place = directory.router.place_of(symbol)
        _check_side(symbol, "bid", bid, bid_size)
        _check_side(symbol, "offer", offer, offer_size)
        if (part := parts.get(place.shard)) is None:
            part = parts[place.shard] = m.AwayQuotes(venue)
        part.symbols.append(place.series.symbol)
        part.bids.append(bid)
        part.bid_sizes.append(bid_size)
        part.offers.append(offer)
        part.offer_sizes.append(offer_size)
    return parts


def _check_side(symbol: str, what: str, price: int, size: int) -> None:
    if not 0 <= size <= MAX_SIZE:
        raise InputError(f"the away {what} size of {symbol}, {size}, is not from 0 to {MAX_SIZE}")
    if size and not (0 < price <= MAX_PRICE and price % CENT == 0):
        rule = f"whole cents from 0.01 to {format_price(MAX_PRICE)}"
        raise InputError(f"the away {what} of {symbol}, {format_price(price)}, is not {rule}")
