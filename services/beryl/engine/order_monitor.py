"""The Order Monitor (Rule 519): protection from orders that are plainly mistakes."""

from typing import Final

from mypy_extensions import i64

from beryl.engine.book import Book
from beryl.engine.checks import Refusal
from beryl.model.enums import REASON_MOM, SIDE_SELL, TRADING_STATE_OPEN
from beryl.model.ticks import tick_at

_NEARLY_WORTHLESS: Final = 1000


def check_market_order(book: Book, side: i64) -> Refusal | None:
    if _offer_without_bid(book, side) > _NEARLY_WORTHLESS:
        return Refusal(REASON_MOM, "there is no bid, and the option is offered above 0.10")
    return None


def market_order_limit(book: Book, side: i64) -> i64:
    """One tick for a market sell that finds an offer and no bid; otherwise zero, for no limit."""
    return tick_at(book.listed.ticks, 0) if _offer_without_bid(book, side) else 0


def _offer_without_bid(book: Book, side: i64) -> i64:
    if side != SIDE_SELL or book.state != TRADING_STATE_OPEN or book.bids.best() is not None:
        return 0
    offer = book.offers.best()
    return 0 if offer is None else offer.price
