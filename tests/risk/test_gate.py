"""The gate, real shards and risk, with every message delayed at random and some sent twice."""

import random
from collections import Counter, deque

import pytest

from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.sources import shard_name
from beryl.risk.gate import Gate
from beryl.sandbox.machinery import Machinery
from beryl.wire import decode, encode
from tests.support.exchanges import CALL, open_exchange

SYMBOLS = CALL, "ABC270820C00050000"
DOLLAR = 10_000
SEEDS = pytest.mark.parametrize("seed", range(12))


def exchange_with(*members):
    exchange = open_exchange(shards=2)
    exchange.list_class("ABC", shard=1)
    exchange.list_symbols("ABC", [SYMBOLS[1]])
    exchange.open_trading()
    for mpid, firm in members:
        exchange.add_member(mpid, firm=firm)
    return exchange


class Network:
    """Each link keeps its order, and the links take turns at random."""

    def __init__(self, exchange, seed):
        self.pick = random.Random(seed)
        machinery = Machinery.restore(exchange.snapshot())
        self.shards, self.risk, self.now = machinery.shards, machinery.risk, machinery.clock
        self.gate = Gate(self.risk.ledger, 1, self._pass_on)
        self.reports = []
        self.after_each_step = lambda: None
        self._to_gate, self._to_shard, self._to_risk = {}, [deque(), deque()], [deque(), deque()]
        self._numbers = Counter()

    def send(self, mpid, shard, requests, twice=False):
        for request in requests:
            self._numbers[mpid] += 1
            request.number = self._numbers[mpid]
        submit = encode(m.Submit(m.Requests(mpid, "s", e.LANE_ORDERS, requests), 0, shard))
        self._to_gate.setdefault(mpid, deque()).extend([(submit,)] * (1 + twice))

    def run(self):
        while True:
            moves = [(self._offer, queue) for queue in self._to_gate.values()]
            for shard in (0, 1):
                if shard not in self.gate.down:
                    moves += [
                        (self._serve, self._to_shard[shard]),
                        (self._count, self._to_risk[shard]),
                    ]
            moves = [move for move in moves if move[1]]
            if not moves:
                return
            act, queue = self.pick.choice(moves)
            act(*queue.popleft())
            self.after_each_step()

    def outcomes(self):
        own = (each for each in self.reports if isinstance(each, m.OrderReport))
        return Counter(
            e.REASON_WORDS[each.reason] if each.reason else e.REPORT_KIND_WORDS[each.kind]
            for each in own
        )

    def open_interest(self, *mpids):
        accounts = [shard.market.accounts[mpid] for shard in self.shards for mpid in mpids]
        orders = [order for account in accounts for order in account.orders.oldest_first()]
        return len(orders), sum(order.leaves for order in orders)

    def _offer(self, data):
        self.gate.offer(decode(m.Submit, data), self.now)

    def _pass_on(self, submit):
        self._to_shard[submit.shard].append((submit.shard, submit.requests))

    def _serve(self, shard, command):
        events = self.shards[shard].apply(self.now, command)
        self.reports += [each for each in events if isinstance(each, m.Report)]
        self._to_risk[shard] += [(shard, each) for each in events if isinstance(each, m.Usage)]

    def _count(self, shard, usage):
        for event in self.risk.apply(self.now, m.Relayed(shard_name(shard), usage)):
            if isinstance(event, m.Engagement):
                for index in (0, 1):
                    self._to_shard[index].append((index, m.Relayed("risk-0", event)))
        self.gate.settle(usage.ticket)
        self.gate.release(self.now)


def buy(id, shard, size=1, price=DOLLAR):
    return m.NewOrder(0, id, SYMBOLS[shard], e.SIDE_BUY, size, price)


def flood(network, mpids, sound):
    """That many sound orders, among unsound ones that must not count."""
    pick, sent = network.pick, 0
    while sent < sound:
        shard, count = pick.randrange(2), min(pick.randint(1, 12), sound - sent)
        orders = [buy(f"o{sent + each}", shard) for each in range(count)]
        orders += [buy("bad", shard, price=1) for _ in range(pick.randrange(4))]
        pick.shuffle(orders)
        network.send(pick.choice(mpids), shard, orders, twice=pick.random() < 0.3)
        sent += count
    network.run()


@SEEDS
@pytest.mark.parametrize("sound", [100, 300])
def test_a_group_gets_exactly_its_order_rate_and_engages_only_beyond_it(seed, sound):
    exchange = exchange_with()
    exchange.set_group("G", "A,B,T")
    exchange.set_rpm("G", "orders", 100, "1s")
    network = Network(exchange, seed)
    flood(network, ["A", "B", "T"], sound)
    assert (network.outcomes()["accepted"], network.outcomes()["rpm"]) == (100, sound - 100)
    assert network.risk.ledger.is_stopped("A") == (sound > 100)


@SEEDS
def test_a_firm_gets_exactly_its_open_orders(seed):
    exchange = exchange_with(("F1", "F"), ("F2", "F"))
    exchange.set_limits("F", open_orders=50)
    network = Network(exchange, seed)
    flood(network, ["F1", "F2"], 200)
    assert (network.outcomes()["accepted"], network.outcomes()["open-orders"]) == (50, 150)


