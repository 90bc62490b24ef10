"""Customer Cross and QCC orders, which trade at once or not at all (Rule 515(h))."""

from mypy_extensions import i64

from beryl.engine.auctions.auction import contra_shares
from beryl.engine.book import Book
from beryl.engine.display import national_rank
from beryl.engine.interest import Interest
from beryl.engine.market import Market
from beryl.engine.matching import execute_all
from beryl.engine.removal import cancel_order
from beryl.model.enums import REASON_PRICE_TEST


def execute_cross(
    market: Market, agency: Interest, contras: list[Interest], condition: i64
) -> None:
    book, price = agency.side.book, agency.limit
    if is_within_nbbo(book, price) and not _has_customer_at(book, price):
        execute_all(market, agency, contra_shares(contras, agency.leaves), price, condition)
        return
    for order in [agency, *contras]:
        cancel_order(market.out, order, REASON_PRICE_TEST)


def is_within_nbbo(book: Book, price: i64) -> bool:
    """At or between, and so at or between our own best bid and offer too."""
    return national_rank(book.bids) <= price <= -national_rank(book.offers)


def _has_customer_at(book: Book, price: i64) -> bool:
    for side in (book.bids, book.offers):
        best = side.best()
        if best is not None and best.price == price and best.customer_size > 0:
            return True
    return False
