"""Keeps a store equal to another copy, whose records it is sent."""

import logging
from collections import deque
from collections.abc import Callable
from functools import partial

from beryl.journal import frames
from beryl.journal.cutting import can_cut, cut_after
from beryl.journal.folder import SNAPSHOT_SUFFIX, files, numbered
from beryl.journal.frames import JournalError, Position
from beryl.journal.machines import build_machine
from beryl.journal.replay import replay_record
from beryl.journal.snapshots import Snapshot, parse_snapshot
from beryl.journal.store import Store
from beryl.journal.tape import to_mark, to_position
from beryl.model import messages as m

# More records than this at once are synced together, because the copy is catching up.
_SYNCED_SINGLY = 4
_DIGESTS_KEPT = 8

log = logging.getLogger(__name__)


class Mirror:
    """Records are synced before they are applied, so that the primary waits only for the disk."""

    def __init__(self, store: Store, new_identity: Callable[[], str]) -> None:
        # The last record after which the state's hash was found to equal the primary's.
        self.verified = 0
        # How its state was last found to differ from the primary's, if it ever was.
        self.divergence = ""
        self._store = store
        self._new_identity = new_identity
        self._trusts_state = True
        self._unapplied: deque[tuple[Position, bytes]] = deque()
        self._pieces: list[bytes] = []
        self._awaited: Snapshot | None = None
        self._digests: deque[m.Digest] = deque(maxlen=_DIGESTS_KEPT)
        self._has_grouped = False

    @property
    def identity(self) -> str:
        return self._store.label.identity

    @property
    def head(self) -> m.Mark:
        return to_mark(self._store.position)

    @property
    def is_whole(self) -> bool:
        return self._trusts_state and self._awaited is None

    @property
    def is_stateless(self) -> bool:
        return not self._trusts_state and self._awaited is None

    def start(self) -> m.Mark:
        return self._store.tape.start()

    def mark_at(self, record: int) -> m.Mark | None:
        return self._store.tape.mark_at(record)

    def restart(self) -> None:
        """Forgets a snapshot that the last primary sent, and that the next may never reach."""
        self._pieces.clear()
        self._awaited = None

    def cut(self, record: int) -> bool:
        """Drops all after a record. Returns False if no state could then be rebuilt."""
        store = self._store
        if store.label.partial or not can_cut(store.folder, record):
            return False
        self._reload(partial(cut_after, store.folder, record, store.disk))
        return True

    def start_over(self, start: m.Mark) -> None:
        self._store.start_over(to_position(start), self._new_identity())
        self._distrust()

    def take_piece(self, piece: m.SnapshotPiece) -> None:
        self._pieces.append(piece.data)
        if piece.last:
            data, self._pieces = b"".join(self._pieces), []
            self._distrust()
            self._awaited = parse_snapshot(self._store.folder / "the primary's snapshot", data)
            self._install_if_reached(self._store.position)

    def hold(self, data: bytes) -> None:
        """Makes records durable."""
        store = self._store
        records = frames.parse_run(data, store.position)
        is_grouped = len(records) > _SYNCED_SINGLY
        if is_grouped:
            store.relabel(grouped=True)
            self._has_grouped = True
        for after, body, frame in records:
            store.write(after, body, frame)
            if not is_grouped:
                store.writer.sync()
            if self.is_whole:
                self._unapplied.append((after, body))
            else:
                self._install_if_reached(after)
        if is_grouped:
            store.writer.sync()

    def apply(self) -> None:
        store = self._store
        while self._unapplied:
            at, body = self._unapplied.popleft()
            try:
                record = replay_record(store.machine, body)
            except JournalError as error:
                self._diverge(f"the replay of record {at.record} {error}")
                return
            if record.quarantine is not None:
                store.quarantined.append(record.quarantine)
            if record.digest is not None:
                self._digests.append(record.digest)
            if record.checkpoint is not None:
                store.snapshots.start(at, store.machine)

    def tidy(self) -> None:
        store = self._store
        if not self._has_grouped:
            store.relabel(grouped=False)
        self._has_grouped = False
        store.snapshots.is_busy()
        own = store.snapshots.latest
        for theirs in [each for each in self._digests if own and each.record == own.record]:
            self._digests.remove(theirs)
            if theirs == own:
                self.verified = theirs.record
            else:
                numbered(store.folder, theirs.record, SNAPSHOT_SUFFIX).unlink(missing_ok=True)
                self._diverge(f"its state hash after record {theirs.record} is not the primary's")

    def settle(self) -> None:
        """Brings the state up to the journal's end, so that the copy can lead."""
        if self._store.label.partial:
            raise JournalError(f"{self._store.folder} has not finished copying its journal")
        self.apply()
        if not self.is_whole:
            self._reload(lambda: None)
        self._store.relabel(grouped=False)

    def _install_if_reached(self, at: Position) -> None:
        snapshot, store = self._awaited, self._store
        if snapshot is None or at.record < snapshot.position.record:
            return
        if at != snapshot.position:
            raise JournalError("the primary sent a snapshot that is not of its journal")
        store.writer.sync()
        store.snapshots.write(at, snapshot.state)
        if self.divergence:  # Its older ones may be wrong too.
            for older in files(store.folder, SNAPSHOT_SUFFIX)[:-1]:
                older.unlink()
        store.relabel(partial=False)
        store.machine = build_machine(store.name, snapshot.state)
        self._awaited, self._trusts_state = None, True

    def _diverge(self, how: str) -> None:
        log.critical("this copy has diverged, and will take the primary's state: %s", how)
        self.divergence = how
        self._distrust()

    def _distrust(self) -> None:
        self._trusts_state = False
        self._unapplied.clear()
        self._store.snapshots.cancel()

    def _reload(self, change_files: Callable[[], None]) -> None:
        self._distrust()
        self._digests.clear()
        self.restart()
        self._store.reopen(change_files)
        self._trusts_state = True
