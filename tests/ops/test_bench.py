"""What the benchmarks measure that does not depend on time."""

from beryl.ops.bench import engine, flows, memory, peer
from beryl.version import COMPILED
from tests.support.needs import missing


def test_a_resting_order_costs_under_500_bytes():
    if not COMPILED:
        missing("the core is not compiled")
    assert 100 < memory.bytes_per_resting_order(20_000) < 500


def test_memory_is_flat_under_steady_quoting():
    # One leaked byte for each requote would read as a million.
    assert memory.bytes_grown_per_million_requotes(series=250) < 100_000


def test_both_engines_trade_the_same_on_the_benchmarks_flow():
    flow, traded = flows.order_flow(5000), []
    engine._run_orders(flows.order_rig(), flow, lambda got: traded.append(engine._contracts(got)))
    assert sum(traded) == peer.contracts_traded(flow) > 0
