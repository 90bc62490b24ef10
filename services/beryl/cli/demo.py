"""beryl demo"""

import contextlib
import sys
from pathlib import Path
from typing import Annotated

import typer

from beryl.cli.options import (
    ChainFiles,
    ChainLoader,
    MoreChainFiles,
    chain_loader,
    load_and_explain,
    supplied_by,
)
from beryl.cli.output import Json, emit, stop_on_signal, warn


@supplied_by(chain_loader)
def demo(
    load: ChainLoader,
    more_files: MoreChainFiles = None,
    files: ChainFiles = None,
    seconds: Annotated[float, typer.Option(min=0, help="How long to trade; 0 until Ctrl-C.")] = 20,
    data: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Keep the journals here.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Run a local cluster with simulated participants, then check its journals by replay."""
    from beryl.cli.demo_view import live_view, plain_view
    from beryl.ops.demo import View, run_demo

    chain = load_and_explain(load, files, more_files)
    view: contextlib.AbstractContextManager[View] = contextlib.nullcontext(lambda state: None)
    if not as_json:
        view = live_view() if sys.stdout.isatty() else plain_view()
    with stop_on_signal() as stop:
        say = warn if as_json else lambda line: emit(False, None, line)
        result = run_demo(chain, seconds, data, stop, view, say)
    verdict = "match the live ones" if result["replay_matches"] else "DIFFER from the live ones"
    emit(
        as_json,
        result,
        "{series:,} series: {orders:,} orders, {quotes:,} quote sides and {trades:,} trades "
        "in {seconds} s.".format(**result),
        *(f"  {name:<12} {digest[:16]}" for name, digest in result["state_hashes"].items()),
        f"The replayed state hashes {verdict}.",
    )
    raise typer.Exit(0 if result["replay_matches"] else 1)
