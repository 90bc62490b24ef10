"""Price-time priority against an hour of Nasdaq's own executions in AAPL."""

import csv
from dataclasses import dataclass
from decimal import Decimal

from tests.support.exchanges import CALL, open_exchange
from tests.support.needs import market_data

ADD, REDUCE, DELETE, EXECUTE = 1, 2, 3, 4
# Where we pick another order than Nasdaq did, that order must outlive our mistake and keep its
# place. So each is entered with this much to spare, and is cancelled when Nasdaq's has gone.
SPARE = 50


@dataclass
class Shown:
    id: str
    leaves: int
    total: int


def test_the_order_at_the_front_is_the_one_that_nasdaq_filled():
    with market_data("order-flow/lobster_aapl_2012-06-21.csv").open() as file:
        rows = [tuple(map(int, row[1:6])) for row in csv.reader(file)]
    exchange = open_exchange(allocation="price-time")
    exchange.set_limits("A", order_size=100_000, open_contracts=100_000_000)
    resting, taker = exchange.member("A"), exchange.member("T")
    orders = {}
    executions = agreed = 0
    for kind, number, size, units, direction in rows:
        price = Decimal(units).scaleb(-4)
        side, opposite = ("buy", "sell") if direction == 1 else ("sell", "buy")
        order = orders.get(number)
        if kind == ADD:
            result = resting.order(CALL, side, size + SPARE, price)
            assert result.leaves == size + SPARE, result
            orders[number] = Shown(result.id, size, size + SPARE)
            continue
        taken = 0
        if kind == EXECUTE:
            executions += 1
            taker.order(CALL, opposite, 1, price, time_in_force="ioc")
            picked = [each.id for each in resting.take_reports() if each.kind == "fill"]
            taken = int(order is not None and picked == [order.id])
            agreed += taken
        if order is None or kind not in (REDUCE, DELETE, EXECUTE):
            continue
        order.leaves -= size
        order.total -= size - taken
        if kind == DELETE or order.leaves <= 0:
            assert resting.cancel(orders.pop(number).id).accepted
        else:
            order.id = resting.replace(order.id, order.total, price).id
    # The others fill orders that the file lacks, or does not show first in the queue.
    assert (agreed, executions) == (4031, 4067)
