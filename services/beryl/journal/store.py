"""A state machine with a journal: commands are applied at once and made durable in groups."""

import contextlib
import logging
from pathlib import Path

from beryl.journal.background import BackgroundSnapshot
from beryl.journal.folder import (
    SEGMENT_SUFFIX,
    SNAPSHOT_SUFFIX,
    FolderLock,
    files,
    write_atomically,
)
from beryl.journal.frames import JournalError, Position
from beryl.journal.history import History
from beryl.journal.machines import state_hash
from beryl.journal.replay import recover
from beryl.journal.scan import Scan
from beryl.journal.snapshots import remove_drafts, write_snapshot
from beryl.journal.writer import Writer, create_segment
from beryl.model import messages as m
from beryl.wire import encode

SEGMENT_BYTES = 64 << 20

log = logging.getLogger(__name__)


class Store:
    """Nothing that `apply` causes may be shown to anyone until `commit` has returned it."""

    def __init__(
        self, folder: Path, name: str, segment_bytes: int = SEGMENT_BYTES, patience: float = 0.0
    ) -> None:
        self.name = name
        self.history = History(folder)
        self._folder = folder
        self._segment_bytes = segment_bytes
        self._steps: list[m.Step] = []
        self._sealed = False
        # Whether a rotation's snapshot is written in the background. One failure ends that.
        self.forks = False
        self._background: BackgroundSnapshot | None = None
        self._lock = FolderLock(folder, patience)
        try:
            self._open()
        except BaseException:
            self._lock.release()
            raise

    @property
    def position(self) -> Position:
        """The end of what is durable."""
        return self._writer.position

    @property
    def is_dirty(self) -> bool:
        return bool(self._steps)

    def apply(self, stamp: int, command: m.Command) -> None:
        stamp = max(stamp, self.machine.stamp)
        self._steps.append(m.Step(stamp, command, self.machine.apply(stamp, command)))

    def commit(self) -> list[m.Step]:
        """Makes every step since the last commit durable with one fsync, and returns them."""
        steps, self._steps = self._steps, []
        if steps:
            self._append(encode(m.Record(steps)))
            self._sealed = False
        return steps

    def seal(self) -> None:
        """Adds an empty record, so that damage to the one before it cannot pass for a torn tail."""
        if not self._sealed and not self._steps:
            self._append(b"")
            self._sealed = True

    def rotate_if_full(self) -> None:
        """Also starts a snapshot, unless the last one is still being written."""
        if self._writer.offset < self._segment_bytes:
            return
        self._writer.rotate()
        # The snapshot then refers to the new segment, whose loss would show.
        self._sealed = False
        self.seal()
        self.collect_snapshot()
        if self._background is not None:
            return
        if self.forks:
            with contextlib.suppress(OSError):  # There may be no room for a second process.
                self._background = BackgroundSnapshot(self._folder, self.position, self.machine)
                return
        self.snapshot()

    def collect_snapshot(self, wait: bool = False) -> None:
        """Puts the snapshot that a rotation started in its place, if it has been written."""
        written = None if self._background is None else self._background.collect(wait)
        if written is not None:
            self._background, self.forks = None, written

    def snapshot(self) -> m.SnapshotTaken:
        assert not self._steps, "a snapshot must reflect only what is durable"
        self._cancel_snapshot()
        state = encode(self.machine.snapshot())
        write_snapshot(self._folder, self.position, state)
        return m.SnapshotTaken(self.name, self.position.record, state_hash(state))

    def close(self) -> None:
        """Leaves a snapshot, so that the next start replays nothing, even under changed rules."""
        self.commit()
        self.snapshot()
        self._append(b"")
        self.abandon()

    def abandon(self) -> None:
        """Gives up the folder, and with it any step that was not committed."""
        self._cancel_snapshot()
        self._writer.close()
        self._lock.release()

    def _cancel_snapshot(self) -> None:
        if self._background is not None:
            self._background.cancel()
            self._background = None

    def _open(self) -> None:
        remove_drafts(self._folder)
        if not files(self._folder, SEGMENT_SUFFIX) and not files(self._folder, SNAPSHOT_SUFFIX):
            create_segment(self._folder, self.name, Position())
        replayed = recover(self._folder)
        scan = replayed.scan
        if scan.name != self.name:
            raise JournalError(f"{self._folder} holds the journal of {scan.name}, not {self.name}")
        if scan.torn:
            _keep_torn_tail(scan)
        self.machine = replayed.machine
        self._writer = Writer(scan.segments[-1], self.name, scan.end, scan.end_offset)

    def _append(self, body: bytes) -> None:
        writer = self._writer
        self.history.bookmark(writer.path, writer.position.sequence, writer.offset)
        writer.append(self.machine.sequence, body)


def _keep_torn_tail(scan: Scan) -> None:
    path = scan.segments[-1]
    kept = path.with_name(f"{path.stem}-{scan.end_offset}.torn")
    write_atomically(kept, scan.torn)
    log.warning("cut a torn tail off %s at offset %d, kept as %s", path, scan.end_offset, kept.name)
