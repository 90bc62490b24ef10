"""Reads recorded events back, a page at a time, from a journal that is being written."""

import os
from pathlib import Path

from beryl.journal import frames
from beryl.journal.archive import archived_segments
from beryl.journal.bookmarks import Bookmarks
from beryl.journal.folder import SEGMENT_SUFFIX, files
from beryl.journal.frames import JournalError, Position, damage
from beryl.model import messages as m
from beryl.wire import decode

_PAGE_BYTES = 1 << 19


class History:
    def __init__(self, folder: Path, bookmarks: Bookmarks) -> None:
        self._folder = folder
        self._bookmarks = bookmarks

    def page(self, after: int, head: int) -> tuple[list[m.Event], int]:
        """The next events after a sequence below `head`, and the sequence that they run through."""
        steps, through = self.steps(after, head)
        return [each for step in steps for each in step.events if each.sequence > after], through

    def steps(self, after: int, head: int) -> tuple[list[m.Step], int]:
        """The same as whole records, of which the first may begin with earlier events."""
        path, start = self._segment_with(after)
        offset, record, through = self._bookmarks.before(path, start, "sequence", after)
        steps: list[m.Step] = []
        budget = _PAGE_BYTES
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            while through < head and offset < size and (budget > 0 or not steps):
                self._bookmarks.leave(path, offset, record, through)
                length, reached = frames.peek_frame(file, path, offset)
                record, through = reached.record, reached.sequence
                if through > after:
                    file.seek(offset)
                    steps += _steps_in(file.read(length), path, offset)
                    budget -= length
                offset += length
        # Frames are passed over unchecked, and a segment may have gone since start-up.
        count = sum(each.sequence > after for step in steps for each in step.events)
        if after < head and (not count or count != through - after):
            raise self._lost(after)
        return steps, through

    def _segment_with(self, after: int) -> tuple[Path, Position]:
        for find in (lambda folder: files(folder, SEGMENT_SUFFIX), archived_segments):
            for path in reversed(find(self._folder)):
                start = frames.read_segment_header(path)[1]
                if start.sequence <= after:
                    return path, start
        raise self._lost(after)

    def _lost(self, after: int) -> JournalError:
        return JournalError(f"{self._folder} no longer holds the events after sequence {after}")


def _steps_in(data: bytes, path: Path, offset: int) -> list[m.Step]:
    found = frames.parse_frame(data, 0)
    if found is None:
        raise damage(path, offset, "a record fails its checksum")
    return decode(m.Record, found[1]).steps
