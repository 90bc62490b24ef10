"""Serves a feed over gRPC, at the subscriber's own pace."""

import asyncio

from beryl.directory.instructions import check_window
from beryl.directory.validation import listed_class
from beryl.gateway.backend import Backend
from beryl.gateway.feed_hub import FeedHub
from beryl.gateway.outlet import Outlet
from beryl.gateway.rpc import Read, first_message
from beryl.model import messages as m
from beryl.model.dates import SECOND
from beryl.model.enums import FEED_WORDS
from beryl.model.errors import InputError
from beryl.model.words import one_of
from beryl.wire import decode, encode

_LONGEST_CONFLATION = 60 * SECOND


async def serve_feed(
    backend: Backend, hub: FeedHub, port: m.Port, read: Read, outlet: Outlet
) -> None:
    """Nothing queues for the subscriber. One that falls too far behind gets a new snapshot."""
    request = decode(m.FeedRequest, await first_message(read))
    _check(backend, request)
    classes, news = frozenset(request.underlyings), asyncio.Event()
    positions = {at.shard: at for at in request.after}
    only = set(positions) if request.recovery else set()
    with hub.reading(request.feed, lambda _: news.set()) as lines:
        while True:
            news.clear()
            wanted = [line for line in lines if not only or line.shard in only]
            is_whole = all(line.run for line in wanted)
            for line in wanted:
                at = positions.setdefault(line.shard, m.FeedPosition(line.shard))
                for batch in line.read(at, classes, request.conflate > 0):
                    outlet.put(encode(m.FeedResponse([batch])))
                    await outlet.drained()
            if request.recovery and is_whole:
                return
            if request.conflate:
                await asyncio.sleep(request.conflate / SECOND)
            await news.wait()


def _check(backend: Backend, request: m.FeedRequest) -> None:
    one_of(request.feed, FEED_WORDS, "feed")
    check_window("conflation", request.conflate, 0, _LONGEST_CONFLATION)
    if any(at.sequence < 0 for at in request.after):
        raise InputError("a sequence cannot be negative")
    for underlying in request.underlyings:
        listed_class(backend.directory, underlying)
