"""An MPID's open orders, by the member's id."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final, final

from librt.vecs import vec
from mypy_extensions import i64

if TYPE_CHECKING:
    from beryl.engine.interest import Interest
    from beryl.engine.listed_class import ListedClass

_FIRST_PLACES: Final = 16


@final
class OpenOrders:
    """A hash table with linear probing. Unlike a dict, it reads no other id on its way to one."""

    def __init__(self) -> None:
        self.count: i64 = 0
        # Zero marks an empty place.
        self._codes: vec[i64] = vec[i64]([0] * _FIRST_PLACES)
        self._orders: list[Interest | None] = [None] * _FIRST_PLACES

    def get(self, id: str, code: i64) -> Interest | None:
        codes = self._codes
        mask: i64 = len(codes) - 1
        at = code & mask
        while codes[at] != 0:
            if codes[at] == code:
                order = self._orders[at]
                if order is not None and order.id == id:
                    return order
            at = (at + 1) & mask
        return None

    def all_named(self, id: str, code: i64) -> list[Interest]:
        """Each shard gives out ids by itself, so a class that moves may bring a second of one."""
        mask: i64 = len(self._codes) - 1
        at = code & mask
        found: list[Interest] = []
        while self._codes[at] != 0:
            order = self._orders[at]
            if order is not None and order.id == id:
                found.append(order)
            at = (at + 1) & mask
        found.sort(key=lambda order: order.order_id)
        return found

    def add(self, order: Interest) -> None:
        self.count += 1
        if 2 * self.count > len(self._codes):
            self._grow()
        self._put(order, order.code)

    def remove(self, order: Interest) -> None:
        """Moves later entries back into the gap, so that no probe stops short of them."""
        codes, orders = self._codes, self._orders
        mask: i64 = len(codes) - 1
        gap = order.code & mask
        while codes[gap] != order.code or orders[gap] is not order:
            assert codes[gap] != 0
            gap = (gap + 1) & mask
        at = (gap + 1) & mask
        while codes[at] != 0:
            if (at - codes[at]) & mask >= (at - gap) & mask:
                codes[gap], orders[gap] = codes[at], orders[at]
                gap = at
            at = (at + 1) & mask
        codes[gap], orders[gap] = 0, None
        self.count -= 1

    def oldest_first(self) -> list[Interest]:
        orders = [order for order in self._orders if order is not None]
        orders.sort(key=lambda order: (order.arrival, order.order_id))
        return orders

    def within(self, listed: ListedClass) -> list[Interest]:
        return [e for e in self._orders if e is not None and e.side.book.listed is listed]

    def _put(self, order: Interest | None, code: i64) -> None:
        codes = self._codes
        mask: i64 = len(codes) - 1
        at = code & mask
        while codes[at] != 0:
            at = (at + 1) & mask
        codes[at], self._orders[at] = code, order

    def _grow(self) -> None:
        codes, orders = self._codes, self._orders
        self._codes = vec[i64]([0] * (2 * len(codes)))
        self._orders = [None] * (2 * len(orders))
        for at in range(len(codes)):
            if codes[at] != 0:
                self._put(orders[at], codes[at])
