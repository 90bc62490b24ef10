"""A shard's service: requests, timers, news of sessions and from the feed, and market data."""

import asyncio
import time

from beryl.backoffice.dossier import steps_near
from beryl.backoffice.rulings import correct, latest_corrections
from beryl.cluster.directed_host import DirectedHost
from beryl.cluster.dispatcher import Dispatcher
from beryl.cluster.host import Post
from beryl.cluster.porter import Porter
from beryl.cluster.vigil import Vigil
from beryl.engine import queries
from beryl.engine.away.news import check_venues, resident_part
from beryl.engine.feeds.runs import Runs
from beryl.engine.gauges import list_gauges
from beryl.engine.moving.residence import session_marks
from beryl.engine.shard import Shard
from beryl.links.floodgate import Floodgate
from beryl.links.link import Link
from beryl.model import messages as m
from beryl.model.dates import SECOND
from beryl.model.enums import TOPIC_FEED, TOPIC_MARKET
from beryl.model.errors import InputError, UnavailableError, required
from beryl.model.message import Message
from beryl.model.sources import COORDINATOR
from beryl.sandbox.agenda import next_due
from beryl.telemetry import counting, metrics
from beryl.telemetry.tracing import TRACER

# The loop's timers are coarse, and one that rang early would only have to be set again.
_ALARM_SLACK_SECONDS = 0.0005


