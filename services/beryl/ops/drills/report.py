"""The report of a drill, as Markdown."""

import os
import platform
from pathlib import Path

from beryl.ops.drills.catalog import DRILLS
from beryl.ops.drills.running import SPARED_PAUSE_SECONDS, Verdict
from beryl.version import COMPILED, __version__


def write_report(verdict: Verdict, folder: Path) -> Path:
    path = folder / f"{verdict.name}.md"
    path.write_text("\n".join(_lines(verdict)) + "\n", encoding="utf-8")
    return path


def _lines(verdict: Verdict) -> list[str]:
    drill = DRILLS[verdict.drill]
    core = "compiled" if COMPILED else "interpreted"
    second = (
        drill.layout.second_site and f" A second site followed it, {drill.layout.second_site}ly."
    )
    recovery = (
        "not measured" if verdict.recovery_seconds is None else f"{verdict.recovery_seconds} s"
    )
    rows = [
        ("Requests acknowledged", f"{verdict.acknowledged:,}", ""),
        ("Auctions started", f"{verdict.auctions:,}", ""),
        ("Routes sent to the broker", f"{verdict.routes:,}", ""),
        ("Reports lost", verdict.lost, "as reported" if drill.loses else 0),
        ("Reports that members were told were lost", verdict.reported_lost, ""),
        ("Reports or effects duplicated", verdict.duplicated, 0),
        ("Time until orders were accepted again", recovery, drill.target and f"{drill.target} s"),
    ]
    for shard, seconds in verdict.pauses.items():
        target = f"{SPARED_PAUSE_SECONDS} s" if shard in drill.spared else ""
        rows.append((f"Longest pause of {shard}", f"{seconds} s", target))
    return [
        f"# Drill {verdict.drill}: {'passed' if verdict.passed else 'FAILED'}",
        "",
        drill.what,
        "",
        f"It began at {verdict.started:%Y-%m-%d %H:%M:%S} UTC, on {platform.node()} "
        f"({os.cpu_count()} cores), with Beryl {__version__} ({core}). The exchange was the "
        "drill's own: four Ray nodes, two gateways, and two shards and a risk actor with "
        f"standbys.{second} The figures come from the members' own record of what they were told.",
        "",
        "| Measure | Found | Target |",
        "|---|---|---|",
        *(f"| {name} | {found} | {'' if goal is None else goal} |" for name, found, goal in rows),
        "",
        *(f"- **Failure:** {each}" for each in (*verdict.faults, *verdict.missed_targets)),
        *([f"- The parts' logs are in `{verdict.logs.name}`.", ""] if verdict.logs else []),
        "## Timeline",
        "",
        "```",
        *(f"{seconds:8.3f} s  {text}" for seconds, text in verdict.timeline),
        "```",
    ]
