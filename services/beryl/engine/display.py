"""What the public sees of a book, and the national best bid and offer."""

from typing import Final

from mypy_extensions import i64

from beryl.engine.complex.strategy import DerivedOrder
from beryl.engine.levels import NO_RANK, BookSide, Level
from beryl.model.enums import TRADING_STATE_OPEN

NOTHING: Final = Level(0, NO_RANK)


def best_displayed(side: BookSide) -> Level:
    """A book that is not open may be crossed, so it shows nothing."""
    if side.book.is_busy:
        return _best(side, True)
    is_shown = side.best_rank != NO_RANK and side.book.state == TRADING_STATE_OPEN
    return side.levels[-1] if is_shown else NOTHING


def best_underived(side: BookSide) -> Level:
    """The same without derived orders, which never price a strategy."""
    return _best(side, False) if side.book.is_busy else best_displayed(side)


def displayed(side: BookSide, depth: i64, with_derived: bool) -> list[Level]:
    """Sizes by display price, best first. These levels hold no queues."""
    found: dict[int, Level] = {}
    worst: i64 = NO_RANK
    derived = shown_derived(side) if with_derived and side.derived else []
    if derived:
        worst = derived[0].display_rank
        found[worst] = Level(worst * side.sign, worst)
        found[worst].size = sum([each.size for each in derived])
    for booked in reversed(side.levels):
        if len(found) >= depth and booked.rank < worst:
            break
        for interest in booked.queue():
            if interest.display > 0:
                rank = interest.display * side.sign
                if rank not in found:
                    found[rank] = Level(interest.display, rank)
                    worst = rank if worst == NO_RANK else min(worst, rank)
                found[rank].count(interest, interest.leaves)
    return [found[each] for each in sorted(found, reverse=True)[:depth]]


def shown_derived(side: BookSide) -> list[DerivedOrder]:
    """One that another has bettered is not shown."""
    live = live_derived(side)
    best = max([each.display_rank for each in live], default=NO_RANK)
    return [each for each in live if each.display_rank == best]


def live_derived(side: BookSide) -> list[DerivedOrder]:
    """Derived orders never trade with each other, so one that would lock an older one is idle."""
    others = side.book.opposite(side).derived
    return [
        each
        for each in side.derived
        if not any(o.arrival < each.arrival and are_locked(o.rank, each.rank) for o in others)
    ]


def national_rank(side: BookSide) -> i64:
    """That of the national best bid or offer, or NO_RANK."""
    return max(best_displayed(side).rank, side.away_rank)


def national_best(side: BookSide, with_derived: bool) -> Level:
    own = best_displayed(side) if with_derived else best_underived(side)
    rank = max(own.rank, side.away_rank)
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


def _best(side: BookSide, with_derived: bool) -> Level:
    shown = displayed(side, 1, with_derived) if side.book.state == TRADING_STATE_OPEN else []
    return shown[0] if shown else NOTHING
