"""Appends records to a journal."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

from beryl.journal import frames
from beryl.journal.disk import Disk
from beryl.journal.folder import SEGMENT_SUFFIX, numbered, write_atomically
from beryl.journal.frames import Position

# Syncing into space that is already allocated spares the file system a write of the file's size.
_ALLOCATION_STEP = 4 << 20


def create_segment(folder: Path, name: str, start: Position, disk: Disk) -> Path:
    path = numbered(folder, start.record + 1, SEGMENT_SUFFIX)
    write_atomically(path, frames.segment_header(name, start), disk=disk)
    return path


class Writer:
    """After an OSError it must only be closed."""

    def __init__(self, path: Path, name: str, end: Position, offset: int, disk: Disk) -> None:
        self.written = self.durable = end
        self._name = name
        self._disk = disk
        self._descriptor = -1
        self.offset = self._durable_offset = self._allocated = offset
        self._open(path, offset)

    def write(self, after: Position, frame: bytes) -> None:
        self.reserve(len(frame))
        self._disk.write(self._descriptor, frame, self.offset)
        self.written = after
        self.offset += len(frame)

    def sync(self) -> None:
        self._disk.sync(self._descriptor, metadata=False)
        self.durable, self._durable_offset = self.written, self.offset

    def reserve(self, size: int) -> None:
        """Raises OSError if the disk has no room for that much more, and some to spare."""
        if self.offset + size > self._allocated:
            self._disk.allocate(self._descriptor, self.offset, size + _ALLOCATION_STEP)
            self._allocated = self.offset + size + _ALLOCATION_STEP

    def rotate(self) -> None:
        self.sync()
        with self._closing():
            self._trim()
        path = create_segment(self.path.parent, self._name, self.written, self._disk)
        self._open(path, frames.SEGMENT_HEADER_SIZE)

    def close(self) -> None:
        """Drops what was not synced: after a failed sync it may be readable and yet not on disk."""
        if self._descriptor >= 0:
            with self._closing(), contextlib.suppress(OSError):
                self._trim()

    def _open(self, path: Path, offset: int) -> None:
        self.path, self.start = path, int(path.stem) - 1
        self.offset = self._durable_offset = self._allocated = offset
        self._descriptor = os.open(path, os.O_RDWR)
        try:
            # This also syncs a record that a killed process wrote whole but did not live to sync.
            self._trim()
        except BaseException:
            with self._closing():
                raise

    def _trim(self) -> None:
        self._disk.truncate(self._descriptor, self._durable_offset)
        self._disk.sync(self._descriptor)

    @contextlib.contextmanager
    def _closing(self) -> Iterator[None]:
        try:
            yield
        finally:
            os.close(self._descriptor)
            self._descriptor = -1
