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
    positions, classes = _positions(backend, request), frozenset(request.underlyings)
    news = asyncio.Event()
    with hub.reading(request.feed, lambda _: news.set()) as lines:
        while True:
            news.clear()
            for at in positions:
                for batch in lines[at.shard].read(at, classes, request.conflate > 0):
                    outlet.put(encode(m.FeedResponse([batch])))
                    await outlet.drained()
            if request.recovery and all(lines[at.shard].run for at in positions):
                return
            if request.conflate:
                await asyncio.sleep(request.conflate / SECOND)
            await news.wait()


def _positions(backend: Backend, request: m.FeedRequest) -> list[m.FeedPosition]:
    one_of(request.feed, FEED_WORDS, "feed")
    check_window("conflation", request.conflate, 0, _LONGEST_CONFLATION)
    every, given = range(len(backend.shards)), {at.shard: at for at in request.after}
    for at in given.values():
        if at.shard not in every or at.sequence < 0:
            raise InputError(f"there is no sequence {at.sequence} of shard {at.shard}")
    owners = {listed_class(backend.directory, each).shard or 0 for each in request.underlyings}
    shards = given if request.recovery and given else sorted(owners) or every
    return [given.get(shard) or m.FeedPosition(shard) for shard in shards]
