"""Whether a paired order may enter (Rules 515(h) and 515A)."""

from typing import Final

from beryl.engine.account import Account
from beryl.engine.book import Book
from beryl.engine.checks import (
    Refusal,
    check_closing,
    check_id,
    check_origin,
    check_penny_price,
    check_price,
    check_side,
    check_size,
    check_state,
)
from beryl.engine.complex.listing import has_complex_auction
from beryl.engine.display import are_locked, best_displayed, national_rank
from beryl.engine.interest import Interest
from beryl.engine.levels import BookSide
from beryl.engine.market import Market
from beryl.engine.price_limits import max_put_price
from beryl.model import enums as e
from beryl.model.ids import code_of
from beryl.model.messages import Contra, Cross
from beryl.model.prices import format_price
from beryl.model.ticks import PENNY

_LEAST_SIZES: Final = {e.CROSS_KIND_SOLICITATION: 500, e.CROSS_KIND_QCC: 1000}
_SMALL_PRIME: Final = 50


def check_cross(
    market: Market, account: Account, book: Book, cross: Cross, contras: list[Contra]
) -> Refusal | None:
    is_auction = cross.kind in (e.CROSS_KIND_PRIME, e.CROSS_KIND_SOLICITATION)
    refusal = (
        check_id(account, cross.id, code_of(cross.id))
        or check_side(cross.side)
        or check_size(cross.size)
        or (check_penny_price(cross.price) if is_auction else check_price(book, cross.price))
        or check_pairing(account, cross, contras)
        or (None if cross.auto_match_limit is None else check_penny_price(cross.auto_match_limit))
        or _check_least_size(cross)
    )
    for closing in [cross.closing, *[each.closing for each in contras]]:
        refusal = refusal or check_closing(account, book, closing)
    refusal = refusal or check_state(book, e.TIME_IN_FORCE_IOC)
    if refusal is not None:
        return refusal
    if book.auction is not None or (is_auction and has_complex_auction(book)):
        return Refusal(e.REASON_AUCTION, "an auction is running in the series")
    if cross.price > max_put_price(market, book):
        return Refusal(e.REASON_MAX_PUT, "the price is above the most that the put may trade at")
    if not is_auction:
        return _check_managed([each for each in book.managed if not each.owner.is_maker])
    if are_locked(national_rank(book.bids), national_rank(book.offers)):
        return Refusal(e.REASON_NBBO, "the NBBO is locked or crossed")
    return _check_prime(book.side(cross.side), cross) if cross.kind == e.CROSS_KIND_PRIME else None


def check_pairing(account: Account, cross: Cross, contras: list[Contra]) -> Refusal | None:
    """What holds of a paired order in a series and in a strategy alike."""
    return _check_terms(account, cross) or _check_parties(account, cross, contras)


def _check_least_size(cross: Cross) -> Refusal | None:
    least = _LEAST_SIZES.get(cross.kind, 1)
    if cross.size < least:
        kind = e.CROSS_KIND_WORDS[cross.kind]
        return Refusal(e.REASON_BAD_SIZE, f"a {kind} order is for at least {least} contracts")
    return None


def _check_terms(account: Account, cross: Cross) -> Refusal | None:
    if account.is_maker:
        return Refusal(e.REASON_NOT_PERMITTED, "only an EEM sends paired orders")
    if cross.kind not in e.CROSS_KIND_WORDS:
        return _bad("unknown kind of cross")
    if cross.kind != e.CROSS_KIND_PRIME and (cross.auto_match or cross.last_priority):
        return _bad("only a PRIME has auto-match or last priority")
    if cross.auto_match and cross.last_priority:
        return _bad("last priority goes only with a single price")
    limit = cross.auto_match_limit
    if limit is None:
        return None
    if not cross.auto_match:
        return _bad("an auto-match limit needs auto-match")
    if limit > cross.price if cross.side == e.SIDE_BUY else limit < cross.price:
        return Refusal(e.REASON_BAD_PRICE, "the auto-match limit is worse than the stop price")
    return None


def _check_parties(account: Account, cross: Cross, contras: list[Contra]) -> Refusal | None:
    refusal = check_origin(account, cross.origin)
    for contra in contras:
        refusal = (
            refusal
            or check_id(account, contra.id, code_of(contra.id))
            or check_size(contra.size)
            or check_origin(account, contra.origin)
        )
    if refusal is not None:
        return refusal
    if len({cross.id, *[each.id for each in contras]}) <= len(contras):
        return Refusal(e.REASON_DUPLICATE_ID, "each party needs an id of its own")
    if sum([each.size for each in contras]) != cross.size:
        return Refusal(e.REASON_BAD_SIZE, "the contra sizes do not add up to the order's")
    origins = {cross.origin, *[each.origin for each in contras]}
    if cross.kind == e.CROSS_KIND_CUSTOMER and origins - {0, e.ORIGIN_CUSTOMER}:
        return _bad("both sides of a customer cross are Priority Customers")
    return None


def _check_prime(side: BookSide, cross: Cross) -> Refusal | None:
    near, far = national_rank(side), -national_rank(side.book.opposite(side))
    if cross.size < _SMALL_PRIME and far - near == PENNY:
        return Refusal(e.REASON_NBBO, "a PRIME of under 50 needs an NBBO wider than 0.01")
    if any(each.post_only for each in side.resting()):
        return Refusal(e.REASON_POST_ONLY, "Post-Only interest rests on the agency order's side")
    refusal = _check_managed([each for each in side.book.managed if each.side is side])
    if refusal is not None:
        return refusal
    stop, price = cross.price * side.sign, format_price(cross.price)
    if not near <= stop <= far:
        return Refusal(e.REASON_BAD_PRICE, f"the stop price {price} is outside the NBBO")
    if stop == best_displayed(side).rank and any(
        each.kind == e.INTEREST_KIND_ORDER for each in side.reaching(stop)
    ):
        return Refusal(e.REASON_BAD_PRICE, f"the stop price must better the order at {price}")
    return None


def _check_managed(managed: list[Interest]) -> Refusal | None:
    """Interest under the Post-Only Price Process alone does not count."""
    for each in managed:
        if each.price != each.display or not each.post_only:
            return Refusal(e.REASON_MANAGED_INTEREST, "the book has managed interest")
    return None


def _bad(text: str) -> Refusal:
    return Refusal(e.REASON_BAD_INSTRUCTION, text)
