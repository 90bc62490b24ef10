"""How far interest may go, apart from its own limit. Each bound is a rank on its own side."""

from mypy_extensions import i64

from beryl.engine.book import Book
from beryl.engine.display import best_displayed, national_rank
from beryl.engine.interest import Interest
from beryl.engine.levels import NO_RANK
from beryl.engine.market import Market
from beryl.model.enums import INTEREST_KIND_ORDER, SIDE_BUY
from beryl.model.ticks import rank_ahead, round_down


def max_put_price(market: Market, book: Book) -> i64:
    """Rule 532(a)(1). For a call it is above every price."""
    return round_down(book.listed.ticks, book.greatest_worth + market.put_variance)


def effective_limit(market: Market, interest: Interest) -> i64:
    """Its own limit, but for a put's bid no more than the put can be worth."""
    side, price = interest.side, interest.furthest_price()
    if price > side.book.greatest_worth and side.which == SIDE_BUY:
        return min(price, max_put_price(market, side.book))
    return price * side.sign


def is_overridden(market: Market, interest: Interest) -> bool:
    """Whether the Managed Protection Override cancels it, where Max Put would book it."""
    if interest.kind != INTEREST_KIND_ORDER or not interest.owner.member.mpo:
        return False
    return interest.side.which == SIDE_BUY and interest.limit > effective_limit(market, interest)


def protection_limit(interest: Interest) -> i64:
    return interest.protection * interest.side.sign if interest.protection else i64(-NO_RANK)


def set_protection(interest: Interest, ticks: i64) -> None:
    """Price protection, from the market as it stands (Rule 515(c)(1))."""
    side, book = interest.side, interest.side.book
    contra = book.opposite(side)
    interest.protection = 0
    rank = -national_rank(contra)
    if interest.owner.is_maker or interest.iso or interest.furthest_price() * side.sign <= rank:
        return
    rank = max(rank, best_displayed(side).rank)  # An away market may cross our own best.
    for _ in range(ticks):
        rank = rank_ahead(book.listed.ticks, rank, side.sign)
    interest.protection = max(rank * side.sign, i64(1))
