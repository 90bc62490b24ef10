"""Keeps managed interest in step with the market (Rule 515(c)(1)(ii), (d) and (i))."""

from beryl.engine.away.routes import is_routable
from beryl.engine.book import Book
from beryl.engine.booking import placement, reach_of, work
from beryl.engine.interest import Interest
from beryl.engine.market import Market


def reprice(market: Market, book: Book) -> None:
    """Each move forward takes a new timestamp. They are made in the order of first receipt."""
    managed = list(book.managed)
    for interest in managed:
        retreat(market, interest)
    moved = True
    while moved:
        moved = False
        for interest in managed:
            if interest.managed and _can_advance(market, interest):
                interest.side.remove(interest)
                work(market, interest)
                moved = True
    book.managed = [interest for interest in managed if interest.managed]


def retreat(market: Market, interest: Interest) -> None:
    """Its book price follows a market that comes closer, but only as far as its display price."""
    side = interest.side
    rank = max(placement(market, interest)[0], interest.display * side.sign)
    if rank < interest.price * side.sign:
        side.rebook(interest, rank * side.sign)


def _can_advance(market: Market, interest: Interest) -> bool:
    side = interest.side
    rank, display = placement(market, interest)
    booked = interest.price * side.sign
    if rank > booked or (rank == booked and display > interest.display * side.sign):
        return True
    away = -side.book.opposite(side).away_rank
    return is_routable(market, interest) and away <= reach_of(market, interest)
