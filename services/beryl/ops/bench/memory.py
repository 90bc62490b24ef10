"""What the matching engine keeps in memory."""

import multiprocessing
import tracemalloc

import psutil

from beryl.cluster.collector import tune_collector
from beryl.model import enums as e
from beryl.ops.bench import flows
from beryl.ops.bench.flows import BATCH, MAKERS
from beryl.ops.bench.steps import ADD, Step, requests_of


def bytes_per_resting_order(count: int = 100_000) -> int:
    """All that stays allocated for an order, its id and its share of the levels included."""
    rig = flows.order_rig()
    tracemalloc.start()
    try:
        for start in range(0, count, BATCH):
            steps = [
                Step(ADD, n % 97, f"order-{n:014d}", "", e.SIDE_BUY, 9, 100 + n % 50 * 100)
                for n in range(start, start + BATCH)
            ]
            rig.run(flows.TRADER, e.LANE_ORDERS, requests_of(steps, start + 1, rig.symbols))
        return tracemalloc.get_traced_memory()[0] // count
    finally:
        tracemalloc.stop()


def bytes_grown_per_million_requotes(series: int = 2500, cycles: int = 10) -> int:
    """Between two moments at which the same quotes rest, once the books have settled."""
    sweeps = [flows.quote_sweep(MAKERS, series, seed) for seed in range(2)]
    rig = flows.quote_rig(series)
    tracemalloc.start()
    try:
        marks = []
        for count in (3, cycles):
            for sweep in sweeps * count:
                flows.run_quotes(rig, sweep)
            marks.append(tracemalloc.get_traced_memory()[0])
    finally:
        tracemalloc.stop()
    return round((marks[1] - marks[0]) * 1e6 / (cycles * len(sweeps) * 2 * MAKERS * series))


def mib_for_quoted_series(series: int) -> int:
    """The resident size of a new process, once every maker has quoted every series twice."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(_quote_all, [series])


def _quote_all(series: int) -> int:
    tune_collector()
    rig = flows.quote_rig(series)
    for seed in range(2):
        flows.run_quotes(rig, flows.sweeping(MAKERS, series, seed))
    return int(psutil.Process().memory_info().rss) >> 20
