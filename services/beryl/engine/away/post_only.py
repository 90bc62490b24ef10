"""What new Post-Only interest does to managed interest, and when it is refused (Rule 515)."""

from mypy_extensions import i64

from beryl.engine.interest import Interest
from beryl.engine.levels import BookSide
from beryl.model.enums import REASON_AUCTION, REASON_POST_ONLY, TRADING_STATE_OPEN
from beryl.model.ticks import is_valid_price, rank_behind


def post_only_objection(side: BookSide, limit: i64) -> i64:
    """Why it cannot enter, or zero."""
    book = side.book
    contra, ticks = book.opposite(side), book.listed.ticks
    if book.auction is not None:
        return REASON_AUCTION
    if book.state != TRADING_STATE_OPEN or contra.best_rank < limit * contra.sign:
        return 0
    for managed in _managed_within(side, limit):
        if not managed.post_only or not is_valid_price(ticks, managed.display):
            return REASON_POST_ONLY
    behind = rank_behind(ticks, -contra.best_rank, side.sign) * side.sign
    return 0 if is_valid_price(ticks, behind) else REASON_POST_ONLY


def make_way_for(incoming: Interest) -> None:
    """Managed Post-Only interest that it would lock is booked at its display price."""
    for managed in _managed_within(incoming.side, incoming.limit):
        if managed.price != managed.display:
            managed.side.rebook(managed, managed.display)


def _managed_within(side: BookSide, limit: i64) -> list[Interest]:
    return [
        each
        for each in side.book.managed
        if each.side is not side and (limit - each.price) * side.sign >= 0
    ]
