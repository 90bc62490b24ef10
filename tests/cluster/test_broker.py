"""Routes through a broker that is a gRPC server of its own."""

import asyncio
import contextlib
import json
import threading

import pytest

from beryl.cluster.broker_line import BrokerLine
from beryl.cluster.spec import BrokerOptions
from beryl.config.deriving import set_keys
from beryl.model import messages as m
from beryl.ops.broker import SimulatedBroker, serving
from beryl.ops.drills.background import Background
from tests.support.commands import BERYL, beryl
from tests.support.programs import Program
from tests.support.running import RunningExchange, init_folder
from tests.support.waiting import PATIENCE, until


class ScriptedBroker(SimulatedBroker):
    """It acts on a route at once, and holds back every answer until `answers` is set."""

    def __init__(self):
        super().__init__(lambda route: m.RouteResult(route.route_id, *self.outcome))
        self.outcome, self.answers = (), threading.Event()

    async def route(self, route):
        return await self._held(await super().route(route))

    async def cancel(self, cancel):
        return await self._held(await super().cancel(cancel))

    async def _held(self, result):
        while not self.answers.is_set():
            await asyncio.sleep(0.005)
        return result


@pytest.fixture(scope="module")
def exchange_and_broker(own_ray, tmp_path_factory):
    folder, broker = init_folder(tmp_path_factory.mktemp("routed")), ScriptedBroker()
    with contextlib.closing(Background()) as background:
        set_keys(folder, "broker", address=background.enter(serving(broker, 0), "the broker"))
        set_keys(folder, "cluster", standby=True, shards=1)
        with RunningExchange(folder) as exchange:
            until(lambda: not exchange.admin.status()["site"]["alarms"])
            yield exchange, broker


class Route:
    """A customer's order for 10, all of which the broker has."""

    def __init__(self, exchange_and_broker, *outcome, timeout="60s"):
        self.exchange, self.broker = exchange, broker = exchange_and_broker
        exchange.admin.set_setting("route-timeout", timeout)
        broker.outcome, self._before = outcome, len(broker.routes)
        broker.answers.clear()
        self.symbol, self.client = exchange.new_class().symbol, exchange.client()
        exchange.admin.away_quote(self.symbol, None, (10, "1.10"), venue="EAST")
        self.client.order(self.symbol, "buy", 10, "1.10", id="c", origin="customer")
        assert self.next_reports(2) == [("accepted", 0), ("routed", 10)]
        until(lambda: self.sent == 1)

    @property
    def sent(self):
        return len(self.broker.routes) - self._before

    def next_reports(self, count):
        reports = (self.client.next_report(PATIENCE) for _ in range(count))
        return [(each.kind, each.last_size) for each in reports]

    def answered(self, count):
        self.broker.answers.set()
        return self.next_reports(count)


def test_a_cancel_in_flight_takes_what_a_partial_fill_leaves(exchange_and_broker):
    route = Route(exchange_and_broker, 4, 10_900)
    route.client.cancel("c")
    assert route.answered(4) == [
        ("pending-cancel", 0),
        ("fill", 4),
        ("returned", 6),
        ("cancelled", 6),
    ]


def test_a_rejected_order_is_managed(exchange_and_broker):
    route = Route(exchange_and_broker, 0, 0, True)
    assert route.answered(1) == [("returned", 10)]
    order = route.client.status("c")
    assert (str(order.display_price), order.dnr, route.sent) == ("1.09", True, 1)


def test_a_failover_neither_loses_nor_repeats_a_route(exchange_and_broker):
    route = Route(exchange_and_broker, 10, 11_000)
    route.exchange.kill("shard-0")
    assert route.client.status("c").routed == 10
    assert route.answered(1) == [("fill", 10)]
    assert (route.sent, route.broker.reused) == (1, set())


def test_a_fill_after_a_time_out_is_the_exchanges_own(exchange_and_broker):
    route = Route(exchange_and_broker, 10, 11_000, timeout="100ms")
    assert route.next_reports(3) == [("pending-cancel", 0), ("returned", 10), ("cancelled", 10)]

    def is_alarmed():
        return any("broker" in each for each in route.exchange.admin.status()["site"]["alarms"])

    until(is_alarmed)
    route.broker.answers.set()
    until(lambda: not is_alarmed())
    assert route.client.status("c").filled == 0
    assert "error_fill" in beryl("journal", "dump", route.exchange.folder).stdout


def test_the_command_serves_one():
    with Program(*BERYL, "broker", "--port", "0", "--fill", "50", "--json") as program:
        program.until_printed("\n")
        line = BrokerLine(BrokerOptions(json.loads(program.stdout)["address"], "", None))
        route = m.RouteOrder(route_id=7, size=10, price=11_000, quoted_price=11_000)
        assert asyncio.run(line.route(route)) == m.RouteResult(7, 5, 11_000)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"address": "192.0.2.1:7780"}, "needs TLS"),
        ({"address": "nowhere"}, "broker.address"),
        ({"address": "127.0.0.1:7780", "ca": "absent.pem"}, "absent.pem"),
    ],
)
def test_a_bad_config_is_refused_before_anything_starts(tmp_path, keys, cause):
    set_keys(init_folder(tmp_path), "broker", **keys)
    assert cause in beryl("up", tmp_path, status=2).stderr
