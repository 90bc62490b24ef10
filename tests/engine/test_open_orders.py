"""The table of open orders against a dict, with codes chosen to collide."""

import random

import pytest

from beryl.engine.interest import Interest
from beryl.engine.open_orders import OpenOrders
from tests.support.exchanges import CALL, open_shard


@pytest.mark.parametrize("seed", range(5))
def test_it_agrees_with_a_dict(seed):
    pick, market = random.Random(seed), open_shard().market
    codes = {f"o{number}": pick.choice([1, 2, 15, 31, 63, 64, 127, 255]) for number in range(60)}
    table, model = OpenOrders(), {}
    for arrival in range(2000):
        id = pick.choice(list(codes))
        if id in model:
            table.remove(model.pop(id))
        else:
            order = model[id] = Interest(
                1, market.accounts["A"], market.books[CALL].bids, id, 0, 1, 1
            )
            order.code, order.arrival = codes[id], arrival
            table.add(order)
        assert all(table.get(each, code) is model.get(each) for each, code in codes.items())
    assert (table.count, table.oldest_first()) == (len(model), list(model.values()))
