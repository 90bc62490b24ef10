"""Takes a FIX session's requests to the shards, and answers those that get no further."""

import asyncio
import hashlib
import time
from functools import partial

from beryl.fix.codes import SIDES
from beryl.fix.dictionary import Fields
from beryl.fix.executions import status_report
from beryl.fix.instruments import Refusal
from beryl.fix.logon import Logon
from beryl.fix.reports import refused_quotes
from beryl.fix.requests import outline_of, request_in
from beryl.gateway.backend import Backend
from beryl.gateway.fix.desks import Desk
from beryl.gateway.fix.enquiries import Enquiries, Outcome
from beryl.gateway.outlet import Outlet
from beryl.gateway.session import Session, TooSoonError, terms_of
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.errors import BerylError
from beryl.model.limits import MAX_ID_LENGTH, MAX_REQUESTS_PER_MESSAGE
from beryl.model.rejections import rejection_of

_UNAVAILABLE = 4
_REQUESTS = frozenset(["D", "AB", "s", "As", "F", "G", "AC", "i"])
_SYMBOLS_KEPT = 20_000


class OrderEntry(Desk):
    def __init__(self, backend: Backend, port: m.Port, logon: Logon, outlet: Outlet) -> None:
        digest = hashlib.sha256(f"{port.name}/{logon.their_id}".encode()).hexdigest()
        super().__init__(f"fix:{logon.their_id[:24]}:{digest[:10]}")
        self.terms = terms_of(port, logon.fields.get(9001) == "Y", watched=True)
        self._backend = backend
        self._port = port
        self._session = Session(backend, port, self.name, self.terms, outlet)
        # FIX has heartbeats of its own, and the connection ends when they stop.
        self._session.attendance.is_held_back = True
        self._enquiries = Enquiries(backend, self._session, port.mpid)
        self.looked_up = self._enquiries.unchanged
        # The symbols of the latest orders, which spare a search for a cancel that gives none.
        # An id that has been used with two has neither.
        self._symbols: dict[str, str] = {}

    async def open(self, cursors: list[m.Cursor]) -> m.Welcome:
        """A refusal would put the member's sequence out, so a reconnect delay is waited out."""
        while True:
            try:
                return await self._session.open(cursors)
            except TooSoonError as error:
                await asyncio.sleep(error.seconds)

    async def work(self) -> None:
        inbox, requests = self.inbox, list[m.Request]()
        while inbox:
            message = inbox[0]
            request = self._read(message)
            is_lost = isinstance(request, m.CancelOrder | m.ReplaceOrder) and not request.symbol
            must_wait = is_lost or request is None or message.get(97) == "Y"
            if must_wait or len(requests) == MAX_REQUESTS_PER_MESSAGE:
                self._submit(requests)
                requests = []
                request = await self._prepare(message, request)
            if request is not None:
                requests.append(request)
            inbox.popleft()
        self._submit(requests)
        await self._enquiries.room()
        await self._session.room()

    async def log_out(self) -> None:
        await self._enquiries.finish()
        await self._session.log_out()

    def close(self) -> None:
        self._session.close()
        self._enquiries.cancel()

    def unsettled(self) -> list[int]:
        oldest = self._session.oldest_unconfirmed()
        sent = [] if oldest is None else [oldest - self.base]
        return [*super().unsettled(), *sent, *self._enquiries.numbers]

    def _read(self, message: Fields) -> m.Request | None:
        """None if it is no request, or has been rejected."""
        type, mpid = message.get(35), self._port.mpid
        if type not in _REQUESTS:
            if type != "H":
                self.refuse(message)
            return None
        number = self.base + int(message.get(34))
        try:
            if message.get(50) not in ("", mpid):
                raise Refusal(e.REASON_NOT_PERMITTED, f"this port acts for {mpid} alone (tag 50)")
            request = request_in(message, self._class_of)
            self._place(request)
        except Refusal as refusal:
            self._reject(message, number, refusal)
            return None
        request.number = number
        return request

    def _place(self, request: m.Request) -> None:
        symbols = self._symbols
        if len(symbols) > 2 * _SYMBOLS_KEPT:
            self._symbols = symbols = dict(list(symbols.items())[-_SYMBOLS_KEPT:])
        if isinstance(request, m.NewOrder):
            if symbols.setdefault(request.id, request.symbol) != request.symbol:
                symbols[request.id] = ""
        elif isinstance(request, m.CancelOrder | m.ReplaceOrder):
            request.symbol = request.symbol or symbols.get(request.id, "")
        elif isinstance(request, m.Quotes):
            self._check_one_class(request.symbols)

    def _check_one_class(self, symbols: list[str]) -> None:
        """One shard then answers the whole mass quote."""
        places = list(map(self._backend.directory.router.find, symbols))
        if None in places:
            raise Refusal(e.REASON_UNKNOWN_SERIES, f"{symbols[places.index(None)]} is not listed")
        if len({place.series.underlying for place in places if place}) > 1:
            raise Refusal(e.REASON_BAD_INSTRUCTION, "a mass quote is for one class")

    def _class_of(self, name: str) -> str:
        directory, name = self._backend.directory, name.strip().upper()
        return name if name in directory.classes else directory.roots.get(name, name)

    def _reject(self, message: Fields, number: int, refusal: Refusal) -> None:
        if message.get(35) == "i":
            self.answer(
                message, "b", refused_quotes(message.get(117), refusal.reason, str(refusal))
            )
            return
        report = rejection_of(outline_of(message), refusal.reason, str(refusal))
        report.mpid, report.session, report.request = self._port.mpid, self.name, number
        report.stamp = time.time_ns()
        self._tell([report])

    def _submit(self, requests: list[m.Request]) -> None:
        self._tell(self._session.route(requests))

    def _tell(self, rejections: list[m.Report]) -> None:
        """That of a cancel or a replace gives the status of the order, which must be found."""
        for each in rejections:
            if isinstance(each, m.OrderReport) and each.side != 0:
                self._symbols[each.id] = ""
            elif isinstance(each, m.OrderReport) and each.reason != e.REASON_UNKNOWN_ORDER:
                number, id = each.request - self.base, each.previous_id or each.id
                self._enquiries.start(number, id, partial(self._tell_with_order, each))
                continue
            self._tell_now(each)

    def _tell_with_order(self, rejection: m.OrderReport, order: Outcome) -> None:
        rejection.named = order if isinstance(order, m.OrderState) else None
        self._tell_now(rejection)

    def _tell_now(self, rejection: m.Report) -> None:
        self.reporter.tell(m.ReportBatch(reports=[rejection]), time.time_ns())
        self.fix.answered.add(rejection.request - self.base)

    async def _prepare(self, message: Fields, request: m.Request | None) -> m.Request | None:
        """Does the waiting that a message needs, once all before it have been sent on."""
        await self._enquiries.room()
        await self._session.room()
        if message.get(35) == "H":
            answer = partial(self._tell_status, message)
            self._enquiries.start(int(message.get(34)), message.get(11), answer)
        elif message.get(97) == "Y" and (id := _new_id(request)):
            known = await self._enquiries.look_up(id)
            if isinstance(known, m.OrderState):
                self._tell_status(message, known)
                return None
        if isinstance(request, m.CancelOrder | m.ReplaceOrder) and not request.symbol:
            await self._session.until_confirmed()
            await self._session.place([request])
        return request

    def _tell_status(self, message: Fields, order: Outcome) -> None:
        if isinstance(order, BerylError):
            self.refuse(message, _UNAVAILABLE, str(order))
            return
        asked = m.OrderReport(stamp=time.time_ns(), kind=e.REPORT_KIND_REJECTED, id=message.get(11))
        asked.symbol = message.get(55).lstrip("+- ")[:MAX_ID_LENGTH]
        asked.side, asked.reason = SIDES.get(message.get(54), 0), e.REASON_UNKNOWN_ORDER
        self.answer(message, "8", status_report(order, asked))


def _new_id(request: m.Request | None) -> str:
    """That which an order would have if the request took effect."""
    if isinstance(request, m.NewOrder | m.Cross):
        return request.id
    return request.new_id if isinstance(request, m.ReplaceOrder) else ""
