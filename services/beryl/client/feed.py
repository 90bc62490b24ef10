"""Reads market data, and starts again from a snapshot after any break."""

import asyncio
import contextlib
from collections.abc import AsyncGenerator, Sequence

import grpc

from beryl.client.connection import Attempts, Connection
from beryl.model import messages as m
from beryl.wire import decode, encode


async def market_batches(
    connection: Connection, underlyings: Sequence[str]
) -> AsyncGenerator[list[m.MarketBatch], None]:
    request = encode(m.WatchRequest([underlying.upper() for underlying in underlyings]))
    attempts = Attempts(connection)
    while True:
        try:
            with connection.stream(attempts, m.WatchRequest) as call:
                with contextlib.suppress(asyncio.InvalidStateError):  # The read says why.
                    await call.write(request)
                while isinstance(data := await call.read(), bytes):
                    attempts.succeeded()
                    yield decode(m.WatchResponse, data).batches
        except grpc.aio.AioRpcError as error:
            await attempts.failed(error)
        else:
            await attempts.failed(None)
