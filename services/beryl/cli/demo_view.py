"""Shows the demo: a live screen on a terminal, and a line a second anywhere else."""

import contextlib
from collections import deque
from collections.abc import Iterator
from itertools import chain, islice, zip_longest

from rich import box
from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.table import Table
from rich.text import Text

from beryl.directory.calendar import to_time
from beryl.model.dates import to_date
from beryl.model.enums import RIGHT_WORDS
from beryl.model.prices import format_price
from beryl.model.symbols import parse_symbol
from beryl.ops.demo import DemoState, View
from beryl.version import COMPILED
from beryl.vocabulary.records import Level

_LINES_OF_FRAME = 12


class _Rates:
    """Orders, quote sides and trades a second, over the last two seconds or so."""

    def __init__(self) -> None:
        self._samples: deque[tuple[float, int, int, int]] = deque(maxlen=8)

    def describe(self, state: DemoState) -> str:
        now = (state.elapsed, state.simulation.orders, state.simulation.quotes, state.trades)
        self._samples.append(now)
        seconds, *counts = (new - old for new, old in zip(now, self._samples[0], strict=True))
        names = ("orders", "quote sides", "trades")
        return "   ".join(
            f"{total:,} {name} ({count / (seconds or 1):,.0f}/s)"
            for name, total, count in zip(names, now[1:], counts, strict=True)
        )


@contextlib.contextmanager
def plain_view() -> Iterator[View]:
    rates = _Rates()
    shown = 0

    def show(state: DemoState) -> None:
        nonlocal shown
        counts = rates.describe(state)
        if int(state.elapsed) > shown:
            shown = int(state.elapsed)
            last = state.tape[-1] if state.tape else None
            sale = f"   last {last.symbol} {last.size} @ {last.price}" if last else ""
            print(f"{shown:>3} s  {counts}   {_latency(state)}{sale}", flush=True)

    yield show


@contextlib.contextmanager
def live_view() -> Iterator[View]:
    rates, console = _Rates(), Console()
    with Live(Text("Quoting the chain..."), console=console, auto_refresh=False) as live:
        live.refresh()
        yield lambda state: live.update(_screen(state, rates, console.height), refresh=True)


def _screen(state: DemoState, rates: _Rates, height: int) -> RenderableType:
    rows = max(4, min(24, height - _LINES_OF_FRAME))
    clock = (
        f"{state.elapsed:.0f} of {state.seconds:g} s" if state.seconds else f"{state.elapsed:.0f} s"
    )
    core = "compiled" if COMPILED else "interpreted"
    heading = f"  {len(state.tops):,} series   {core} core   {clock}   Ctrl-C stops"
    return Group(
        Text.assemble((" BERYL ", "bold black on green"), heading),
        Text(rates.describe(state)),
        Text(f"Durable order acknowledgement: {_latency(state)}"),
        _markets(state, rows - rows // 3),
        _tape(state, rows // 3),
    )


def _markets(state: DemoState, rows: int) -> Table:
    table = _table("Series", "Size", "Bid", "Offer", "Size", "Last", "Volume")
    table.columns[2].style, table.columns[3].style = "green", "red"
    in_turn = chain(*zip_longest(*(each.active for each in state.simulation.market.classes)))
    for symbol in sorted(islice((each.series.symbol for each in in_turn if each), rows)):
        top, sale = state.tops.get(symbol), state.last_sales.get(symbol)
        bid, offer = _cells(top.bid if top else None), _cells(top.offer if top else None)
        last = (str(sale.price), f"{sale.volume:,}") if sale else ("-", "-")
        table.add_row(_name(symbol), *reversed(bid), *offer, *last)
    return table


def _tape(state: DemoState, rows: int) -> Table:
    table = _table("Trades", "Size", "Price", "New York time")
    for sale in islice(reversed(state.tape), rows):
        time = f"{to_time(sale.stamp):%H:%M:%S.%f}"
        table.add_row(_name(sale.symbol), str(sale.size), str(sale.price), time)
    return table


def _table(first: str, *others: str) -> Table:
    table = Table(box=box.SIMPLE_HEAD, width=78, show_edge=False, title=" ")
    table.add_column(first, width=28, no_wrap=True)
    for heading in others:
        table.add_column(heading, justify="right", no_wrap=True)
    return table


def _cells(level: Level | None) -> tuple[str, str]:
    return (str(level.price), str(level.size)) if level else ("-", "-")


def _name(symbol: str) -> str:
    series = parse_symbol(symbol)
    strike = format_price(series.strike).removesuffix(".00")
    return f"{series.root} {to_date(series.expiry):%d %b %y} {strike} {RIGHT_WORDS[series.right]}"


def _latency(state: DemoState) -> str:
    summary = state.simulation.latencies.summary()
    return "  ".join(f"{name} {value / 1000:.2f} ms" for name, value in summary.items())
