"""One session's traffic with one shard: requests until they are confirmed, and its reports."""

from collections import deque
from collections.abc import Callable

from beryl.gateway.backend import Backend
from beryl.gateway.outlet import Outlet
from beryl.links.peer import Peer, Subscription
from beryl.model import messages as m
from beryl.model.enums import LANE_ORDERS, LANE_QUOTES, TOPIC_REPORTS


class Route:
    """After any break it sends all that is unconfirmed again, in order.

    The shard therefore never sees a gap in a lane, and can tell a resend by its number alone.
    """

    def __init__(
        self, backend: Backend, shard: Peer, outlet: Outlet, on_progress: Callable[[], None]
    ) -> None:
        self.shard = shard
        self.unconfirmed = 0
        self._backend = backend
        self._outlet = outlet
        self._on_progress = on_progress
        self._lanes: dict[int, deque[m.Requests]] = {LANE_ORDERS: deque(), LANE_QUOTES: deque()}
        self._marks = m.SessionMarks()
        self._subscription = Subscription(TOPIC_REPORTS, "", self._deliver)

    @property
    def is_live(self) -> bool:
        return self._subscription.live

    def open(self, mpid: str, session: str, after: int) -> None:
        subscription = self._subscription
        subscription.key, subscription.session, subscription.after = mpid, session, after
        self.shard.subscribe(subscription)
        self.shard.watchers.add(self._resend)

    def close(self) -> None:
        self.shard.unsubscribe(self._subscription)
        self.shard.watchers.discard(self._resend)

    def submit(self, batch: m.Requests) -> None:
        if not self._is_confirmed(batch):
            self._lanes[batch.lane].append(batch)
            self.unconfirmed += len(batch.requests)
            self._send(batch)

    def _send(self, batch: m.Requests) -> None:
        self.shard.send(m.Submit(batch, self._backend.follower.sequence))

    def _resend(self) -> None:
        batches = (batch for lane in self._lanes.values() for batch in lane)
        for batch in sorted(batches, key=lambda each: each.requests[0].number):
            self._send(batch)

    def _deliver(self, delivery: m.Delivery) -> None:
        self._outlet.put(delivery.payload)
        if delivery.behind:
            self._outlet.when_empty(lambda: self.shard.resume(self._subscription))
        else:
            self._backend.heads[self.shard.name] = delivery.through
        if delivery.marks is not None:
            self._marks = delivery.marks
            for lane in self._lanes.values():
                while lane and self._is_confirmed(lane[0]):
                    self.unconfirmed -= len(lane.popleft().requests)
        self._on_progress()

    def _is_confirmed(self, batch: m.Requests) -> bool:
        mark = self._marks.quotes if batch.lane == LANE_QUOTES else self._marks.orders
        return batch.requests[-1].number <= mark
