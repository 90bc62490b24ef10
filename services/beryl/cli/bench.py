"""beryl bench"""

from pathlib import Path
from typing import Annotated, Any

import typer

from beryl.cli.output import Json, emit, table, warn
from beryl.version import COMPILED

app = typer.Typer(help="Measure speed. docs/performance.md has the method.", no_args_is_help=True)

Quick = Annotated[bool, typer.Option("--quick", help="Take about a minute at most.")]


@app.command()
def engine(quick: Quick = False, as_json: Json = False) -> None:
    """The matching engine alone, against liquibook on the same flows."""
    from beryl.ops.bench.engine import measure_engine

    _report(measure_engine(quick, warn), as_json)


@app.command()
def cluster(
    quick: Quick = False,
    data: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Put the journals on this folder's disk.")
    ] = None,
    as_json: Json = False,
) -> None:
    """A whole local cluster through the SDK, with every acknowledgement durable."""
    from beryl.ops.bench.cluster import measure_cluster

    _report(measure_cluster(quick, data, warn), as_json)


@app.command()
def reports(quick: Quick = False, as_json: Json = False) -> None:
    """The back office's reports over a million trades."""
    from beryl.ops.bench.reports import measure_reports

    _report(measure_reports(100_000 if quick else 1_000_000, warn), as_json)


def _report(result: dict[str, Any], as_json: bool) -> None:
    figures = ((name, _figure(value)) for name, value in result["figures"].items())
    ratios = ((name, f"{value:.2f}") for name, value in result["ratios"].items())
    core = f"The core is {'compiled' if COMPILED else 'interpreted'}."
    lines = [*table(("figure", "value"), figures), ""]
    if result["ratios"]:
        lines += [*table(("ratio", "value"), ratios), ""]
    emit(as_json, {"compiled": COMPILED, **result}, *lines, core)


def _figure(value: Any) -> str:
    if isinstance(value, dict):
        return "  ".join(f"{name} {_figure(each)}" for name, each in value.items())
    return f"{value:,}"
