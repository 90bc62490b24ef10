"""Sorts a session's requests by shard and lane, and turns away those that have nowhere to go."""

from typing import Final, final

from mypy_extensions import i64

from beryl.directory.instructions import ALL_KINDS, complete, parts_of
from beryl.directory.labels import fault_in_labels
from beryl.directory.router import A_STRATEGY, Home, Router
from beryl.model.enums import (
    INTEREST_KIND_ORDER,
    LANE_ORDERS,
    LANE_QUOTES,
    PORT_ROLE_QUOTING,
    PORT_ROLE_TRADING,
    PORT_TYPE_LIMITED,
    PORT_TYPE_PURGE,
    REASON_BAD_ID,
    REASON_BAD_INSTRUCTION,
    REASON_BAD_STRATEGY,
    REASON_NOT_PERMITTED,
    REASON_UNKNOWN_ORDER,
    REASON_UNKNOWN_SERIES,
)
from beryl.model.errors import AccessError, InputError
from beryl.model.ids import ID_RULE, is_valid_id
from beryl.model.lanes import is_watched
from beryl.model.limits import (
    MAX_BULK_SIDES,
    MAX_CONTRAS,
    MAX_ID_LENGTH,
    MAX_LEGS,
    MAX_REQUESTS_PER_MESSAGE,
    MAX_STRATEGY_LENGTH,
)
from beryl.model.messages import (
    CancelOrder,
    Control,
    Cross,
    EQuote,
    NewOrder,
    Port,
    Purge,
    Quotes,
    ReplaceOrder,
    Report,
    Request,
    Requests,
    SessionTerms,
    Strategy,
)
from beryl.model.rejections import rejection_of
from beryl.model.splitting import sides_of
from beryl.model.strategies import is_strategy, text_of

_NOWHERE: Final = -1
_BAD_STRATEGY: Final = -2


def check_numbers(requests: list[Request], last_number: i64) -> i64:
    """Returns the last request's number. Raises InputError if the message breaks the protocol."""
    if len(requests) > MAX_REQUESTS_PER_MESSAGE:
        raise InputError(f"a message holds at most {MAX_REQUESTS_PER_MESSAGE} requests")
    for request in requests:
        if type(request) is Request:
            raise InputError("a request is empty, or of a kind that this version does not know")
        if request.number <= last_number:
            raise InputError(f"request number {request.number} is not above {last_number}")
        last_number = request.number
    return last_number


def unplaced(requests: list[Request]) -> list[CancelOrder | ReplaceOrder]:
    """The requests that name an order and leave it to the exchange to find its series."""
    return [
        request
        for request in requests
        if isinstance(request, (CancelOrder, ReplaceOrder)) and request.id and not request.symbol
    ]


def _text(strategy: Strategy) -> str:
    """One leg too many is enough to have it rejected."""
    text = text_of(strategy.legs[: MAX_LEGS + 1])
    return text[: MAX_STRATEGY_LENGTH + 1] or "+"


def _lane(request: Request) -> i64:
    if isinstance(request, (CancelOrder, ReplaceOrder)):
        return LANE_QUOTES if request.equote else LANE_ORDERS
    return LANE_QUOTES if isinstance(request, (Quotes, EQuote)) else LANE_ORDERS


