"""New paired orders."""

from mypy_extensions import i64

from beryl.engine.acceptance import accept, reject
from beryl.engine.account import Account
from beryl.engine.admission import Admission
from beryl.engine.auctions.conduct import start_auction
from beryl.engine.auctions.crosses import execute_cross
from beryl.engine.auctions.eligibility import check_cross
from beryl.engine.away.managed import reprice
from beryl.engine.complex.terms import ComplexTerms
from beryl.engine.interest import Interest
from beryl.engine.levels import BookSide
from beryl.engine.market import Market
from beryl.engine.matching import sweep
from beryl.engine.removal import cancel_order
from beryl.model import enums as e
from beryl.model.ids import code_of
from beryl.model.messages import Contra, Cross
from beryl.model.settings import CROSS_SIZE


def new_cross(market: Market, admission: Admission, cross: Cross) -> None:
    """It counts as two orders toward the order rate, however many contra parties it has."""
    account, book, size = admission.account, market.books[cross.symbol], cross.size
    parties, most = parties_of(cross), market.size_limit(account, book, CROSS_SIZE)
    refusal = (
        check_cross(market, account, book, cross, parties)
        or admission.stopped(book)
        or admission.check_limits(book, size, most, 1 + len(parties), 2 * size)
        or admission.count_entries(2)
    )
    if refusal is not None:
        reject(market, account, cross, refusal)
        return
    limit = (cross.auto_match_limit or 0) if cross.auto_match else cross.price
    side = book.side(cross.side)
    agency, *contras = accept_parties(market, account, side, cross, limit, None, None)
    if cross.kind == e.CROSS_KIND_CUSTOMER:
        execute_cross(market, agency, contras, e.CONDITION_CUSTOMER_CROSS)
    elif cross.kind == e.CROSS_KIND_QCC:
        execute_cross(market, agency, contras, e.CONDITION_QCC)
    elif cross.kind == e.CROSS_KIND_SOLICITATION:
        start_auction(market, e.AUCTION_KIND_SOLICITATION, cross, agency, contras)
    else:
        _start_prime(market, cross, agency, contras)


def parties_of(cross: Cross) -> list[Contra]:
    return cross.contras or [Contra(f"{cross.id}.contra", cross.size, 0, cross.closing)]


def accept_parties(
    market: Market,
    account: Account,
    side: BookSide,
    cross: Cross,
    contra_limit: i64,
    agency_terms: ComplexTerms | None,
    contra_terms: ComplexTerms | None,
) -> list[Interest]:
    """The agency order comes first."""
    first = Contra(cross.id, cross.size, cross.origin, cross.closing, cross.details)
    orders = [_party(market, account, side, first, e.ORIGIN_CUSTOMER, agency_terms, cross.price)]
    contra = side.book.opposite(side)
    origin = e.ORIGIN_CUSTOMER if cross.kind == e.CROSS_KIND_CUSTOMER else e.ORIGIN_FIRM
    for party in parties_of(cross):
        orders.append(_party(market, account, contra, party, origin, contra_terms, contra_limit))
    return orders


def _start_prime(market: Market, cross: Cross, agency: Interest, contras: list[Interest]) -> None:
    """It first trades with managed interest on the other side (Rule 515A.07)."""
    side, book = agency.side, agency.side.book
    contra = book.opposite(side)
    if any(each.side is contra and each.price != each.display for each in book.managed):
        sweep(market, agency, contra, side.away_rank, 0)
        reprice(market, book)
    if agency.leaves > 0:
        start_auction(market, e.AUCTION_KIND_PRIME, cross, agency, contras)
        return
    for order in contras:
        cancel_order(market.out, order, e.REASON_UNFILLED)


def _party(
    market: Market,
    account: Account,
    side: BookSide,
    party: Contra,
    origin: i64,
    terms: ComplexTerms | None,
    limit: i64,
) -> Interest:
    order = Interest(
        e.INTEREST_KIND_ORDER,
        account,
        side,
        party.id,
        market.next_order_id(),
        e.TIME_IN_FORCE_AOC,
        party.origin or origin,
    )
    order.paired, order.closing, order.session = True, party.closing, market.out.session
    order.terms, order.details = terms, party.details
    accept(market, order, code_of(party.id), limit, party.size)
    return order
