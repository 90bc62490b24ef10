"""A shard's service: requests from gateways, directives from the coordinator, and market data."""

from collections import deque

from beryl.cluster.host import Host
from beryl.cluster.spec import ClusterSpec
from beryl.engine import queries
from beryl.engine.shard import Shard
from beryl.links.link import Link
from beryl.links.peer import Network
from beryl.model import messages as m
from beryl.model.enums import TOPIC_MARKET
from beryl.model.errors import InputError
from beryl.model.message import Message
from beryl.model.sources import COORDINATOR


class ShardHost(Host):
    def __init__(self, spec: ClusterSpec, network: Network, name: str) -> None:
        super().__init__(spec, network, name)
        assert isinstance(self.store.machine, Shard)
        self._shard = self.store.machine
        # Requests that rely on a directive that has yet to arrive, and all that came after them.
        self._held: deque[m.Submit] = deque()
        self.follow(COORDINATOR, self._shard.following.get(COORDINATOR, 0), self._relay)

    def receive(self, link: Link, frame: m.Frame) -> None:
        if isinstance(frame, m.Submit):
            self._held.append(frame)
            self._release()
        elif isinstance(frame, m.Subscribe) and frame.topic == TOPIC_MARKET:
            self.commit()
            self.streams.watch(link, frame, queries.market_snapshot(self._shard.market, frame.key))
        else:
            super().receive(link, frame)

    def publish(self, events: list[m.Event]) -> None:
        super().publish(events)
        self.streams.publish_market(self._shard.take_updates())

    def session_marks(self, mpid: str, session: str) -> m.SessionMarks | None:
        marks = queries.session_marks(self._shard.market, mpid, session)
        # A copy, because a frame may be encoded after later requests have moved the marks.
        return marks and m.SessionMarks("", marks.orders, marks.quotes)

    async def answer(self, question: m.Question | None) -> Message:
        market = self._shard.market
        if isinstance(question, m.AskOrders) and question.query is not None:
            return queries.list_orders(market, question.mpid, question.query)
        if isinstance(question, m.AskBook) and question.query is not None:
            if question.query.symbol not in market.books:
                raise InputError(f"{question.query.symbol} is still being listed")
            return queries.view_book(market, question.query)
        return await super().answer(question)

    def status(self) -> m.SourceStatus:
        status = super().status()
        queries.add_counts(self._shard.market, status)
        return status

    def _relay(self, source: str, events: list[m.Event]) -> None:
        for event in events:
            if self._shard.wants(event):
                self.apply(m.Relayed(source, event), event.stamp)
        self._release()
        self.commit()

    def _release(self) -> None:
        known = self.followers[COORDINATOR].sequence
        while self._held and self._held[0].directory_sequence <= known:
            requests = self._held.popleft().requests
            if requests is not None:
                self.apply(requests)
