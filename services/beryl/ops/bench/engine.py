"""The matching engine alone: its speed against liquibook's, and its memory."""

import gc
import itertools
import statistics
import time
from collections.abc import Callable
from functools import partial
from typing import Any, ParamSpec

from beryl.cluster.collector import tune_collector
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.errors import BerylError
from beryl.ops.bench import flows, memory, peer
from beryl.ops.bench.flows import MAKERS
from beryl.ops.bench.rig import BROKER, Rig
from beryl.ops.bench.steps import Step, requests_of

P = ParamSpec("P")

QUOTED_SERIES = 19_000
COMPLEX_ORDERS = 10_000


def measure_engine(quick: bool, say: Callable[[str], None]) -> dict[str, Any]:
    """The two engines take turns, and each figure is the median of the rounds."""
    tune_collector()
    rounds = 7 if quick else 15
    say("Orders...")
    orders, peer_orders = _order_rates(200_000 if quick else 500_000, rounds)
    say("Orders, in a large book and a small one...")
    large, small = _rates_by_scale(100_000 if quick else 300_000, rounds // 2)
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
        "orders_per_second_large": large,
        "orders_per_second_small": small,
        "quote_sides_per_second": quotes,
        "liquibook_quote_sides_per_second": peer_quotes,
        "quote_sides_per_second_with_strategies": with_strategies,
        "opening_ms": round(opening * 1000),
        "quoting_once_ms": round(quoting * 1000),
        "bytes_per_resting_order": memory.bytes_per_resting_order(),
        "bytes_grown_per_million_requotes": memory.bytes_grown_per_million_requotes(),
        "mib_for_100000_quoted_series": memory.mib_for_quoted_series(100_000),
    }
    ratios = {
        "orders_vs_liquibook": round(orders / peer_orders, 2),
        "quotes_vs_liquibook": round(quotes / peer_quotes, 2),
        "large_vs_small": round(large / small, 2),
        "quotes_with_strategies": round(with_strategies / without, 2),
        "opening_vs_quoting": round(opening / quoting, 2),
    }
    return {"figures": figures, "ratios": ratios}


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


def _rates_by_scale(count: int, rounds: int) -> tuple[int, int]:
    """Of orders, in books that are full before the clock starts."""

    def seconds(scale: int) -> float:
        rig, flow, resting = flows.order_rig(scale), by_scale[scale], scale * flows.RESTING
        _run_orders(rig, flow[:resting], len)
        return _seconds(_run_orders, rig, flow[resting:], len, resting + 1)

    by_scale = {n: flows.order_flow(count, scale=n, prelude=n * flows.RESTING) for n in (10, 1)}
    taken = [[seconds(scale) for scale in by_scale] for _ in range(rounds)]
    large, small = (round(count / statistics.median(each)) for each in zip(*taken, strict=True))
    return large, small


def _run_orders(
    rig: Rig, flow: list[Step], take: Callable[[list[m.Event]], object], first: int = 1
) -> None:
    for start in range(0, len(flow), flows.BATCH):
        requests = requests_of(flow[start : start + flows.BATCH], first + start, rig.symbols)
        take(rig.run(flows.TRADER, e.LANE_ORDERS, requests))


def _contracts(events: list[m.Event]) -> int:
    return sum(event.size for event in events if isinstance(event, m.Trade))


def _quote_rates(rounds: int) -> tuple[int, int]:
    opening, *sweeps = (flows.quote_sweep(MAKERS, QUOTED_SERIES, seed) for seed in range(3))
    sides = 2 * MAKERS * QUOTED_SERIES
    rig = flows.quote_rig(QUOTED_SERIES)
    run = partial(flows.run_quotes, rig)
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
    rigs = [flows.quote_rig(QUOTED_SERIES) for _ in range(2)]
    for rig, sweep in itertools.product(rigs, sweeps):
        flows.run_quotes(rig, sweep)
    rigs[0].run(BROKER, e.LANE_ORDERS, flows.complex_orders(rigs[0].symbols, COMPLEX_ORDERS))
    seconds = [
        [_seconds(flows.run_quotes, rig, sweeps[at % 2]) for rig in rigs] for at in range(rounds)
    ]
    if rigs[0].shard.market.accounts[BROKER].complex_orders != COMPLEX_ORDERS:
        raise BerylError("the benchmark's complex orders are not all resting")
    busy, idle = (statistics.median(each) for each in zip(*seconds, strict=True))
    return round(2 * MAKERS * QUOTED_SERIES / busy), round(2 * MAKERS * QUOTED_SERIES / idle)


def _opening_seconds(rounds: int) -> tuple[float, float]:
    """Of the opening, and of the quoting before it."""
    sweep, openings, quotings = flows.quote_sweep(MAKERS, QUOTED_SERIES, 0), [], []
    for _ in range(rounds):
        rig = flows.quote_rig(QUOTED_SERIES, is_open=False)
        quotings.append(_seconds(flows.run_quotes, rig, sweep))
        orders = flows.opening_orders(rig.symbols)
        rig.run(BROKER, e.LANE_ORDERS, orders)
        openings.append(_seconds(rig.open))
        books = rig.shard.market.books.values()
        traded = sum(each.last_sale is not None for each in books)
        if traded != len(orders) or any(each.state != e.TRADING_STATE_OPEN for each in books):
            raise BerylError("the benchmark's series did not all open as they should")
    return statistics.median(openings), statistics.median(quotings)


def _seconds(work: Callable[P, object], *args: P.args, **kwargs: P.kwargs) -> float:
    gc.collect()
    started = time.perf_counter()
    work(*args, **kwargs)
    return time.perf_counter() - started
