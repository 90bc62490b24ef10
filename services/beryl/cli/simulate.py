"""beryl simulate"""

import os
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from beryl.cli.output import Json, emit, warn

if TYPE_CHECKING:
    from beryl.ops.simulator.trial import Outcome

_SEEDS_PER_TASK = 10
_SEEDS_PER_LINE = 1000


def simulate(
    seeds: Annotated[int, typer.Option(min=1, max=10_000_000, help="How many to run.")] = 200,
    first: Annotated[int, typer.Option(min=0, help="The first of them.")] = 1,
    seed: Annotated[
        int | None, typer.Option(min=0, help="Run this one alone, and tell all that happens.")
    ] = None,
    jobs: Annotated[int, typer.Option(min=1, max=256, help="Processes.")] = os.cpu_count() or 1,
    as_json: Json = False,
) -> None:
    """Run the cluster's code through seeded faults on a simulated network, clock and disks."""
    from beryl.ops.simulator.trial import run_seed

    outcomes = _run(range(first, first + seeds), jobs) if seed is None else [run_seed(seed, warn)]
    count = acknowledged = faults = 0
    failed = []
    for each in outcomes:
        count, faults = count + 1, faults + each.faults
        acknowledged += each.acknowledged
        if each.failures:
            failed.append({"seed": each.seed, "failures": each.failures})
            warn(f"Seed {each.seed} fails: {each.failures[0]}")
        if count % _SEEDS_PER_LINE == 0:
            warn(f"{count:,} seeds so far.")
    result = {"seeds": count, "failures": len(failed), "failed": failed}
    result |= {"faults": faults, "acknowledged": acknowledged}
    lines = [f"Seeds: {count:,}. Faults: {faults:,}. Acknowledgements: {acknowledged:,}."]
    lines.append(f"Failing seeds: {len(failed):,}.")
    if seed is not None:
        result["fingerprint"] = each.fingerprint
    elif failed:
        lines.append(f"Replay the first with: beryl simulate --seed {failed[0]['seed']}")
    emit(as_json, result, *lines)
    raise typer.Exit(1 if failed else 0)


def _run(seeds: range, jobs: int) -> "Iterator[Outcome]":
    import multiprocessing
    import signal

    from beryl.ops.simulator.trial import run_seed

    if jobs == 1 or len(seeds) <= _SEEDS_PER_TASK:
        yield from map(run_seed, seeds)
        return
    context = multiprocessing.get_context("spawn")
    with context.Pool(jobs, signal.signal, (signal.SIGINT, signal.SIG_IGN)) as pool:
        yield from pool.imap(run_seed, seeds, _SEEDS_PER_TASK)
