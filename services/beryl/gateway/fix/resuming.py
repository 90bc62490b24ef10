"""Where a FIX session's numbers stand when a connection takes it up."""

from beryl.fix.logon import MAX_NUMBER, Logon
from beryl.model import messages as m
from beryl.model.dates import SECOND
from beryl.model.message import altered
from beryl.model.sources import SITE

# A site that is lost may have sent more than its follower knows of, but not this many more.
SKIPPED_AFTER_PROMOTION = 10_000_000

_DAY = 86_400 * SECOND


def term_of(cursors: list[m.Cursor]) -> int:
    return next((each.sequence for each in cursors if each.source == SITE), 0)


def starts_again(saved: m.FixState, logon: Logon, trading_date: int, now: int) -> bool:
    """Most FIX engines start each day at 1, and do not say so."""
    is_new_day = trading_date > saved.trading_date or now // _DAY > saved.stamp // _DAY
    return logon.reset or (logon.number == 1 and is_new_day)


def resumed(
    saved: m.FixState, logon: Logon, welcome: m.Welcome, trading_date: int, now: int
) -> m.FixState:
    state = altered(saved, cursors=welcome.cursors, trading_date=trading_date, stamp=now)
    is_reset = starts_again(saved, logon, trading_date, now)
    if is_reset:
        state.next_in, state.next_out, state.answered = 1, 1, []
    elif saved.stamp and term_of(welcome.cursors) > term_of(saved.cursors):
        state.next_out += SKIPPED_AFTER_PROMOTION
    # The shards pass over a number that they have seen, whatever has been lost here.
    is_overtaken = (
        logon.number >= saved.next_in and welcome.last_number >= saved.base + logon.number
    )
    if is_reset or is_overtaken or not saved.base:
        state.base = max(now, saved.base + MAX_NUMBER, welcome.last_number)
    return state
