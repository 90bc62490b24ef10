"""Appends records to a journal, each durable before `append` returns."""

import os
from pathlib import Path

from beryl.journal import frames
from beryl.journal.folder import SEGMENT_SUFFIX, numbered, write_atomically
from beryl.journal.frames import Position

# Syncing into space that is already allocated spares the file system a write of the file's size.
_ALLOCATION_STEP = 4 << 20

_sync = getattr(os, "fdatasync", os.fsync)


def create_segment(folder: Path, name: str, start: Position) -> Path:
    path = numbered(folder, start.record + 1, SEGMENT_SUFFIX)
    write_atomically(path, frames.segment_header(name, start))
    return path


class Writer:
    """After an OSError nothing is known of the last record, and the writer must not be used."""

    offset: int
    _allocated: int
    _descriptor: int

    def __init__(self, path: Path, name: str, end: Position, offset: int) -> None:
        self.position = end
        self._name = name
        self._open(path, offset)

    def append(self, sequence: int, body: bytes) -> None:
        after = frames.advance(self.position, sequence, body)
        data = frames.frame(after, body)
        if self.offset + len(data) > self._allocated and hasattr(os, "posix_fallocate"):
            os.posix_fallocate(self._descriptor, self.offset, len(data) + _ALLOCATION_STEP)
            self._allocated = self.offset + len(data) + _ALLOCATION_STEP
        written = os.pwrite(self._descriptor, data, self.offset)
        while written < len(data):
            written += os.pwrite(self._descriptor, data[written:], self.offset + written)
        _sync(self._descriptor)
        self.position = after
        self.offset += written

    def rotate(self) -> None:
        self.close()
        path = create_segment(self.path.parent, self._name, self.position)
        self._open(path, frames.SEGMENT_HEADER_SIZE)

    def close(self) -> None:
        self._trim()
        os.close(self._descriptor)

    def _open(self, path: Path, offset: int) -> None:
        self.path = path
        self.offset = self._allocated = offset
        self._descriptor = os.open(path, os.O_RDWR)
        # This also syncs a record that a killed process wrote whole but did not live to sync.
        self._trim()

    def _trim(self) -> None:
        os.ftruncate(self._descriptor, self.offset)
        os.fsync(self._descriptor)
