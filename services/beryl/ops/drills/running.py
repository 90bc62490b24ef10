"""Runs drills, and judges them."""

import contextlib
import datetime
import shutil
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from beryl.model.errors import BerylError
from beryl.ops.drills.catalog import DRILLS, Drill
from beryl.ops.drills.exercise import Exercise
from beryl.ops.drills.load import Load
from beryl.ops.drills.stage import Layout, Stage, staged
from beryl.ops.drills.timeline import DrillError, Timeline, until
from beryl.ops.ledger import Findings
from beryl.ops.local import scratch_folder

# A shard that is not hit has stopped trading if it accepts no order for this long.
SPARED_PAUSE_SECONDS = 0.5
_STEADY_SECONDS = 1.0
_RESUME_SECONDS = 5.0


@dataclass
class Verdict:
    drill: str
    started: datetime.datetime
    acknowledged: int = 0
    auctions: int = 0
    routes: int = 0
    lost: int = 0
    reported_lost: int = 0
    duplicated: int = 0
    recovery_seconds: float | None = None
    # The longest time for which each shard accepted no order, from the fault on.
    pauses: dict[str, float] = field(default_factory=dict)
    # What went wrong, apart from what was merely slow.
    faults: list[str] = field(default_factory=list)
    missed_targets: list[str] = field(default_factory=list)
    timeline: list[tuple[float, str]] = field(default_factory=list)
    # Where the parts' logs have been kept, if the drill has failed.
    logs: Path | None = None

    @property
    def name(self) -> str:
        return f"drill-{self.drill}-{self.started:%Y%m%d-%H%M%S}"

    @property
    def passed(self) -> bool:
        return not (self.faults or self.missed_targets)


def run_drills(names: list[str], reports: Path, say: Callable[[str], None]) -> Iterator[Verdict]:
    """Neighbours share an exchange, if the first leaves it as the second needs it."""
    timeline = Timeline(say)
    usable: Layout | None = None
    with contextlib.ExitStack() as stack:
        for name in names:
            layout = DRILLS[name].layout
            if layout != usable:
                stack.close()
                say("Starting Ray nodes and an exchange with standbys...")
                stage = stack.enter_context(
                    staged(layout, stack.enter_context(scratch_folder()), timeline)
                )
            verdict = _run(name, stage)
            if not verdict.passed:
                verdict.logs = reports / f"{verdict.name}-logs"
                for site in stage.sites:
                    shutil.copytree(site.spec.logs, verdict.logs / site.folder.name)
            usable = None if layout.second_site or verdict.faults else layout
            yield verdict


def _run(name: str, stage: Stage) -> Verdict:
    drill, verdict = DRILLS[name], Verdict(name, datetime.datetime.now(datetime.UTC))
    start = stage.timeline.note(f"The drill {name} begins")
    with Load(stage) as load:
        exercise = Exercise(stage, load, faults=verdict.faults)
        try:
            exercise.trade_for(_STEADY_SECONDS)
            drill.inject(exercise)
            # A member that was told more than the journal now holds cannot resume its session.
            if not load.resumes_within(_RESUME_SECONDS) and (lost := load.lost()):
                verdict.lost = len(lost)
                raise DrillError(Findings(lost).faults()[0])
            exercise.trade_for(_STEADY_SECONDS)
            _time(drill, exercise, verdict)
            _audit(drill, exercise, verdict)
            _compare_states(stage)
        except BerylError as error:
            verdict.faults.append(str(error))
        verdict.acknowledged = load.acknowledged
        verdict.auctions, verdict.routes = load.auctions_and_routes
    verdict.timeline = stage.timeline.since(start)
    return verdict


def _time(drill: Drill, exercise: Exercise, verdict: Verdict) -> None:
    for shard in exercise.load.symbols:
        seconds, end = exercise.load.longest_pause(shard, exercise.struck_at)
        verdict.pauses[shard] = round(seconds, 3)
        text = f"{shard} accepts an order after its longest pause, of {seconds:.3f} s"
        exercise.stage.timeline.note(text, end)
        if shard in drill.spared and seconds > SPARED_PAUSE_SECONDS:
            verdict.missed_targets.append(f"{shard} was not hit, and paused for {seconds:.3f} s")
    verdict.recovery_seconds = round(max(exercise.reopenings or verdict.pauses.values()), 3)
    if drill.target is not None and verdict.recovery_seconds > drill.target:
        verdict.missed_targets.append(f"orders were not accepted again within {drill.target} s")


def _audit(drill: Drill, exercise: Exercise, verdict: Verdict) -> None:
    load = exercise.load
    findings, admitted = load.audit(), load.admitted
    verdict.lost, verdict.duplicated = len(findings.lost), len(findings.duplicated)
    verdict.reported_lost = len(admitted)
    if drill.loses:  # What the lost site routed last is for the operator to reconcile.
        findings.misrouted = []
    verdict.faults += findings.faults(admitted, drill.loses)
    if drill.loses:
        ends = exercise.ends or {}
        beyond = [each for each in findings.lost if each.sequence > ends.get(each.source, 1 << 62)]
        if not findings.lost:
            verdict.faults.append("nothing was lost, so the report of a loss went untested")
        elif beyond != findings.lost:
            verdict.faults.append("events were lost that the promote command said had survived")
    exercise.note(f"The ledgers are audited: {verdict.lost} lost, {verdict.duplicated} duplicated")


def _compare_states(stage: Stage) -> None:
    """Each standby hashes its own state at the record at which its primary does."""
    site = next(each for each in stage.sites if not each.has_ended)
    before = {name: p["verified"] for name, p in site.parts().items() if p["role"] == "standby"}

    def are_verified() -> bool:
        stage.admin.take_snapshots()
        time.sleep(_STEADY_SECONDS)
        parts = site.parts()
        return all(parts[name]["verified"] > record for name, record in before.items())

    if before:
        until(are_verified, "the standbys' state hashes to equal the primaries'")
        stage.timeline.note("Every standby's state hash equals its primary's")
    for alarm in site.status()["alarms"]:
        if "primary's state" in alarm:
            raise BerylError(alarm)
