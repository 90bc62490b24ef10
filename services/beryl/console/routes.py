"""The console's HTTP routes.

The page sends its token in a header, and there is no cookie, so a request that another site has
a browser make carries no credential. One that names another origin is refused in any case.
"""

import json
from collections.abc import Awaitable, Callable
from importlib import resources
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import Response, StreamingResponse
from starlette.routing import Route

from beryl.console.downloads import Downloads
from beryl.console.exchange import Caller, Exchange
from beryl.console.market import MarketView
from beryl.console.member import MemberView
from beryl.console.verbs import perform, plain
from beryl.console.views import Views
from beryl.directory.validation import listed_class
from beryl.gateway.access import OverloadError, UnknownTokenError
from beryl.gateway.calls import MEMBER, VIEWER
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.dates import to_date
from beryl.model.errors import AccessError, BerylError, InputError
from beryl.telemetry.collectors import BOUNDS
from beryl.vocabulary import correcting, protecting, trading
from beryl.vocabulary.views import status_of

MAX_BODY_BYTES = 16 << 10
_ORDERS_SHOWN = 300
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; frame-ancestors 'none'; form-action 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}
_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}
_STATUSES = (UnknownTokenError, 401), (AccessError, 403), (InputError, 400), (OverloadError, 429)

Handler = Callable[[Caller, Request], Awaitable[object]]


class Routes:
    """It joins the exchange at the first login, so that a console nobody uses costs nothing."""

    def __init__(self, join: Callable[[], Exchange], folders: list[Path]) -> None:
        self.exchange: Exchange | None = None
        self._join = join
        self._downloads = Downloads(folders)
        self._markets, self._members = Views[MarketView](), Views[MemberView]()
        self._files = {
            each.name: each for each in (resources.files("beryl.console") / "static").iterdir()
        }
        reads = {"me": self._me, "market": self._market, "member": self._member}
        reads |= {"operator": self._operator, "report": self._report}
        self.app = Starlette(
            routes=[
                *(Route(f"/api/{name}", self._admitting(each)) for name, each in reads.items()),
                Route("/api/do/{verb}", self._admitting(self._do), methods=["POST"]),
                Route("/", self._file),
                Route("/{name}", self._file),
            ]
        )

    async def _file(self, request: Request) -> Response:
        name = request.path_params.get("name", "index.html")
        if name not in self._files:
            return Response("Not found\n", 404, _HEADERS, "text/plain")
        return Response(
            self._files[name].read_bytes(), 200, _HEADERS, _TYPES[name.partition(".")[2]]
        )

    def _admitting(self, handle: Handler) -> Callable[[Request], Awaitable[Response]]:
        async def respond(request: Request) -> Response:
            try:
                caller = await self._caller(request)
                with caller.exchange.access.counted(caller.port):
                    result = await handle(caller, request)
            except BerylError as error:
                status = next((code for kind, code in _STATUSES if isinstance(error, kind)), 503)
                return _json({"error": str(error)}, status)
            return result if isinstance(result, Response) else _json(result)

        return respond

    async def _caller(self, request: Request) -> Caller:
        headers = request.headers
        if "origin" in headers and urlsplit(headers["origin"]).netloc != headers.get("host"):
            raise AccessError("the request comes from another site")
        if "authorization" not in headers:
            raise UnknownTokenError("log in with a port's token")
        self.exchange = self.exchange or self._join()
        await self.exchange.until_ready()
        peer = f"tcp:[{request.client.host if request.client else ''}]:0"
        return Caller(self.exchange, headers["authorization"], peer)

    async def _me(self, caller: Caller, request: Request) -> object:
        directory, port = caller.exchange.backend.directory, caller.port
        return {
            "port": port.name,
            "mpid": port.mpid,
            "reports": self._downloads.kinds(False),
            "own_reports": self._downloads.kinds(True),
            "roles": [e.PORT_ROLE_WORDS[each] for each in port.roles],
            "classes": list(directory.classes),
            "trading_date": to_date(directory.trading_date).isoformat(),
        }

    async def _market(self, caller: Caller, request: Request) -> object:
        caller.needs(VIEWER)
        backend, asked = caller.exchange.backend, request.query_params
        name = listed_class(backend.directory, asked.get("class", "")).underlying
        try:
            expiry, first, count = (
                int(asked.get(each, 0)) for each in ("expiry", "first", "count")
            )
        except ValueError:
            raise InputError("expiry, first and count are whole numbers") from None
        view = self._markets.get(name, lambda: MarketView(backend, name))
        return view.screen(expiry, first, count, asked.get("symbol", ""))

    async def _member(self, caller: Caller, request: Request) -> object:
        mpid = caller.needs(MEMBER).mpid
        view = self._members.get(mpid, lambda: MemberView(caller.exchange.backend, mpid))
        orders = await caller.perform(trading.open_orders())
        return {
            "open": len(orders),
            "orders": orders[::-1][:_ORDERS_SHOWN],
            "fills": view.fills(),
            "notices": view.notices(),
            "risk": await caller.perform(protecting.risk()),
        }

    async def _operator(self, caller: Caller, request: Request) -> object:
        status: m.ExchangeStatus = await caller.call(m.StatusQuery())
        parts = [] if status.site is None else status.site.parts
        counts = zip(*(each.latencies for each in parts if each.latencies), strict=True)
        return status_of(status) | {
            "latency": {"bounds": BOUNDS, "counts": list(map(sum, counts))},
            "corrections": (await caller.perform(correcting.corrections()))[::-1],
        }

    async def _report(self, caller: Caller, request: Request) -> object:
        kind, period, scope = (request.query_params.get(k, "") for k in ("kind", "period", "scope"))
        chunks = await self._downloads.start(caller, kind, period, scope != "exchange")
        return StreamingResponse(chunks, 200, _HEADERS, "text/csv")

    async def _do(self, caller: Caller, request: Request) -> object:
        body = b""
        async for data in request.stream():
            if len(body := body + data) > MAX_BODY_BYTES:
                raise InputError(f"a request's body is at most {MAX_BODY_BYTES:,} bytes")
        try:
            arguments = json.loads(body)
        except (ValueError, RecursionError):
            raise InputError("the request's body is not JSON") from None
        return await perform(caller, request.path_params["verb"], arguments)


def _json(value: Any, status: int = 200) -> Response:
    return Response(json.dumps(value, default=plain), status, _HEADERS, "application/json")
