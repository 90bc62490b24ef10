"""How interest waits in a series that is not open: at its limit, unmanaged and unseen."""

from beryl.engine.book import Book
from beryl.engine.interest import Interest, is_for_an_event
from beryl.engine.market import Market
from beryl.engine.price_limits import effective_limit, protection_limit
from beryl.engine.removal import cancel_order
from beryl.model.enums import REASON_PRICE_PROTECTION


def await_opening(market: Market, interest: Interest) -> None:
    interest.arrival = market.next_arrival()
    interest.price = _note_waiting(market, interest)
    interest.side.add(interest)


def stop_managing(market: Market, book: Book) -> None:
    """At a halt or the close. An order that only its price protection held back is cancelled."""
    for order in book.managed + book.waiting():
        if order.ending == 0 and protection_limit(order) < effective_limit(market, order):
            cancel_order(market.out, order, REASON_PRICE_PROTECTION)
    managed, book.managed = book.managed, []
    for interest in managed:
        interest.managed, interest.was_managed = False, True
        interest.side.rebook(interest, _note_waiting(market, interest))


def _note_waiting(market: Market, interest: Interest) -> int:
    """Returns the price at which it is to be booked."""
    price = interest.furthest_price()
    if interest.limit != 0:
        price = interest.display = effective_limit(market, interest) * interest.side.sign
    interest.protection = 0
    if interest.limit == 0 or price != interest.limit or is_for_an_event(interest.time_in_force):
        interest.side.book.needs_sweep = True
    return price
