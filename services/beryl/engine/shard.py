"""A shard as a state machine: it hands each command to the rule that deals with it."""

from typing import final

from mypy_extensions import i64

from beryl.engine.account import active_session
from beryl.engine.admission import Admission
from beryl.engine.auctions.conduct import conclude
from beryl.engine.auctions.pairing import new_cross
from beryl.engine.away.news import take_away_quotes
from beryl.engine.away.route_results import take_result, time_out
from beryl.engine.complex.lifecycle import fire
from beryl.engine.complex.listing import wake_all
from beryl.engine.complex.pairing import new_complex_cross
from beryl.engine.controls import control, sweep_class
from beryl.engine.corrections import restate
from beryl.engine.directives import carry_out, concerns, receive_class
from beryl.engine.halting import reopen
from beryl.engine.market import Market
from beryl.engine.mass_cancel import follow_engagement
from beryl.engine.moving.residence import unmoved_part
from beryl.engine.opening.process import end_timer
from beryl.engine.orders import cancel_request, new_equote, new_order, replace_order
from beryl.engine.presence import note_presence, watch
from beryl.engine.quotes import enter_quotes
from beryl.engine.settling import settle
from beryl.engine.snapshot import load, save
from beryl.model.enums import LANE_QUOTES, REASON_QUARANTINED
from beryl.model.lanes import mark_of
from beryl.model.messages import (
    AwayQuotes,
    CancelOrder,
    Command,
    Control,
    ControlResult,
    Cross,
    Cursor,
    Directive,
    Engagement,
    EQuote,
    Event,
    Handover,
    MarketUpdate,
    NewOrder,
    Presence,
    Quotes,
    Relayed,
    ReplaceOrder,
    Report,
    Request,
    Requests,
    Restate,
    RouteResult,
    RouteTimeout,
    ShardSnapshot,
    Timer,
    UnderlyingQuote,
    Usage,
    Verdict,
)
from beryl.model.rejections import rejection_of


