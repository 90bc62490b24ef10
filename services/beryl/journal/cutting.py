"""Takes records off the end of a journal that is not open. What is cut is kept for inspection."""

import itertools
import logging
import os
from collections.abc import Iterator, Mapping
from pathlib import Path

from beryl.journal import frames
from beryl.journal.disk import Disk
from beryl.journal.folder import (
    DROPPED_FOLDER,
    SEGMENT_SUFFIX,
    SNAPSHOT_SUFFIX,
    files,
    make_folder,
    sync_path,
    write_atomically,
)
from beryl.journal.scan import Scan
from beryl.model import messages as m
from beryl.wire import decode

log = logging.getLogger(__name__)


def can_cut(folder: Path, record: int) -> bool:
    """Whether a snapshot, or the journal's own start, would be left to replay from."""
    first = int(files(folder, SEGMENT_SUFFIX)[0].stem) - 1
    snapshots = (int(each.stem) for each in files(folder, SNAPSHOT_SUFFIX))
    return first == 0 or any(first <= each <= record for each in snapshots)


def cut_after(folder: Path, record: int, disk: Disk) -> None:
    """The latest files go first, so that a crash leaves a journal that is whole, if longer."""
    segments = files(folder, SEGMENT_SUFFIX)
    at = max(sum(int(each.stem) <= record for each in segments) - 1, 0)
    scan = Scan(folder, segments[at : at + 1])
    first_cut = next((entry for entry in scan if entry.after.record > record), None)
    offset = scan.end_offset if first_cut is None else first_cut.offset
    kept = _new_dropped_folder(folder, record, disk)
    if tail := segments[at].read_bytes()[offset:]:
        header = frames.segment_header(scan.name, scan.end)
        write_atomically(kept / f"{record + 1:020d}{SEGMENT_SUFFIX}", header, tail, disk=disk)
    for snapshot in files(folder, SNAPSHOT_SUFFIX):
        if int(snapshot.stem) > record:
            snapshot.unlink()
    for later in reversed(segments[at + 1 :]):
        sync_path(folder, disk)
        later.replace(kept / later.name)
    sync_path(folder, disk)
    descriptor = os.open(segments[at], os.O_RDWR)
    try:
        disk.truncate(descriptor, offset)
        disk.sync(descriptor)
    finally:
        os.close(descriptor)
    log.warning("cut off the records after %d, which are kept in %s", record, kept)


def set_aside(folder: Path, disk: Disk) -> None:
    """Links all its segments into a folder of dropped records, ahead of their removal."""
    kept = _new_dropped_folder(folder, 0, disk)
    for segment in files(folder, SEGMENT_SUFFIX):
        (kept / segment.name).hardlink_to(segment)
    sync_path(kept, disk)
    log.warning("its journal shares no record with the primary's, and is kept in %s", kept)


def last_record_within(folder: Path, limits: Mapping[str, int]) -> int:
    """The last record before any that acts on an event beyond its source's limit."""
    last, unplaced = 0, dict(limits)
    # Going back, a source is done with once a record has acted on an event within its limit.
    for count, segment in enumerate(reversed(files(folder, SEGMENT_SUFFIX))):
        scan = Scan(folder, [segment])
        relays = [(each.after.record, *relay) for each in scan for relay in _relays(each.body)]
        beyond = [record for record, source, at in relays if at > limits.get(source, at)]
        last = min(beyond) - 1 if beyond else last if count else scan.end.record
        for _, source, at in relays:
            if at <= limits.get(source, at):
                unplaced.pop(source, None)
        if not unplaced:
            break
    return last


def _relays(body: bytes) -> Iterator[tuple[str, int]]:
    for step in decode(m.BareRecord, body).steps:
        if isinstance(each := step.command, m.Relayed):
            yield each.source, each.through if each.event is None else each.event.sequence


def _new_dropped_folder(folder: Path, record: int, disk: Disk) -> Path:
    names = (folder / DROPPED_FOLDER / f"after-{record}-{count}" for count in itertools.count(1))
    kept = next(each for each in names if not each.exists())
    make_folder(kept, disk)
    return kept
