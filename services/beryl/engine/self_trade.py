"""Self-trade protection: a market maker's newer interest cancels its own that it would meet."""

from mypy_extensions import i64

from beryl.engine.book import Book
from beryl.engine.interest import Interest
from beryl.engine.levels import BookSide
from beryl.engine.outbox import Outbox
from beryl.engine.removal import cancel
from beryl.model.enums import REASON_SELF_TRADE


def clear_own_interest(out: Outbox, incoming: Interest, contra: BookSide, reach: i64) -> None:
    """At every price that the new interest reaches, whether or not it would trade that far."""
    own: list[Interest] = []
    for level in reversed(contra.levels):
        if level.rank < -reach:
            break
        resting = level.first
        while resting is not None:
            if resting.owner is incoming.owner:
                own.append(resting)
            resting = resting.behind
    for interest in own:
        cancel(out, interest, REASON_SELF_TRADE)


def clear_self_crosses(out: Outbox, book: Book) -> None:
    """The same for a book that is crossed, as if its interest came again in turn."""
    crossing = book.bids.reaching(-book.offers.best_rank) + book.offers.reaching(
        -book.bids.best_rank
    )
    makers = [each for each in crossing if each.owner.is_maker]
    clear_crossing(out, makers, {each: each.price * each.side.sign for each in makers})


def clear_crossing(out: Outbox, makers: list[Interest], ranks: dict[Interest, int]) -> None:
    earlier: dict[str, list[Interest]] = {}
    for newer in sorted(makers, key=lambda interest: interest.arrival):
        own = earlier.setdefault(newer.owner.mpid, [])
        for older in own:
            meets = ranks[newer] + ranks[older] >= 0
            if meets and older.side is not newer.side and older.leaves > 0:
                cancel(out, older, REASON_SELF_TRADE)
        own.append(newer)
