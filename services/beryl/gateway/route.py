"""One session's requests to one shard, until they are confirmed."""

import time
from collections import deque
from typing import NamedTuple

from beryl.directory.rerouting import split
from beryl.gateway.reader import Audience, Reader
from beryl.links.link import Link
from beryl.links.peer import Peer
from beryl.model import messages as m
from beryl.model.enums import LANE_ORDERS, LANE_QUOTES, REASON_RISK_UNAVAILABLE
from beryl.model.lanes import mark_of
from beryl.model.message import altered
from beryl.model.sources import split_name
from beryl.telemetry.tracing import Span


class _Timed(NamedTuple):
    batch: m.Requests
    start: float
    span: Span | None


class Route(Reader):
    """Quotes go straight to the shard, and orders by way of risk while that is up.

    Whenever a lane's path breaks or changes, all that is unconfirmed in it is sent again, in order.
    The shard therefore never sees a gap in a lane, and can tell a resend by its number alone.
    """

    def __init__(self, audience: Audience, source: Peer) -> None:
        super().__init__(audience, source)
        self.unconfirmed = 0
        self._index = split_name(source.name)[1]
        # Both are by the move that a batch bears, and the first also by lane.
        self._queues: dict[tuple[int, int], deque[m.Requests]] = {}
        self._marks: dict[int, m.SessionMarks] = {}
        self._early: m.Delivery | None = None
        self._risk: Peer | None = None
        self._risk_link: Link | None = None
        # One batch at a time is timed, and any that is traced.
        self._timed: list[_Timed] = []
        self._backend.loads[self] = lambda: self.unconfirmed

    def close(self) -> None:
        self._backend.loads.pop(self, None)
        super().close()

    def submit(self, batch: m.Requests, span: Span | None = None) -> None:
        """The span ends when the batch is confirmed."""
        if not self._is_confirmed(batch):
            if span is not None or not self._timed:
                self._timed.append(_Timed(batch, time.perf_counter(), span))
            self._queues.setdefault((batch.move, batch.lane), deque()).append(batch)
            self.unconfirmed += _weight(batch)
            self._send(batch, "" if span is None else span.traceparent)
            if not self.is_up:
                self._leave_word(batch)

    def first_numbers(self) -> list[int]:
        """That of the oldest unconfirmed request in each lane that has one."""
        return [queue[0].requests[0].number for queue in self._queues.values() if queue]

    def take_out(self, move: m.MoveClass) -> list[m.Requests]:
        """The unconfirmed requests of a class that has moved, to be sent to where it is now."""
        router, taken = self._backend.directory.router, []
        for queue in self._queues.values():
            halves = [split(router, batch, move) for batch in queue]
            queue.clear()
            queue.extend(rest for rest, _ in halves if rest.requests)
            taken += [moved for _, moved in halves if moved.requests]
        self._timed = []
        self.unconfirmed = sum(map(_weight, self._batches()))
        return taken

    def confirm_early(self) -> None:
        """Marks pass over the requests of a class that has left, so those must be out first."""
        early = self._early
        if early is not None and early.moves <= self._backend.directory.last_move:
            self._marks, self._early = {each.move: each for each in early.marks}, None
            for queue in self._queues.values():
                while queue and self._is_confirmed(queue[0]):
                    self.unconfirmed -= _weight(queue.popleft())
            while self._timed and self._is_confirmed(self._timed[0].batch):
                _, start, span = self._timed.pop(0)
                self._backend.stage.since(start)
                if span is not None:
                    span.end()

    def go_by(self, risk: Peer | None) -> None:
        """Sets the path of orders. With None they go straight to the shard, to be refused."""
        link = None if risk is None else risk.link
        if risk is not self._risk or link is not self._risk_link:
            self._risk, self._risk_link = risk, link
            for batch in self._batches():
                if batch.lane == LANE_ORDERS:
                    self._send(batch)

    def _batches(self) -> list[m.Requests]:
        return in_order([batch for queue in self._queues.values() for batch in queue])

    def _send(self, batch: m.Requests, trace: str = "") -> None:
        peer = self.source
        if batch.lane == LANE_ORDERS and self._risk is not None:
            peer = self._risk
        elif batch.lane == LANE_ORDERS:
            batch = altered(batch, verdict=m.Verdict(refusal=REASON_RISK_UNAVAILABLE))
        peer.send_now(m.Submit(batch, self._backend.follower.sequence, self._index, "", 0, trace))

    def _relink(self) -> None:
        for batch in self._batches():
            if not self.is_up:
                self._leave_word(batch)
            elif batch.lane == LANE_QUOTES or self._risk is None:  # Risk sends its own again.
                self._send(batch)
        super()._relink()

    def _leave_word(self, batch: m.Requests) -> None:
        """A shard that is down must cancel before it trades again, not when our resend comes."""
        for request in batch.requests:
            if isinstance(request, m.Control) and isinstance(
                request.instruction, m.MassCancel | m.Purge
            ):
                waiting = m.Undelivered(self._index, batch.session, batch.lane, request.number)
                change = m.ActFor(batch.mpid, request.instruction, waiting)
                self._backend.leave_word(batch.terms.port if batch.terms else "", change)

    def _deliver(self, delivery: m.Delivery) -> None:
        if delivery.marks:
            self._early = delivery
            self.confirm_early()
        super()._deliver(delivery)

    def _is_confirmed(self, batch: m.Requests) -> bool:
        return batch.requests[-1].number <= mark_of(self._marks.get(batch.move), batch.lane)


def in_order(batches: list[m.Requests]) -> list[m.Requests]:
    return sorted(batches, key=lambda each: each.requests[0].number)


def _weight(batch: m.Requests) -> int:
    """A bulk of quotes is about as much work for a shard as sixteen orders."""
    return len(batch.requests) * (16 if batch.lane == LANE_QUOTES else 1)
