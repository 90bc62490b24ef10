"""Price-time matching against liquibook, an independent engine."""

import random
from decimal import Decimal

import pytest

from tests.support.exchanges import CALL, open_exchange
from tests.support.needs import missing


@pytest.fixture
def theirs():
    try:
        import liquibook
    except ImportError:
        missing("liquibook is not installed")

    class Theirs(liquibook.OrderListener):
        """Liquibook leaves it to its listener to keep each order up to date."""

        def __init__(self):
            super().__init__()
            self.book = liquibook.liquibook_book_OrderBook()
            self.book.set_order_listener(self)
            self.orders, self.numbers, self.leaves, self.fills = {}, {}, {}, []

        def add(self, number, is_buy, size, price, ioc):
            order = self.orders[number] = liquibook.SimpleOrder(is_buy, price, size)
            self.numbers[order.order_id_] = number
            self.leaves[number] = size
            self.book.add(order, liquibook.oc_immediate_or_cancel if ioc else 0)

        def on_accept(self, order):
            self.orders[self._number(order)].accept()

        def on_fill(self, order, matched, size, price):
            self.fills.append((self._number(order), self._number(matched), size, price))
            for each in (order, matched):
                self.leaves[self._number(each)] -= size

        def on_cancel(self, order):
            self.leaves[self._number(order)] = 0

        def on_replace(self, order, change, price):
            self.orders[self._number(order)].replace(change, price)
            self.leaves[self._number(order)] += change

        def _number(self, order):
            return self.numbers[order.order_id_]

    return Theirs()


class Ours:
    """Knows each order by the number of the step that added it."""

    def __init__(self):
        self.desk = open_exchange(allocation="price-time").member("A")
        self.ids, self.numbers = {}, {}

    def note(self, number, result):
        """Returns the fills as (incoming, resting, size, cents)."""
        assert result.accepted, result
        self.ids[number], self.numbers[result.id] = result.id, number
        return [
            (number, self.numbers[each.id], each.last_size, int(each.last_price * 100))
            for each in result.reports
            if each.kind == "fill" and each.resting
        ]


@pytest.mark.parametrize("seed", range(4))
def test_adds_iocs_cancels_and_replaces_give_the_same_fills(theirs, seed):
    pick, ours = random.Random(seed), Ours()
    fills = []
    for step in range(2500):
        resting = [number for number, leaves in theirs.leaves.items() if leaves]
        chance, price = pick.random(), pick.randint(100, 105)
        if chance < 0.15 and resting:
            number = pick.choice(resting)
            theirs.book.cancel(theirs.orders[number])
            result = ours.desk.cancel(ours.ids[number])
        elif chance < 0.35 and resting:
            number = pick.choice(resting)
            order = theirs.orders[number]
            # Liquibook sends every replace to the back of the queue. Only these go there here.
            least = 1 if price == order.price() else 1 - theirs.leaves[number]
            change = pick.randint(least, 10)
            size = order.order_qty() + change
            theirs.book.replace(order, change, price)
            result = ours.desk.replace(ours.ids[number], size, Decimal(price) / 100)
        else:
            number, is_buy, size = step, pick.random() < 0.5, pick.randint(1, 30)
            ioc = chance > 0.85
            price = price if ioc else min(price, 103) if is_buy else max(price, 102)
            theirs.add(number, is_buy, size, price, ioc)
            terms = "buy" if is_buy else "sell", size, Decimal(price) / 100
            result = ours.desk.order(CALL, *terms, time_in_force="ioc" if ioc else "day")
        new = ours.note(number, result)
        assert new == theirs.fills[len(fills) :], step
        fills += new
    assert len(fills) > 500
    assert {ours.numbers[each.id]: each.leaves for each in ours.desk.open_orders()} == {
        number: leaves for number, leaves in theirs.leaves.items() if leaves
    }
