"""Reads a journal from its first record to its last, checking every byte on the way."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from beryl.journal import frames
from beryl.journal.folder import SEGMENT_SUFFIX, files, numbered
from beryl.journal.frames import JournalError, Position, damage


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
    """

    def __init__(self, folder: Path) -> None:
        self.segments = files(folder, SEGMENT_SUFFIX)
        if not self.segments:
            raise JournalError(f"{folder} has lost its journal segments")
        with self.segments[0].open("rb") as file:
            header = file.read(frames.SEGMENT_HEADER_SIZE)
        self.name, self.start = frames.parse_segment_header(self.segments[0], header)
        self.end = self.start
        self.end_offset = 0
        self.torn = b""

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
            yield Entry(path, offset, after, body)
            self.end = after
            offset += frames.FRAME_HEADER_SIZE + len(body)
        self.end_offset = offset
        self.torn = data[offset:].rstrip(b"\0")
        record = self.end.record + 1
        if self.torn and (path != self.segments[-1] or frames.is_followed(data, offset, record)):
            raise damage(path, offset, f"record {record} fails its checksum")

    def _parse_again(self, path: Path, data: bytes, offset: int) -> tuple[Position, bytes] | None:
        """A running exchange may have written this frame while the file was being read."""
        if not frames.is_followed(data, offset, self.end.record + 1):
            return None
        with path.open("rb") as file:
            file.seek(offset)
            return frames.parse_frame(file.read(), 0)
