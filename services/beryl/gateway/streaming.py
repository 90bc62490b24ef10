"""Streaming calls: a trading session, the market data of classes, and the drop copy."""

import asyncio
import contextlib
from functools import partial

from beryl.directory.validation import listed_class
from beryl.gateway.backend import Backend
from beryl.gateway.drop import Drop, in_classes
from beryl.gateway.intake import Intake
from beryl.gateway.outlet import Outlet
from beryl.gateway.rpc import Read, first_message
from beryl.gateway.session import Session, terms_of
from beryl.links.peer import Peer, Subscription
from beryl.model import messages as m
from beryl.model.enums import TOPIC_MARKET
from beryl.model.errors import InputError
from beryl.wire import decode, encode


async def serve_session(backend: Backend, port: m.Port, read: Read, outlet: Outlet) -> None:
    message = decode(m.SessionRequest, await first_message(read))
    if message.logon is None:
        raise InputError("a session starts with a logon")
    terms = terms_of(port, message.logon.cancel_on_disconnect, message.logon.watched)
    session = Session(backend, port, message.logon.session, terms, outlet)
    intake = Intake(read, session.attendance)
    try:
        await session.open(message.logon.cursors)
        while True:
            await session.place(message.requests)
            session.submit(message.requests, message.trace)
            if message.sync:
                await session.sync()
                outlet.put(encode(m.SessionResponse(sync=message.sync)))
            if message.logout:
                await session.log_out()
                break
            await session.room()
            if (data := await intake.take()) is None:
                await session.sync()  # The client has no more to say, and still gets its answers.
                break
            message = decode(m.SessionRequest, data)
            if message.logon is not None:
                raise InputError("the session has logged on already")
        outlet.when_empty(outlet.end)
        await asyncio.shield(outlet.ended)
    finally:
        intake.close()
        session.close()


async def serve_watch(backend: Backend, port: m.Port, read: Read, outlet: Outlet) -> None:
    request = decode(m.WatchRequest, await first_message(read))
    await watch_classes(backend, request.underlyings, outlet)


async def watch_classes(backend: Backend, wanted: list[str], outlet: Outlet) -> None:
    for underlying in wanted:
        listed_class(backend.directory, underlying)
    subscriptions: dict[str, tuple[Peer, Subscription]] = {}

    def add_classes() -> None:
        for underlying in wanted or backend.directory.classes:
            shard, old = backend.shard_of(underlying), subscriptions.get(underlying)
            if old is None or old[0] is not shard:
                if old is not None:
                    old[0].unsubscribe(old[1])
                new = Subscription(TOPIC_MARKET, underlying, lambda d: outlet.put(d.payload))
                subscriptions[underlying] = shard, new
                shard.subscribe(new)

    backend.watchers.add(add_classes)
    try:
        add_classes()
        await asyncio.shield(outlet.ended)
    finally:
        backend.watchers.discard(add_classes)
        for shard, subscription in subscriptions.values():
            shard.unsubscribe(subscription)


async def serve_drop(backend: Backend, port: m.Port, read: Read, outlet: Outlet) -> None:
    request = decode(m.DropRequest, await first_message(read))
    for underlying in request.underlyings:
        listed_class(backend.directory, underlying)
    if request.underlyings:
        outlet.sieve = partial(in_classes, backend.directory.router, frozenset(request.underlyings))
    with contextlib.closing(Drop(backend, port, outlet)) as drop:
        await drop.open(request.cursors, request.from_start)
        await asyncio.shield(outlet.ended)
