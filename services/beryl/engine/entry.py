"""Where accepted interest goes: to the book, to the wait for an opening, or to an auction."""

from beryl.engine.auctions.conduct import meet_auction
from beryl.engine.away.post_only import make_way_for
from beryl.engine.booking import rest, work
from beryl.engine.complex.prime import meet_in_leg
from beryl.engine.interest import Interest
from beryl.engine.market import Market
from beryl.engine.opening.waiting import await_opening
from beryl.engine.price_limits import set_protection
from beryl.model.enums import TIME_IN_FORCE_GTC, TRADING_STATE_OPEN


def enter(market: Market, incoming: Interest) -> None:
    """It is off the book, and priced at its limit."""
    side, price = incoming.side, incoming.price
    book = side.book
    contra = book.opposite(side)
    if book.state != TRADING_STATE_OPEN:
        await_opening(market, incoming)
    elif (
        max(contra.best_rank, contra.away_rank) < price * contra.sign
        and 0 < incoming.limit <= book.greatest_worth
        and incoming.time_in_force <= TIME_IN_FORCE_GTC
        and incoming.protection == 0
        and not book.is_busy
    ):
        rest(market, incoming)
    else:
        _arrive(market, incoming)


def _arrive(market: Market, incoming: Interest) -> None:
    book = incoming.side.book
    if incoming.post_only:
        make_way_for(incoming)
    if incoming.protection == 0:
        set_protection(incoming, incoming.mvp)
    if book.ties > 0:
        meet_in_leg(market, incoming)
    auction = book.auction
    if auction is None or meet_auction(market, auction, incoming):
        work(market, incoming)
