"""A shard's service: requests, news of sessions, and market data."""

from beryl.cluster.directed_host import DirectedHost
from beryl.cluster.host import Post
from beryl.cluster.vigil import Vigil
from beryl.engine import queries
from beryl.engine.gauges import list_gauges
from beryl.engine.shard import Shard
from beryl.links.floodgate import Floodgate
from beryl.links.link import Link
from beryl.model import messages as m
from beryl.model.enums import TOPIC_MARKET
from beryl.model.errors import InputError
from beryl.model.message import Message
from beryl.model.sources import COORDINATOR


class ShardHost(DirectedHost):
    def __init__(self, post: Post, epoch: int, gate: Floodgate) -> None:
        super().__init__(post, epoch, gate)
        assert isinstance(self.machine, Shard)
        self._shard = self.machine
        self._vigil = Vigil(self._shard.market, is_timed=not post.spec.manual_clock)

    async def start(self) -> None:
        """It listens only when it has acted on all that it missed while it was down."""
        await self.catch_up([COORDINATOR])
        await self.catch_up(self.spec.risk_names)
        self._open_if_settled()
        await super().start()

    def take(self, submit: m.Submit) -> None:
        # The gateways send all that a deposed risk actor had again, by way of its successor.
        lease = self.roster.leases.get(submit.risk)
        if submit.requests is not None and (lease is None or submit.epoch >= lease.epoch):
            self.apply(submit.requests)

    def screen(self, command: m.Command) -> m.Command | None:
        if not isinstance(command, m.Requests):
            return super().screen(command)
        sender, numbers = (command.mpid, command.session), {r.number for r in command.requests}
        blamed: set[int] = set()
        for crash in self.store.quarantined:
            if isinstance(old := crash.command, m.Requests) and (old.mpid, old.session) == sender:
                if numbers & set(old.quarantined) & set(crash.requests):
                    return None  # Even the rejection fails.
                blamed.update(crash.requests)
        command.quarantined = sorted(blamed & numbers)
        return command

    def culprits(self, command: m.Command) -> list[int]:
        if not isinstance(command, m.Requests):
            return []
        in_hand = self._shard.request_in_hand
        return [in_hand] if in_hand else [each.number for each in command.requests]

    def tick(self) -> None:
        lost = self._vigil.tick()
        for news in lost:
            self.apply(news)
        self._open_if_settled()
        self.commit()
        for news in lost:
            self.streams.report_loss(news.mpid, news.session)

    def receive(self, link: Link, frame: m.Frame) -> None:
        if isinstance(frame, m.Heard):
            for news in self._vigil.hear(frame.sessions):
                self.apply(news)
            self._open_if_settled()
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

    async def answer(self, question: m.Question) -> Message:
        market = self._shard.market
        if isinstance(question, m.AskHead):
            marks = self.session_marks(question.mpid, question.session)
            wait = queries.reconnect_in(market, question.mpid, question.port, self.now())
            return m.Head(self.store.position.sequence, marks, wait)
        if isinstance(question, m.AskGauges):
            return list_gauges(market, question.mpid, self.now())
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

    def _open_if_settled(self) -> None:
        """Nothing may trade with the interest of a session that ended while the shard was down."""
        if not self.is_ready and not self._vigil.unaccounted:
            self.is_ready = True
            self.release()
