"""Reads segments a record at a time, in little memory, while their journal may be written."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from beryl.journal import frames
from beryl.journal.archive import archived_segments
from beryl.journal.folder import SEGMENT_SUFFIX, files
from beryl.journal.frames import Position, damage
from beryl.journal.scan import Scan


def all_segments(folder: Path) -> list[Path]:
    """Oldest first, with those that have been archived."""
    found = {
        each.name: each for each in (*archived_segments(folder), *files(folder, SEGMENT_SUFFIX))
    }
    return [found[name] for name in sorted(found)]


def records_in(folder: Path, segments: list[Path]) -> Iterator[bytes]:
    """Their bodies. The hash chain is checked."""
    at: Position | None = None
    for path in segments:
        start = frames.read_segment_header(path)[1]
        if at not in (None, start):
            raise damage(path, 0, "it does not follow the segment before it")
        with path.open("rb") as file:
            file.seek(frames.SEGMENT_HEADER_SIZE)
            at = yield from frames.read_bodies(file, start)
            has_more = any(e.count(0) < len(e) for e in iter(partial(file.read, 1 << 20), b""))
        # That is a new record, a torn tail or damage, and a scan can tell which.
        for _ in Scan(folder, [path]) if has_more else ():
            pass
