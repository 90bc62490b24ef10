"""Rebuilds a machine from its folder, and stops if the result differs from the record."""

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
from beryl.wire import decode, encode


@dataclass(frozen=True)
class Replayed:
    machine: Machine
    scan: Scan


def recover(folder: Path) -> Replayed:
    """Checks the whole journal, and replays it from the latest snapshot."""
    return _replay(Scan(folder), [read_snapshot(path) for path in _snapshots(folder)[-1:]], True)


def verify(folder: Path) -> Replayed:
    """Replays all that the folder holds, and checks each snapshot against the replay."""
    snapshots = [read_snapshot(path) for path in _snapshots(folder)]
    scan = Scan(folder)
    return _replay(scan, snapshots, scan.start.record > 0)


def _snapshots(folder: Path) -> list[Path]:
    return files(folder, SNAPSHOT_SUFFIX)


def _replay(scan: Scan, snapshots: list[Snapshot], from_snapshot: bool) -> Replayed:
    waiting = {each.position.record: each for each in snapshots}
    base = next((each for each in snapshots if each.position.record >= scan.start.record), None)
    base = base if from_snapshot else None
    if base is None and scan.start.record > 0:
        fault = f"records 1 to {scan.start.record} are missing, and no snapshot covers them"
        raise damage(scan.segments[0], 0, fault)
    machine = build_machine(scan.name, base.state if base else None)
    first = base.position.record + 1 if base else 1

    def reached(position: Position) -> None:
        snapshot = waiting.pop(position.record, None)
        if snapshot is not None:
            _check_snapshot(
                snapshot, position, machine if snapshot is not base else None, scan.name
            )

    reached(scan.start)
    for entry in scan:
        if entry.after.record >= first:
            _replay_record(machine, entry)
        reached(entry.after)
    for snapshot in waiting.values():
        if snapshot.position.record > scan.end.record:
            fault = f"it ends at record {scan.end.record}, but {snapshot.path.name} reflects more"
            raise damage(scan.segments[-1], scan.end_offset, fault)
    return Replayed(machine, scan)


def _check_snapshot(snapshot: Snapshot, at: Position, replayed: Machine | None, name: str) -> None:
    if snapshot.position != at:
        raise damage(snapshot.path, 0, "it belongs to another journal")
    if replayed is not None and hash_of(replayed) != hash_of(build_machine(name, snapshot.state)):
        raise JournalError(f"{snapshot.path} differs from the replay of records 1 to {at.record}")


def _replay_record(machine: Machine, entry: Entry) -> None:
    for step in decode(m.Record, entry.body).steps:
        assert step.command is not None
        events = machine.apply(step.stamp, step.command)
        if encode(m.EventList(events)) != encode(m.EventList(step.events)):
            pairs = zip_longest(step.events, events)
            recorded, replayed = next(pair for pair in pairs if pair[0] != pair[1])
            raise JournalError(
                f"{entry.path} at offset {entry.offset}: the replay of record {entry.after.record} "
                f"disagrees with the journal, which has {recorded} where the rules give {replayed}"
            )
    if isinstance(machine, Shard):
        machine.take_updates()
