"""Writes an embedded exchange's journals, for reports and replay. It does not sync them."""

import os
import weakref
from pathlib import Path

from beryl.journal import frames
from beryl.journal.disk import Disk
from beryl.journal.folder import make_folder
from beryl.journal.store import SEGMENT_BYTES
from beryl.journal.writer import Writer, create_segment
from beryl.model import messages as m
from beryl.model.errors import InputError
from beryl.wire import encode


class _Unsynced(Disk):
    def sync(self, descriptor: int, metadata: bool = True) -> None:
        """A researcher's run can be repeated."""

    def allocate(self, descriptor: int, offset: int, size: int) -> None:
        """Nor does it need room to be set aside."""


class Recorder:
    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self._folder = Path(folder)
        if self._folder.exists() and (self._folder.is_file() or any(self._folder.iterdir())):
            raise InputError(f"{folder} exists already; choose a new or empty folder")
        self._writers: dict[str, Writer] = {}

    def record(self, source: str, step: m.Step) -> None:
        writer = self._writers.get(source) or self._open(source)
        body = encode(m.Record([step]))
        after = frames.advance(writer.written, writer.written.sequence + len(step.events), body)
        if writer.offset >= SEGMENT_BYTES:
            writer.rotate()
        writer.write(after, frames.frame(after, body))
        writer.sync()

    def _open(self, source: str) -> Writer:
        disk, folder, start = _Unsynced(), self._folder / source, frames.Position()
        make_folder(folder, disk)
        path = create_segment(folder, source, start, disk)
        writer = self._writers[source] = Writer(
            path, source, start, frames.SEGMENT_HEADER_SIZE, disk
        )
        weakref.finalize(self, writer.close)
        return writer
