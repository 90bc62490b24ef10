"""The same flows in liquibook, a C++ price-time book, driven from Python at its fastest."""

from typing import Any

from beryl.model.enums import SIDE_BUY
from beryl.model.errors import BerylError
from beryl.ops.bench.flows import ORDER_SERIES, Bulk
from beryl.ops.bench.steps import ADD, CANCEL, REPLACE, Step

try:
    import liquibook
except ImportError:
    raise BerylError("this benchmark needs liquibook: pip install liquibook==2.0.1") from None


class _Volume(liquibook.OrderListener):  # type: ignore[misc]
    contracts = 0

    def on_fill(self, order: object, matched: object, size: int, price: int) -> None:
        self.contracts += size

    def _ignore(self, *_: object) -> None:
        pass

    on_accept = on_cancel = on_replace = on_reject = _ignore
    on_cancel_reject = on_replace_reject = _ignore


def order_books() -> list[Any]:
    return [liquibook.liquibook_book_OrderBook() for _ in range(ORDER_SERIES)]


def run_orders(books: list[Any], flow: list[Step]) -> dict[str, Any]:
    """Returns the orders, which must outlive their place in a book."""
    orders: dict[str, Any] = {}
    new_order, immediate = liquibook.SimpleOrder, liquibook.oc_immediate_or_cancel
    for kind, series, id, new_id, side, size, price in flow:
        if kind == ADD:
            orders[id] = order = new_order(side == SIDE_BUY, price, size)
            books[series].add(order)
        elif kind == CANCEL:
            books[series].cancel(orders.pop(id))
        elif kind == REPLACE:
            orders[new_id] = order = orders.pop(id)
            books[series].replace(order, 0, price)
            order.accept()  # Only an accepted order takes its new price.
            order.replace(0, price)
        else:
            books[series].add(new_order(side == SIDE_BUY, price, size, 0, immediate), immediate)
    return orders


def contracts_traded(flow: list[Step]) -> int:
    """Only this untimed run has a listener, which would slow a timed one several times over."""
    volume, books = _Volume(), order_books()
    for book in books:
        book.set_order_listener(volume)
    run_orders(books, flow)
    return volume.contracts


class QuotedBooks:
    """A quote side is one order, which each update replaces."""

    def __init__(self, makers: int, series: int, opening: list[Bulk]) -> None:
        self._books = [liquibook.liquibook_book_OrderBook() for _ in range(series + 1)]
        self._orders: list[list[Any]] = [[None] * (2 * series + 3) for _ in range(makers)]
        self._sizes = [[0] * (2 * series + 3) for _ in range(makers)]
        for maker, *columns in opening:
            for id, side, price, size in zip(*columns, strict=True):
                order = liquibook.SimpleOrder(side == SIDE_BUY, price, size)
                order.accept()
                self._orders[maker][2 * id + side] = order
                self._sizes[maker][2 * id + side] = size
                self._books[id].add(order)

    def run(self, bulks: list[Bulk]) -> None:
        books = self._books
        for maker, *columns in bulks:
            orders, sizes = self._orders[maker], self._sizes[maker]
            for id, side, price, size in zip(*columns, strict=True):
                slot = 2 * id + side
                order, change = orders[slot], size - sizes[slot]
                sizes[slot] = size
                books[id].replace(order, change, price)
                order.replace(change, price)