class ShardHost(DirectedHost):
    def __init__(self, post: Post, epoch: int, gate: Floodgate) -> None:
        super().__init__(post, epoch, gate)
        assert isinstance(self.machine, Shard)
        self._shard = self.machine
        self._vigil = Vigil(self._shard.market, is_timed=not post.spec.manual_clock)
        self._porter = Porter(self, self._shard.market, self._welcome)
        self.streams.junctions = lambda: self._shard.market.junctions
        self._runs = Runs(self._shard.market)
        self.shift.on_end(self._runs.close_all)
        self._dispatcher: Dispatcher | None = None
        if (broker := post.surroundings.broker) is not None:
            self._dispatcher = Dispatcher(self._shard.market, broker, gate, self.shift, self.apply)
        self._alarm: asyncio.TimerHandle | None = None
        self._alarm_stamp = 0
        self._engine_stage = metrics.STAGE.labels("engine")
        self._requests = counting.Requests("shard")
        self._outcomes = counting.Outcomes(self.name)

    async def start(self) -> None:
        """It listens only when it has acted on all that it missed while it was down."""
        await self.catch_up([COORDINATOR])
        await self.catch_up(self.spec.risk_names)
        self._open_if_settled()
        await super().start()

    def take(self, submit: m.Submit) -> None:
        # The gateways send all that a deposed risk actor had again, by way of its successor.
        lease = self.roster.leases.get(submit.risk)
        is_current = lease is None or submit.epoch >= lease.epoch
        if submit.requests is not None and is_current and not self._porter.keeps(submit):
            self._do_what_is_due()
            start, span = time.perf_counter(), TRACER.begin("shard", submit.trace)
            self.apply(submit.requests)
            self._engine_stage.since(start)
            self._requests.add(submit.requests)
            if span is not None:
                span.end()
                self.trace = span.traceparent

    def relay(self, source: str, events: list[m.Event]) -> None:
        """A manual clock jumps, and what falls due on the way must come at its own time."""
        if self.spec.manual_clock:
            for event in events:
                self._do_what_is_due(event.stamp)
                super().relay(source, [event])
        super().relay(source, [] if self.spec.manual_clock else events)

    def release(self) -> None:
        if self.is_ready:
            self._porter.review()
        super().release()

    def commit(self) -> None:
        self._do_what_is_due()
        super().commit()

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
            market = queries.market_snapshot(self._shard.market, frame.key)
            self.streams.watch(link, frame, m.WatchResponse([market]), market.through)
        elif isinstance(frame, m.Subscribe) and frame.topic == TOPIC_FEED:
            self.commit()
            picture = self._runs.open(int(frame.key), self.surroundings.clock())
            self.streams.watch(link, frame, picture, picture.through)
        else:
            super().receive(link, frame)

    def publish(self, events: list[m.Event]) -> None:
        super().publish(events)
        self._outcomes.add(events)
        if self._dispatcher is not None and self.is_ready:
            for event in events:
                if isinstance(event, m.RouteOrder):
                    self._dispatcher.send(event)
        updates = self._shard.take_updates()
        self.streams.publish_market(updates)
        for feed, batch in self._runs.advance(updates).items():
            self.streams.broadcast(TOPIC_FEED, str(feed), batch, batch.through)

    def tidy(self) -> None:
        super().tidy()
        for feed in self._runs.feeds():
            if not self.streams.is_read(TOPIC_FEED, str(feed)):
                self._runs.close(feed)

    def firm_of(self, mpid: str) -> str:
        return self._shard.market.accounts[mpid].member.firm

    def session_marks(self, mpid: str, session: str) -> tuple[list[m.SessionMarks], int]:
        return session_marks(self._shard.market, mpid, session), self._shard.market.moves

    async def answer(self, question: m.Question) -> Message:
        market = self._shard.market
        if isinstance(question, m.AskHead):
            marks = session_marks(market, question.mpid, question.session)
            wait = queries.reconnect_in(market, question.mpid, question.port, self.now())
            return m.Head(self.store.position.sequence, marks, wait, self.store.start.sequence)
        if isinstance(question, m.AskFeed) and question.news is not None:
            return self._take_news(question.news, question.directory_sequence)
        if isinstance(question, m.AskGauges):
            return list_gauges(market, question.mpid, self.now())
        if isinstance(question, m.AskOrders) and question.query is not None:
            await self._until_settled(0)
            found = queries.list_orders(market, question.mpid, question.query)
            return m.OrderList(found.orders, market.moves)
        if isinstance(question, m.AskBook) and question.query is not None:
            if not queries.has_listed(market, question.query.symbol):
                raise UnavailableError(f"{question.query.symbol} is being listed or moved")
            return queries.view_book(market, question.query)
        if isinstance(question, m.AskCorrect):
            return self._correct(question)
        if isinstance(question, m.AskCorrections):
            return latest_corrections([market])
        if isinstance(question, m.AskHandover):
            return await self._porter.handover(question.move)
        if isinstance(question, m.AskSettled):
            await self._until_settled(question.moves)
            return m.Head(self.store.position.sequence)
        return await super().answer(question)

    def status(self) -> m.SourceStatus:
        status = super().status()
        queries.add_counts(self._shard.market, status)
        return status

    def alarms(self) -> list[str]:
        is_overdue = self._shard.market.overdue_routes > 0
        routing = ["the broker has not answered a route, and nothing is routed"] * is_overdue
        return routing + self._porter.alarms()

    async def _until_settled(self, moves: int) -> None:
        await self._porter.until_settled(moves)
        self.commit()

    def _correct(self, asked: m.AskCorrect) -> m.Correction:
        market, trade_id = self._shard.market, required(asked.request, "request").trade_id
        try:
            steps = list(steps_near(self.store.history, market, trade_id))
        except OSError as error:  # Its archive is away, which must not stop the shard.
            raise InputError(f"{self.name} cannot read the trade: {error}") from None
        correction = correct(market, asked, steps, self.now(), self._restate)
        self.commit()
        return correction

    def _restate(self, command: m.Restate) -> None:
        if self.screen(command) is None:
            raise InputError("this correction has crashed the engine before, and is quarantined")
        self.apply(command)

    def _welcome(self, underlying: str, waiting: list[m.Submit]) -> None:
        self.commit()
        self.streams.report_progress()
        if underlying in self._shard.market.classes:  # It may have moved on already.
            market = queries.market_snapshot(self._shard.market, underlying)
            self.streams.broadcast(
                TOPIC_MARKET, underlying, m.WatchResponse([market]), market.through
            )
        if self._dispatcher is not None:
            self._dispatcher.resume()
        for submit in waiting:
            self.take(submit)

    def _take_news(self, news: m.Command, directory_sequence: int) -> m.FeedAck:
        if not self.is_ready or self.followers[COORDINATOR].sequence < directory_sequence:
            raise UnavailableError(f"{self.name} is catching up")
        own = resident_part(self._shard.market, news)
        if isinstance(own, m.AwayQuotes):
            check_venues(self._shard.market, own)
        if own is not None and self.screen(own) is None:
            raise InputError("this news has crashed the engine before, and is quarantined")
        if own is not None:
            self.apply(own)
            self.commit()
        if own is not news:
            raise UnavailableError("a class is moving; send the news again")
        return m.FeedAck()

    def _do_what_is_due(self, until: int = 0) -> None:
        """Each timer is a command of its own, so that one which crashes can be quarantined."""
        market = self._shard.market
        while self.is_ready and (due := next_due(market, self._dispatcher is None)):
            if due.stamp > max(self.now(), until):
                self._set_alarm(due.stamp)
                return
            if self.screen(due.command) is not None:
                self.apply(due.command, due.stamp)
            elif isinstance(due.command, m.Timer):
                market.timers.forget_through(due.command)
            else:
                return

    def _set_alarm(self, stamp: int) -> None:
        if stamp != self._alarm_stamp and not self.spec.manual_clock:
            if self._alarm is not None:
                self._alarm.cancel()
            seconds = (stamp - self.now()) / SECOND + _ALARM_SLACK_SECONDS
            self._alarm = self._loop.call_later(seconds, self.shift.guard(self._ring))
            self._alarm_stamp = stamp

    def _ring(self) -> None:
        self._alarm_stamp = 0
        self.commit()

    def _open_if_settled(self) -> None:
        """Nothing may trade with the interest of a session that ended while the shard was down."""
        if not self.is_ready and not self._vigil.unaccounted:
            self.commit()
            self.is_ready = True
            if self._dispatcher is not None:
                self._dispatcher.resume()
            self._do_what_is_due()
            self.release()
