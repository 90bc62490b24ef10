"""A whole local cluster through the SDK, with every acknowledgement durable."""

import asyncio
import contextlib
import functools
import itertools
import random
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import uvloop

from beryl.client import AsyncClient
from beryl.cluster.collector import tune_collector
from beryl.cluster.ray_runtime import ray_session
from beryl.cluster.spec import NODE_A, NODE_B
from beryl.config.entries import config_entries
from beryl.config.schema import ClassEntry, ClusterSection, Config, FixSection, GatewaySection
from beryl.model.dates import to_date
from beryl.model.errors import BerylError
from beryl.model.limits import MAX_BULK_SIDES
from beryl.model.prices import format_price
from beryl.ops.bench import feeds, flows, pacing, protections, rig
from beryl.ops.bench.echo import echo_stream
from beryl.ops.bench.fix import FixTrader
from beryl.ops.bench.replay import Span, replay_speedups
from beryl.ops.latency import Latencies
from beryl.ops.local import Guests, spec_of
from beryl.vocabulary.results import QuoteSide
from beryl.vocabulary.terms import Side

if TYPE_CHECKING:
    from beryl.cluster.cluster import Cluster

# What MIAX publishes for one port, in a second.
PUBLISHED_ORDERS = 7_700
PUBLISHED_QUOTE_SIDES = 200_000
PUBLISHED_CLEARING_TRADES = 20_000
PUBLISHED_TOPS = 1_200_000

UNDERLYINGS = ("ALFA", "BETA")
# One maker on both sides of each makes 100,000 quote sides.
SERIES_PER_CLASS = 25_000
# Working out a flow keeps the client from its heartbeats.
_SETTINGS = {"loss-of-communication": "10s"}
_LIGHT_RATE = 200
_ROUNDS = 3
_ORDER_WINDOW, _BULK_WINDOW = 2048, 256
_ORDERS, _QUOTES = "orders_per_second", "quote_sides_per_second"
_FIX, _DROP = "fix_orders_per_second", "clearing_trades_per_second"
_PRICE = "5.00"
_SIDES: dict[int, Side] = {1: "buy", 2: "sell"}
_RESTING_ORDERS = 10_000

Connect = Callable[[str], AsyncClient]
Say = Callable[[str], None]


def measure_cluster(quick: bool, data: Path | None, say: Say) -> dict[str, Any]:
    guests = Guests()
    guests.add_member("TRADER")
    guests.add_member("MAKER", "rmm")
    guests.add_port("CLEARER", ["drop"], "TRADER")
    guests.add_port("AUDITOR", ["operator"])
    protections.add_participants(guests)
    classes = [
        ClassEntry(underlying=name, ticks="all-penny", symbols=rig.symbols(SERIES_PER_CLASS, name))
        for name in UNDERLYINGS
    ]
    config = Config(
        trading_date=to_date(rig.TRADING_DATE),
        gateway=GatewaySection(port=0),
        fix=FixSection(),
        classes=classes,
        settings=dict(_SETTINGS),
    )
    config, seconds = guests.added_to(config), 1.25 if quick else 6

    if data is not None:
        data.mkdir(parents=True, exist_ok=True)
    with (
        tempfile.TemporaryDirectory(prefix="beryl-bench-", dir=data) as scratch,
        ray_session(marks=(NODE_A, NODE_B)),
    ):
        tune_collector()
        alone, doubled = Path(scratch, "single"), Path(scratch, "standby")
        say("Starting the cluster with single copies...")
        with _set_up(config, guests, alone, standby=False) as (single, cluster):
            spans: dict[str, Span] = {}
            figures = uvloop.run(_measure(single, alone, seconds, say, spans))
            say("With telemetry and without...")
            figures["telemetry"] = uvloop.run(_telemetry_rates(single, cluster.count, seconds))
            say("Replay...")
            shards = [cluster.spec.folder_of(name) for name in cluster.spec.shard_names]
            figures["replay_speedup"] = replay_speedups(shards, spans)
            fix_address = cluster.spec.fix_addresses[0]
            say("FIX, the Clearing Trade Drop and Top of Market...")
            figures[_FIX] = uvloop.run(_fix_rate(fix_address, guests.tokens["TRADER"], seconds))
            figures[_DROP] = uvloop.run(_drop_rate(single, seconds))
            figures |= feeds.top_rates(_ROUNDS)
            say("Starting the cluster with standbys...")
            with _set_up(config, guests, doubled, standby=True) as (paired, _):
                standby = uvloop.run(_compare(single, paired, doubled, seconds, say))
    ratios = {
        "orders_vs_published": figures[_ORDERS] / PUBLISHED_ORDERS,
        "quotes_vs_published": figures[_QUOTES] / PUBLISHED_QUOTE_SIDES,
        "fix_vs_published": figures[_FIX] / PUBLISHED_ORDERS,
        "drop_vs_published": figures[_DROP] / PUBLISHED_CLEARING_TRADES,
        "feed_vs_published": figures["tops_sent_per_second"] / PUBLISHED_TOPS,
        "latency_vs_floor": _latency_vs_floor(figures),
        "tail_vs_median": figures["half_load_us"]["p99"] / figures["half_load_us"]["p50"],
        "replay_vs_live": min(figures["replay_speedup"].values()),
        "telemetry_vs_off": figures["telemetry"]["on"] / figures["telemetry"]["off"],
        "rpm_lag_vs_ack": figures["rpm_lag_us"]["p99"] / figures["light_load_us"]["p50"],
        "arm2_lag_vs_ack": figures["arm2_lag_us"]["p99"] / figures["light_load_us"]["p50"],
        "mass_cancel_vs_entry": figures["mass_cancel_ms"] / figures["quote_entry_ms"],
        "standby_latency_vs_floor": _latency_vs_floor(standby),
        "standby_orders_vs_single": standby[_ORDERS]["with"] / standby[_ORDERS]["without"],
        "standby_quotes_vs_single": standby[_QUOTES]["with"] / standby[_QUOTES]["without"],
    }
    figures |= {f"standby_{name}": each for name, each in standby.items()}
    return {"figures": figures, "ratios": {name: round(each, 2) for name, each in ratios.items()}}


