"""The primary's end of the link to one follower."""

from collections.abc import Callable, Generator
from typing import Protocol

from beryl.model import messages as m

# What may be on its way to one follower. It also bounds the rate over a long line.
_WINDOW_BYTES = 8 << 20
_SHIPMENT_BYTES = 1 << 19
# A follower that has missed this many rotations is spared the replay.
_ROTATIONS_FOR_SNAPSHOT = 2


class Recording(Protocol):
    """The primary's journal."""

    @property
    def head(self) -> int: ...

    def start(self) -> m.Mark: ...

    def mark_at(self, record: int) -> m.Mark | None: ...

    def read(self, after: int, through: int, budget: int) -> tuple[bytes, int]: ...

    def snapshot_record(self) -> int: ...

    def rotations_between(self, first: int, last: int) -> int: ...

    def snapshot_pieces(self) -> Generator[m.SnapshotPiece, None, None]: ...


class ProtocolError(Exception):
    """The other end has said what it never should. The link must be closed."""


class Feed:
    """`pulse` makes a Shipment with no records, which says how the primary stands."""

    def __init__(
        self,
        journal: Recording,
        send: Callable[[m.Frame], None],
        pulse: Callable[[], m.Shipment],
    ) -> None:
        self.identity = ""
        self.held = -1
        self.is_whole = False
        # Ticks since the follower was last heard.
        self.silence = 0
        # It can send nothing until there is a snapshot at this record or later, if not None.
        self.needs_snapshot: int | None = None
        self._journal = journal
        self._send = send
        self._pulse = pulse
        self._sent: int | None = None
        self._pieces: Generator[m.SnapshotPiece, None, None] | None = None
        self._bytes_sent = self._bytes_received = 0

    def close(self) -> None:
        if self._pieces is not None:
            self._pieces.close()

    def receive(self, frame: m.Frame) -> None:
        self.silence = 0
        if isinstance(frame, m.Held):
            self._bytes_received = frame.received
            if self._sent is not None:
                self.identity, self.held, self.is_whole = frame.identity, frame.record, frame.whole
        elif isinstance(frame, m.Probe):
            shared = (each for each in frame.marks if self._journal.mark_at(each.record) == each)
            self._send(m.Match(next(shared, None)))
        elif isinstance(frame, m.Pull) and self._sent is None:
            self._begin(frame)
        else:
            raise ProtocolError(f"a follower has sent {type(frame).__name__}")

    def tick(self) -> None:
        self.silence += 1
        if self._sent is not None:
            self._send(self._pulse())

    def pump(self, through: int) -> None:
        """Sends what the window has room for, up to a record."""
        if self.needs_snapshot is not None:
            if not self.needs_snapshot <= self._journal.snapshot_record() <= through:
                return
            self.needs_snapshot, self._pieces = None, self._journal.snapshot_pieces()
        while self._sent is not None and self._bytes_sent - self._bytes_received < _WINDOW_BYTES:
            if self._pieces is not None and (piece := next(self._pieces, None)):
                self._bytes_sent += len(piece.data)
                self._send(piece)
            elif self._sent < through:
                shipment, self._pieces = self._pulse(), None
                shipment.frames, self._sent = self._journal.read(
                    self._sent, through, _SHIPMENT_BYTES
                )
                self._bytes_sent += len(shipment.frames)
                self._send(shipment)
            else:
                return

    def _begin(self, pull: m.Pull) -> None:
        journal, after = self._journal, pull.after
        if after is None:
            after = journal.start()
            self._send(m.Base(after))
        elif journal.mark_at(after.record) != after:
            raise ProtocolError(f"a follower's record {after.record} is not the primary's")
        self._sent = after.record
        missed = journal.rotations_between(after.record + 1, journal.snapshot_record())
        if pull.after is None or pull.stateless or missed >= _ROTATIONS_FOR_SNAPSHOT:
            self.needs_snapshot = after.record
        self._send(self._pulse())
