"""Reads a journal's records as they were written, for another copy to store."""

import os
from bisect import bisect_right
from collections import deque
from collections.abc import Generator
from itertools import takewhile
from pathlib import Path

from beryl.journal import frames
from beryl.journal.bookmarks import Bookmarks
from beryl.journal.folder import SEGMENT_SUFFIX, SNAPSHOT_SUFFIX, files
from beryl.journal.frames import JournalError, Position
from beryl.model import messages as m

_RECENT_BYTES = 4 << 20
_PIECE_BYTES = 1 << 19


def to_mark(position: Position) -> m.Mark:
    return m.Mark(position.record, position.sequence, position.chain)


def to_position(mark: m.Mark) -> Position:
    return Position(mark.record, mark.sequence, mark.chain)


class Tape:
    """A follower that keeps up is served from memory, even before a record has been synced."""

    def __init__(self, folder: Path, bookmarks: Bookmarks, end: Position) -> None:
        self._folder = folder
        self._bookmarks = bookmarks
        self._end = end
        self._recent: deque[tuple[int, bytes]] = deque()
        self._recent_bytes = 0

    @property
    def head(self) -> int:
        return self._end.record

    def note(self, after: Position, frame: bytes) -> None:
        self._end = after
        self._recent.append((after.record, frame))
        self._recent_bytes += len(frame)
        while self._recent_bytes > _RECENT_BYTES:
            self._recent_bytes -= len(self._recent.popleft()[1])

    def start(self) -> m.Mark:
        return to_mark(frames.read_segment_header(files(self._folder, SEGMENT_SUFFIX)[0])[1])

    def mark_at(self, record: int) -> m.Mark | None:
        """None for a record that is archived or yet to come."""
        if record >= self.head:
            return to_mark(self._end) if record == self.head else None
        path = self._segment_after(record)
        if path is None:
            return None
        reached = frames.read_segment_header(path)[1]
        offset = self._bookmarks.before(path, reached, "record", record - 1).offset
        with path.open("rb") as file:
            while reached.record < record:
                length, reached = frames.peek_frame(file, path, offset)
                offset += length
        return to_mark(reached)

    def read(self, after: int, through: int, budget: int) -> tuple[bytes, int]:
        """At least one frame, and the number of the last. The reader checks their hash chain."""
        if not (self._recent and self._recent[0][0] <= after + 1):
            return self._read_from_disk(after, through, budget)
        later = list(takewhile(lambda each: each[0] > after, reversed(self._recent)))
        parts: list[bytes] = []
        while after < through and budget > 0:
            after, frame = later.pop()
            parts.append(frame)
            budget -= len(frame)
        return b"".join(parts), after

    def snapshot_record(self) -> int:
        """That of the latest snapshot, or -1."""
        found = files(self._folder, SNAPSHOT_SUFFIX)
        return int(found[-1].stem) if found else -1

    def rotations_between(self, first: int, last: int) -> int:
        return sum(first < int(each.stem) <= last for each in files(self._folder, SEGMENT_SUFFIX))

    def snapshot_pieces(self) -> Generator[m.SnapshotPiece, None, None]:
        """Of the latest snapshot's file, which stays readable even if a later one displaces it."""
        with files(self._folder, SNAPSHOT_SUFFIX)[-1].open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            while data := file.read(_PIECE_BYTES):
                yield m.SnapshotPiece(data, file.tell() == size)

    def _read_from_disk(self, after: int, through: int, budget: int) -> tuple[bytes, int]:
        path = self._segment_after(after)
        if path is None:
            raise JournalError(f"{self._folder} no longer holds record {after + 1}")
        start = frames.read_segment_header(path)[1]
        first, record, _ = self._bookmarks.before(path, start, "record", after)
        with path.open("rb") as file:
            offset, size = first, os.fstat(file.fileno()).st_size
            while record <= after or (record < through and offset < min(first + budget, size)):
                length, reached = frames.peek_frame(file, path, offset)
                offset, record = offset + length, reached.record
                first = offset if record <= after else first
            file.seek(first)
            return file.read(offset - first), record

    def _segment_after(self, record: int) -> Path | None:
        """The one that holds the record after this one."""
        segments = files(self._folder, SEGMENT_SUFFIX)
        at = bisect_right(segments, record + 1, key=lambda each: int(each.stem))
        return segments[at - 1] if at else None
