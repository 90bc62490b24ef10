"""The verbs of a feed, which tells the exchange of the world outside."""

from collections.abc import Iterable
from typing import Literal, TypeAlias

from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.limits import MAX_AWAY_ROWS
from beryl.model.words import number_of
from beryl.vocabulary.action import Action
from beryl.vocabulary.terms import Price, class_name, price_units, short, size_and_price, whole

# A size and a price, or None for no bid or no offer.
Quoted: TypeAlias = tuple[int, Price] | None
UnderlyingEvent: TypeAlias = Literal[
    "open", "halt", "resume", "luld-on", "luld-off", "ssr-on", "ssr-off"
]

DEFAULT_VENUE = "AWAY"


def away_quote(
    symbol: str, bid: Quoted, offer: Quoted, *, venue: str = DEFAULT_VENUE
) -> Action[None]:
    """Replaces both sides of one away market's quote. A side is (size, price), or None."""
    return away_quotes([(symbol, bid, offer)], venue=venue)


def away_quotes(
    quotes: Iterable[tuple[str, Quoted, Quoted]], *, venue: str = DEFAULT_VENUE
) -> Action[None]:
    """The same for any number of (symbol, bid, offer)."""
    messages: list[m.AwayQuotes] = []
    for row, (symbol, bid, offer) in enumerate(quotes):
        if row % MAX_AWAY_ROWS == 0:
            messages.append(news := m.AwayQuotes(short(venue, "venue").upper()))
        news.symbols.append(short(symbol, "symbol"))
        for side, prices, sizes in (
            (bid, news.bids, news.bid_sizes),
            (offer, news.offers, news.offer_sizes),
        ):
            price, size = _units(side)
            prices.append(price)
            sizes.append(size)
    return Action(messages, lambda _: None)


def underlying_quote(underlying: str, bid: Quoted, offer: Quoted) -> Action[None]:
    """Gives an underlying's national best bid and offer."""
    news = m.UnderlyingQuote(class_name(underlying), *_units(bid), *_units(offer))
    return Action([news], lambda _: None)


def underlying_status(underlying: str, event: UnderlyingEvent) -> Action[None]:
    """Tells what has happened on an underlying's primary market, or with "" on all of them."""
    number = number_of(event, e.UNDERLYING_EVENT_WORDS, "underlying event")
    return Action([m.UnderlyingStatus(class_name(underlying), number)], lambda _: None)


def _units(side: Quoted) -> tuple[int, int]:
    size, price = (0, 0) if side is None else size_and_price(side)
    return price_units(price), whole(size)
