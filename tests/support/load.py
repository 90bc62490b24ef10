"""Order flow that remembers what it was told, to be checked against the exchange afterwards."""

import itertools
import threading
from collections import Counter

from beryl import UnavailableError
from tests.support.commands import beryl_json
from tests.support.waiting import PATIENCE, until

_ORDERS_AT_ONCE = 40
# The senders go only this far beyond what a test waits for, which bounds the orders left open.
_LEAD = 800


class Load:
    """While its block runs, a buyer and a seller pipeline orders in one class on each shard.

    The seller's orders are half the size of the buyer's, so some rest and the others trade.
    """

    def __init__(self, exchange, **client_options):
        self.classes = [exchange.new_class(shard) for shard in (0, 1)]
        self.symbols = [each.symbol for each in self.classes]
        self.ports = {side: exchange.new_member() for side in ("buy", "sell")}
        self.clients = {s: exchange.client(p, **client_options) for s, p in self.ports.items()}
        self.first_cursors = {side: client.cursors for side, client in self.clients.items()}
        self.acknowledged = {side: [] for side in self.ports}
        self.unanswered = {side: [] for side in self.ports}
        self._limit = _LEAD
        self._stop = threading.Event()
        self._threads = [threading.Thread(target=self._send, args=[s]) for s in self.ports]

    def __enter__(self):
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *_):
        self._stop.set()
        for thread in self._threads:
            thread.join(PATIENCE)
            assert not thread.is_alive(), "an order was never answered"

    def advance(self, count=200):
        """Waits until each side has had that many more acknowledgements."""
        goals = {side: len(results) + count for side, results in self.acknowledged.items()}
        self._limit = max(goals.values()) + _LEAD
        until(
            lambda: all(len(self.acknowledged[side]) >= goal for side, goal in goals.items()),
            "more acknowledgements",
        )

    def check(self, exchange):
        """Every acknowledged order and trade is in the exchange, once, as it was reported."""
        trades = {}
        for side, port in self.ports.items():
            reader = exchange.client(port, cursors=self.first_cursors[side])
            reader.sync()
            history = reader.take_reports()
            refused = {each.reason for each in history if each.kind == "rejected"}
            assert refused <= {"risk-unavailable"}
            assert {each.kind for each in history} - {"rejected"} == {"accepted", "fill"}
            self._check_orders(side, history, reader.open_orders())
            self._check_reports(side, history)
            fills = [each for each in history if each.kind == "fill"]
            trades[side] = {(f.source, f.trade_id): (f.last_size, f.last_price) for f in fills}
            assert len(trades[side]) == len(fills)
        assert trades["buy"] == trades["sell"]
        volume = sum(reader.book(symbol).last_sale.volume for symbol in self.symbols)
        assert volume == sum(size for size, _ in trades["buy"].values())

    def _check_orders(self, side, history, open_orders):
        accepted = Counter(each.id for each in history if each.kind == "accepted")
        assert set(accepted.values()) == {1}
        told = {result.id for result in self.acknowledged[side] if result.accepted}
        assert told <= set(accepted) <= told | set(self.unanswered[side])
        leaves = {each.id: each.leaves for each in history}
        assert {each.id: each.leaves for each in open_orders} == {
            id: left for id, left in leaves.items() if left
        }

    def _check_reports(self, side, history):
        """What the client read as it went is the history, or its start if the client gave up."""
        client, gave_up = self.clients[side], False
        try:
            client.sync()
        except UnavailableError:
            gave_up = True
        seen = client.take_reports()
        for source in {each.source for each in history}:
            recorded = [each for each in history if each.source == source]
            read = [each for each in seen if each.source == source]
            assert read == (recorded[: len(read)] if gave_up else recorded)
        assert {each for r in self.acknowledged[side] for each in r.reports} <= set(history)

    def _send(self, side):
        client, numbers = self.clients[side], itertools.count()
        while not (self._stop.is_set() or self.unanswered[side]):
            if len(self.acknowledged[side]) >= self._limit:
                self._stop.wait(0.01)
                continue
            sent = {}
            for number in itertools.islice(numbers, _ORDERS_AT_ONCE):
                id, symbol = f"{side}-{number}", self.symbols[number % 2]
                size = 2 if side == "buy" else 1
                sent[id] = client.nowait.order(symbol, side, size, "1.00", id=id)
            for id, future in sent.items():
                try:
                    self.acknowledged[side].append(future.result())
                except UnavailableError:
                    self.unanswered[side].append(id)


def assert_journals_verify(folder):
    verdict = beryl_json("journal", "verify", folder)
    assert verdict["ok"] and verdict["records"] > 0
    return verdict
