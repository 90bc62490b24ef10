"""The audit trail: every request and event of an order, a member or a period."""

import functools
import heapq
import json
import re
from collections.abc import Callable, Iterator
from typing import Any

from beryl.backoffice.explaining import allocation
from beryl.backoffice.records import Records
from beryl.backoffice.tables import Query, Row, Table, money, time_of
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.errors import InputError
from beryl.model.message import Message
from beryl.model.sources import COORDINATOR

_OWN_COLUMNS = (
    *("mpid", "session", "id", "order_id", "symbol", "side", "price", "size", "filled", "leaves"),
    *("last_size", "last_price", "trade_id", "reason"),
)
_WORDS = {
    **dict.fromkeys(["side", "sides", "aggressor", "allocated", "directed"], e.SIDE_WORDS),
    **dict.fromkeys(["reason", "reasons"], e.REASON_WORDS),
    "origin": e.ORIGIN_WORDS,
    "time_in_force": e.TIME_IN_FORCE_WORDS,
    "tier": e.TIER_WORDS,
    "condition": e.CONDITION_WORDS,
    "interest": e.INTEREST_KIND_WORDS,
    "ground": e.GROUND_WORDS,
    "ruling": e.RULING_WORDS,
}
_KINDS: dict[type, dict[int, str]] = {m.Notice: e.NOTICE_KIND_WORDS, m.Cross: e.CROSS_KIND_WORDS}
_PRICE = re.compile(r"(\w+_)?(prices?|bids?|offers?)|value")
_HIDDEN = "sequence", "stamp", "token_hash"
_PARTIES = ("buyer", "buy_order_id"), ("seller", "sell_order_id")

# A stamp, a source, and what happened there.
Happening = tuple[int, str, Message, dict[str, Any]]


def audit(records: Records, query: Query) -> Table:
    if query.fill:
        return allocation(records, query)
    streams = [_Sieve(records, query).happenings()]
    if not (query.member or query.order):
        within = (each for is_within, each in records.directives_in(query.period) if is_within)
        streams.insert(0, ((e.stamp, COORDINATOR, e, {}) for e in within))
    merged = heapq.merge(*streams, key=lambda each: each[0])
    wanted = (e for e in merged if query.since <= e[0] and (not query.until or e[0] < query.until))
    columns = "time", "stamp", "source", "sequence", "event", *_OWN_COLUMNS, "detail"
    return Table(columns, (_row(*each, query.member) for each in wanted))


class _Sieve:
    """An order is named by any id that it has had, or by the exchange's."""

    def __init__(self, records: Records, query: Query) -> None:
        self._records, self._query = records, query
        self._orders: set[int] = set()
        self._ids: set[tuple[str, str]] = set()
        self._trades: set[int] = set()
        if query.order:
            self._find_order()

    def happenings(self) -> Iterator[Happening]:
        for source, step, _ in self._records.merged(self._query.period):
            command = step.command
            for event in step.events:
                if isinstance(event, m.OrderReport) and event.order_id in self._orders:
                    self._ids.add((event.mpid, event.id))
            if isinstance(command, m.Requests) and self._query.wants(command.mpid):
                sender = {"mpid": command.mpid, "session": command.session}
                for request in command.requests:
                    if self._names_order(command.mpid, request):
                        yield step.stamp, source, request, sender
            elif isinstance(command, m.Presence) and self._is_theirs(command.mpid):
                yield step.stamp, source, command, {}
            yield from ((step.stamp, source, e, {}) for e in step.events if self._wants(e))

    def _find_order(self) -> None:
        name = self._query.order
        for _, step, _ in self._records.merged(self._query.period):
            for each in step.events:
                if not (isinstance(each, m.OrderReport) and self._query.wants(each.mpid)):
                    continue
                if name in (each.id, str(each.order_id)):
                    self._orders.add(each.order_id)
                    self._ids.add((each.mpid, each.id))
        self._orders.discard(0)
        if not self._ids:
            raise InputError(f'the journals have no order "{name[:60]}" for this report')

    def _is_theirs(self, mpid: str) -> bool:
        return self._query.wants(mpid) and not self._query.order

    def _names_order(self, mpid: str, message: Message) -> bool:
        ids = (getattr(message, name, None) for name in ("id", "new_id", "previous_id"))
        return not self._query.order or any((mpid, each) in self._ids for each in ids)

    def _wants(self, event: m.Event) -> bool:
        query = self._query
        if isinstance(event, m.Trade):
            sides = (event.buyer, event.buy_order_id), (event.seller, event.sell_order_id)
            if not any(self._is_theirs(mpid) or id in self._orders for mpid, id in sides):
                return False
            if query.member or query.order:
                self._trades.update((event.trade_id, event.parent_id))
            return True
        if isinstance(event, m.Report):
            return query.wants(event.mpid) and self._names_order(event.mpid, event)
        if isinstance(event, m.Correction) and (query.member or query.order):
            return event.trade_id in self._trades and not event.side
        if isinstance(event, m.RouteOrder) and event.order_id in self._orders:
            return True
        return not (query.member or query.order or isinstance(event, m.Usage | m.Handover))


def _row(stamp: int, source: str, message: Message, more: dict[str, Any], reader: str) -> Row:
    """A member that is the `reader` is not told who else took part."""
    facts, name = more | _plain(message), _name(type(message).__name__)
    if isinstance(message, m.OrderReport):
        name = e.REPORT_KIND_WORDS[facts.pop("kind")]
    elif isinstance(message, m.Request):
        name = f"request-{name}"
    if reader and isinstance(message, m.Trade | m.Correction):
        others = [key for keys in _PARTIES if facts.get(keys[0]) != reader for key in keys]
        facts = {
            k: v
            for k, v in facts.items()
            if k not in (*others, "author", "directed_to", "directed")
        }
    own = [facts.pop(each, "") for each in _OWN_COLUMNS]
    sequence = message.sequence if isinstance(message, m.Event) else ""
    return time_of(stamp), stamp, source, sequence, name, *own, json.dumps(facts) if facts else ""


@functools.cache
def _name(kind: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", "-", kind).lower()


def _plain(message: Message) -> dict[str, Any]:
    """The fields that are set, with words for numbers and dollars for prices."""
    kind: type = type(message)
    return {
        name: _shown(kind, name, value)
        for name, value in message.fields().items()
        if value and name not in _HIDDEN
    }


def _shown(kind: type, name: str, value: Any) -> Any:
    if type(value) is int:
        return value if (spell := _speller(kind, name)) is None else spell(value)
    if isinstance(value, list):
        return [_shown(kind, name, each) for each in value]
    if isinstance(value, m.Change | m.Instruction):
        return {_name(type(value).__name__): _plain(value)}
    return _plain(value) if isinstance(value, Message) else value


@functools.cache
def _speller(kind: type, name: str) -> Callable[[int], str] | None:
    if words := _KINDS.get(kind) if name == "kind" else _WORDS.get(name):
        return lambda number: words.get(number, "")
    return money if _PRICE.fullmatch(name) and kind is not m.Setting else None
