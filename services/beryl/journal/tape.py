"""Reads a journal's records as they were written, for another copy to store."""

import contextlib
import os
from bisect import bisect_right
from collections import deque
from collections.abc import Generator, Iterator
from itertools import takewhile
from pathlib import Path
from typing import BinaryIO

from beryl.journal import frames
from beryl.journal.archive import archived_segments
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
    """A follower that keeps up is served from memory, even before a record has been synced.

    One that has fallen far behind is served from the archive, so that its history has no hole.
    """

    def __init__(self, folder: Path, bookmarks: Bookmarks, end: Position) -> None:
        self._folder = folder
        self._bookmarks = bookmarks
        self._end = end
        self._recent: deque[tuple[int, bytes]] = deque()
        self._recent_bytes = 0
        # The archive is of no use to a follower that is no further on. An empty one is spared it.
        self._unserved = 0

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
        """None for a record that it cannot go on from, or that is yet to come."""
        if record >= self.head:
            return to_mark(self._end) if record == self.head else None
        path = self._segment_after(record)
        if path is None:
            return None
        with self._reading(path, record) as file:
            reached = frames.read_segment_header(path)[1]
            offset = self._bookmarks.before(path, reached, "record", record - 1).offset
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
        with self._reading(path, after) as file:
            start = frames.read_segment_header(path)[1]
            first, record, _ = self._bookmarks.before(path, start, "record", after)
            offset, size = first, os.fstat(file.fileno()).st_size
            while record <= after or (record < through and offset < min(first + budget, size)):
                length, reached = frames.peek_frame(file, path, offset)
                offset, record = offset + length, reached.record
                first = offset if record <= after else first
            self._bookmarks.leave(path, offset, record, reached.sequence)
            file.seek(first)
            return file.read(offset - first), record

    @contextlib.contextmanager
    def _reading(self, path: Path, after: int) -> Iterator[BinaryIO]:
        """Where the archive has a gap, the follower must start over when it is back."""
        try:
            with path.open("rb") as file:
                yield file
        except (JournalError, OSError):
            if path.parent != self._folder:
                self._unserved = max(self._unserved, after)
            raise

    def _segment_after(self, record: int) -> Path | None:
        """The one that holds the record after this one."""
        own = _last_from(files(self._folder, SEGMENT_SUFFIX), record + 1)
        if own is not None or record <= self._unserved:
            return own
        return _last_from(archived_segments(self._folder), record + 1)


def _last_from(segments: list[Path], record: int) -> Path | None:
    """The last that starts no later than a record."""
    at = bisect_right(segments, record, key=lambda each: int(each.stem))
    return segments[at - 1] if at else None
