"""Reads the streams that need no session, and takes each up again after any break."""

import asyncio
import contextlib
from collections.abc import AsyncGenerator, Callable, Iterator, Sequence

import grpc

from beryl.client.connection import Attempts, Connection
from beryl.model import messages as m
from beryl.model.enums import NOTICE_KIND_SITE_FAILOVER, NOTICE_KIND_WORDS
from beryl.model.message import Message
from beryl.vocabulary.feed_records import FeedUpdate, Homes, feed_number
from beryl.vocabulary.market_views import updates_of
from beryl.vocabulary.records import Report, Update
from beryl.vocabulary.terms import Duration, class_name, span
from beryl.vocabulary.views import reports_of
from beryl.wire import decode, encode

_FAILOVER = NOTICE_KIND_WORDS[NOTICE_KIND_SITE_FAILOVER]


async def market_batches(
    connection: Connection, underlyings: Sequence[str]
) -> AsyncGenerator[list[Update], None]:
    request = m.WatchRequest(list(map(class_name, underlyings)))
    async with contextlib.aclosing(responses(connection, lambda: request)) as stream:
        async for data in stream:
            yield [u for batch in decode(m.WatchResponse, data).batches for u in updates_of(batch)]


async def feed_batches(
    connection: Connection, feed: str, underlyings: Sequence[str], conflate: Duration | None
) -> AsyncGenerator[list[FeedUpdate], None]:
    terms = feed_number(feed), list(map(class_name, underlyings)), span(conflate) if conflate else 0
    homes = Homes()
    positions: dict[int, m.FeedPosition] = {}
    stream = responses(connection, lambda: m.FeedRequest(*terms, list(positions.values())))
    async with contextlib.aclosing(stream):
        async for data in stream:
            for batch in decode(m.FeedResponse, data).batches:
                # Half a snapshot is no place to resume from.
                run = 0 if batch.more else batch.run
                positions[batch.shard] = m.FeedPosition(batch.shard, run, batch.through)
                yield homes.updates_of(batch)


async def drop_responses(
    connection: Connection, underlyings: Sequence[str], cursors: dict[str, int], from_start: bool
) -> AsyncGenerator[m.SessionResponse, None]:
    """The caller moves `cursors` on past each response before it asks for the next."""

    def request() -> m.DropRequest:
        places = [m.Cursor(*each) for each in cursors.items()]
        return m.DropRequest(places, from_start, list(map(class_name, underlyings)))

    async with contextlib.aclosing(responses(connection, request)) as stream:
        async for data in stream:
            yield decode(m.SessionResponse, data)


def cleared(response: m.SessionResponse, cursors: dict[str, int]) -> Iterator[Report]:
    """Moves `cursors` on as each report is taken."""
    for start in response.welcome.cursors if response.welcome else ():
        had, cursors[start.source] = cursors.get(start.source, 0), start.sequence
        if had > start.sequence:
            text = f"the other site has taken over, and nothing after {start.sequence} survived"
            yield Report("notice", start.source, start.sequence, 0, reason=_FAILOVER, text=text)
    for batch in response.batches:
        for report in batch.reports:
            cursors[batch.source] = report.sequence
            yield from reports_of(batch.source, report)
        cursors[batch.source] = batch.through


async def responses(
    connection: Connection, request: Callable[[], Message], ends: bool = False
) -> AsyncGenerator[bytes, None]:
    """Sends `request()` on each attempt. Unless it `ends`, the end of a call is a failure."""
    attempts = Attempts(connection)
    while True:
        try:
            with connection.stream(attempts, type(asked := request())) as call:
                with contextlib.suppress(asyncio.InvalidStateError):  # The read says why.
                    await call.write(encode(asked))
                while isinstance(data := await call.read(), bytes):
                    attempts.succeeded()
                    yield data
        except grpc.aio.AioRpcError as error:
            await attempts.failed(error)
        else:
            if ends:
                return
            await attempts.failed(None)
