"""Paired complex orders: cPRIME, cC2C and cQCC (Rules 515A.12 and 515(h)(3) and (4))."""

from typing import Final

from mypy_extensions import i64

from beryl.engine.acceptance import reject
from beryl.engine.admission import Admission
from beryl.engine.auctions.auction import contra_shares
from beryl.engine.auctions.eligibility import check_pairing
from beryl.engine.auctions.pairing import accept_parties, parties_of
from beryl.engine.checks import Refusal, check_id, check_side, check_size
from beryl.engine.complex import checks
from beryl.engine.complex.entry import prepare
from beryl.engine.complex.execution import match_at
from beryl.engine.complex.implied import (
    BOOKED,
    NATIONAL,
    SHUT,
    far_rank,
    has_smat_event,
    implied_rank,
    phase_of,
)
from beryl.engine.complex.leg_markets import prices_at, qcc_prices_at
from beryl.engine.complex.listing import orientation_of
from beryl.engine.complex.orders import new_terms, side_named
from beryl.engine.complex.prime import start_prime
from beryl.engine.complex.spreads import is_out_of_reach, limit_reason
from beryl.engine.complex.strategy import strategy_of
from beryl.engine.complex.terms import NO_LIMIT
from beryl.engine.interest import Interest
from beryl.engine.levels import BookSide
from beryl.engine.market import Market
from beryl.engine.removal import cancel_order
from beryl.model import enums as e
from beryl.model.ids import code_of
from beryl.model.message import altered
from beryl.model.messages import Contra, Cross
from beryl.model.settings import COMPLEX, CROSS_SIZE, MPC

_LEAST_QCC: Final = 1000


def new_complex_cross(market: Market, admission: Admission, given: Cross) -> None:
    account, side, size = (
        admission.account,
        side_named(market, given.symbol, given.side),
        given.size,
    )
    strategy, parties = strategy_of(side), parties_of(given)
    most = market.size_limit(account, side.book, COMPLEX + CROSS_SIZE)
    refusal = (
        _check_terms(admission, side, given, parties)
        or _check_market(market, side, given)
        or admission.stopped(side.book)
        or admission.check_limits(
            side.book, size, most, 1 + len(parties), 2 * size * strategy.contracts
        )
        or admission.count_entries(2)
    )
    if refusal is not None:
        reject(market, account, given, refusal)
        return
    prepare(market, strategy)
    cross, contra = _in_own_form(given, side), side.book.opposite(side)
    furthest = cross.auto_match_limit if cross.auto_match else cross.price
    terms = [new_terms(each, given.symbol, given.marking) for each in (side, contra)]
    limit = NO_LIMIT * contra.sign if furthest is None else furthest
    agency, *contras = accept_parties(market, account, side, cross, limit, terms[0], terms[1])
    if cross.kind == e.CROSS_KIND_PRIME:
        start_prime(market, cross, agency, contras)
    else:
        _execute(market, cross, agency, contras)


def _in_own_form(given: Cross, side: BookSide) -> Cross:
    """The request itself is journaled, and must stay as it is."""
    orientation = orientation_of(given.symbol)
    cross = altered(given, side=side.which, price=given.price * orientation)
    if given.auto_match_limit is not None:
        cross.auto_match_limit = given.auto_match_limit * orientation
    return cross


def _execute(market: Market, cross: Cross, agency: Interest, contras: list[Interest]) -> None:
    strategy, is_qcc = strategy_of(agency.side), cross.kind == e.CROSS_KIND_QCC
    rank = cross.price * agency.side.sign
    cents: list[int] | None = None
    if is_qcc:
        cents = qcc_prices_at(market, strategy, cross.price, cross.marking)
    elif _is_inside(agency.side, rank) and _is_within_collars(market, agency.side, rank):
        cents = prices_at(market, strategy, cross.price, cross.marking)
    if cents is None:
        for order in [agency, *contras]:
            cancel_order(market.out, order, e.REASON_PRICE_TEST)
        return
    condition: i64 = e.CONDITION_QCC if is_qcc else e.CONDITION_CUSTOMER_CROSS
    for share in contra_shares(contras, cross.size):
        match_at(market, agency, share, cross.price, condition, cents)


def _is_inside(side: BookSide, rank: i64) -> bool:
    """Of both the icEBBO and the Strategy Book."""
    contra = side.book.opposite(side)
    near = max(-far_rank(contra, BOOKED), side.best_rank)
    return near < rank < min(far_rank(side, BOOKED), -contra.best_rank)


def _is_within_collars(market: Market, side: BookSide, rank: i64) -> bool:
    """Rule 532(b)(6)(i) spares only a cPRIME."""
    mpc = market.setting(MPC)
    return implied_rank(side, NATIONAL) - mpc <= rank <= far_rank(side, NATIONAL) + mpc


def _check_terms(
    admission: Admission, side: BookSide, cross: Cross, parties: list[Contra]
) -> Refusal | None:
    account, strategy = admission.account, strategy_of(side)
    refusal = (
        check_id(account, cross.id, code_of(cross.id))
        or check_side(cross.side)
        or check_size(cross.size)
        or checks.check_net_price(cross.price)
        or checks.check_net_price(cross.auto_match_limit or 0)
        or check_pairing(account, cross, parties)
        or checks.check_strategy(strategy)
        or checks.check_marking(strategy.lots != 0, cross.marking)
    )
    for closing in [cross.closing, *[each.closing for each in parties]]:
        refusal = refusal or checks.check_legs_closing(account, strategy, closing)
    if refusal is not None:
        return refusal
    if cross.kind == e.CROSS_KIND_SOLICITATION:
        return Refusal(e.REASON_BAD_INSTRUCTION, "a strategy has no Solicitation auction")
    least: i64 = min([leg.size for leg in strategy.legs])
    if cross.kind == e.CROSS_KIND_QCC and cross.size * least < _LEAST_QCC:
        return Refusal(e.REASON_BAD_SIZE, f"each leg of a cQCC is at least {_LEAST_QCC} contracts")
    return None


def _check_market(market: Market, side: BookSide, cross: Cross) -> Refusal | None:
    strategy, price = strategy_of(side), cross.price * orientation_of(cross.symbol)
    rank = price * side.sign
    if phase_of(market, strategy) == SHUT:
        return Refusal(e.REASON_NOT_OPEN, "a paired order needs every leg to be open")
    if strategy.auction is not None or has_smat_event(strategy):
        return Refusal(e.REASON_AUCTION, "an auction is running in the strategy or in a leg")
    contra = side.book.opposite(side)
    if is_out_of_reach(market, side, rank) or is_out_of_reach(market, contra, -rank):
        return Refusal(limit_reason(side), "the price is beyond what the strategy can be worth")
    if cross.kind != e.CROSS_KIND_PRIME:
        return None
    if any(leg.book.managed for leg in strategy.legs):
        return Refusal(e.REASON_MANAGED_INTEREST, "a leg has managed interest")
    if not _is_inside(side, rank):
        return Refusal(e.REASON_BAD_PRICE, "the price must be inside the icEBBO and the book")
    if prices_at(market, strategy, price, cross.marking) is None:
        return Refusal(e.REASON_BAD_PRICE, "the legs have no legal prices at that net price")
    return None