@SEEDS
def test_open_contracts_never_pass_the_limit_and_the_count_ends_true(seed):
    exchange = exchange_with(("F1", "F"), ("F2", "F"))
    exchange.set_limits("F", open_contracts=200, open_orders=25)
    network = Network(exchange, seed)
    pick, ids = network.pick, {}

    def check():
        orders, contracts = network.open_interest("F1", "F2")
        assert orders <= 25 and contracts <= 200

    network.after_each_step = check
    for number in range(400):
        mpid, shard, size = pick.choice(["F1", "F2"]), pick.randrange(2), pick.randint(1, 20)
        own, id, chance = ids.setdefault((mpid, shard), ["none"]), f"o{number}", pick.random()
        if chance < 0.1:
            mpid, request = "T", m.NewOrder(0, id, SYMBOLS[shard], e.SIDE_SELL, size, DOLLAR)
        elif chance < 0.25:
            request = m.CancelOrder(0, pick.choice(own[-5:]), SYMBOLS[shard])
        elif chance < 0.5:
            request = m.ReplaceOrder(0, pick.choice(own[-5:]), SYMBOLS[shard], id, size, DOLLAR)
        else:
            request = buy(id, shard, size)
        own.append(id)
        network.send(mpid, shard, [request], twice=pick.random() < 0.1)
    network.run()
    held = network.risk.ledger.open_interest("F")
    counted = sum(each.orders for each in held), sum(each.contracts for each in held)
    assert counted == network.open_interest("F1", "F2")
    assert network.outcomes()["open-contracts"] + network.outcomes()["open-orders"] > 0


@SEEDS
def test_a_cancel_on_one_shard_frees_the_slot_for_the_next_order_on_another(seed):
    exchange = exchange_with()
    exchange.set_limits("A", open_orders=1)
    network = Network(exchange, seed)
    for number in range(30):
        shard = number % 2
        network.send("A", shard, [buy(f"o{number}", shard)])
        network.send("A", shard, [m.CancelOrder(0, f"o{number}", SYMBOLS[shard])])
    network.run()
    assert network.outcomes() == {"accepted": 30, "requested": 30}


def test_a_shard_that_is_down_holds_nobody_up_and_its_orders_keep_their_room():
    exchange = exchange_with()
    exchange.set_limits("A", open_orders=5)
    network = Network(exchange, 0)
    network.gate.down.add(0)
    network.send("A", 0, [buy(f"x{each}", 0) for each in range(3)])
    network.send("A", 1, [buy(f"y{each}", 1) for each in range(4)])
    network.run()
    assert network.outcomes() == {"accepted": 2, "open-orders": 2}
    assert len(network.gate.unsettled(0)) == 1
    network.gate.down.clear()
    network.run()
    assert network.open_interest("A") == (5, 5)
    assert network.gate.unsettled(0) == []


def test_a_shard_that_risk_has_not_heard_from_holds_a_firm_to_its_limit():
    exchange = exchange_with()
    exchange.set_limits("A", open_orders=3)
    network = Network(exchange, 0)
    network.send("A", 0, [buy("a", 0), buy("b", 0)])
    network.run()
    network.risk.ledger.open.clear()
    network.gate.unheard.add(0)
    network.send("A", 0, [buy("c", 0), buy("d", 0)])
    network.run()
    assert network.outcomes()["accepted"] == 3


def test_a_size_that_will_be_rejected_takes_no_room():
    network = Network(exchange_with(), 0)
    network.gate.down.add(0)
    network.send("A", 0, [buy("big", 0, 2_000_000), buy("huge", 0, 2**63 - 1), buy("less", 0, -9)])
    network.send("A", 1, [buy("small", 1)])
    network.run()
    assert network.outcomes() == {"accepted": 1}


def test_orders_that_wait_for_a_shard_count_as_of_when_they_were_sent():
    exchange = exchange_with()
    exchange.set_rpm("A", "orders", 10, "1s", action="cancel")
    network = Network(exchange, 0)
    network.gate.down.add(0)
    for number in range(30):
        network.now += 150_000_000
        shard = int(number % 10 == 9)
        network.send("A", shard, [buy(f"o{number}", shard)])
        network.run()
    network.gate.down.clear()
    network.run()
    network.send("A", 0, [buy(f"p{each}", 0) for each in range(4)])
    network.run()
    # Seven were sent in the last second, so there is room for three.
    assert network.outcomes()["accepted"] == 33
    assert network.risk.ledger.is_stopped("A")


def test_a_shard_cancels_for_an_engaged_group_that_it_hears_of_after_its_removal():
    exchange = exchange_with()
    exchange.member("A").order(CALL, "buy", 1, "1.00")
    shard = Machinery.restore(exchange.snapshot()).shards[0]
    engagement = m.Engagement(1, 0, e.PROTECTION_RPM, "GONE", e.RPM_ACTION_CANCEL, 1, ["A"])
    [cancelled, _] = shard.apply(shard.stamp, m.Relayed("risk-0", engagement))
    assert (cancelled.mpid, cancelled.reason) == ("A", e.REASON_RPM)
