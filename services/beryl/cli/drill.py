"""beryl drill"""

import dataclasses
from pathlib import Path
from typing import Annotated, Any

import typer

from beryl.cli.output import Json, emit, table, warn
from beryl.model.errors import BerylError

_COUNTS = "acknowledged", "lost", "reported_lost", "duplicated"


def drill(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME]...", help="With none, they are listed.")
    ] = None,
    reports: Annotated[Path, typer.Option(metavar="DIR", help="Write the reports here.")] = Path(),
    as_json: Json = False,
) -> None:
    """Start an exchange of its own under load, inject a fault, and check what members were told."""
    from beryl.ops.drills import confinement
    from beryl.ops.drills.catalog import DRILLS, drill_names
    from beryl.ops.drills.report import write_report
    from beryl.ops.drills.running import run_drills

    if not names:
        rows = [
            (name, each.target and f"{each.target} s", each.what) for name, each in DRILLS.items()
        ]
        listed = [
            {"name": n, "target_seconds": d.target, "what": d.what} for n, d in DRILLS.items()
        ]
        emit(as_json, {"drills": listed}, *table(("drill", "trading within", "fault"), rows))
        return
    names = drill_names(names)
    reports.mkdir(parents=True, exist_ok=True)
    if any(DRILLS[name].layout.is_confined for name in names):
        if not (obstacle := confinement.obstacle()):
            confinement.confine()
        elif "partition" in names:
            raise BerylError(f"the drill partition needs network namespaces, and {obstacle}")
    _conclude(
        [
            dataclasses.asdict(each)
            | {"passed": each.passed, "report": write_report(each, reports)}
            for each in run_drills(names, reports, warn)
        ],
        as_json,
    )


def _conclude(drills: list[dict[str, Any]], as_json: bool) -> None:
    total: dict[str, Any] = {"passed": all(each["passed"] for each in drills)}
    total |= {key: sum(each[key] for each in drills) for key in _COUNTS}
    total["recovery_seconds"] = max(
        filter(None, (d["recovery_seconds"] for d in drills)), default=None
    )
    keys = "drill", "passed", "acknowledged", "lost", "duplicated", "recovery_seconds", "report"
    lines = table(keys, ([each[key] for key in keys] for each in drills))
    lines += [f"{d['drill']}: {f}" for d in drills for f in (*d["faults"], *d["missed_targets"])]
    emit(as_json, {**total, "drills": drills}, *lines)
    raise typer.Exit(0 if total["passed"] else 1)
