"""A gRPC channel to one of an exchange's gateways, which moves to the next when it fails."""

import asyncio
import contextlib
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import grpc

from beryl.model.errors import AccessError, BerylError, InputError, UnavailableError
from beryl.model.message import Message
from beryl.wire import decode, encode
from beryl.wire.codec import METHODS

_OPTIONS = (
    ("grpc.max_receive_message_length", -1),
    ("grpc.enable_http_proxy", 0),
    ("grpc.enable_retries", 0),
    ("grpc.use_local_subchannel_pool", 1),
    # A site that is destroyed refuses nothing. These bound the wait for it, and the first is
    # gRPC's name for the time that a connection may take.
    ("grpc.min_reconnect_backoff_ms", 3_000),
    ("grpc.keepalive_time_ms", 5_000),
    ("grpc.keepalive_timeout_ms", 5_000),
    ("grpc.http2.max_pings_without_data", 0),
)
CLOSED = "the client is closed"
_RETRY_SECONDS = 0.05
_CALL_SECONDS = 120
_FINAL_ERRORS: dict[grpc.StatusCode, type[BerylError]] = {
    grpc.StatusCode.UNAUTHENTICATED: AccessError,
    grpc.StatusCode.PERMISSION_DENIED: AccessError,
    grpc.StatusCode.INVALID_ARGUMENT: InputError,
    grpc.StatusCode.UNIMPLEMENTED: BerylError,
}


@dataclass(frozen=True)
class Tls:
    """PEM files. Without `ca` the public authorities are trusted. Mutual TLS needs the others."""

    ca: str | PathLike[str] | None = None
    certificate: str | PathLike[str] | None = None
    key: str | PathLike[str] | None = None

    def _credentials(self) -> grpc.ChannelCredentials:
        if (self.key is None) != (self.certificate is None):
            raise InputError("mutual TLS needs both a certificate and its key")
        try:
            files = [p and Path(p).read_bytes() for p in (self.ca, self.key, self.certificate)]
        except OSError as error:
            raise InputError(f"cannot read {error.filename}: {error.strerror}") from None
        return grpc.ssl_channel_credentials(*(each or None for each in files))


class Connection:
    def __init__(
        self, addresses: Sequence[str], token: str, tls: Tls | None, patience: float
    ) -> None:
        token = token.strip()
        if not addresses:
            raise InputError("no gateway address was given")
        if not all(address.strip() for address in addresses):
            raise InputError("a gateway address is empty; each is HOST:PORT")
        if not (token.isascii() and token.isprintable()):
            raise InputError("the token has characters that no token has")
        self.patience = patience
        self._addresses = [address.strip() for address in addresses]
        self.way = list(self._addresses), tls
        self._metadata = (("authorization", f"Bearer {token}"),)
        self._credentials = None if tls is None else tls._credentials()
        self._channel: grpc.aio.Channel | None = None
        self._calls: set[grpc.aio.Call] = set()
        self._closed = False

    async def close(self) -> None:
        self._closed = True
        for call in list(self._calls):  # Some may be on channels that have been abandoned.
            call.cancel()
        if self._channel is not None:
            await self._channel.close()

    async def call(self, request: Message) -> Any:
        """Makes a unary call, and tries again after a failure. All of them are safe to repeat."""
        path, response = METHODS[type(request)]
        attempts = Attempts(self)
        while True:
            method: Any = attempts.channel().unary_unary(path)
            call = method(encode(request), metadata=self._metadata, timeout=_CALL_SECONDS)
            try:
                with self._holding(call):
                    data = await call
            except grpc.aio.AioRpcError as error:
                if error.code() == grpc.StatusCode.RESOURCE_EXHAUSTED:
                    raise InputError(error.details()) from None
                await attempts.failed(error)
            else:
                return decode(response, data)

    def stream(
        self, attempts: "Attempts", kind: type[Message]
    ) -> contextlib.AbstractContextManager[Any]:
        """A call that writes and reads encoded messages, and ends with the block."""
        method: Any = attempts.channel().stream_stream(METHODS[kind][0])
        return self._holding(method(metadata=self._metadata))

    @contextlib.contextmanager
    def _holding(self, call: grpc.aio.Call) -> Iterator[Any]:
        self._calls.add(call)
        try:
            yield call
        except asyncio.CancelledError:
            # gRPC reports the end of the call as if the caller's own task had been cancelled.
            task = asyncio.current_task()
            if self._closed and not (task and task.cancelling()):
                raise UnavailableError(CLOSED) from None
            raise
        finally:
            self._calls.discard(call)
            call.cancel()

    def _current(self) -> grpc.aio.Channel:
        if self._closed:
            raise UnavailableError(CLOSED)
        if self._channel is None:
            address = self._addresses[0]
            self._channel = (
                grpc.aio.insecure_channel(address, _OPTIONS)
                if self._credentials is None
                else grpc.aio.secure_channel(address, self._credentials, _OPTIONS)
            )
        return self._channel

    def _abandon(self, channel: grpc.aio.Channel | None) -> None:
        """Other calls on the old channel may still be well, so it is dropped and not closed."""
        if channel is self._channel:
            self._channel = None
            self._addresses.append(self._addresses.pop(0))


class Attempts:
    """One operation's tries, which end once the patience is spent and each address has had one."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._channel: grpc.aio.Channel | None = None
        self._failing_since: float | None = None
        self._failures = 0

    def channel(self) -> grpc.aio.Channel:
        self._channel = self._connection._current()
        return self._channel

    def succeeded(self) -> None:
        self._failing_since, self._failures = None, 0

    async def failed(self, error: grpc.aio.AioRpcError | None) -> None:
        """Returns when it is time to try again. None stands for a stream that merely ended."""
        if error is not None and error.code() in _FINAL_ERRORS:
            raise _FINAL_ERRORS[error.code()](error.details()) from None
        connection = self._connection
        self._failing_since = self._failing_since or time.monotonic()
        self._failures += 1
        is_late = time.monotonic() - self._failing_since >= connection.patience
        if is_late and self._failures >= len(connection._addresses):
            where = " or ".join(connection._addresses)
            cause = "the stream ended" if error is None else error.details()
            raise UnavailableError(f"cannot reach the exchange at {where}: {cause}") from None
        connection._abandon(self._channel)
        await asyncio.sleep(_RETRY_SECONDS)
