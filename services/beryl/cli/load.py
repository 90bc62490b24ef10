"""beryl load"""

import functools
import json
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from rich.console import Console

from beryl.cli.options import connect, supplied_by
from beryl.cli.output import Json, emit, warn
from beryl.model.errors import InputError
from beryl.model.limits import MAX_SHARDS

if TYPE_CHECKING:
    from beryl.client import Client


@functools.wraps(connect)
def _target(**arguments: Any) -> "Callable[[], Client] | None":
    is_named = arguments["folder"] is not None or arguments["address"]
    arguments["folder"] = arguments["folder"] or Path()
    return functools.partial(connect, **arguments) if is_named else None


@supplied_by(_target, folder=None, port="operator")
def load(
    target: "Callable[[], Client] | None",
    rate: Annotated[float, typer.Option(min=1, help="Requests a second in the first step.")] = 1000,
    seconds: Annotated[float, typer.Option(min=0.1, help="The length of a step.")] = 5,
    steps: Annotated[int, typer.Option(min=0, help="0 goes on to saturation.")] = 0,
    growth: Annotated[float, typer.Option(min=1, max=10, help="Of the rate; 1 is a soak.")] = 1.6,
    generators: Annotated[int, typer.Option(min=1, max=256)] = 2,
    burst: Annotated[int, typer.Option(min=1, max=1000, help="Requests sent at once.")] = 1,
    shards: Annotated[str, typer.Option(help="Of a local cluster; 1,2,4 runs each.")] = "2",
    ray_address: Annotated[str, typer.Option(help="Run the generators on this Ray cluster.")] = "",
    reports: Annotated[Path, typer.Option(metavar="DIR", help="Write the reports here.")] = Path(),
    as_json: Json = False,
) -> None:
    """Ramp load to saturation, on the exchange of --dir or --address, or else on a local one."""
    from beryl.ops.load.generator import Plan
    from beryl.ops.load.report import as_html
    from beryl.ops.load.running import load_local, load_running

    plan, sizes = Plan(rate, seconds, steps, generators, burst, growth), _sizes(shards)
    if growth == 1 and not steps:
        raise InputError("a rate that does not grow never saturates: give --steps")
    reports.mkdir(parents=True, exist_ok=True)
    with Console(stderr=True).status("Loading...", refresh_per_second=2):
        if target is None:
            result = load_local(sizes, plan, ray_address, _show)
        else:
            with target() as operator:
                result = load_running(operator, plan, ray_address, _show)
    page = reports / f"load-{result['finished'][:19].replace(':', '')}.html"
    page.write_text(as_html(result), encoding="utf-8")
    page.with_suffix(".json").write_text(json.dumps(result, indent=1) + "\n", encoding="utf-8")
    spreads = result["cpu_vs_flat"].items()
    emit(
        as_json,
        {**result, "report": page},
        "Peak: {peak:,} requests a second. Of {sent:,} sent, {answered:,} were answered, "
        "{lost} lost and {duplicated} duplicated.".format(**result),
        *(f"{role}: the dearest size costs {x} times the cheapest" for role, x in spreads),
        f"Report: {page}",
    )
    raise typer.Exit(0 if result["passed"] else 1)


def _sizes(text: str) -> list[int]:
    words = text.replace(",", " ").split() or [""]
    if not all(
        each.isdecimal() and len(each) < 4 and 0 < int(each) <= MAX_SHARDS for each in words
    ):
        raise InputError(f'--shards takes counts up to {MAX_SHARDS}, such as 1,2,4, not "{text}"')
    return list(map(int, words))


def _show(step: dict[str, Any]) -> None:
    p50, p99 = (step["latency_us"][each] / 1000 for each in ("p50", "p99"))
    rates = "{shards} shards: {offered:>7,}/s offered, {carried:>7,}/s carried".format(**step)
    warn(f"{rates}, p50 {p50:,.1f} ms, p99 {p99:,.1f} ms{', saturated' * step['saturated']}")