def _latency_vs_floor(figures: dict[str, Any]) -> float:
    floor = figures["echo_us"]["p50"] + figures["fdatasync_us"]["p50"]
    return float(figures["light_load_us"]["p50"] / floor)


@contextlib.contextmanager
def _set_up(
    config: Config, guests: Guests, folder: Path, standby: bool
) -> Iterator[tuple[Connect, "Cluster"]]:
    from beryl.cluster.cluster import Cluster

    spec = spec_of(config.model_copy(update={"cluster": ClusterSection(standby=standby)}), folder)
    with Cluster(spec, config_entries(config)) as cluster:
        cluster.until_in_sync()
        leases = cluster.leases()
        yield lambda port: AsyncClient(cluster.addresses, guests.tokens[port]), cluster
        if cluster.leases() != leases:
            raise BerylError("a standby fell out of sync, so the figures would flatter it")


async def _measure(
    connect: Connect, folder: Path, seconds: float, say: Say, spans: dict[str, Span]
) -> dict[str, Any]:
    """It notes in `spans` when the exchange was saturated."""
    async with connect("TRADER") as trader:
        send = await _order_sender(trader)
        say("Latency at light load, and its floor...")
        figures: dict[str, Any] = await _light_load(send, folder, seconds)
        say("The lag of firm-wide protections...")
        spare = [rig.symbols(SERIES_PER_CLASS, name)[-1] for name in UNDERLYINGS]
        figures |= await protections.lags(connect, spare, round(100 * seconds))
        say("Orders...")
        start = time.time_ns()
        [figures[_ORDERS]] = await _peak_rates([send], _ORDER_WINDOW, _ROUNDS, seconds)
        spans["orders"] = start, time.time_ns()
        loaded = Latencies()
        await pacing.open_loop(send, figures[_ORDERS] / 2, seconds, loaded)
        figures["half_load_us"] = loaded.summary()
        await trader.mass_cancel()
    say("Quotes...")
    bulks = _quote_bulks()
    async with connect("MAKER") as maker:
        start = time.time_ns()
        [rate] = await _peak_rates([_quote_sender(maker)], _BULK_WINDOW, _ROUNDS, seconds)
        spans["quotes"] = start, time.time_ns()
        figures[_QUOTES] = rate * MAX_BULK_SIDES
        say("Mass cancellation...")
        figures |= await protections.mass_cancel_cost(maker, bulks[: len(bulks) // 3], _ROUNDS)
    return figures


async def _compare(
    single: Connect, paired: Connect, folder: Path, seconds: float, say: Say
) -> dict[str, Any]:
    """The set-ups take short turns, for the machine's speed drifts by more than they differ."""
    turns = 2 * _ROUNDS, seconds / 2
    async with single("TRADER") as alone, paired("TRADER") as doubled:
        senders = [await _order_sender(each) for each in (doubled, alone)]
        say("Latency at light load, and its floor...")
        figures: dict[str, Any] = await _light_load(senders[0], folder, seconds)
        say("Orders, with and without...")
        orders = await _peak_rates(senders, _ORDER_WINDOW, *turns)
        for each in alone, doubled:
            await each.mass_cancel()
    say("Quotes, with and without...")
    async with single("MAKER") as alone, paired("MAKER") as doubled:
        bulks = await _peak_rates([*map(_quote_sender, (doubled, alone))], _BULK_WINDOW, *turns)
    figures[_ORDERS] = {"with": orders[0], "without": orders[1]}
    figures[_QUOTES] = {"with": bulks[0] * MAX_BULK_SIDES, "without": bulks[1] * MAX_BULK_SIDES}
    return figures


async def _telemetry_rates(
    connect: Connect, count: Callable[[bool], None], seconds: float
) -> dict[str, int]:
    """Of orders, in many short turns."""
    rates: dict[str, list[float]] = {"on": [], "off": []}
    async with connect("TRADER") as trader:
        send = await _order_sender(trader)
        for turn in ("on", "off", "off", "on") * 2 * _ROUNDS:
            count(turn == "on")
            rates[turn].append(await pacing.saturate(send, _ORDER_WINDOW, seconds / 6))
        await trader.mass_cancel()
    return {turn: round(statistics.median(each)) for turn, each in rates.items()}


async def _fix_rate(address: str, token: str, seconds: float) -> int:
    with contextlib.closing(FixTrader(_order_flow(), _PRICE)) as trader:
        await trader.log_on(address, token)
        rates = [await trader.saturate(_ORDER_WINDOW, seconds) for _ in range(_ROUNDS)]
    return round(statistics.median(rates))


async def _drop_rate(connect: Connect, seconds: float) -> int:
    async with connect("TRADER") as trader, connect("CLEARER") as clearer, connect("AUDITOR") as op:
        await trader.mass_cancel()
        trade = functools.partial(
            pacing.saturate, await _order_sender(trader), _ORDER_WINDOW, seconds
        )
        rates = [await feeds.drop_rate(clearer, op, trade) for _ in range(_ROUNDS)]
        await trader.mass_cancel()
    return round(statistics.median(rates))


async def _light_load(send: pacing.Send, folder: Path, seconds: float) -> dict[str, dict[str, int]]:
    """The three take turns at one pace, so that a change in the machine's mood touches all."""
    orders, echoes, syncs = Latencies(), Latencies(), Latencies()
    async with echo_stream() as echo:
        for warm_up in (send, echo):
            await pacing.open_loop(warm_up, 1000, 0.3, Latencies())
        for _ in range(_ROUNDS):
            await pacing.open_loop(send, _LIGHT_RATE, seconds, orders)
            await pacing.open_loop(echo, _LIGHT_RATE, seconds / 2, echoes)
            await asyncio.to_thread(pacing.time_fdatasync, folder, _LIGHT_RATE, seconds / 2, syncs)
    found = {"light_load_us": orders, "echo_us": echoes, "fdatasync_us": syncs}
    return {name: each.summary() for name, each in found.items()}


async def _peak_rates(
    senders: list[pacing.Send], window: int, rounds: int, seconds: float
) -> list[int]:
    rates = [
        [await pacing.saturate(send, window, seconds) for send in senders] for _ in range(rounds)
    ]
    return [round(statistics.median(each)) for each in zip(*rates, strict=True)]


def _quote_sender(maker: AsyncClient) -> pacing.Send:
    endless = itertools.cycle(_quote_bulks())
    return lambda: maker.quotes(next(endless))


async def _order_sender(client: AsyncClient) -> pacing.Send:
    pick = random.Random(1)
    for _ in range(_RESTING_ORDERS):
        client.order(pick.choice(_order_symbols()), "buy", 1, f"4.{pick.randint(80, 99)}")
        await client.drain()
    await client.sync()
    orders = _order_flow()
    return lambda: client.order(*next(orders), _PRICE)


def _order_flow() -> Iterator[tuple[str, Side, int]]:
    """Limit orders in 100 series on two shards. Each rests, or fills the one that rests there."""
    pick, symbols = random.Random(1), _order_symbols()
    flow: list[tuple[str, Side, int]] = []
    for _ in range(100):
        sizes = {symbol: pick.randint(1, 10) for symbol in symbols}
        for side in _SIDES.values():
            flow += [(each, side, sizes[each]) for each in pick.sample(symbols, len(symbols))]
    return itertools.cycle(flow)


@functools.cache
def _order_symbols() -> list[str]:
    return [symbol for name in UNDERLYINGS for symbol in rig.symbols(50, name)]


@functools.cache
def _quote_bulks() -> list[list[QuoteSide]]:
    """Full bulks that sweep every series of both classes, with new prices and sizes each time."""
    bulks = []
    for seed, name in itertools.product(range(3), UNDERLYINGS):
        symbols = rig.symbols(SERIES_PER_CLASS, name)
        for _, *columns in flows.quote_sweep(1, SERIES_PER_CLASS, seed):
            bulks.append(
                [
                    QuoteSide(symbols[id - 1], _SIDES[side], size, format_price(price))
                    for id, side, price, size in zip(*columns, strict=True)
                ]
            )
    return bulks
