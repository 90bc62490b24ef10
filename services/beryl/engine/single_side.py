"""Single Side Protection (Rule 612, Interpretation .03)."""

from beryl.engine.interest import Interest
from beryl.engine.outbox import Outbox
from beryl.engine.removal import cancel_order, cancel_quotes, open_equotes
from beryl.engine.seat import seat_of, side_key
from beryl.model.enums import NOTICE_KIND_SSP, REASON_SSP, SIDE_WORDS


def protect_side(out: Outbox, exhausted: Interest) -> None:
    """A trade has taken the last of a Standard quote or an eQuote."""
    side, book = exhausted.side, exhausted.side.book
    seat = seat_of(exhausted.owner, book.listed)
    seat.ssp.add(side_key(side))
    text = f"reset SSP to {SIDE_WORDS[side.which]} {book.symbol} again"
    notice = out.notify(seat.owner, NOTICE_KIND_SSP, book.listed.underlying, text)
    notice.symbol, notice.side = book.symbol, side.which
    standard = [quote for quote in seat.live_sides([book]) if quote.side is side]
    cancel_quotes(out, seat.owner, standard, REASON_SSP)
    for equote in open_equotes(seat.owner, book.listed.underlying):
        if equote.side is side and book.strategy is None:  # A cAOC eQuote is spared.
            cancel_order(out, equote, REASON_SSP)
