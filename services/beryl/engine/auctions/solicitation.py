"""The end of a Solicitation auction, in which everything is all or none (Rule 515A(b)(2)(iii))."""

from mypy_extensions import i64

from beryl.engine.allocation import give_by_class
from beryl.engine.auctions.auction import Auction, contra_shares
from beryl.engine.auctions.crosses import is_within_nbbo
from beryl.engine.display import national_rank
from beryl.engine.interest import Interest
from beryl.engine.market import Market
from beryl.engine.matching import execute_all
from beryl.model.enums import CONDITION_SOLICITATION, ORIGIN_CUSTOMER


def allocate_solicitation(market: Market, auction: Auction) -> None:
    """Fills the agency order from the others, or from the solicited order, or not at all."""
    agency, stop, competition = auction.agency, auction.stop, auction.competition(True)
    contra = auction.book.opposite(agency.side)
    has_customer = any(each.origin == ORIGIN_CUSTOMER for each in contra.reaching(-stop))
    worst = min(stop if has_customer else stop - 1, -national_rank(contra))
    queues = [(rank, competition[rank]) for rank in sorted(competition) if rank <= worst]
    size: i64 = sum([auction.allotment().total_weight(queue) for _, queue in queues])
    if size >= agency.leaves:
        for rank, queue in queues:
            _trade(market, auction, rank, queue)
    elif not has_customer and is_within_nbbo(auction.book, auction.notice.price):
        shares = contra_shares(auction.contras, agency.leaves)
        execute_all(market, agency, shares, auction.notice.price, CONDITION_SOLICITATION)


def _trade(market: Market, auction: Auction, rank: i64, queue: list[Interest]) -> None:
    agency, allotment = auction.agency, auction.allotment()
    give_by_class(allotment, queue, auction.book.listed, market.priority_width)
    execute_all(market, agency, allotment.shares, rank * agency.side.sign, CONDITION_SOLICITATION)
