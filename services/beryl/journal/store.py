"""A state machine with a journal: commands are applied at once and made durable in groups."""

import dataclasses
import logging
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import Any

from beryl.journal import frames
from beryl.journal.archive import POINTER_FILE
from beryl.journal.background import Snapshotter
from beryl.journal.cutting import set_aside
from beryl.journal.disk import REAL_DISK, Disk
from beryl.journal.folder import (
    SEGMENT_SUFFIX,
    SNAPSHOT_SUFFIX,
    FolderLock,
    files,
    sync_path,
    write_atomically,
)
from beryl.journal.frames import JournalError, Position
from beryl.journal.history import History
from beryl.journal.label import Label, read_label, write_label
from beryl.journal.replay import recover
from beryl.journal.scan import Scan
from beryl.journal.snapshots import remove_drafts
from beryl.journal.tape import Tape
from beryl.journal.writer import Writer, create_segment
from beryl.model import messages as m
from beryl.wire import encode

SEGMENT_BYTES = 64 << 20
ROTATION = encode(m.Record(checkpoint=m.Checkpoint(rotation=True)))
_QUARANTINES_KEPT = 100

log = logging.getLogger(__name__)


class Store:
    """Nothing that `apply` causes may be shown to anyone until `commit` has returned it."""

    def __init__(
        self,
        folder: Path,
        name: str,
        segment_bytes: int = SEGMENT_BYTES,
        patience: float = 0.0,
        disk: Disk = REAL_DISK,
    ) -> None:
        self.name = name
        self.folder = folder
        self.disk = disk
        self.snapshots = Snapshotter(folder, disk)
        # Called between a record's write and its sync, so that another copy can sync meanwhile.
        self.on_write: Callable[[], None] = lambda: None
        self.on_sync: Callable[[], None] = lambda: None
        self.quarantined: deque[m.Quarantine] = deque(maxlen=_QUARANTINES_KEPT)
        self._segment_bytes = segment_bytes
        self._steps: list[m.Step] = []
        self._sealed = False
        self._digested: m.Digest | None = None
        self._lock = FolderLock(folder, patience, disk)
        try:
            self.label = read_label(folder)
            self._open()
        except BaseException:
            self._lock.release()
            raise

    @property
    def position(self) -> Position:
        """The end of what is durable."""
        return self.writer.durable

    @property
    def segment_start(self) -> int:
        """The number of records before the segment that is being written."""
        return self.writer.start

    @property
    def is_dirty(self) -> bool:
        return bool(self._steps)

    def relabel(self, **changes: Any) -> None:
        label = dataclasses.replace(self.label, **changes)
        if label != self.label:
            write_label(self.folder, label, self.disk)
            self.label = label

    def apply(self, stamp: int, command: m.Command) -> None:
        """If it raises, the machine is spoilt: `quarantine` the command, and `abandon` this."""
        stamp = max(stamp, self.machine.stamp)
        self._steps.append(m.Step(stamp, command, self.machine.apply(stamp, command)))

    def commit(self) -> list[m.Step]:
        """Makes every step since the last commit durable with one fsync, and returns them."""
        steps, self._steps = self._steps, []
        if steps:
            self._append(encode(m.Record(steps)), self.machine.sequence)
            self._sealed = False
        return steps

    def quarantine(self, crash: m.Quarantine) -> None:
        """Commits the steps that came before the crash, and a note of it."""
        steps, self._steps = self._steps, []
        sequence = self.position.sequence + sum(len(step.events) for step in steps)
        self._append(encode(m.Record(steps, quarantine=crash)), sequence)

    def seal(self) -> None:
        """Adds an empty record, so that damage to the one before it cannot pass for a torn tail."""
        if not self._sealed and not self._steps:
            self._note(b"")

    def rotate_if_full(self) -> None:
        if self.writer.offset >= self._segment_bytes:
            self._note(ROTATION)  # The snapshot then refers to the new segment, whose loss shows.
            self.snapshots.start(self.position, self.machine)

    def checkpoint(self) -> None:
        """Starts a snapshot here and in every other copy, unless one is still being written."""
        if not self.snapshots.is_busy():
            self._note(encode(m.Record(checkpoint=m.Checkpoint())))
            self.snapshots.start(self.position, self.machine)

    def record_digest(self) -> None:
        """Journals the hash of a snapshot that has been finished since the last call."""
        self.snapshots.is_busy()
        if self.snapshots.latest is not self._digested:
            self._digested = self.snapshots.latest
            self._note(encode(m.Record(digest=self._digested)))

    def snapshot(self) -> None:
        """Takes one of this copy alone. A start then replays nothing, even under changed rules."""
        assert not self._steps, "a snapshot must reflect only what is durable"
        self.snapshots.write(self.position, encode(self.machine.snapshot()))

    def abandon(self) -> None:
        """Gives up the folder, and with it any step that was not committed."""
        try:
            self.snapshots.cancel()
            self.writer.close()
        finally:
            self._lock.release()

    def write(self, after: Position, body: bytes, frame: bytes) -> None:
        """Adds a record without syncing it."""
        writer = self.writer
        if body == ROTATION:
            writer.rotate()
        before = writer.written
        self._bookmarks.leave(writer.path, writer.offset, before.record, before.sequence)
        writer.write(after, frame)
        self.tape.note(after, frame)

    def reopen(self, change_files: Callable[[], None]) -> None:
        """Lets go of the files while they are changed, and recovers from what is then there."""
        self.snapshots.cancel()
        self.snapshots.latest = self._digested = None
        self.writer.close()
        change_files()
        self._open()

    def start_over(self, start: Position, identity: str) -> None:
        """Empties the journal, to be filled from another copy. The machine is then of no use."""
        self.snapshots.cancel()
        self.writer.close()
        self.relabel(identity=identity, led=0)  # It must not be promoted for what it used to hold.
        if not self.label.partial:
            set_aside(self.folder, self.disk)
            # Its archive may hold the same records that have just been dropped.
            (self.folder / POINTER_FILE).unlink(missing_ok=True)
            self.relabel(partial=True)
        self._remove_journal()
        create_segment(self.folder, self.name, start, self.disk)
        self._attach(Scan(self.folder))

    def _open(self) -> None:
        folder = self.folder
        remove_drafts(folder)
        sync_path(folder, self.disk)  # The last run may have named a file, and failed to sync that.
        if self.label.partial:
            self._remove_journal()
        if not files(folder, SEGMENT_SUFFIX) and not files(folder, SNAPSHOT_SUFFIX):
            # A journal that starts again from nothing is not the one that any lease names.
            self.relabel(**dataclasses.asdict(Label()))
            create_segment(folder, self.name, Position(), self.disk)
        replayed = recover(folder)
        scan = replayed.scan
        if scan.name != self.name:
            raise JournalError(f"{folder} holds the journal of {scan.name}, not {self.name}")
        if scan.torn:
            self._keep_torn_tail(scan)
        self.machine = replayed.machine
        self.quarantined += [each for each in replayed.quarantined if each not in self.quarantined]
        self._attach(scan)

    def _attach(self, scan: Scan) -> None:
        self._bookmarks, self.start = scan.bookmarks, scan.start
        self.history = History(self.folder, scan.bookmarks)
        self.tape = Tape(self.folder, scan.bookmarks, scan.end)
        self.writer = Writer(scan.segments[-1], self.name, scan.end, scan.end_offset, self.disk)

    def _remove_journal(self) -> None:
        for path in (*files(self.folder, SNAPSHOT_SUFFIX), *files(self.folder, SEGMENT_SUFFIX)):
            path.unlink()

    def _note(self, body: bytes) -> None:
        """Adds a record that has no steps."""
        assert not self._steps, "steps must be committed first"
        self._append(body, self.position.sequence)
        self._sealed = True

    def _append(self, body: bytes, sequence: int) -> None:
        after = frames.advance(self.position, sequence, body)
        self.write(after, body, frames.frame(after, body))
        self.on_write()
        self.writer.sync()
        self.on_sync()

    def _keep_torn_tail(self, scan: Scan) -> None:
        path, offset = scan.segments[-1], scan.end_offset
        kept = path.with_name(f"{path.stem}-{offset}.torn")
        write_atomically(kept, scan.torn, disk=self.disk)
        log.warning("cut a torn tail off %s at offset %d, kept as %s", path, offset, kept.name)
