"""Reads a client's reports from each source, in order even where a class has changed shards."""

from collections import deque
from collections.abc import Callable

from beryl.gateway.backend import Backend
from beryl.gateway.outlet import Outlet
from beryl.links.peer import Peer, Subscription
from beryl.model import messages as m
from beryl.model.enums import TOPIC_REPORTS
from beryl.model.errors import InputError, UnavailableError

# Beyond this many deliveries, order gives way to the bound on memory.
_MOST_HELD = 10_000


class Audience:
    """One client's readers, by source, and where what they read goes."""

    def __init__(self, backend: Backend, outlet: Outlet, on_progress: Callable[[], None]) -> None:
        self.backend = backend
        self.outlet = outlet
        self.on_progress = on_progress
        self.readers: dict[str, Reader] = {}
        self.waiting: dict[Reader, None] = {}

    def has_had(self, cursor: m.Cursor) -> bool:
        """A shard that is down holds up no other."""
        reader = self.readers.get(cursor.source)
        return reader is None or not reader.is_up or reader.through >= cursor.sequence

    def advance(self) -> None:
        while self.waiting and any(each.release() for each in list(self.waiting)):
            pass
        self.on_progress()


class Reader:
    """A member's reports from one source, or what clears for some firms."""

    def __init__(self, audience: Audience, source: Peer, topic: int = TOPIC_REPORTS) -> None:
        self.source = source
        self.through = 0
        self._audience = audience
        self._backend = audience.backend
        self._held: deque[m.Delivery] = deque()
        self._subscription = Subscription(topic, "", self._receive)
        audience.readers[source.name] = self

    @property
    def is_live(self) -> bool:
        return self._subscription.live and not self._held

    @property
    def is_up(self) -> bool:
        return self.source.link is not None

    def open(self, key: str, session: str, after: int) -> None:
        subscription, self.through = self._subscription, after
        subscription.key, subscription.session, subscription.after = key, session, after
        self.source.subscribe(subscription)
        self.source.watchers.add(self._relink)

    def close(self) -> None:
        self.source.unsubscribe(self._subscription)
        self.source.watchers.discard(self._relink)

    def release(self) -> bool:
        """Passes on what need wait no longer, and returns whether there was any."""
        held, count = self._held, len(self._held)
        while held and (len(held) > _MOST_HELD or all(map(self._audience.has_had, held[0].awaits))):
            if not (delivery := held.popleft()).awaits:
                self._deliver(delivery)
        if not held:
            del self._audience.waiting[self]
        return len(held) < count

    def _relink(self) -> None:
        self._audience.advance()

    def _receive(self, delivery: m.Delivery) -> None:
        if delivery.awaits or self._held:
            self._held.append(delivery)
            self._audience.waiting[self] = None
        else:
            self._deliver(delivery)
        self._audience.advance()

    def _deliver(self, delivery: m.Delivery) -> None:
        outlet, self.through = self._audience.outlet, delivery.through
        if delivery.error:
            outlet.end(InputError(delivery.error))
        elif delivery.lost:
            outlet.end(UnavailableError("the session was silent for too long, and is closed"))
        outlet.put(delivery.payload)
        if delivery.behind:
            outlet.when_empty(lambda: self.source.resume(self._subscription))
        elif not delivery.error:
            self._backend.heads[self.source.name] = delivery.through
