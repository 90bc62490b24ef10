"""Which requests a shard acts on while classes move.

A class that has moved numbers its sessions' requests apart from the rest of the shard, and takes
those marks with it. A shard passes over a request that has come by an outdated way, with no
answer, and the gateway sends that again once it has heard of the move.
"""

from beryl.engine.market import Market
from beryl.model.messages import Request, SessionMarks
from beryl.model.splitting import part_of


def is_expected(market: Market, underlying: str) -> bool:
    moves = [each.move for each in market.expected.values()]
    return any(each is not None and each.underlying == underlying for each in moves)


def unmoved_part(market: Market, request: Request) -> Request | None:
    """What is left of a request without the classes that have moved, whether away or here."""

    def has_not_moved(name: str | int) -> bool:
        book = market.book_by_id(name) if isinstance(name, int) else market.books.get(name)
        listed = market.classes.get(str(name)) if book is None else book.listed
        return listed is not None and listed.move == 0

    return part_of(request, has_not_moved, True)


def session_marks(market: Market, mpid: str, session: str) -> list[SessionMarks]:
    """Copies, because they may be encoded after later requests have moved the marks."""
    account = market.accounts.get(mpid)
    own = None if account is None else account.sessions.get(session)
    found = [] if own is None else [SessionMarks("", own.orders, own.quotes)]
    for move, listed in market.arrived.items():
        if mpid in listed.marks and (own := listed.marks[mpid].get(session)) is not None:
            found.append(SessionMarks("", own.orders, own.quotes, move))
    return found
