"""Risk comes back whole from a clean stop, from a power cut, and with more partitions."""

from tests.support.load import assert_journals_verify
from tests.support.running import RunningExchange, init_folder
from tests.support.waiting import until

RISK = """
[[groups]]
name = "PAIR"
mpids = ["ALPHA", "BRAVO"]

[[rpm]]
subject = "PAIR"
metric = "orders"
limit = 3
window = "1h"

[[limits]]
firm = "ALPHA"
order_size = 5
"""


def test_counts_engagements_and_blocks_survive_restarts(own_ray, tmp_path):
    config = init_folder(tmp_path) / "beryl.toml"
    config.write_text(config.read_text() + RISK)
    with RunningExchange(tmp_path) as exchange:
        symbols = exchange.two_symbols()
        ports = [exchange.initial_port("alpha"), *(exchange.new_member() for _ in range(3))]
        alpha, stopped, blocked, full = map(exchange.client, ports)
        exchange.admin.set_rpm(stopped.mpid, "orders", 1, "1s")
        exchange.admin.set_limits(full.mpid, open_orders=2)
        blocked.mass_cancel(block=True)
        for client in (alpha, full):
            assert all(client.order(each, "buy", 1, "1.00").accepted for each in symbols)
        burst = [stopped.nowait.order(symbols[0], "buy", 1, "1.00") for _ in range(50)]
        assert burst[-1].result().reason == "rpm"
        exchange.program.processes()
        exchange.program.kill()

    def check(exchange):
        alpha, stopped, blocked, full = map(exchange.client, ports)
        assert alpha.order(symbols[0], "buy", 6, "1.00").reason in ("order-size", "rpm")
        reasons = [
            each.order(symbols[1], "buy", 1, "1.00").reason for each in (stopped, blocked, full)
        ]
        assert reasons == ["rpm", "blocked", "open-orders"]
        return [alpha.order(symbols[1], "buy", 1, "1.00").reason for _ in range(2)]

    with RunningExchange(tmp_path) as exchange:
        assert check(exchange) == ["", "rpm"]
        exchange.close_clients()
        exchange.stop()
    config.write_text(config.read_text().replace("risk_partitions = 1", "risk_partitions = 2"))
    with RunningExchange(tmp_path) as exchange:
        until(lambda: exchange.sources()["risk-1"]["up"])
        assert check(exchange) == ["rpm", "rpm"]
        exchange.close_clients()
        exchange.stop()
    assert_journals_verify(tmp_path)
