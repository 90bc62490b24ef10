"""One session's traffic with one source: its reports, and requests until they are confirmed."""

from collections import deque
from collections.abc import Callable

from beryl.gateway.backend import Backend
from beryl.gateway.outlet import Outlet
from beryl.links.link import Link
from beryl.links.peer import Peer, Subscription
from beryl.model import messages as m
from beryl.model.enums import LANE_ORDERS, LANE_QUOTES, REASON_RISK_UNAVAILABLE, TOPIC_REPORTS
from beryl.model.errors import InputError, UnavailableError
from beryl.model.lanes import mark_of
from beryl.model.sources import split_name


class Reader:
    """A member's reports from one source, or what clears for some firms."""

    def __init__(
        self,
        backend: Backend,
        source: Peer,
        outlet: Outlet,
        on_progress: Callable[[], None],
        topic: int = TOPIC_REPORTS,
    ) -> None:
        self.source = source
        self._backend = backend
        self._outlet = outlet
        self._on_progress = on_progress
        self._subscription = Subscription(topic, "", self._deliver)

    @property
    def is_live(self) -> bool:
        return self._subscription.live

    @property
    def is_up(self) -> bool:
        return self.source.link is not None

    def open(self, key: str, session: str, after: int) -> None:
        subscription = self._subscription
        subscription.key, subscription.session, subscription.after = key, session, after
        self.source.subscribe(subscription)
        self.source.watchers.add(self._relink)

    def close(self) -> None:
        self.source.unsubscribe(self._subscription)
        self.source.watchers.discard(self._relink)

    def _relink(self) -> None:
        self._on_progress()

    def _deliver(self, delivery: m.Delivery) -> None:
        if delivery.error:
            self._outlet.end(InputError(delivery.error))
        elif delivery.lost:
            self._outlet.end(UnavailableError("the session was silent for too long, and is closed"))
        self._outlet.put(delivery.payload)
        if delivery.behind:
            self._outlet.when_empty(lambda: self.source.resume(self._subscription))
        elif not delivery.error:
            self._backend.heads[self.source.name] = delivery.through
        self._on_progress()


class Route(Reader):
    """Quotes go straight to the shard, and orders by way of risk while that is up.

    Whenever a lane's path breaks or changes, all that is unconfirmed in it is sent again, in order.
    The shard therefore never sees a gap in a lane, and can tell a resend by its number alone.
    """

    def __init__(
        self, backend: Backend, source: Peer, outlet: Outlet, on_progress: Callable[[], None]
    ) -> None:
        super().__init__(backend, source, outlet, on_progress)
        self.unconfirmed = 0
        self._index = split_name(source.name)[1]
        self._lanes: dict[int, deque[m.Requests]] = {LANE_ORDERS: deque(), LANE_QUOTES: deque()}
        self._marks = m.SessionMarks()
        self._risk: Peer | None = None
        self._risk_link: Link | None = None

    def submit(self, batch: m.Requests) -> None:
        if not self._is_confirmed(batch):
            self._lanes[batch.lane].append(batch)
            self.unconfirmed += _weight(batch)
            self._send(batch)
            if not self.is_up:
                self._leave_word(batch)

    def first_numbers(self) -> list[int]:
        """That of the oldest unconfirmed request in each lane that has one."""
        return [lane[0].requests[0].number for lane in self._lanes.values() if lane]

    def go_by(self, risk: Peer | None) -> None:
        """Sets the path of orders. With None they go straight to the shard, to be refused."""
        link = None if risk is None else risk.link
        if risk is not self._risk or link is not self._risk_link:
            self._risk, self._risk_link = risk, link
            for batch in self._lanes[LANE_ORDERS]:
                self._send(batch)

    def _send(self, batch: m.Requests) -> None:
        peer = self.source
        if batch.lane == LANE_ORDERS and self._risk is not None:
            peer = self._risk
        elif batch.lane == LANE_ORDERS:
            batch = m.Requests(batch.mpid, batch.session, batch.lane, batch.requests, batch.terms)
            batch.verdict = m.Verdict(refusal=REASON_RISK_UNAVAILABLE)
        peer.send(m.Submit(batch, self._backend.follower.sequence, self._index))

    def _relink(self) -> None:
        batches = (batch for lane in self._lanes.values() for batch in lane)
        for batch in sorted(batches, key=lambda each: each.requests[0].number):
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
        if delivery.marks is not None:
            self._marks = delivery.marks
            for lane in self._lanes.values():
                while lane and self._is_confirmed(lane[0]):
                    self.unconfirmed -= _weight(lane.popleft())
        super()._deliver(delivery)

    def _is_confirmed(self, batch: m.Requests) -> bool:
        return batch.requests[-1].number <= mark_of(self._marks, batch.lane)


def _weight(batch: m.Requests) -> int:
    """A bulk of quotes is about as much work for a shard as sixteen orders."""
    return len(batch.requests) * (16 if batch.lane == LANE_QUOTES else 1)