@final
class Routing:
    """Where one message's requests go. It writes each symbol in its canonical form."""

    def __init__(
        self, router: Router, shards: int, port: Port, session: str, terms: SessionTerms
    ) -> None:
        self.batches: list[tuple[int, Requests]] = []
        self.rejections: list[Report] = []
        # Batches before this one take no more, so that nothing overtakes an instruction.
        self._first_open: i64 = 0
        self._router = router
        self._shards = shards
        self._mpid = port.mpid
        self._session = session
        self._terms = terms
        self._is_watched = is_watched(terms)
        self._type = port.type
        self._may_trade = PORT_ROLE_TRADING in port.roles
        self._may_quote = PORT_ROLE_QUOTING in port.roles

    def add(self, requests: list[Request]) -> None:
        for request in requests:
            if objection := self._objection(request):
                self._reject(request, REASON_NOT_PERMITTED, objection)
            elif fault := fault_in_labels(request, self._is_watched):
                self._reject(request, REASON_BAD_INSTRUCTION, fault)
            elif isinstance(request, Quotes):
                self._add_bulk(request)
            elif isinstance(request, NewOrder):
                if request.strategy is not None:
                    request.symbol, request.strategy = _text(request.strategy), None
                if len(request.directed_to) > MAX_ID_LENGTH:
                    self._reject(request, REASON_BAD_INSTRUCTION, "directed_to is not an MPID")
                else:
                    request.symbol = self._add(request, request.id, request.symbol, LANE_ORDERS)
            elif isinstance(request, CancelOrder):
                request.symbol = self._add(request, request.id, request.symbol, _lane(request))
            elif isinstance(request, ReplaceOrder):
                id = request.new_id if is_valid_id(request.id) else request.id
                request.symbol = self._add(request, id, request.symbol, _lane(request))
            elif isinstance(request, EQuote):
                if request.strategy is not None:
                    request.symbol, request.strategy = _text(request.strategy), None
                request.symbol = self._add(request, request.id, request.symbol, LANE_QUOTES)
            elif isinstance(request, Cross):
                self._add_cross(request)
            elif isinstance(request, Control):
                self._add_control(request)

    def _objection(self, request: Request) -> str:
        if self._type == PORT_TYPE_PURGE:
            is_purge = isinstance(request, Control) and isinstance(request.instruction, Purge)
            return "" if is_purge else "a purge port sends nothing but purges"
        if isinstance(request, Quotes) and self._type == PORT_TYPE_LIMITED:
            return "a limited port sends no Standard quotes"
        if _lane(request) == LANE_QUOTES:
            return "" if self._may_quote else "the port lacks the quoting role"
        if self._may_trade or isinstance(request, Control):
            return ""
        return "the port lacks the trading role"

    def _add_cross(self, cross: Cross) -> None:
        if cross.strategy is not None:
            cross.symbol, cross.strategy = _text(cross.strategy), None
        if len(cross.contras) > MAX_CONTRAS:
            self._reject(cross, REASON_BAD_INSTRUCTION, f"there are at most {MAX_CONTRAS} contras")
            return
        id = next((each.id for each in cross.contras if not is_valid_id(each.id)), cross.id)
        cross.symbol = self._add(cross, id, cross.symbol, LANE_ORDERS)

    def _add_control(self, control: Control) -> None:
        kinds = [
            kind
            for kind in ALL_KINDS
            if (self._may_trade if kind == INTEREST_KIND_ORDER else self._may_quote)
        ]
        try:
            instruction = complete(self._router, control.instruction, kinds)
        except AccessError as denial:
            self._reject(control, REASON_NOT_PERMITTED, str(denial))
        except InputError as fault:
            self._reject(control, REASON_BAD_INSTRUCTION, str(fault))
        else:
            parts = parts_of(self._router, instruction, self._shards)
            self._first_open = len(self.batches)
            for home, lane, part in parts:
                own = Control(control.number, part, len(parts), control.reference)
                self._batch(home, lane).requests.append(own)
            self._first_open = len(self.batches)

    def _add(self, request: Request, id: str, symbol: str, lane: i64) -> str:
        place = self._router.find(symbol)
        if not is_valid_id(id):
            self._reject(request, REASON_BAD_ID, f"an id is {ID_RULE}")
        elif place is not None:
            batch = self._batch(place.home, lane)
            batch.requests.append(request)
            batch.has_complex = batch.has_complex or place.series_id == A_STRATEGY
            return place.series.symbol
        elif not symbol and isinstance(request, (CancelOrder, ReplaceOrder)):
            self._reject(request, REASON_UNKNOWN_ORDER, "there is no order of this id")
        elif is_strategy(symbol):
            self._reject(request, REASON_BAD_STRATEGY, self._fault_in(symbol))
        else:
            self._reject(request, REASON_UNKNOWN_SERIES, "no series of this symbol is listed")
        return symbol

    def _fault_in(self, strategy: str) -> str:
        try:
            self._router.place_of(strategy)
        except InputError as fault:
            return str(fault)
        return ""

    def _add_bulk(self, bulk: Quotes) -> None:
        count = len(bulk.sides)
        bulk.positions = []
        if not (
            0 < count <= MAX_BULK_SIDES
            and count == len(bulk.prices) == len(bulk.sizes) == len(bulk.symbols or bulk.series)
        ):
            self._reject(bulk, REASON_BAD_INSTRUCTION, "")
            return
        places = (
            [self._router.find(symbol) for symbol in bulk.symbols]
            if bulk.symbols
            else [self._router.find_id(series_id) for series_id in bulk.series]
        )
        given, bulk.symbols = bulk.symbols, []
        bulk.series = [0 if place is None else place.series_id for place in places]
        if given and A_STRATEGY in bulk.series:
            bulk.symbols = ["" if place is None else place.series.symbol for place in places]
        first = None if places[0] is None else places[0].home
        if first is not None and all(e is not None and e.home is first for e in places):
            self._batch(first, LANE_QUOTES).requests.append(bulk)
            return
        parts: dict[tuple[int, int], list[int]] = {}
        for index, place in enumerate(places):
            if place is not None:
                key = int(place.home.shard), int(place.home.move)
            else:
                key = _BAD_STRATEGY if given and is_strategy(given[index]) else _NOWHERE, 0
            parts.setdefault(key, []).append(index)
        for shard, move in sorted(parts):
            part = sides_of(bulk, parts[shard, move])
            if shard == _NOWHERE:
                self._reject(part, REASON_UNKNOWN_SERIES, "")
            elif shard == _BAD_STRATEGY:
                self._reject(part, REASON_BAD_STRATEGY, "")
            else:
                self._batch(Home(shard, move), LANE_QUOTES).requests.append(part)

    def _batch(self, home: Home, lane: i64) -> Requests:
        for index in range(self._first_open, i64(len(self.batches))):
            shard, batch = self.batches[index]
            if shard == home.shard and batch.lane == lane and batch.move == home.move:
                return batch
        batch = Requests(self._mpid, self._session, lane, None, self._terms, move=home.move)
        self.batches.append((home.shard, batch))
        return batch

    def _reject(self, request: Request, reason: i64, text: str) -> None:
        report = rejection_of(request, reason, text)
        report.mpid, report.session, report.request = self._mpid, self._session, request.number
        self.rejections.append(report)
