"""The demo: a local cluster with simulated participants, checked afterwards by replay."""

import asyncio
import contextlib
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import uvloop

from beryl.client import AsyncClient
from beryl.cluster.launch import launch
from beryl.config.creating import FEES
from beryl.config.entries import config_entries
from beryl.config.schema import ClassEntry, ClusterSection, Config, GatewaySection
from beryl.journal.folder import SNAPSHOT_SUFFIX, files
from beryl.journal.machines import hash_of, state_hash
from beryl.journal.replay import verify
from beryl.journal.snapshots import read_snapshot
from beryl.listings.chain import Chain
from beryl.model.strategies import is_strategy
from beryl.ops.local import Guests, console_of, scratch_folder, spec_of
from beryl.ops.participants import MAKERS, Simulation, add_participants
from beryl.version import COMPILED
from beryl.vocabulary.records import Sale, Top

_OBSERVER = "SIM-OPERATOR"
# The member as which the console's link logs in. It is an operator too.
_GUEST = "DEMO"
_REFRESH_SECONDS = 0.25


@dataclass
class DemoState:
    """What the demo's view shows. Markets and trades come from the market data feed."""

    chain: Chain
    simulation: Simulation
    seconds: float
    elapsed: float = 0.0
    trades: int = 0
    contracts: int = 0
    tops: dict[str, Top] = field(default_factory=dict)
    last_sales: dict[str, Sale] = field(default_factory=dict)
    tape: deque[Sale] = field(default_factory=lambda: deque(maxlen=50))


View = Callable[[DemoState], None]


def run_demo(
    chain: Chain,
    seconds: float,
    data: Path | None,
    stop: threading.Event,
    view: contextlib.AbstractContextManager[View],
    say: Callable[[str], None],
) -> dict[str, Any]:
    """Trades for that long, or without end if it is zero, or until `stop` is set."""
    guests = Guests()
    add_participants(guests)
    guests.add_port(_OBSERVER, ["operator"])
    guests.add_member(_GUEST, "eem", ["operator"])
    classes = [ClassEntry(underlying=name, plmm=next(iter(MAKERS))) for name in chain.classes]
    config = Config(
        cluster=ClusterSection(data="."), gateway=GatewaySection(port=0), classes=classes, fees=FEES
    )
    entries = config_entries(guests.added_to(config), chain)
    state = DemoState(chain, Simulation(chain), seconds)
    series = len(chain.listings())
    with scratch_folder(data) as folder:
        spec = spec_of(config, folder)
        say(f"Starting Ray, {spec.shards} shards, risk and a gateway for {series:,} series...")
        with launch(spec, entries) as cluster, console_of(config, cluster.spec) as console:
            say(f"Console: {console}#token={guests.tokens[_GUEST]}")

            def connect(port: str) -> AsyncClient:
                return AsyncClient(cluster.addresses, guests.tokens[port])

            with view as show:
                uvloop.run(_trade(state, connect, stop, show))
        live = {name: _last_snapshot_hash(spec.data / name) for name in spec.source_names}
        say("Replaying the journals from their first records...")
        replayed = {name: hash_of(verify(spec.data / name).machine) for name in spec.source_names}
    return {
        "series": series,
        "underlyings": len(chain.classes),
        "skipped": len(chain.skipped),
        "trading_date": chain.trading_date.isoformat(),
        "seconds": round(state.elapsed, 1),
        "orders": state.simulation.orders,
        "quotes": state.simulation.quotes,
        "auctions": state.simulation.auctions,
        "spreads": state.simulation.spreads,
        "rejected": state.simulation.rejected,
        "trades": state.trades,
        "contracts": state.contracts,
        "latency_us": state.simulation.latencies.summary(),
        "compiled": COMPILED,
        "state_hashes": live,
        "replay_matches": replayed == live,
    }


def _last_snapshot_hash(folder: Path) -> str:
    """A clean stop leaves a snapshot of what was in the live process's memory."""
    found = files(folder, SNAPSHOT_SUFFIX)
    return state_hash(read_snapshot(found[-1]).state) if found else ""


async def _trade(
    state: DemoState, connect: Callable[[str], AsyncClient], stop: threading.Event, show: View
) -> None:
    async with connect(_OBSERVER) as observer:
        trades_before = await _count_trades(observer)
        watcher = asyncio.create_task(_watch(state, observer))
        try:
            async with state.simulation.running(connect):
                started = time.monotonic()
                while not stop.is_set() and not 0 < state.seconds <= state.elapsed:
                    await asyncio.sleep(_REFRESH_SECONDS)
                    state.elapsed = time.monotonic() - started
                    show(state)
            state.trades = await _count_trades(observer) - trades_before
        finally:
            watcher.cancel()


async def _count_trades(observer: AsyncClient) -> int:
    return sum(source["trades"] for source in (await observer.admin.status())["sources"])


async def _watch(state: DemoState, observer: AsyncClient) -> None:
    async for update in observer.watch():
        if isinstance(update, Top):
            state.tops[update.symbol] = update
        elif isinstance(update, Sale) and not is_strategy(update.symbol):  # Its legs follow.
            state.last_sales[update.symbol] = update
            if update.sequence:
                state.trades += 1
                state.contracts += update.size
                state.tape.append(update)
