"""An auction from its Request for Responses to its end (Rule 515A(a)(2) and (b)(2))."""

from mypy_extensions import i64

from beryl.engine.allocation import Allotment
from beryl.engine.auctions.auction import Auction
from beryl.engine.auctions.prime import allocate_prime
from beryl.engine.auctions.solicitation import allocate_solicitation
from beryl.engine.booking import reach_of, work
from beryl.engine.display import are_locked, best_displayed, national_rank
from beryl.engine.interest import Interest
from beryl.engine.market import Market
from beryl.engine.matching import check_protections, execute_all, sweep
from beryl.engine.price_limits import effective_limit
from beryl.engine.removal import cancel_order
from beryl.engine.self_trade import clear_own_interest
from beryl.model.enums import (
    AUCTION_KIND_PRIME,
    REASON_PRICE_TEST,
    REASON_SELF_TRADE,
    REASON_UNFILLED,
    TIER_PROFESSIONAL,
    TIME_IN_FORCE_AOC,
    TIME_IN_FORCE_FOK,
)
from beryl.model.messages import AuctionNotice, Cross
from beryl.model.settings import PRIME_TIMER


def start_auction(
    market: Market, kind: i64, cross: Cross, agency: Interest, contras: list[Interest]
) -> None:
    side, book = agency.side, agency.side.book
    underlying, ends = book.listed.underlying, market.out.stamp + market.setting(PRIME_TIMER)
    notice = AuctionNotice(
        0, 0, underlying, book.symbol, kind, side.which, agency.leaves, cross.price, ends
    )
    auction = book.auction = Auction(notice, cross, agency, contras)
    auction.last_arrival = market.arrivals
    auction.shown_rank = -best_displayed(book.opposite(side)).rank
    book.is_busy = True
    book.stir()
    market.timers.add(ends, underlying, book.series_id)
    market.out.announce(book, notice)


def meet_auction(market: Market, auction: Auction, incoming: Interest) -> bool:
    """New interest is a response, or may end the auction. Returns whether it goes on."""
    if incoming.time_in_force == TIME_IN_FORCE_AOC:
        incoming.price = effective_limit(market, incoming) * incoming.side.sign
        incoming.arrival = market.next_arrival()
        auction.responses[incoming.order_id] = incoming
        auction.book.touch()
        return False
    if _is_ended_by(market, auction, incoming):
        incoming.arrival = market.next_arrival()
        conclude(market, auction, incoming)
    return incoming.leaves > 0


def review_auction(market: Market, auction: Auction) -> None:
    """It ends when a response reaches the NBBO, or when that is locked or crossed."""
    side = auction.agency.side
    nbbo = national_rank(side)
    if are_locked(nbbo, national_rank(auction.book.opposite(side))) or any(
        each.price * side.sign <= nbbo for each in auction.live_responses()
    ):
        conclude(market, auction, None)


def conclude(market: Market, auction: Auction, unrelated: Interest | None) -> None:
    """`unrelated` is the interest that has ended it, if any has."""
    side = auction.agency.side
    takes_part = unrelated is not None and unrelated.time_in_force != TIME_IN_FORCE_FOK
    same = unrelated if takes_part and unrelated is not None and unrelated.side is side else None
    _allocate(market, auction, True, unrelated if takes_part and same is None else None)
    responses = auction.live_responses()
    responses.sort(key=lambda each: (each.price * side.sign, each.arrival))
    if same is not None:
        _trade_balance(market, auction, same, responses)
    for response in responses:
        if response.leaves > 0:
            work(market, response)  # It may reach the book. What does not is cancelled.


def interrupt(market: Market, auction: Auction) -> None:
    """In a halt a PRIME order trades with the contra side and the responses alone."""
    _allocate(market, auction, False, None)
    for response in auction.live_responses():
        cancel_order(market.out, response, REASON_UNFILLED)


def _is_ended_by(market: Market, auction: Auction, incoming: Interest) -> bool:
    side, reach = auction.agency.side, reach_of(market, incoming)
    if are_locked(reach, national_rank(auction.book.opposite(incoming.side))):
        return True
    ranks = [each.price * side.sign for each in auction.live_responses()]
    if incoming.side is side:
        return reach >= min([auction.stop, *ranks])
    return incoming.limit == 0 or any(-reach < rank for rank in ranks)


def _allocate(market: Market, auction: Auction, with_book: bool, opposite: Interest | None) -> None:
    book, agency = auction.book, auction.agency
    book.auction = None
    book.touch()
    if auction.notice.kind == AUCTION_KIND_PRIME:
        joins = opposite is not None and -reach_of(market, opposite) <= auction.stop
        allocate_prime(market, auction, with_book, opposite if joins else None)
    else:
        allocate_solicitation(market, auction)
    reason: i64 = REASON_PRICE_TEST if agency.leaves > 0 else REASON_UNFILLED
    for order in [agency, *auction.contras]:
        if order.leaves > 0:
            cancel_order(market.out, order, reason)
    check_protections(market)


def _trade_balance(
    market: Market, auction: Auction, incoming: Interest, responses: list[Interest]
) -> None:
    """Clause (M): what is left of the responses trades, by size, with the order that ended it."""
    side = incoming.side
    contra = auction.book.opposite(side)
    reach = reach_of(market, incoming)
    if incoming.owner.is_maker:
        clear_own_interest(market.out, incoming, contra, reach)
        for response in responses:
            if response.owner is incoming.owner and response.price * side.sign <= reach:
                cancel_order(market.out, response, REASON_SELF_TRADE)
    furthest = reach if incoming.iso else min(reach, -contra.away_rank)
    for rank in sorted({auction.rank_of(each) for each in responses}):
        if rank > furthest:
            return
        sweep(market, incoming, contra, rank, max(contra.best_rank, contra.away_rank))
        allotment = Allotment(incoming.leaves)
        queue = [each for each in responses if each.leaves > 0 and auction.rank_of(each) == rank]
        allotment.give_pro_rata(queue, TIER_PROFESSIONAL)
        execute_all(market, incoming, allotment.shares, rank * side.sign, 0)
        check_protections(market)
