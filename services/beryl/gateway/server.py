"""A gateway's doors: gRPC, TLS, health, reflection, FIX and UDP."""

import asyncio
import contextlib
from functools import partial

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from beryl.gateway.access import Access
from beryl.gateway.backend import Backend
from beryl.gateway.calls import MEMBER, VIEWER, unary_calls
from beryl.gateway.feed_hub import FeedHub
from beryl.gateway.fix.acceptor import Acceptor
from beryl.gateway.options import GatewayOptions
from beryl.gateway.questions import Questions
from beryl.gateway.rpc import Handlers
from beryl.gateway.streaming import serve_drop, serve_session, serve_watch
from beryl.gateway.subscribing import serve_feed
from beryl.gateway.udp import Transmitter, transmit
from beryl.gateway.unary_trading import UnaryTrading
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.errors import InputError, UnavailableError
from beryl.model.limits import MAX_MESSAGE_BYTES
from beryl.telemetry import metrics
from beryl.v1 import (
    admin_pb2,
    corrections_pb2,
    feed_pb2,
    market_data_pb2,
    reference_pb2,
    trading_pb2,
)

_SERVICES = [
    service.full_name
    for module in (
        trading_pb2,
        market_data_pb2,
        reference_pb2,
        feed_pb2,
        admin_pb2,
        corrections_pb2,
    )
    for service in module.DESCRIPTOR.services_by_name.values()
]
_OPTIONS = (
    ("grpc.max_receive_message_length", MAX_MESSAGE_BYTES),
    ("grpc.so_reuseport", 0),
    ("grpc.keepalive_time_ms", 20_000),
    ("grpc.http2.min_ping_interval_without_data_ms", 2_000),
    ("grpc.http2.max_pings_without_data", 0),
)
_SOURCE_WAIT_SECONDS = 2.0


class Gateway:
    """At a site that follows, it starts to listen only when the site has been promoted."""

    def __init__(self, options: GatewayOptions, backend: Backend) -> None:
        self.is_ready = False
        self.fault = ""
        self._options = options
        self.roster = backend.roster
        self._backend = backend
        self._access = Access(backend, options.allow)
        self._hub = FeedHub(backend)
        self._acceptor = (
            Acceptor(options, options.fix, backend, self._access) if options.fix else None
        )
        self._transmitting: asyncio.Task[None] | None = None
        self._unary_trading = UnaryTrading(self._backend)
        self._health = health.aio.HealthServicer()
        self._server = grpc.aio.server(handlers=[self._handlers()], options=_OPTIONS)
        self._health_task: asyncio.Task[None] | None = None
        health_pb2_grpc.add_HealthServicer_to_server(self._health, self._server)
        extras = [health.SERVICE_NAME, reflection.SERVICE_NAME]
        reflection.enable_server_reflection([*_SERVICES, *extras], self._server)

    async def start(self) -> None:
        backend = self._backend
        await backend.follower.catch_up()
        for source in (*backend.shards, *backend.risk, *backend.express):
            with contextlib.suppress(UnavailableError):  # The others can still serve.
                head = await source.ask(m.AskHead(), m.Head, _SOURCE_WAIT_SECONDS)
                backend.heads[source.name] = head.sequence
        await self._report_health()
        self._health_task = asyncio.create_task(self._track_health())
        self._bind()
        await self._server.start()
        if self._acceptor is not None:
            await self._acceptor.start()
        if (udp := self._options.udp) is not None:
            sending = transmit(self._hub, Transmitter(udp, backend.status), udp.feeds)
            self._transmitting = asyncio.create_task(sending)
        self.is_ready = True

    def measure(self) -> bool:
        """Returns whether it can trade. One shard that is down must not shut off the others."""
        backend = self._backend
        metrics.QUEUE_DEPTH.labels("unconfirmed").set(
            sum(load() for load in backend.loads.values())
        )
        groups = backend.shards, backend.risk
        return self.is_ready and all(any(e.link is not None for e in each) for each in groups)

    async def stop(self) -> None:
        self.is_ready = False
        if self._health_task is not None:
            self._health_task.cancel()
        await self._shut_doors()
        self._unary_trading.close()
        self._backend.close()

    async def _shut_doors(self) -> None:
        if self._acceptor is not None:
            self._acceptor.stop()
        if self._transmitting is not None:
            self._transmitting.cancel()
        await self._server.stop(None)

    def _handlers(self) -> Handlers:
        backend = self._backend
        handlers = Handlers(self._access, self._options.backlog_bytes)
        for kind, call in unary_calls(Questions(backend), self._unary_trading).items():
            handlers.unary(kind, *call)
        handlers.stream(m.SessionRequest, MEMBER, partial(serve_session, backend))
        handlers.stream(m.WatchRequest, VIEWER, partial(serve_watch, backend))
        handlers.stream(m.FeedRequest, VIEWER, partial(serve_feed, backend, self._hub))
        handlers.stream(m.DropRequest, (e.PORT_ROLE_DROP,), partial(serve_drop, backend))
        return handlers

    def _bind(self) -> None:
        address, tls = self._options.bind_address, self._options.tls
        try:
            if tls is None:
                self._server.add_insecure_port(address)
                return
            authority = tls.client_ca.read_bytes() if tls.client_ca else None
            pair = tls.key.read_bytes(), tls.certificate.read_bytes()
            credentials = grpc.ssl_server_credentials([pair], authority, authority is not None)
            self._server.add_secure_port(address, credentials)
        except RuntimeError:
            raise InputError(f"cannot listen on {address}") from None

    async def _track_health(self) -> None:
        """A fenced site closes its doors, so that clients move on to the other."""
        backend, changed = self._backend, asyncio.Event()
        backend.roster.watchers.add(changed.set)
        backend.watchers.add(changed.set)
        while backend.roster.role == e.SITE_ROLE_PRIMARY:
            for source in (*backend.shards, *backend.risk):
                source.watchers.add(changed.set)
            await self._report_health()
            await changed.wait()
            changed.clear()
        await self._shut_doors()

    async def _report_health(self) -> None:
        """Serving means that every shard and risk partition can be reached."""
        states = health_pb2.HealthCheckResponse
        is_whole = all(
            each.link is not None for each in (*self._backend.shards, *self._backend.risk)
        )
        for service in ("", *_SERVICES):
            await self._health.set(service, states.SERVING if is_whole else states.NOT_SERVING)
