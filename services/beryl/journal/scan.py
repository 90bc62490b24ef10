"""Reads a journal from its first record to its last, checking every byte on the way."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from beryl.journal import frames
from beryl.journal.bookmarks import Bookmarks
from beryl.journal.folder import SEGMENT_SUFFIX, files, numbered
from beryl.journal.frames import JournalError, Position, damage
from beryl.journal.label import read_label


@dataclass(frozen=True, slots=True)
class Entry:
    path: Path
    offset: int
    after: Position
    body: bytes


class Scan:
    """Iterate once. Afterwards `end`, `end_offset` and `torn` describe the end of the journal.

    A record is one write followed by one fsync, so a crash can spoil only the last. Bad bytes
    with nothing written after them are therefore a torn tail, and any others are damage.
    A copy that catches up syncs records in groups, and its label says so meanwhile.
    """

    def __init__(self, folder: Path, segments: list[Path] | None = None) -> None:
        self.segments = segments or files(folder, SEGMENT_SUFFIX)
        if not self.segments:
            raise JournalError(f"{folder} has lost its journal segments")
        self.name, self.start = frames.read_segment_header(self.segments[0])
        self.end = self.start
        self.end_offset = frames.SEGMENT_HEADER_SIZE
        self.torn = b""
        self.bookmarks = Bookmarks()
        self._is_grouped = read_label(folder).grouped

    def __iter__(self) -> Iterator[Entry]:
        for path in self.segments:
            yield from self._segment(path)

    def _segment(self, path: Path) -> Iterator[Entry]:
        data = path.read_bytes()
        if frames.parse_segment_header(path, data) != (self.name, self.end):
            fault = f"it does not follow record {self.end.record}; a segment is missing or foreign"
            raise damage(path, 0, fault)
        if path != numbered(path.parent, self.end.record + 1, SEGMENT_SUFFIX):
            raise damage(path, 0, f"it starts at record {self.end.record + 1}, unlike its name")
        offset = frames.SEGMENT_HEADER_SIZE
        while found := frames.parse_frame(data, offset) or self._parse_again(path, data, offset):
            after, body = found
            if after != frames.advance(self.end, after.sequence, body):
                raise damage(path, offset, f"record {self.end.record + 1} breaks the hash chain")
            self.bookmarks.leave(path, offset, self.end.record, self.end.sequence)
            yield Entry(path, offset, after, body)
            self.end = after
            offset += frames.FRAME_HEADER_SIZE + len(body)
        self.end_offset = offset
        self.torn = data[offset:].rstrip(b"\0")
        record = self.end.record + 1
        is_followed = not self._is_grouped and frames.is_followed(data, offset, record)
        if self.torn and (path != self.segments[-1] or is_followed):
            raise damage(path, offset, f"record {record} fails its checksum")

    def _parse_again(self, path: Path, data: bytes, offset: int) -> tuple[Position, bytes] | None:
        """A running exchange may have written this frame while the file was being read."""
        if not frames.is_followed(data, offset, self.end.record + 1):
            return None
        with path.open("rb") as file:
            file.seek(offset)
            return frames.parse_frame(file.read(), 0)
