"""The two streaming calls: a trading session, and market data."""

import asyncio

from beryl.directory.validation import listed_class
from beryl.gateway.backend import Backend
from beryl.gateway.intake import Intake
from beryl.gateway.outlet import Outlet
from beryl.gateway.rpc import Read
from beryl.gateway.session import Session
from beryl.links.peer import Peer, Subscription
from beryl.model import messages as m
from beryl.model.enums import PORT_ROLE_QUOTING, PORT_TYPE_PURGE, TOPIC_MARKET
from beryl.model.errors import InputError
from beryl.wire import decode, encode

_FIRST_MESSAGE_SECONDS = 10


async def serve_session(backend: Backend, port: m.Port, read: Read, outlet: Outlet) -> None:
    message = decode(m.SessionRequest, await _first_message(read))
    if message.logon is None:
        raise InputError("a session starts with a logon")
    quoting = PORT_ROLE_QUOTING in port.roles and port.type != PORT_TYPE_PURGE
    terms = m.SessionTerms(port.name, quoting, message.logon.cancel_on_disconnect)
    session = Session(backend, port, message.logon.session, terms, outlet)
    intake = Intake(read, session.attendance)
    try:
        await session.open(message.logon.cursors)
        while True:
            await session.place(message.requests)
            session.submit(message.requests)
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
    wanted = decode(m.WatchRequest, await _first_message(read)).underlyings
    for underlying in wanted:
        listed_class(backend.directory, underlying)
    subscriptions: dict[str, tuple[Peer, Subscription]] = {}

    def add_classes() -> None:
        for underlying in wanted or backend.directory.classes:
            if underlying not in subscriptions:
                subscription = Subscription(
                    TOPIC_MARKET, underlying, lambda d: outlet.put(d.payload)
                )
                subscriptions[underlying] = backend.shard_of(underlying), subscription
                subscriptions[underlying][0].subscribe(subscription)

    backend.watchers.add(add_classes)
    try:
        add_classes()
        await asyncio.shield(outlet.ended)
    finally:
        backend.watchers.discard(add_classes)
        for shard, subscription in subscriptions.values():
            shard.unsubscribe(subscription)


async def _first_message(read: Read) -> bytes:
    try:
        data = await asyncio.wait_for(read(), _FIRST_MESSAGE_SECONDS)
    except TimeoutError:
        raise InputError(f"no message came within {_FIRST_MESSAGE_SECONDS} s") from None
    if data is None:
        raise InputError("the stream ended before its first message")
    return data
