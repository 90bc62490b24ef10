"""The Order Monitor (Rule 519): protection from orders that are plainly mistakes."""

from typing import Final

from mypy_extensions import i64

from beryl.engine.checks import Refusal
from beryl.engine.display import best_displayed, national_rank
from beryl.engine.levels import NO_RANK, BookSide
from beryl.model.enums import REASON_MOM, SIDE_SELL, TRADING_STATE_OPEN
from beryl.model.prices import format_price
from beryl.model.ticks import tick_at

_NEARLY_WORTHLESS: Final = 1000
_TOO_WIDE: Final = 5_0000
_LEAST_THROUGH: Final = 2500
_MOST_THROUGH: Final = 2_5000


def monitor(side: BookSide, limit: i64) -> Refusal | None:
    """A limit of zero is a market order's. Nothing is refused before the series opens."""
    if side.book.state != TRADING_STATE_OPEN:
        return None
    if limit == 0:
        return _check_market_order(side)
    contra = side.book.opposite(side)
    if limit * side.sign + max(contra.best_rank, contra.away_rank) < _LEAST_THROUGH:
        return None
    rank = national_rank(contra)
    through, best = limit * side.sign + rank, rank * contra.sign
    if through < _LEAST_THROUGH or (through < _MOST_THROUGH and 2 * through < best):
        return None
    return Refusal(REASON_MOM, f"the limit is too far through the NBBO of {format_price(best)}")


def market_order_limit(side: BookSide) -> i64:
    """One tick for a market sell of what is nearly worthless; otherwise zero, for no limit."""
    book = side.book
    if side.which != SIDE_SELL or national_rank(book.bids) != NO_RANK:
        return 0
    is_cheap = best_displayed(side).rank >= -_NEARLY_WORTHLESS
    return tick_at(book.listed.ticks, 0) if is_cheap else 0


def _check_market_order(side: BookSide) -> Refusal | None:
    bid, offer = max(national_rank(side.book.bids), i64(0)), -national_rank(side.book.offers)
    if offer == -NO_RANK:
        return None
    if side.which == SIDE_SELL and bid == 0 and offer > _NEARLY_WORTHLESS:
        return Refusal(REASON_MOM, "there is no bid, and the option is offered above 0.10")
    if offer - bid >= _TOO_WIDE:
        return Refusal(REASON_MOM, "the NBBO is 5.00 wide or more")
    return None
