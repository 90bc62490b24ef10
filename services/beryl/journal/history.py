"""Reads recorded events back, a page at a time, from a journal that is being written."""

import os
from bisect import bisect_right
from pathlib import Path

from beryl.journal import frames
from beryl.journal.folder import SEGMENT_SUFFIX, files
from beryl.journal.frames import JournalError, damage
from beryl.model import messages as m
from beryl.wire import decode

_PAGE_BYTES = 1 << 19
_BOOKMARK_BYTES = 1 << 16


class History:
    """Bookmarks, left as segments are written or read, keep each seek short."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._bookmarks: dict[Path, list[tuple[int, int]]] = {}

    def bookmark(self, path: Path, sequence: int, offset: int) -> None:
        """Notes that the frames from `offset` on hold the events after `sequence`."""
        marks = self._bookmarks.setdefault(path, [])
        # After a restart the writer's marks come first, and readers fill in those before them.
        at = bisect_right(marks, (sequence, offset))
        if not at or offset - marks[at - 1][1] >= _BOOKMARK_BYTES:
            marks.insert(at, (sequence, offset))

    def page(self, after: int, head: int) -> tuple[list[m.Event], int]:
        """The next events after a sequence below `head`, and the sequence that they run through."""
        path, start = self._segment_with(after)
        marks = self._bookmarks.get(path) or [(start, frames.SEGMENT_HEADER_SIZE)]
        earlier = bisect_right(marks, after, key=lambda mark: mark[0])
        through, offset = marks[earlier - 1] if earlier else (start, frames.SEGMENT_HEADER_SIZE)
        events: list[m.Event] = []
        budget = _PAGE_BYTES
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            while through < head and offset < size and (budget > 0 or not events):
                self.bookmark(path, through, offset)
                file.seek(offset)
                header = file.read(frames.FRAME_HEADER_SIZE)
                if len(header) < frames.FRAME_HEADER_SIZE:
                    raise damage(path, offset, "a record is cut short")
                length, through = frames.peek_frame(header)
                if through > after:
                    file.seek(offset)
                    events += _events_after(after, file.read(length), path, offset)
                    budget -= length
                offset += length
        # Frames are passed over unchecked, and a segment may have gone since start-up.
        if after < head and (not events or len(events) != through - after):
            raise self._lost(after)
        return events, through

    def _segment_with(self, after: int) -> tuple[Path, int]:
        for path in reversed(files(self._folder, SEGMENT_SUFFIX)):
            with path.open("rb") as file:
                _, start = frames.parse_segment_header(path, file.read(frames.SEGMENT_HEADER_SIZE))
            if start.sequence <= after:
                return path, start.sequence
        raise self._lost(after)

    def _lost(self, after: int) -> JournalError:
        return JournalError(f"{self._folder} no longer holds the events after sequence {after}")


def _events_after(after: int, data: bytes, path: Path, offset: int) -> list[m.Event]:
    found = frames.parse_frame(data, 0)
    if found is None:
        raise damage(path, offset, "a record fails its checksum")
    steps = decode(m.Record, found[1]).steps
    return [event for step in steps for event in step.events if event.sequence > after]
