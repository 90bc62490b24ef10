"""Who gets how much at one net price (Rule 518(c)(3)(ii) and (d)(7)). Nothing here trades."""

from mypy_extensions import i64

from beryl.engine.allocation import Allotment, Share
from beryl.engine.complex.bounds import protected_rank
from beryl.engine.complex.implied import DISPLAYED, implied_rank
from beryl.engine.complex.strategy import ComplexAuction, strategy_of
from beryl.engine.interest import Interest
from beryl.engine.levels import BookSide
from beryl.engine.market import Market
from beryl.model.enums import (
    INTEREST_KIND_ORDER,
    INTEREST_KIND_QUOTE,
    ORIGIN_CUSTOMER,
    TIER_CUSTOMER,
    TIER_MARKET_MAKER,
    TIER_PRIORITY_QUOTE,
    TIER_PROFESSIONAL,
    TIME_IN_FORCE_AOC,
)


def priority_makers(side: BookSide) -> list[str]:
    """Those whose Standard quote equals or improves the dcEBBO (Rule 518(a)(12))."""
    if not side.book.quotes:
        return []
    reaching = side.reaching(implied_rank(side, DISPLAYED))
    return [each.owner.mpid for each in reaching if each.kind == INTEREST_KIND_QUOTE]


def note_priority(auction: ComplexAuction, side: BookSide) -> None:
    book = side.book
    auction.priority_bidders = priority_makers(book.bids)
    auction.priority_offerers = priority_makers(book.offers)


def give_at_one_price(allotment: Allotment, queue: list[Interest]) -> None:
    """The queue is oldest first."""
    customers = [each for each in queue if each.origin == ORIGIN_CUSTOMER]
    allotment.give_in_turn(customers, TIER_CUSTOMER)
    give_to_others(allotment, queue)


def give_to_others(allotment: Allotment, queue: list[Interest]) -> None:
    """Market Maker Priority Interest, other makers' interest, and then other professionals."""
    if not queue or allotment.left == 0:
        return
    side = queue[0].side
    auction = strategy_of(side).auction
    if auction is None:
        entitled = priority_makers(side)
    else:
        entitled = auction.priority_bidders if side.sign > 0 else auction.priority_offerers
    first: list[Interest] = []
    makers: list[Interest] = []
    others: list[Interest] = []
    for each in queue:
        if each.owner.is_maker:
            may_lead = each.kind != INTEREST_KIND_ORDER or each.time_in_force == TIME_IN_FORCE_AOC
            (first if may_lead and each.owner.mpid in entitled else makers).append(each)
        elif each.origin != ORIGIN_CUSTOMER:
            others.append(each)
    allotment.give_pro_rata(first, TIER_PRIORITY_QUOTE)
    allotment.give_pro_rata(makers, TIER_MARKET_MAKER)
    allotment.give_pro_rata(others, TIER_PROFESSIONAL)


def share_by_price(market: Market, queue: list[Interest], size: i64, cap: i64) -> list[Share]:
    """In an auction a better limit goes first, though all trade at one price."""
    by_rank: dict[int, list[Interest]] = {}
    for each in sorted(queue, key=lambda interest: interest.arrival):
        by_rank.setdefault(protected_rank(market, each), []).append(each)
    allotment = Allotment(size)
    allotment.cap = cap
    for rank in sorted(by_rank, reverse=True):
        give_at_one_price(allotment, by_rank[rank])
    return allotment.shares
