"""The line between two sites: gRPC, with mutual TLS."""

import asyncio
import contextlib
from collections.abc import Iterator
from typing import Any

import grpc

from beryl.gateway.bridge import GREET_SECONDS, Bridge, Stream
from beryl.gateway.options import SITE_NAME, SiteOptions
from beryl.model import messages as m
from beryl.model.errors import BerylError, InputError, UnavailableError
from beryl.replication.sites import SILENCE
from beryl.wire import decode, encode
from beryl.wire.codec import METHODS

GREET, FOLLOW = METHODS[m.Greeting][0], METHODS[m.Packet][0]
_SHARED_OPTIONS = (
    ("grpc.max_receive_message_length", -1),
    ("grpc.keepalive_time_ms", 5_000),
    ("grpc.keepalive_timeout_ms", 5_000),
    ("grpc.http2.min_ping_interval_without_data_ms", 1_000),
    ("grpc.http2.max_pings_without_data", 0),
)
_CLIENT_OPTIONS = (
    ("grpc.ssl_target_name_override", SITE_NAME),
    ("grpc.enable_http_proxy", 0),
    ("grpc.enable_retries", 0),
    ("grpc.use_local_subchannel_pool", 1),
    ("grpc.initial_reconnect_backoff_ms", 200),
    ("grpc.max_reconnect_backoff_ms", 1_000),
)


class SiteLine:
    def __init__(self, options: SiteOptions) -> None:
        self._options = options
        credentials = grpc.ssl_channel_credentials(*options.files())
        settings = _SHARED_OPTIONS + _CLIENT_OPTIONS
        self._channel = grpc.aio.secure_channel(options.other, credentials, settings)
        self._server: grpc.aio.Server | None = None

    async def serve(self, bridge: Bridge) -> None:
        async def be_greeted(request: bytes, context: Any) -> bytes:
            try:
                return encode(await bridge.be_greeted(decode(m.Greeting, request)))
            except BerylError as error:
                await context.abort(grpc.StatusCode.FAILED_PRECONDITION, str(error))
                raise

        async def be_followed(_: object, context: Any) -> None:
            await context.send_initial_metadata(())
            await bridge.be_followed(context)

        methods: dict[str, Any] = {
            GREET.rpartition("/")[2]: grpc.unary_unary_rpc_method_handler(be_greeted),
            FOLLOW.rpartition("/")[2]: grpc.stream_stream_rpc_method_handler(be_followed),
        }
        handler = grpc.method_handlers_generic_handler(GREET.split("/")[1], methods)
        settings = (*_SHARED_OPTIONS, ("grpc.so_reuseport", 0))
        self._server = grpc.aio.server(handlers=[handler], options=settings)
        authority, key, certificate = self._options.files()
        credentials = grpc.ssl_server_credentials([(key, certificate)], authority, True)
        try:
            self._server.add_secure_port(self._options.listen, credentials)
        except RuntimeError:
            raise InputError(f"cannot listen on {self._options.listen} (dr.listen)") from None
        await self._server.start()

    async def close(self) -> None:
        if self._server is not None:
            await self._server.stop(None)
        await self._channel.close()

    async def greet(self, greeting: m.Greeting) -> m.Greeting:
        method: Any = self._channel.unary_unary(GREET)
        try:
            data = await method(encode(greeting), timeout=GREET_SECONDS, wait_for_ready=True)
        except grpc.aio.AioRpcError as error:
            where = self._options.other
            fault = f"{SILENCE} at {where}: it is down, cut off, or has other certificates"
            if error.code() == grpc.StatusCode.FAILED_PRECONDITION:
                fault = f"only the other site's bridge answers at {where}: {error.details()}"
            raise UnavailableError(fault) from None
        return decode(m.Greeting, data)

    @contextlib.contextmanager
    def follow(self) -> Iterator[Stream]:
        method: Any = self._channel.stream_stream(FOLLOW)
        call = method(wait_for_ready=True)
        try:
            with contextlib.suppress(grpc.aio.AioRpcError, asyncio.InvalidStateError):
                yield call
        finally:
            call.cancel()
