"""Delivers a machine's durable events to subscribers: history from the journal, and then live."""

import asyncio
import logging
from collections.abc import Callable
from dataclasses import dataclass
from typing import cast

from beryl.journal.frames import JournalError
from beryl.journal.store import Store
from beryl.links.link import Link
from beryl.model import messages as m
from beryl.model.enums import TOPIC_DROP, TOPIC_FEED, TOPIC_FOLLOW, TOPIC_MARKET, TOPIC_REPORTS
from beryl.model.message import Message
from beryl.model.topics import FOLLOWERS, by_reader, by_underlying, clearing
from beryl.wire import encode

_STALL_SECONDS = 10

log = logging.getLogger(__name__)


@dataclass(eq=False)
class Subscriber:
    link: Link
    asked: m.Subscribe
    through: int = 0
    # A follower lags while it has been sent an event that it has not applied.
    sent: int = 0
    applied: int = 0

    @property
    def topic(self) -> tuple[int, str]:
        """All followers read the same events, whatever their names."""
        return self.asked.topic, FOLLOWERS if self.asked.topic == TOPIC_FOLLOW else self.asked.key


class Streams:
    """Call it only when the store has nothing uncommitted."""

    def __init__(
        self,
        store: Store,
        marks: Callable[[str, str], tuple[list[m.SessionMarks], int]],
        firm_of: Callable[[str], str],
    ) -> None:
        # A shard's, once a class has moved there.
        self.junctions: Callable[[], list[m.Junction]] = list
        self._store = store
        self._marks = marks
        self._firm_of = firm_of
        self._live: dict[tuple[Link, int], Subscriber] = {}
        self._by_topic: dict[tuple[int, str], list[Subscriber]] = {}
        self._drops: set[tuple[int, str]] = set()
        self._progress = asyncio.Event()

    def subscribe(self, link: Link, asked: m.Subscribe) -> None:
        """Sends one page of history, and goes live if that reaches the end."""
        subscriber = Subscriber(link, asked)
        head = self._store.position.sequence
        events: list[m.Event] = []
        through = head
        if asked.after > head:
            fault = f"{self._store.name} has no sequence {asked.after}; is this the same exchange?"
            link.send(m.Delivery(asked.id, through=asked.after, error=fault))
            return
        junctions = [] if asked.topic == TOPIC_FOLLOW else self.junctions()
        if awaits := [e.follows for e in junctions if e.sequence == asked.after and e.follows]:
            link.send(m.Delivery(asked.id, through=asked.after, awaits=awaits))
        if asked.after < head:
            end = next((each.sequence for each in junctions if each.sequence > asked.after), head)
            try:
                page, through = self._store.history.page(asked.after, end)
            except (JournalError, OSError) as error:
                log.error("cannot serve %s: %s", asked.key, error)
                fault = f"{self._store.name} cannot read its events after sequence {asked.after}"
                link.send(m.Delivery(asked.id, through=asked.after, error=fault))
                return
            page, through = [each for each in page if each.sequence <= end], min(through, end)
            if asked.topic == TOPIC_DROP:
                events = self._of_firms(clearing(page), asked.key)
            else:
                events = by_reader(page).get(subscriber.topic[1], [])
        is_behind = through < head or any(asked.after < e.sequence == head for e in junctions)
        self._deliver([subscriber], events, through, is_behind)
        if not is_behind:
            self._add(subscriber)

    def watch(self, link: Link, asked: m.Subscribe, snapshot: Message, through: int) -> None:
        """For market data, which has no history."""
        link.send(m.Delivery(asked.id, encode(snapshot), through))
        self._add(Subscriber(link, asked))

    def is_read(self, topic: int, key: str) -> bool:
        return bool(self._by_topic.get((topic, key)))

    def broadcast(self, topic: int, key: str, message: Message, through: int) -> None:
        if subscribers := self._by_topic.get((topic, key)):
            payload = encode(message)
            for subscriber in subscribers:
                subscriber.link.send(m.Delivery(subscriber.asked.id, payload, through))

    def unsubscribe(self, link: Link, id: int) -> None:
        subscriber = self._live.pop((link, id), None)
        if subscriber is not None:
            self._by_topic[subscriber.topic].remove(subscriber)
            if not self._by_topic[subscriber.topic]:
                del self._by_topic[subscriber.topic]
                self._drops.discard(subscriber.topic)
            self._progress.set()

    def drop(self, link: Link) -> None:
        for key in [key for key in self._live if key[0] is link]:
            self.unsubscribe(*key)

    def publish(self, events: list[m.Event]) -> None:
        head = self._store.position.sequence
        readers = by_reader(events)
        followed = readers.pop(FOLLOWERS, None)
        awaited: list[Subscriber] = []
        for reader, own in readers.items():
            if subscribers := self._by_topic.get((TOPIC_REPORTS, reader)):
                self._deliver(subscribers, own, head)
                awaited += subscribers
        for subscriber in awaited:  # Members' answers wait for no other work.
            subscriber.link.flush()
        if followed and (subscribers := self._by_topic.get((TOPIC_FOLLOW, FOLLOWERS))):
            self._deliver(subscribers, followed, head)
        fills = clearing(events) if self._drops else []
        for drop in sorted(self._drops) if fills else ():
            if own := self._of_firms(fills, drop[1]):
                self._deliver(self._by_topic[drop], own, head)

    def publish_market(self, updates: list[m.MarketUpdate]) -> None:
        for underlying, own in by_underlying(updates).items():
            batch = m.MarketBatch(underlying, False, own[-1].sequence, own)
            self.broadcast(TOPIC_MARKET, underlying, m.WatchResponse([batch]), batch.through)

    def report_progress(self) -> None:
        """Moves the cursors of quiet subscribers on, so that they have little to catch up on."""
        head = self._store.position.sequence
        for subscriber in self._live.values():
            if (
                subscriber.asked.topic not in (TOPIC_MARKET, TOPIC_FEED)
                and subscriber.through < head
            ):
                self._deliver([subscriber], [], head)

    def join(self, left: m.Cursor) -> None:
        """Call it just before a class arrives from there."""
        self.report_progress()
        for each in self._live.values():
            if each.asked.topic in (TOPIC_REPORTS, TOPIC_DROP):
                each.link.send(m.Delivery(each.asked.id, through=each.through, awaits=[left]))

    def report_loss(self, mpid: str, session: str) -> None:
        for each in self._by_topic.get((TOPIC_REPORTS, mpid), ()):
            if each.asked.session == session:
                each.link.send(m.Delivery(each.asked.id, through=each.through, lost=True))

    def note_applied(self, link: Link, applied: m.Applied) -> None:
        subscriber = self._live.get((link, applied.id))
        if subscriber is not None:
            subscriber.applied = applied.sequence
            self._progress.set()

    def lagging(self, up_to: int) -> list[str]:
        return [each.asked.key for each in self._laggards(up_to)]

    async def followed(self) -> None:
        """Waits for the connected followers. One that is down catches up before it serves.

        One that has stalled is cut off, and catches up when it wakes.
        """
        head = self._store.position.sequence
        try:
            async with asyncio.timeout(_STALL_SECONDS):
                while self._laggards(head):
                    self._progress.clear()
                    await self._progress.wait()
        except TimeoutError:
            for each in self._laggards(head):
                log.warning("cutting off %s, which has stalled", each.asked.key)
                each.link.close()

    def _laggards(self, up_to: int) -> list[Subscriber]:
        followers = self._by_topic.get((TOPIC_FOLLOW, FOLLOWERS), [])
        return [each for each in followers if each.applied < min(each.sent, up_to)]

    def _add(self, subscriber: Subscriber) -> None:
        self.unsubscribe(subscriber.link, subscriber.asked.id)
        if subscriber.asked.topic == TOPIC_FOLLOW:
            # A follower's new primary displaces the old, which may be frozen.
            for old in self._by_topic.get(subscriber.topic, []):
                if (
                    old.asked.key == subscriber.asked.key
                    and old.asked.epoch < subscriber.asked.epoch
                ):
                    old.link.close()
        self._live[subscriber.link, subscriber.asked.id] = subscriber
        self._by_topic.setdefault(subscriber.topic, []).append(subscriber)
        if subscriber.asked.topic == TOPIC_DROP:
            self._drops.add(subscriber.topic)

    def _of_firms(self, fills: list[m.OrderReport], key: str) -> list[m.Event]:
        firms = key.split()
        mpids = {mpid for mpid in {each.mpid for each in fills} if self._firm_of(mpid) in firms}
        return [each for each in fills if each.mpid in mpids]

    def _deliver(
        self,
        subscribers: list[Subscriber],
        events: list[m.Event],
        through: int,
        behind: bool = False,
    ) -> None:
        is_reports = subscribers[0].asked.topic == TOPIC_REPORTS
        if subscribers[0].asked.topic != TOPIC_FOLLOW:
            batch = m.ReportBatch(self._store.name, through, cast(list[m.Report], events))
            payload = encode(m.SessionResponse(batches=[batch]))
        else:
            payload = encode(m.EventList(events))
        for subscriber in subscribers:
            asked = subscriber.asked
            marks, moves = self._marks(asked.key, asked.session) if is_reports else ([], 0)
            subscriber.link.send(m.Delivery(asked.id, payload, through, behind, marks, moves=moves))
            subscriber.through = through
            if events:
                subscriber.sent = through
