"""The steps of an order flow, and our requests for them.

It is compiled, as is the decoder that makes a shard's requests in a cluster.
"""

from typing import Final, NamedTuple

from mypy_extensions import i64

from beryl.model.enums import TIME_IN_FORCE_DAY, TIME_IN_FORCE_IOC
from beryl.model.messages import CancelOrder, NewOrder, ReplaceOrder, Request

ADD: Final = 0
TAKE: Final = 1
CANCEL: Final = 2
REPLACE: Final = 3


class Step(NamedTuple):
    """A replace moves the order to `price` and `new_id`, and keeps its size."""

    kind: int
    series: int
    id: str
    new_id: str
    side: int
    size: int
    price: int


def requests_of(steps: list[Step], number: i64, symbols: list[str]) -> list[Request]:
    requests: list[Request] = []
    for kind, series, id, new_id, side, size, price in steps:
        symbol = symbols[series]
        if kind == CANCEL:
            requests.append(CancelOrder(number, id, symbol))
        elif kind == REPLACE:
            requests.append(ReplaceOrder(number, id, symbol, new_id, size, price))
        else:
            time_in_force = TIME_IN_FORCE_DAY if kind == ADD else TIME_IN_FORCE_IOC
            requests.append(NewOrder(number, id, symbol, side, size, price, 0, time_in_force))
        number += 1
    return requests
