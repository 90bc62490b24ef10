"""New paired orders."""

from mypy_extensions import i64

from beryl.engine.admission import Admission
from beryl.engine.auctions.conduct import start_auction
from beryl.engine.auctions.crosses import execute_cross
from beryl.engine.auctions.eligibility import check_cross
from beryl.engine.away.managed import reprice
from beryl.engine.interest import Interest
from beryl.engine.levels import BookSide
from beryl.engine.market import Market
from beryl.engine.matching import sweep
from beryl.engine.orders import accept, reject
from beryl.engine.removal import cancel_order
from beryl.model import enums as e
from beryl.model.ids import code_of
from beryl.model.messages import Contra, Cross
from beryl.model.settings import CROSS_SIZE


def new_cross(market: Market, admission: Admission, cross: Cross) -> None:
    """It counts as two orders toward the order rate, however many contra parties it has."""
    account, book, size = admission.account, market.books[cross.symbol], cross.size
    parties = cross.contras or [Contra(f"{cross.id}.contra", size, 0, cross.closing)]
    policy, firm = market.policy, account.member.firm
    most: i64 = policy.limit(firm, CROSS_SIZE)
    most = policy.class_limits(firm, CROSS_SIZE).get(book.listed.underlying, most)
    refusal = (
        check_cross(market, account, book, cross, parties)
        or admission.stopped(book)
        or admission.check_limits(size, most, 1 + len(parties), 2 * size)
        or admission.count_entries(2)
    )
    if refusal is not None:
        reject(market, account, cross, refusal)
        return
    side = book.side(cross.side)
    first = Contra(cross.id, size, cross.origin, cross.closing)
    agency = _accept(market, admission, side, first, e.ORIGIN_CUSTOMER, cross.price)
    origin = e.ORIGIN_CUSTOMER if cross.kind == e.CROSS_KIND_CUSTOMER else e.ORIGIN_FIRM
    limit = cross.auto_match_limit if cross.auto_match else cross.price
    contras = [_accept(market, admission, book.opposite(side), p, origin, limit) for p in parties]
    if cross.kind == e.CROSS_KIND_CUSTOMER:
        execute_cross(market, agency, contras, e.CONDITION_CUSTOMER_CROSS)
    elif cross.kind == e.CROSS_KIND_QCC:
        execute_cross(market, agency, contras, e.CONDITION_QCC)
    elif cross.kind == e.CROSS_KIND_SOLICITATION:
        start_auction(market, e.AUCTION_KIND_SOLICITATION, cross, agency, contras)
    else:
        _start_prime(market, cross, agency, contras)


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


def _accept(
    market: Market, admission: Admission, side: BookSide, party: Contra, origin: i64, limit: i64
) -> Interest:
    order = Interest(
        e.INTEREST_KIND_ORDER,
        admission.account,
        side,
        party.id,
        market.next_order_id(),
        e.TIME_IN_FORCE_AOC,
        party.origin or origin,
    )
    order.paired, order.closing, order.session = True, party.closing, market.out.session
    accept(market, order, code_of(party.id), limit, party.size)
    return order
