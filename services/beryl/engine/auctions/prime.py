"""Allocation at the end of a PRIME auction (Rule 515A(a)(2)(iii))."""

from collections.abc import Callable
from functools import partial

from mypy_extensions import i64

from beryl.engine.allocation import Allotment, give_to_professionals, total_leaves
from beryl.engine.auctions.auction import Auction, contra_shares
from beryl.engine.booking import reach_of
from beryl.engine.display import national_rank
from beryl.engine.interest import Interest
from beryl.engine.levels import NO_RANK
from beryl.engine.market import Market
from beryl.engine.matching import execute_all
from beryl.model.enums import (
    ALLOCATION_PRICE_TIME,
    CONDITION_PRIME,
    ORIGIN_CUSTOMER,
    TIER_CUSTOMER,
    TIME_IN_FORCE_AOC,
)
from beryl.model.ticks import PENNY


def allocate_prime(
    market: Market, auction: Auction, with_book: bool, unrelated: Interest | None
) -> None:
    """Fills the agency order. `unrelated` is opposite interest that has ended the auction."""
    agency, competition = auction.agency, auction.competition(with_book)
    if unrelated is not None:
        competition.setdefault(_midpoint(market, auction, unrelated), []).append(unrelated)
    for rank in sorted(competition):
        if agency.leaves == 0:
            return
        queue, allotment = competition[rank], auction.allotment()
        price = clear_of_customer(auction, rank, queue) if with_book else rank
        initiator = allot(auction, allotment, rank, queue, partial(_give, market, auction, rank))
        shares = allotment.shares + contra_shares(auction.contras, initiator)
        execute_all(market, agency, shares, price * agency.side.sign, CONDITION_PRIME)


def guarantee(size: i64, rivals: i64) -> i64:
    """The initiator's share, to the nearest contract (clauses (H) and (I), Interpretation .10)."""
    percent: i64 = 50 if rivals == 1 else 40
    return max((size * percent + 50) // 100, i64(1))


def allot(
    auction: Auction,
    allotment: Allotment,
    rank: i64,
    queue: list[Interest],
    give_to_others: Callable[[Allotment, list[Interest]], None],
) -> i64:
    """Gives the others their shares at one price, and returns the initiator's."""
    cross, matched = auction.cross, _auto_matched(auction, allotment, rank, queue)
    fills_it = matched > 0 and matched + allotment.total_weight(queue) >= allotment.left
    is_final = fills_it or rank == auction.stop
    allotment.give_in_turn([e for e in queue if e.origin == ORIGIN_CUSTOMER], TIER_CUSTOMER)
    owed = matched
    if is_final and not cross.last_priority:
        rivals = len({each.owner.mpid for each in queue if each.origin != ORIGIN_CUSTOMER})
        base = allotment.left if cross.auto_match else cross.size
        owed = min(guarantee(base, rivals), allotment.left)
    allotment.left -= owed
    give_to_others(allotment, queue)
    return owed + allotment.left if is_final else owed


def _give(
    market: Market, auction: Auction, rank: i64, allotment: Allotment, queue: list[Interest]
) -> None:
    if rank == auction.shown_rank:  # Clause (J): what was there at the start goes first.
        unchanged = [each for each in queue if each.arrival <= auction.last_arrival]
        queue = [each for each in queue if each.arrival > auction.last_arrival]
        give_to_professionals(allotment, unchanged, market.priority_width)
    give_to_professionals(allotment, queue, market.priority_width)


def _auto_matched(auction: Auction, allotment: Allotment, rank: i64, queue: list[Interest]) -> i64:
    """The size of the responses that the initiator matches at this price."""
    cross = auction.cross
    limit = cross.auto_match_limit
    if not cross.auto_match or (limit is not None and rank < limit * auction.agency.side.sign):
        return 0
    return allotment.total_weight([e for e in queue if e.time_in_force == TIME_IN_FORCE_AOC])


def _midpoint(market: Market, auction: Auction, unrelated: Interest) -> i64:
    """Clauses (F) and (G): halfway from the best response to the NBBO, or to its own limit."""
    best = auction.stop
    for response in auction.live_responses():
        best = min(best, auction.rank_of(response))
    nbbo, limit = national_rank(auction.agency.side), -reach_of(market, unrelated)
    if nbbo == NO_RANK and unrelated.limit == 0:
        return best
    return midpoint(best, min(max(nbbo, limit), auction.stop))


def midpoint(best: i64, furthest: i64) -> i64:
    """A half cent goes to the agency order."""
    return max((best + furthest) // (2 * PENNY) * PENNY, furthest)


def clear_of_customer(auction: Auction, rank: i64, queue: list[Interest]) -> i64:
    """Clause (K): a cent worse than a Priority Customer on its own side, unless both can fill."""
    level = auction.agency.side.best()
    if level is None or level.rank != rank or level.customer_size == 0:
        return rank
    is_by_time = auction.book.listed.options.allocation == ALLOCATION_PRICE_TIME
    due = level.size if is_by_time else level.customer_size
    fills_both = total_leaves(queue) >= auction.agency.leaves + due
    return rank if fills_both else min(rank + PENNY, auction.stop)
