"""Moves segments that recovery no longer needs to other storage, where they can still be read."""

import os
from pathlib import Path

from beryl.journal.folder import (
    SEGMENT_SUFFIX,
    SNAPSHOT_SUFFIX,
    files,
    make_folder,
    sync_path,
    write_atomically,
)
from beryl.journal.frames import JournalError, read_segment_header
from beryl.journal.label import read_label
from beryl.model.errors import InputError
from beryl.model.sources import COORDINATOR

# These may hold records that were never acknowledged, and that another copy has replaced.
LEAST_KEPT = 2
POINTER_FILE = "archive.path"


def archived_segments(folder: Path) -> list[Path]:
    try:
        archive = Path(os.fsdecode((folder / POINTER_FILE).read_bytes().rstrip(b"\n")))
    except FileNotFoundError:
        return []
    return files(archive, SEGMENT_SUFFIX)


def archive_segments(folder: Path, root: Path, keep: int = LEAST_KEPT) -> list[Path]:
    """Returns what it moved. The exchange may be running, and copies may share one archive."""
    segments, snapshots = files(folder, SEGMENT_SUFFIX), files(folder, SNAPSHOT_SUFFIX)
    if not segments or read_label(folder).partial:
        return []
    name = read_segment_header(segments[0])[0]
    if name == COORDINATOR:  # Every gateway reads it from its first record.
        return []
    archive = root.resolve() / name
    if archive == folder.resolve() or (archive / "lock").exists():
        raise InputError(f"{archive} is a journal's own folder, and cannot be an archive")
    elsewhere = {each.parent for each in archived_segments(folder)} - {archive}
    if elsewhere:
        raise InputError(f"{folder} is archived in {elsewhere.pop()}; move that to {archive} first")
    make_folder(archive)
    # A segment may go if the next one starts no later than the oldest snapshot.
    oldest = int(snapshots[0].stem) if snapshots else 0
    spent = sum(int(each.stem) - 1 <= oldest for each in segments[1:])
    moved = segments[: min(spent, max(len(segments) - keep, 0))]
    for segment in moved:
        _store(segment, archive / segment.name)
    _write_beside_others(folder / POINTER_FILE, os.fsencode(archive) + b"\n")
    for segment in moved:
        segment.unlink()
        sync_path(folder)
    return moved


def _store(segment: Path, target: Path) -> None:
    """Another copy may have put it there, and may have ended it at another record."""
    data = segment.read_bytes()
    there = target.read_bytes() if target.exists() else b""
    if not (data.startswith(there) or there.startswith(data)):
        raise JournalError(f"{target} is not a copy of {segment}; is it another exchange's?")
    if len(data) > len(there):
        _write_beside_others(target, data)


def _write_beside_others(path: Path, data: bytes) -> None:
    """The folder's owner, or another archiver, may be writing a draft of its own."""
    write_atomically(path, data, draft=f"{os.getpid()}.tmp")
