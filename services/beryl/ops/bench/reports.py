"""The back office's reports over a long day, each as a command of its own."""

import multiprocessing
import os
import random
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from beryl.model.dates import to_date
from beryl.model.errors import BerylError
from beryl.ops.bench import rig
from beryl.sandbox.exchange import Exchange

_KINDS = "trades", "clearing", "fees", "statement", "eem", "audit --member FIRM0"
_SERIES, _MEMBERS = 1000, 10


def measure_reports(trades: int, say: Callable[[str], None]) -> dict[str, Any]:
    figures: dict[str, Any] = {"trades_in_the_day": trades}
    with tempfile.TemporaryDirectory(prefix="beryl-bench-") as scratch:
        say("Trading...")
        # A child inherits its parent's peak size, so this process stays small.
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            pool.apply(_trade, [Path(scratch), trades])
        for kind in _KINDS:
            say(f"beryl report {kind}...")
            figures[kind] = _cost_of(kind, scratch)
    return {"figures": figures, "ratios": {}}


def _trade(folder: Path, trades: int) -> None:
    """Each trade is between two new orders."""
    exchange, pick = Exchange(to_date(rig.TRADING_DATE), journal=folder), random.Random(1)
    symbols, mpids = rig.symbols(_SERIES), [f"FIRM{number}" for number in range(_MEMBERS)]
    exchange.list_class(rig.UNDERLYING)
    exchange.list_symbols(rig.UNDERLYING, symbols)
    for mpid in mpids:
        exchange.add_member(mpid)
    exchange.set_fees([{"maker": "-0.30", "taker": "0.50"}])
    exchange.open_trading()
    members = [exchange.member(mpid) for mpid in mpids]
    for number in range(trades):
        symbol, size, (seller, buyer) = (
            pick.choice(symbols),
            pick.randint(1, 20),
            pick.sample(members, 2),
        )
        seller.order(symbol, "sell", size, "5.00")
        if buyer.order(symbol, "buy", size, "5.00").filled != size:
            raise BerylError("an order of the benchmark did not trade")
        if number % 100 == 0:
            exchange.advance("1s")


def _cost_of(kind: str, folder: str) -> dict[str, int]:
    command = [sys.executable, "-m", "beryl", "report", *kind.split(), folder]
    discard = os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0
    started = time.perf_counter()
    _, status, usage = os.wait4(
        os.posix_spawn(command[0], command, os.environ, file_actions=[discard]), 0
    )
    if status:
        raise BerylError(f"the {kind} report has failed")
    return {"seconds": round(time.perf_counter() - started), "mib": usage.ru_maxrss >> 10}
