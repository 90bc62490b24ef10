"""A follower's end of one link: it finds where the two journals part, and follows from there."""

from collections.abc import Callable
from typing import Protocol

from beryl.model import messages as m
from beryl.replication.feed import ProtocolError

_MARKS_PER_PROBE = 16


class Replica(Protocol):
    """The follower's journal and state."""

    @property
    def identity(self) -> str: ...

    @property
    def head(self) -> m.Mark: ...

    @property
    def is_whole(self) -> bool: ...

    def start(self) -> m.Mark: ...

    def mark_at(self, record: int) -> m.Mark | None: ...

    def restart(self) -> None: ...

    def cut(self, record: int) -> bool: ...

    def start_over(self, start: m.Mark) -> None: ...

    def take_piece(self, piece: m.SnapshotPiece) -> None: ...

    def hold(self, data: bytes) -> None: ...


class Pursuit:
    """It cuts off only what the primary lacks, and the primary lacks nothing that it acknowledged.

    While `is_counted_on` says that a lease names this copy, it does not start over.
    """

    def __init__(
        self, replica: Replica, send: Callable[[m.Frame], None], is_counted_on: Callable[[], bool]
    ) -> None:
        # The primary's latest word of itself.
        self.pulse: m.Shipment | None = None
        # The primary's stamp when it last had nothing that this copy lacks.
        self.level_at = 0
        # It has asked for, or been sent, a state in place of its own.
        self.expects_state = False
        self._replica = replica
        self._send = send
        self._is_counted_on = is_counted_on
        self._is_pulling = self._must_start_over = False
        self._received = 0
        replica.restart()
        self._probe(replica.start().record, replica.head.record)

    def receive(self, frames: list[m.Frame]) -> None:
        for frame in frames:
            if isinstance(frame, m.Match) and not self._is_pulling:
                self._narrow(frame.mark)
            elif self._is_pulling:
                self._take(frame)
            else:
                raise ProtocolError(f"the primary has sent {type(frame).__name__} too soon")
        if self.pulse is not None:
            replica = self._replica
            head = replica.head.record
            self.level_at = self.pulse.stamp if head >= self.pulse.head else self.level_at
            self.expects_state = self.expects_state and not replica.is_whole
            self._send(m.Held(replica.identity, head, self._received, replica.is_whole))

    def tick(self) -> None:
        if self._must_start_over and not self._is_counted_on():
            self._must_start_over = False
            self._pull(None)

    def _take(self, frame: m.Frame) -> None:
        if isinstance(frame, m.Shipment):
            self._replica.hold(frame.frames)
            self._received += len(frame.frames)
            self.pulse, frame.frames = frame, b""
        elif isinstance(frame, m.SnapshotPiece):
            self._replica.take_piece(frame)
            self._received += len(frame.data)
            self.expects_state = True
        elif isinstance(frame, m.Base) and frame.start is not None and self.pulse is None:
            self._replica.start_over(frame.start)
        else:
            raise ProtocolError(f"the primary has sent {type(frame).__name__}")

    def _probe(self, low: int, high: int) -> None:
        """The two journals part at `high` or before."""
        steps = _MARKS_PER_PROBE - 1
        self._probed = sorted({low + (high - low) * each // steps for each in range(steps + 1)})
        marks = (self._replica.mark_at(record) for record in reversed(self._probed))
        self._send(m.Probe([each for each in marks if each is not None]))

    def _narrow(self, shared: m.Mark | None) -> None:
        above = [each for each in self._probed if shared is None or each > shared.record]
        if shared is not None and above and above[0] > shared.record + 1:
            self._probe(shared.record, above[0] - 1)
        elif shared is not None and (
            shared == self._replica.head or self._replica.cut(shared.record)
        ):
            self._pull(shared)
        else:
            self._must_start_over = True
            self.tick()

    def _pull(self, after: m.Mark | None) -> None:
        self._is_pulling = True
        self.expects_state = after is None or not self._replica.is_whole
        self._send(m.Pull(after, self.expects_state))
