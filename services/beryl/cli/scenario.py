"""beryl scenario"""

import contextlib
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from beryl.cli.output import Json, emit, warn
from beryl.model.errors import InputError
from beryl.sandbox.scenarios.runner import run_scenario
from beryl.sandbox.scenarios.script import find_files, read_scenarios
from beryl.sandbox.scenarios.venue import EmbeddedVenue, Venue


def scenario(
    paths: Annotated[
        list[Path], typer.Argument(metavar="PATH...", help="Files, or folders of them.")
    ],
    cluster: Annotated[
        bool, typer.Option("--cluster", help="Run through gRPC against a local cluster.")
    ] = False,
    trace: Annotated[bool, typer.Option("--trace", help="Print every event.")] = False,
    as_json: Json = False,
) -> None:
    """Run scenarios. The status is 1 if one fails, and 2 if one is not understood."""
    scenarios = [each for path in find_files(paths) for each in read_scenarios(path)]
    if not scenarios:
        raise InputError(f"there is no .scn file in {', '.join(map(str, paths))}")
    say = warn if as_json else lambda line: emit(False, None, line)
    results = []
    status = 0
    with _venues(cluster) as new_venue:
        for each in scenarios:
            with contextlib.closing(new_venue()) as venue:
                failure = run_scenario(each, venue, say if trace else None)
            results.append(
                {"file": each.path, "title": each.title, "failure": failure and str(failure)}
            )
            if not as_json:
                say(f"{'FAIL' if failure else 'ok  '}  {each.path.name}: {each.title}")
            if failure:
                say(f"      {failure}")
                status = max(status, 2 if failure.malformed else 1)
    failed = sum(each["failure"] is not None for each in results)
    passed = len(results) - failed
    data = {"passed": passed, "failed": failed, "scenarios": results}
    emit(as_json, data, f"{passed} passed, {failed} failed")
    raise typer.Exit(status)


def _venues(cluster: bool) -> contextlib.AbstractContextManager[Callable[[], Venue]]:
    if not cluster:
        return contextlib.nullcontext(EmbeddedVenue)
    from beryl.ops.cluster_venue import cluster_venues

    return cluster_venues()
