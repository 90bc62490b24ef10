"""What the public sees of a book, and the national best bid and offer."""

from typing import Final

from mypy_extensions import i64

from beryl.engine.levels import NO_RANK, BookSide, Level
from beryl.model.enums import ORIGIN_CUSTOMER, TRADING_STATE_OPEN

NOTHING: Final = Level(0, NO_RANK)


def best_displayed(side: BookSide) -> Level:
    """A book that is not open may be crossed, so it shows nothing."""
    book = side.book
    if side.best_rank == NO_RANK or book.state != TRADING_STATE_OPEN:
        return NOTHING
    if not book.is_busy:
        return side.levels[-1]
    shown = displayed(side, 1)
    return shown[0] if shown else NOTHING


def displayed(side: BookSide, depth: i64) -> list[Level]:
    """Sizes by display price, best first. These levels hold no queues."""
    found: dict[int, Level] = {}
    worst: i64 = NO_RANK
    for booked in reversed(side.levels):
        if len(found) >= depth and booked.rank < worst:
            break
        for interest in booked.queue():
            if interest.display > 0:
                rank = interest.display * side.sign
                if rank not in found:
                    found[rank] = Level(interest.display, rank)
                    worst = rank if worst == NO_RANK else min(worst, rank)
                found[rank].size += interest.leaves
                if interest.origin == ORIGIN_CUSTOMER:
                    found[rank].customer_size += interest.leaves
    return [found[each] for each in sorted(found, reverse=True)[:depth]]


def national_rank(side: BookSide) -> i64:
    """That of the national best bid or offer, or NO_RANK."""
    return max(best_displayed(side).rank, side.away_rank)


def national_best(side: BookSide) -> Level:
    rank, own = national_rank(side), best_displayed(side)
    if rank == NO_RANK:
        return NOTHING
    best = Level(rank * side.sign, rank)
    if own.rank == rank:
        best.size, best.customer_size = own.size, own.customer_size
    for quote in side.away:
        if quote.price == best.price:
            best.size += quote.size - quote.taken
    return best


def are_locked(rank: i64, opposite_rank: i64) -> bool:
    """Whether a bid and an offer, in either order, lock or cross."""
    return rank + opposite_rank >= 0
