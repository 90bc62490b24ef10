"""Reads segments a record at a time, in little memory, while their journal may be written."""

import os
from collections.abc import Iterator
from pathlib import Path

from beryl.journal import frames
from beryl.journal.archive import archived_segments
from beryl.journal.folder import SEGMENT_SUFFIX, files
from beryl.journal.frames import JournalError, Position, damage
from beryl.journal.scan import Scan


def all_segments(folder: Path) -> list[Path]:
    """Oldest first, with those that have been archived."""
    found = {
        each.name: each for each in (*archived_segments(folder), *files(folder, SEGMENT_SUFFIX))
    }
    return [found[name] for name in sorted(found)]


def records_in(folder: Path, segments: list[Path]) -> Iterator[tuple[Position, bytes]]:
    """Each one's body, after the position that follows it. The hash chain is checked."""
    at: Position | None = None
    for path in segments:
        start = frames.read_segment_header(path)[1]
        if at not in (None, start):
            raise damage(path, 0, "it does not follow the segment before it")
        at = start
        for record in _whole_records(path, start):
            at = record[0]
            yield record
    # It has stopped at the end, at a torn tail or at damage, and a scan can tell which.
    for _ in Scan(folder, segments[-1:]) if segments else ():
        pass


def _whole_records(path: Path, at: Position) -> Iterator[tuple[Position, bytes]]:
    with path.open("rb") as file:
        offset, size = frames.SEGMENT_HEADER_SIZE, os.fstat(file.fileno()).st_size
        while True:
            try:
                length = frames.peek_frame(file, path, offset)[0]
            except JournalError:
                return
            file.seek(offset)
            found = frames.parse_frame(file.read(min(length, size)), 0)
            if found is None or found[0] != frames.advance(at, found[0].sequence, found[1]):
                return
            at, offset = found[0], offset + length
            yield found
