"""An MPID's latest finished orders, whose ids stay in use."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final, final

from librt.vecs import vec
from mypy_extensions import i64

from beryl.engine.complex.terms import NO_LIMIT
from beryl.model.ids import code_of
from beryl.model.limits import FINISHED_ORDERS_KEPT
from beryl.model.messages import OrderState

if TYPE_CHECKING:
    from beryl.engine.interest import Interest

_FIRST_BUCKETS: Final = 64
_NAMES: Final = 3
_TERMS: Final = 10


@final
class FinishedOrders:
    """A ring of flat rows with a hash index, which every new order probes.

    A dict of objects this size costs several cache misses to probe and as many to evict from. Here
    each bucket chains from its newest order to older ones, and a chain ends where the ring has
    moved on, so that nothing is ever taken out of the index. Orders are numbered from 1.
    """

    def __init__(self) -> None:
        self._count: i64 = 0
        self._names: list[str] = []
        self._terms: vec[i64] = vec[i64]()
        # Two numbers for each place in the ring: the id's hash, and the next in its chain.
        self._links: vec[i64] = vec[i64]()
        self._buckets: vec[i64] = vec[i64]([0] * _FIRST_BUCKETS)

    def find(self, id: str, code: i64) -> OrderState | None:
        number = self._buckets[code & (len(self._buckets) - 1)]
        forgotten = max(self._count - FINISHED_ORDERS_KEPT, i64(0))
        while number > forgotten:
            place = (number - 1) % FINISHED_ORDERS_KEPT
            if self._links[2 * place] == code and self._names[_NAMES * place] == id:
                return self._state(place)
            number = self._links[2 * place + 1]
        return None

    def latest(self, order_id: i64) -> OrderState | None:
        number = self._count
        while number > max(self._count - FINISHED_ORDERS_KEPT, i64(0)):
            number -= 1
            if self._terms[_TERMS * (number % FINISHED_ORDERS_KEPT)] == order_id:
                return self._state(number % FINISHED_ORDERS_KEPT)
        return None

    def add(self, order: Interest, status: i64) -> None:
        at = _TERMS * self._claim(order.id, order.code, order.side.book.symbol, order.directed_to)
        terms = self._terms
        terms[at], terms[at + 1], terms[at + 2] = order.order_id, order.side.which, order.kind
        terms[at + 3], terms[at + 4], terms[at + 5] = status, order.time_in_force, order.origin
        terms[at + 6], terms[at + 7], terms[at + 8] = order.limit, order.size, order.filled
        terms[at + 9] = order.value

    def restore(self, state: OrderState) -> None:
        at = _TERMS * self._claim(state.id, code_of(state.id), state.symbol, state.directed_to)
        kinds = [state.order_id, state.side, state.interest, state.status, state.time_in_force]
        price: i64 = NO_LIMIT if state.market else state.price
        for term in [*kinds, state.origin, price, state.size, state.filled, state.value]:
            self._terms[at] = term
            at += 1

    def oldest_first(self) -> list[OrderState]:
        oldest = max(self._count - FINISHED_ORDERS_KEPT, i64(0))
        return [self._state(each % FINISHED_ORDERS_KEPT) for each in range(oldest, self._count)]

    def _state(self, place: i64) -> OrderState:
        names, terms, at = self._names, self._terms, _TERMS * place
        return OrderState(
            id=names[_NAMES * place],
            symbol=names[_NAMES * place + 1],
            directed_to=names[_NAMES * place + 2],
            order_id=terms[at],
            side=terms[at + 1],
            interest=terms[at + 2],
            status=terms[at + 3],
            time_in_force=terms[at + 4],
            origin=terms[at + 5],
            price=0 if terms[at + 6] == NO_LIMIT else terms[at + 6],
            market=terms[at + 6] == NO_LIMIT,
            size=terms[at + 7],
            filled=terms[at + 8],
            value=terms[at + 9],
        )

    def _claim(self, id: str, code: i64, symbol: str, directed_to: str) -> i64:
        """Takes the next place in the ring, and fills in all but its terms."""
        place = self._count % FINISHED_ORDERS_KEPT
        if 2 * place == len(self._links):
            self._grow(place)
        self._count += 1
        names, at = self._names, _NAMES * place
        names[at], names[at + 1], names[at + 2] = id, symbol, directed_to
        self._links[2 * place] = code
        self._chain(place, self._count)
        return place

    def _grow(self, places: i64) -> None:
        more = min(max(places, i64(_FIRST_BUCKETS // 2)), FINISHED_ORDERS_KEPT - places)
        self._names += [""] * (_NAMES * more)
        self._terms = _lengthened(self._terms, _TERMS * more)
        self._links = _lengthened(self._links, 2 * more)
        if 2 * (places + more) > len(self._buckets):
            self._buckets = vec[i64]([0] * (2 * len(self._buckets)))
            for each in range(places):
                self._chain(each, each + 1)

    def _chain(self, place: i64, number: i64) -> None:
        bucket = self._links[2 * place] & (len(self._buckets) - 1)
        self._links[2 * place + 1] = self._buckets[bucket]
        self._buckets[bucket] = number


def _lengthened(numbers: vec[i64], zeros: i64) -> vec[i64]:
    longer = vec[i64]([0] * (len(numbers) + zeros))
    for index in range(len(numbers)):
        longer[index] = numbers[index]
    return longer
