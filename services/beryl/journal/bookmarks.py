"""Known places in segments, which keep each seek short."""

from bisect import bisect_right
from pathlib import Path
from typing import NamedTuple

from beryl.journal.frames import SEGMENT_HEADER_SIZE, Position

_SPACING_BYTES = 1 << 16


class Bookmark(NamedTuple):
    """The frames from `offset` on come after this many records and events."""

    offset: int
    record: int
    sequence: int


class Bookmarks:
    """They are left as segments are scanned, written or read."""

    def __init__(self) -> None:
        self._marks: dict[Path, list[Bookmark]] = {}

    def leave(self, path: Path, offset: int, record: int, sequence: int) -> None:
        marks = self._marks.setdefault(path, [])
        at = bisect_right(marks, (offset + 1,))
        if not at or offset - marks[at - 1].offset >= _SPACING_BYTES:
            marks.insert(at, Bookmark(offset, record, sequence))

    def before(self, path: Path, start: Position, count: str, value: int) -> Bookmark:
        """The last place at which the "record" or the "sequence" has not passed a value."""
        marks = self._marks.get(path, [])
        at = bisect_right(marks, value, key=lambda mark: getattr(mark, count))
        return marks[at - 1] if at else Bookmark(SEGMENT_HEADER_SIZE, start.record, start.sequence)
