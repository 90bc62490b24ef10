"""Turns plain coroutines into gRPC handlers that admit the caller and name their errors."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Awaitable, Callable, Coroutine
from typing import Any, TypeAlias, TypeVar

import grpc

from beryl.gateway.access import Access, OverloadError, UnknownTokenError
from beryl.gateway.outlet import Outlet
from beryl.model import messages as m
from beryl.model.errors import AccessError, BerylError, InputError
from beryl.model.message import Message
from beryl.wire import decode, encode
from beryl.wire.codec import METHODS

M = TypeVar("M", bound=Message)
Context: TypeAlias = "grpc.aio.ServicerContext[bytes, bytes]"
Read: TypeAlias = Callable[[], Awaitable[bytes | None]]

_FIRST_MESSAGE_SECONDS = 10
_CODES = (
    (UnknownTokenError, grpc.StatusCode.UNAUTHENTICATED),
    (AccessError, grpc.StatusCode.PERMISSION_DENIED),
    (InputError, grpc.StatusCode.INVALID_ARGUMENT),
    (OverloadError, grpc.StatusCode.RESOURCE_EXHAUSTED),
    (BerylError, grpc.StatusCode.UNAVAILABLE),
)


class Handlers(grpc.GenericRpcHandler):
    """Methods are known by their request's type. Nothing is decoded for a caller who is refused."""

    def __init__(self, access: Access, backlog_bytes: int) -> None:
        self._access = access
        self._backlog_bytes = backlog_bytes
        self._handlers: dict[str, grpc.RpcMethodHandler[Any, Any]] = {}

    def service(self, details: grpc.HandlerCallDetails) -> "grpc.RpcMethodHandler[Any, Any] | None":
        return self._handlers.get(details.method)

    def unary(
        self,
        kind: type[M],
        roles: tuple[int, ...],
        serve: Callable[[m.Port, M], Awaitable[Message]],
    ) -> None:
        async def handle(request: bytes, context: Context) -> bytes:
            async with self._admitted(context, roles) as port:
                return encode(await serve(port, decode(kind, request)))

        self._handlers[METHODS[kind][0]] = grpc.unary_unary_rpc_method_handler(handle)

    def stream(
        self,
        kind: type[Message],
        roles: tuple[int, ...],
        serve: Callable[[m.Port, Read, Outlet], Coroutine[Any, Any, None]],
    ) -> None:
        """The stream ends when `serve` raises, or the outlet is ended, or the client goes."""
        protocol = kind.__name__.removesuffix("Request").lower()

        async def handle(_: object, context: Context) -> None:
            async def read() -> bytes | None:
                data = await context.read()
                return data if isinstance(data, bytes) else None

            async with self._admitted(context, roles) as port:
                outlet = Outlet(self._backlog_bytes)
                with self._access.streaming(port, protocol, outlet.end):
                    # Left to the first write, the headers would be sent again with the status if
                    # that write were cancelled. gRPC refuses that, and the call would never end.
                    await context.send_initial_metadata(())
                    await run_stream(outlet, serve(port, read, outlet), outlet.pump(context.write))

        self._handlers[METHODS[kind][0]] = grpc.stream_stream_rpc_method_handler(handle)

    @contextlib.asynccontextmanager
    async def _admitted(self, context: Context, roles: tuple[int, ...]) -> AsyncIterator[m.Port]:
        metadata: Any = context.invocation_metadata() or ()
        authorization = next((value for key, value in metadata if key == "authorization"), "")
        try:
            port = self._access.admit(authorization, context.peer(), roles)
            with self._access.counted(port):
                yield port
        except BerylError as error:
            code = next(code for kind, code in _CODES if isinstance(error, kind))
            await context.abort(code, str(error)[:1000])


async def run_stream(outlet: Outlet, *work: Coroutine[Any, Any, None]) -> None:
    """Until the outlet is ended, or any of the work is."""
    tasks = [asyncio.create_task(each) for each in work]
    try:
        watched: list[asyncio.Future[Any]] = [outlet.ended, *tasks]
        done, _ = await asyncio.wait(watched, return_when=asyncio.FIRST_COMPLETED)
        for each in done:
            if isinstance(error := each.result(), BerylError):
                raise error
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)


async def first_message(read: Read) -> bytes:
    try:
        data = await asyncio.wait_for(read(), _FIRST_MESSAGE_SECONDS)
    except TimeoutError:
        raise InputError(f"no message came within {_FIRST_MESSAGE_SECONDS} s") from None
    if data is None:
        raise InputError("the stream ended before its first message")
    return data
