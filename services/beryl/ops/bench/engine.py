"""The matching engine alone: its speed against liquibook's, and its memory."""

import gc
import itertools
import statistics
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any, ParamSpec

from beryl.cluster.collector import tune_collector
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.errors import BerylError
from beryl.ops.bench import flows, peer
from beryl.ops.bench.rig import BROKER, Rig
from beryl.ops.bench.steps import ADD, Step, requests_of

P = ParamSpec("P")

MAKERS = 10
QUOTED_SERIES = 19_000
COMPLEX_ORDERS = 10_000
_MPIDS = [f"MAKER{index}" for index in range(MAKERS)]
_BATCH = 100
_RESTING_ORDERS = 100_000


def measure_engine(quick: bool, say: Callable[[str], None]) -> dict[str, Any]:
    """The two engines take turns, and each figure is the median of the rounds."""
    tune_collector()
    rounds = 7 if quick else 15
    say("Orders...")
    orders, peer_orders = _order_rates(200_000 if quick else 500_000, rounds)
    say("Quotes...")
    quotes, peer_quotes = _quote_rates(rounds)
    say("Quotes, with strategies...")
    with_strategies, without = _rates_with_strategies(rounds)
    say("Opening...")
    opening, quoting = _opening_seconds(rounds // 2)
    say("Memory...")
    figures = {
        "orders_per_second": orders,
        "liquibook_orders_per_second": peer_orders,
        "quote_sides_per_second": quotes,
        "liquibook_quote_sides_per_second": peer_quotes,
        "quote_sides_per_second_with_strategies": with_strategies,
        "opening_ms": round(opening * 1000),
        "quoting_once_ms": round(quoting * 1000),
        "bytes_per_resting_order": bytes_per_resting_order(),
        "bytes_grown_per_million_requotes": bytes_grown_per_million_requotes(),
    }
    ratios = {
        "orders_vs_liquibook": round(orders / peer_orders, 2),
        "quotes_vs_liquibook": round(quotes / peer_quotes, 2),
        "quotes_with_strategies": round(with_strategies / without, 2),
        "opening_vs_quoting": round(opening / quoting, 2),
    }
    return {"figures": figures, "ratios": ratios}


def bytes_per_resting_order(count: int = _RESTING_ORDERS) -> int:
    """All that stays allocated for an order, its id and its share of the levels included."""
    rig = flows.order_rig()
    tracemalloc.start()
    try:
        for start in range(0, count, _BATCH):
            steps = [
                Step(ADD, n % 97, f"order-{n:014d}", "", e.SIDE_BUY, 9, 100 + n % 50 * 100)
                for n in range(start, start + _BATCH)
            ]
            rig.run(flows.TRADER, e.LANE_ORDERS, requests_of(steps, start + 1, rig.symbols))
        return tracemalloc.get_traced_memory()[0] // count
    finally:
        tracemalloc.stop()


def bytes_grown_per_million_requotes(series: int = 2500, cycles: int = 10) -> int:
    """Between two moments at which the same quotes rest, once the books have settled."""
    sweeps = [flows.quote_sweep(MAKERS, series, seed) for seed in range(2)]
    rig = Rig(series, _MPIDS, "rmm", "pro-rata")
    tracemalloc.start()
    try:
        marks = []
        for count in (3, cycles):
            for sweep in sweeps * count:
                _run_quotes(rig, sweep)
            marks.append(tracemalloc.get_traced_memory()[0])
    finally:
        tracemalloc.stop()
    return round((marks[1] - marks[0]) * 1e6 / (cycles * len(sweeps) * 2 * MAKERS * series))


def _order_rates(count: int, rounds: int) -> tuple[int, int]:
    flow = flows.order_flow(count)
    traded: list[int] = []
    _run_orders(flows.order_rig(), flow, lambda events: traded.append(_contracts(events)))
    if sum(traded) != peer.contracts_traded(flow):
        raise BerylError("the two engines trade differently on the benchmark's flow")
    ours, theirs = [], []
    for _ in range(rounds):
        ours.append(count / _seconds(_run_orders, flows.order_rig(), flow, len))
        theirs.append(count / _seconds(peer.run_orders, peer.order_books(), flow))
    return round(statistics.median(ours)), round(statistics.median(theirs))


def _run_orders(rig: Rig, flow: list[Step], take: Callable[[list[m.Event]], object]) -> None:
    for start in range(0, len(flow), _BATCH):
        requests = requests_of(flow[start : start + _BATCH], start + 1, rig.symbols)
        take(rig.run(flows.TRADER, e.LANE_ORDERS, requests))


def _contracts(events: list[m.Event]) -> int:
    return sum(event.size for event in events if isinstance(event, m.Trade))


def _quote_rates(rounds: int) -> tuple[int, int]:
    opening, *sweeps = (flows.quote_sweep(MAKERS, QUOTED_SERIES, seed) for seed in range(3))
    sides = 2 * MAKERS * QUOTED_SERIES
    rig = Rig(QUOTED_SERIES, _MPIDS, "rmm", "pro-rata")
    run = partial(_run_quotes, rig)
    for sweep in (opening, *sweeps):
        run(sweep)
    books = peer.QuotedBooks(MAKERS, QUOTED_SERIES, opening)
    ours, theirs = [], []
    for index in range(rounds):
        ours.append(sides / _seconds(run, sweeps[index % 2]))
        theirs.append(sides / _seconds(books.run, sweeps[index % 2]))
    return round(statistics.median(ours)), round(statistics.median(theirs))


def _rates_with_strategies(rounds: int) -> tuple[int, int]:
    """Of quote sides, with complex orders resting and with none."""
    sweeps = [flows.quote_sweep(MAKERS, QUOTED_SERIES, seed) for seed in range(2)]
    rigs = [Rig(QUOTED_SERIES, _MPIDS, "rmm", "pro-rata") for _ in range(2)]
    for rig, sweep in itertools.product(rigs, sweeps):
        _run_quotes(rig, sweep)
    rigs[0].run(BROKER, e.LANE_ORDERS, flows.complex_orders(rigs[0].symbols, COMPLEX_ORDERS))
    seconds = [[_seconds(_run_quotes, rig, sweeps[at % 2]) for rig in rigs] for at in range(rounds)]
    if rigs[0].shard.market.accounts[BROKER].complex_orders != COMPLEX_ORDERS:
        raise BerylError("the benchmark's complex orders are not all resting")
    busy, idle = (statistics.median(each) for each in zip(*seconds, strict=True))
    return round(2 * MAKERS * QUOTED_SERIES / busy), round(2 * MAKERS * QUOTED_SERIES / idle)


def _opening_seconds(rounds: int) -> tuple[float, float]:
    """Of the opening, and of the quoting before it."""
    sweep, openings, quotings = flows.quote_sweep(MAKERS, QUOTED_SERIES, 0), [], []
    for _ in range(rounds):
        rig = Rig(QUOTED_SERIES, _MPIDS, "rmm", "pro-rata", is_open=False)
        quotings.append(_seconds(_run_quotes, rig, sweep))
        orders = flows.opening_orders(rig.symbols)
        rig.run(BROKER, e.LANE_ORDERS, orders)
        openings.append(_seconds(rig.open))
        books = rig.shard.market.books.values()
        traded = sum(each.last_sale is not None for each in books)
        if traded != len(orders) or any(each.state != e.TRADING_STATE_OPEN for each in books):
            raise BerylError("the benchmark's series did not all open as they should")
    return statistics.median(openings), statistics.median(quotings)


def _run_quotes(rig: Rig, bulks: list[flows.Bulk]) -> None:
    for number, (maker, series, sides, prices, sizes) in enumerate(bulks, rig.shard.sequence + 1):
        rig.run(
            _MPIDS[maker], e.LANE_QUOTES, [m.Quotes(number, None, series, sides, prices, sizes)]
        )


def _seconds(work: Callable[P, object], *args: P.args, **kwargs: P.kwargs) -> float:
    gc.collect()
    started = time.perf_counter()
    work(*args, **kwargs)
    return time.perf_counter() - started
