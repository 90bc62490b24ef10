"""Rebuilds a machine from its folder, and stops if the result differs from the record."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

from beryl.engine.shard import Shard
from beryl.journal.folder import SNAPSHOT_SUFFIX, files
from beryl.journal.frames import JournalError, Position, damage
from beryl.journal.machines import Machine, build_machine, hash_of
from beryl.journal.scan import Entry, Scan
from beryl.journal.snapshots import Snapshot, read_snapshot
from beryl.model import messages as m
from beryl.model.errors import InputError, required
from beryl.wire import decode, encode


@dataclass(frozen=True)
class Replayed:
    machine: Machine
    scan: Scan
    quarantined: list[m.Quarantine]


def recover(folder: Path) -> Replayed:
    """Checks the whole journal, and replays it from the latest snapshot."""
    return _replay(Scan(folder), [read_snapshot(path) for path in _snapshots(folder)[-1:]], True)


def verify(folder: Path) -> Replayed:
    """Replays all that the folder holds, and checks each snapshot against the replay."""
    snapshots = [read_snapshot(path) for path in _snapshots(folder)]
    scan = Scan(folder)
    return _replay(scan, snapshots, scan.start.record > 0)


def check_bytes(folder: Path) -> Scan:
    """Checks that the segments and snapshots are whole and belong together, and runs no rule."""
    snapshots = [read_snapshot(path) for path in _snapshots(folder)]
    scan = Scan(folder)
    _first_covering(scan, snapshots)
    for _ in _walk(scan, snapshots):
        pass
    return scan


def replay_record(machine: Machine, body: bytes) -> m.BareRecord:
    """Raises JournalError unless the rules give the recorded events."""
    try:
        bare = decode(m.BareRecord, body)
        steps = [_rerun(machine, step) for step in bare.steps]
    except Exception as error:  # Other rules may fail in any way on what these recorded.
        raise JournalError(f"fails with {error!r}") from error
    # Equal bytes settle it, and spare the decoding of the recorded events.
    if encode(m.Record(steps, bare.checkpoint, bare.digest, bare.quarantine)) != body:
        _compare(body, steps)
    if isinstance(machine, Shard):
        machine.take_updates()
    return bare


def _snapshots(folder: Path) -> list[Path]:
    return files(folder, SNAPSHOT_SUFFIX)


def _replay(scan: Scan, snapshots: list[Snapshot], from_snapshot: bool) -> Replayed:
    base = _first_covering(scan, snapshots) if from_snapshot else None
    machine = build_machine(scan.name, base.state if base else None)
    first = base.position.record + 1 if base else 1
    quarantined = []
    for item in _walk(scan, snapshots):
        if isinstance(item, Entry):
            if item.after.record >= first and (crash := _replay_entry(machine, item).quarantine):
                quarantined.append(crash)
        elif item is not base and hash_of(machine) != hash_of(build_machine(scan.name, item.state)):
            records = f"records 1 to {item.position.record}"
            raise JournalError(f"{item.path} differs from the replay of {records}")
    return Replayed(machine, scan, quarantined)


def _first_covering(scan: Scan, snapshots: list[Snapshot]) -> Snapshot | None:
    """The oldest snapshot that a replay can start from. A journal from record 1 needs none."""
    base = next((each for each in snapshots if each.position.record >= scan.start.record), None)
    if base is None and scan.start.record > 0:
        fault = f"records 1 to {scan.start.record} are missing, and no snapshot covers them"
        raise damage(scan.segments[0], 0, fault)
    return base


def _walk(scan: Scan, snapshots: list[Snapshot]) -> Iterator[Entry | Snapshot]:
    """The records in order, with each snapshot after the last record that it reflects."""
    waiting = {each.position.record: each for each in snapshots}

    def reached(position: Position) -> Iterator[Snapshot]:
        if snapshot := waiting.pop(position.record, None):
            if snapshot.position != position:
                raise damage(snapshot.path, 0, "it belongs to another journal")
            yield snapshot

    yield from reached(scan.start)
    for entry in scan:
        yield entry
        yield from reached(entry.after)
    for snapshot in waiting.values():
        if snapshot.position.record > scan.end.record:
            fault = f"it ends at record {scan.end.record}, but {snapshot.path.name} reflects more"
            raise damage(scan.segments[-1], scan.end_offset, fault)


def _replay_entry(machine: Machine, entry: Entry) -> m.BareRecord:
    try:
        return replay_record(machine, entry.body)
    except JournalError as error:
        place = f"{entry.path} at offset {entry.offset}"
        raise JournalError(f"{place}: the replay of record {entry.after.record} {error}") from error


def _rerun(machine: Machine, step: m.BareStep) -> m.Step:
    command = required(step.command, "command")
    return m.Step(step.stamp, command, machine.apply(step.stamp, command))


def _compare(body: bytes, replayed: list[m.Step]) -> None:
    try:
        recorded = decode(m.Record, body).steps
    except InputError as error:
        raise JournalError(f"cannot be checked: {error}") from None
    for old, new in zip(recorded, replayed, strict=True):
        for was, now in zip_longest(old.events, new.events):
            if was != now:
                raise JournalError(
                    f"disagrees with the journal, which has {was} where the rules give {now}"
                )