@final
class Shard:
    """Requests must have passed routing, so that their member and symbols are known here."""

    def __init__(self, index: int, saved: ShardSnapshot | None = None) -> None:
        self.market = Market(index)
        # The last event of each other source that this shard has acted on.
        self.following: dict[str, int] = {}
        if saved is not None:
            load(self.market, saved)
            self.following = {cursor.source: cursor.sequence for cursor in saved.following}

    @property
    def sequence(self) -> int:
        return self.market.out.sequence

    @property
    def stamp(self) -> int:
        return self.market.out.stamp

    @property
    def request_in_hand(self) -> int:
        """After `apply` has failed: the number of the request on which it did, or else zero."""
        return 0 if self.market.out.asker is None else self.market.out.request

    def apply(self, stamp: int, command: Command) -> list[Event]:
        out = self.market.out
        out.stamp = stamp
        events: list[Event] = []
        out.events = events
        if isinstance(command, Requests):
            self._serve(command)
        elif isinstance(command, Relayed):
            self._follow(command)
        elif isinstance(command, Presence):
            note_presence(self.market, command)
        elif isinstance(command, AwayQuotes):
            take_away_quotes(self.market, command)
        elif isinstance(command, UnderlyingQuote):
            listed = self.market.classes[command.underlying]
            listed.underlying_quote = command
            wake_all(self.market, listed.stock_watchers)
        elif isinstance(command, Timer):
            self._fire(command)
        elif isinstance(command, RouteResult):
            take_result(self.market, command)
        elif isinstance(command, RouteTimeout):
            time_out(self.market, command)
        elif isinstance(command, Restate):
            restate(self.market, command.corrections, command.fills)
        settle(self.market)
        out.record_usage()
        return events

    def take_updates(self) -> list[MarketUpdate]:
        """The market data since the last call. It is published but not journaled."""
        updates = self.market.out.updates
        self.market.out.updates = []
        return updates

    def wants(self, event: Event) -> bool:
        """Whether another machine's event should be relayed to this one."""
        if isinstance(event, Directive):
            return concerns(self.market, event.change)
        return isinstance(event, Engagement)

    def snapshot(self) -> ShardSnapshot:
        saved = save(self.market)
        saved.following = [Cursor(source, at) for source, at in sorted(self.following.items())]
        return saved

    def _fire(self, timer: Timer) -> None:
        market = self.market
        market.timers.forget_through(timer)
        listed, book = market.classes.get(timer.underlying), market.book_by_id(timer.series)
        if listed is None:  # It has moved away.
            return
        if book is None:
            if timer.series == 0 and listed.reopens == timer.due:
                reopen(market, listed)
        elif book.strategy is not None:
            fire(market, book.strategy, timer.due)
        elif book.auction is not None and book.auction.notice.ends == timer.due:
            conclude(market, book.auction, None)
        elif book.opening is not None and book.opening.ends == timer.due:
            end_timer(market, book, book.opening)

    def _follow(self, relayed: Relayed) -> None:
        event = relayed.event
        self.following[relayed.source] = relayed.through if event is None else event.sequence
        if isinstance(event, Directive):
            carry_out(self.market, event)
        elif isinstance(event, Handover):
            receive_class(self.market, event)
        elif isinstance(event, Engagement):
            self.market.latches.learn(event)
            self.market.read_policy()
            follow_engagement(self.market, event)

    def _serve(self, batch: Requests) -> None:
        market, out = self.market, self.market.out
        account, listed = market.accounts[batch.mpid], market.arrived.get(batch.move)
        watch(account, batch.session, batch.terms)
        is_quotes = batch.lane == LANE_QUOTES
        usage = Usage() if is_quotes else out.usage(account)
        admission = Admission(account, batch.verdict or Verdict(), usage)
        if listed is None and batch.move != 0:
            return
        sessions = account.sessions if listed is None else listed.marks.setdefault(batch.mpid, {})
        marks = active_session(sessions, batch.session)
        done: i64 = mark_of(marks, batch.lane)
        was_done = done
        is_sifted = market.moves != 0 and listed is None
        has_quarantined = len(batch.quarantined) > 0
        out.asker, out.session = account, marks.session  # Its orders share this copy of the name.
        for request in batch.requests:
            if request.number > done:  # Otherwise it is a resend of one that has had its effect.
                done = request.number
                out.request = done
                own = unmoved_part(market, request) if is_sifted else request
                if own is None:
                    continue
                if has_quarantined and request.number in batch.quarantined:
                    out.tell(account, _quarantined(own))
                else:
                    self._dispatch(batch, admission, own)
                settle(market)
        out.asker = None
        if is_quotes:
            marks.quotes = done
        else:
            marks.orders = done
        # An instruction for every class may have overtaken these while they waited for theirs.
        if listed is not None and account.sweeps and done > was_done:
            sweep_class(market, listed, account, marks, batch.lane)

    def _dispatch(self, batch: Requests, admission: Admission, request: Request) -> None:
        market, account = self.market, admission.account
        if isinstance(request, NewOrder):
            new_order(market, admission, request)
        elif isinstance(request, Quotes):
            enter_quotes(market, account, request)
        elif isinstance(request, CancelOrder):
            cancel_request(market, account, request)
        elif isinstance(request, ReplaceOrder):
            replace_order(market, admission, request)
        elif isinstance(request, EQuote):
            new_equote(market, account, request)
        elif isinstance(request, Cross) and request.symbol in market.books:
            new_cross(market, admission, request)
        elif isinstance(request, Cross):
            new_complex_cross(market, admission, request)
        elif isinstance(request, Control):
            port = "" if batch.terms is None else batch.terms.port
            control(market, account, request, batch.lane, port)


def _quarantined(request: Request) -> Report:
    report = rejection_of(request, REASON_QUARANTINED, "the exchange has failed on this request")
    if isinstance(request, Control) and isinstance(report, ControlResult):
        report.parts = request.parts
    return report
