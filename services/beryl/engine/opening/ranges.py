"""The prices within which a series may open (Rule 503(f)(2)(i) and (iii))."""

from typing import Final, final

from mypy_extensions import i64

from beryl.engine.book import Book
from beryl.engine.market import Market
from beryl.model.limits import MAX_PRICE
from beryl.model.settings import EXPANDED_RANGE, QUALITY_RANGE
from beryl.model.ticks import round_down, round_up

# For a bid of up to each price, how far a range extends. Above the last, it is _WIDEST.
_BANDS: Final = (
    (1_9999, 2500),
    (5_0000, 4000),
    (10_0000, 5000),
    (20_0000, 8000),
    (50_0000, 1_0000),
    (100_0000, 1_5000),
)
_WIDEST: Final = 2_0000


@final
class Range:
    """It may open from `floor` to `ceiling`, and should from `low` to `high` if it can."""

    def __init__(self, ticks: i64, low: i64, high: i64, floor: i64, ceiling: i64) -> None:
        self.low = low
        self.high = high
        self.floor = round_up(ticks, max(floor, i64(0)))
        self.ceiling = round_down(ticks, min(ceiling, i64(MAX_PRICE)))


def expanded_quote_range(market: Market, book: Book) -> Range | None:
    """None unless our valid-width quotes and the away markets make a valid-width NBBO."""
    width = market.valid_width
    bid, offer = max(book.bids.away_rank, i64(0)), -book.offers.away_rank
    for quote in book.quotes:
        twin = None if quote is None else quote.twin
        if quote is not None and twin is not None and twin.level is not None:
            quoted = quote.price if quote.level is not None else 0
            if twin.price - quoted <= width:
                bid, offer = max(bid, quoted), min(offer, twin.price)
    if offer - bid > width:
        return None
    low, high = min(bid, offer), max(bid, offer)
    more = _extent(low) * market.setting(EXPANDED_RANGE) // 100
    return Range(book.listed.ticks, low, high, low - more, high + more)


def quality_range(market: Market, book: Book, low: i64, high: i64) -> Range:
    """The prices that are close to both of two limits. It is empty if those are far apart."""
    more = _extent(low) * market.setting(QUALITY_RANGE) // 100
    return Range(book.listed.ticks, low, high, high - more, low + more)


def _extent(bid: i64) -> i64:
    for most, extent in _BANDS:
        if bid <= most:
            return extent
    return _WIDEST
