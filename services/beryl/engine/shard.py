"""A shard as a state machine: it hands each command to the rule that deals with it."""

from typing import final

from mypy_extensions import i64

from beryl.engine.account import Account
from beryl.engine.directives import carry_out, concerns
from beryl.engine.market import Market
from beryl.engine.orders import cancel_request, new_equote, new_order, replace_order
from beryl.engine.quotes import enter_quotes
from beryl.engine.snapshot import load, save
from beryl.model.enums import LANE_QUOTES
from beryl.model.messages import (
    CancelOrder,
    Command,
    Cursor,
    Directive,
    EQuote,
    Event,
    MarketUpdate,
    NewOrder,
    Quotes,
    Relayed,
    ReplaceOrder,
    Request,
    Requests,
    ShardSnapshot,
)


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

    def apply(self, stamp: int, command: Command) -> list[Event]:
        out = self.market.out
        out.stamp = stamp
        events: list[Event] = []
        out.events = events
        if isinstance(command, Requests):
            self._serve(command)
        elif isinstance(command, Relayed) and command.event is not None:
            self._follow(command.source, command.event)
        return events

    def take_updates(self) -> list[MarketUpdate]:
        """The market data since the last call. It is published but not journaled."""
        updates = self.market.out.updates
        self.market.out.updates = []
        return updates

    def wants(self, event: Event) -> bool:
        """Whether another machine's event should be relayed to this one."""
        return isinstance(event, Directive) and concerns(self.market, event.change)

    def snapshot(self) -> ShardSnapshot:
        saved = save(self.market)
        saved.following = [Cursor(source, at) for source, at in sorted(self.following.items())]
        return saved

    def _follow(self, source: str, event: Event) -> None:
        self.following[source] = event.sequence
        if isinstance(event, Directive):
            carry_out(self.market, event.change)
        self.market.out.publish_tops()

    def _serve(self, batch: Requests) -> None:
        out = self.market.out
        account = self.market.accounts[batch.mpid]
        marks = account.active_session(batch.session)
        done: i64 = marks.quotes if batch.lane == LANE_QUOTES else marks.orders
        out.asker, out.session = account, batch.session
        for request in batch.requests:
            if request.number > done:  # Otherwise it is a resend of one that has had its effect.
                done = request.number
                out.request = done
                self._dispatch(account, request)
                out.publish_tops()
        out.asker = None
        if batch.lane == LANE_QUOTES:
            marks.quotes = done
        else:
            marks.orders = done

    def _dispatch(self, account: Account, request: Request) -> None:
        if isinstance(request, NewOrder):
            new_order(self.market, account, request)
        elif isinstance(request, Quotes):
            enter_quotes(self.market, account, request)
        elif isinstance(request, CancelOrder):
            cancel_request(self.market, account, request)
        elif isinstance(request, ReplaceOrder):
            replace_order(self.market, account, request)
        elif isinstance(request, EQuote):
            new_equote(self.market, account, request)
