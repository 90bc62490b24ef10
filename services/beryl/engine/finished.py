"""An MPID's latest finished orders, whose ids stay in use."""

from typing import Final, final

from librt.vecs import append, vec
from mypy_extensions import i64

from beryl.model.limits import FINISHED_ORDERS_KEPT
from beryl.model.messages import OrderState

_FIRST_BUCKETS: Final = 64


@final
class FinishedOrders:
    """A ring with a hash index, which every new order probes.

    A dict of this size costs several cache misses to probe and as many to evict from. Here each
    bucket chains from its newest order to older ones, and a chain ends where the ring has moved
    on, so that nothing is ever taken out of the index. Orders are numbered from 1.
    """

    def __init__(self) -> None:
        self._count: i64 = 0
        self._states: list[OrderState] = []
        # Two numbers for each place in the ring: the id's hash, and the next in its chain.
        self._links: vec[i64] = vec[i64]()
        self._buckets: vec[i64] = vec[i64]([0] * _FIRST_BUCKETS)

    def find(self, id: str) -> OrderState | None:
        code: i64 = hash(id)
        number = self._buckets[code & (len(self._buckets) - 1)]
        forgotten = max(self._count - FINISHED_ORDERS_KEPT, i64(0))
        while number > forgotten:
            place = (number - 1) % FINISHED_ORDERS_KEPT
            if self._links[2 * place] == code and self._states[place].id == id:
                return self._states[place]
            number = self._links[2 * place + 1]
        return None

    def add(self, state: OrderState) -> None:
        place = self._count % FINISHED_ORDERS_KEPT
        self._count += 1
        if self._count > FINISHED_ORDERS_KEPT:
            self._states[place] = state
        else:
            self._states.append(state)
            self._links = append(append(self._links, 0), 0)
        self._links[2 * place] = hash(state.id)
        self._chain(place, self._count)
        if 2 * len(self._states) > len(self._buckets):
            self._buckets = vec[i64]([0] * (2 * len(self._buckets)))
            for each in range(self._count):
                self._chain(each, each + 1)

    def oldest_first(self) -> list[OrderState]:
        oldest = self._count % FINISHED_ORDERS_KEPT
        return self._states[oldest:] + self._states[:oldest]

    def _chain(self, place: i64, number: i64) -> None:
        bucket = self._links[2 * place] & (len(self._buckets) - 1)
        self._links[2 * place + 1] = self._buckets[bucket]
        self._buckets[bucket] = number
