"""Joins a site to the other: it carries greetings and journals over gRPC, with mutual TLS."""

import asyncio
import contextlib
import logging
import os
from collections.abc import Awaitable, Callable
from typing import Any

import grpc

from beryl.gateway.options import SITE_NAME, SiteOptions
from beryl.gateway.restarting import exit_soon
from beryl.links.calls import unanswerable
from beryl.links.link import Link
from beryl.links.listener import Listener
from beryl.links.peer import Network, Peer
from beryl.links.roster import Roster, own_name
from beryl.model import messages as m
from beryl.model.enums import COPY_ROLE_BRIDGE
from beryl.model.errors import BerylError, InputError, UnavailableError
from beryl.model.message import Message
from beryl.model.sources import BRIDGE
from beryl.wire import decode, encode
from beryl.wire.codec import METHODS

GREET, FOLLOW = METHODS[m.Greeting][0], METHODS[m.Packet][0]
_GREET_SECONDS = 2.0
_JOIN_SECONDS = 2.0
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

log = logging.getLogger(__name__)


def dial_site(options: SiteOptions) -> grpc.aio.Channel:
    credentials = grpc.ssl_channel_credentials(*options.files())
    return grpc.aio.secure_channel(options.other, credentials, _SHARED_OPTIONS + _CLIENT_OPTIONS)


async def greet(channel: grpc.aio.Channel, address: str, greeting: m.Greeting) -> m.Greeting:
    method: Any = channel.unary_unary(GREET)
    try:
        data = await method(encode(greeting), timeout=_GREET_SECONDS, wait_for_ready=True)
    except grpc.aio.AioRpcError as error:
        is_silent = error.code() == grpc.StatusCode.DEADLINE_EXCEEDED
        cause = "it is down, cut off, or has other certificates" if is_silent else error.details()
        raise UnavailableError(f"the other site does not answer at {address}: {cause}") from None
    return decode(m.Greeting, data)


class Bridge:
    """It keeps nothing. A journal's stream is a follower's link, passed on frame for frame."""

    def __init__(self, options: SiteOptions, seed: Network, host: str) -> None:
        self.is_ready = False
        self.fault = ""
        self._options = options
        self._host = host
        self._roster = Roster(seed, self._describe, self._answer)
        self._listener = Listener(seed.secret, BRIDGE, self._pass_out, self._forget)
        self._channel = dial_site(options)
        self._outgoing: dict[Link, tuple[asyncio.Queue[list[m.Frame]], asyncio.Task[None]]] = {}
        methods: dict[str, Any] = {
            GREET.rpartition("/")[2]: grpc.unary_unary_rpc_method_handler(self._be_greeted),
            FOLLOW.rpartition("/")[2]: grpc.stream_stream_rpc_method_handler(self._be_followed),
        }
        handler = grpc.method_handlers_generic_handler(GREET.split("/")[1], methods)
        options_given = (*_SHARED_OPTIONS, ("grpc.so_reuseport", 0))
        self._server = grpc.aio.server(handlers=[handler], options=options_given)

    async def start(self) -> None:
        authority, key, certificate = self._options.files()
        credentials = grpc.ssl_server_credentials([(key, certificate)], authority, True)
        try:
            self._server.add_secure_port(self._options.listen, credentials)
        except RuntimeError:
            raise InputError(f"cannot listen on {self._options.listen} (dr.listen)") from None
        await self._server.start()
        await self._listener.listen(self._host)
        self._roster.report()
        self.is_ready = True

    async def stop(self) -> None:
        self._listener.close()
        self._roster.close()
        await self._server.stop(None)
        await self._channel.close()

    def _describe(self) -> m.Here:
        status = m.PartStatus(BRIDGE, "", COPY_ROLE_BRIDGE, os.getpid())
        return m.Here(status, self._listener.address)

    async def _answer(self, question: m.Question) -> Message:
        if isinstance(question, m.AskGreet) and question.greeting is not None:
            return await greet(self._channel, self._options.other, question.greeting)
        if isinstance(question, m.AskRestart):
            return exit_soon()
        raise unanswerable(BRIDGE, question)

    def _pass_out(self, link: Link, frames: list[m.Frame]) -> None:
        if link not in self._outgoing:
            queue: asyncio.Queue[list[m.Frame]] = asyncio.Queue()
            self._outgoing[link] = queue, asyncio.create_task(self._follow(link, queue))
        self._outgoing[link][0].put_nowait(frames)

    def _forget(self, link: Link) -> None:
        if link in self._outgoing:
            self._outgoing.pop(link)[1].cancel()

    async def _follow(self, link: Link, queue: asyncio.Queue[list[m.Frame]]) -> None:
        method: Any = self._channel.stream_stream(FOLLOW)
        call = method(wait_for_ready=True)
        try:
            with contextlib.suppress(grpc.aio.AioRpcError, asyncio.InvalidStateError):
                await _relay(queue, call.write, call.read, link.send)
        finally:
            call.cancel()
            link.close()

    async def _be_greeted(self, request: bytes, context: Any) -> bytes:
        try:
            question = m.AskGreet(decode(m.Greeting, request))
            return encode(await self._roster.registrar.ask(question, m.Greeting, _GREET_SECONDS))
        except BerylError as error:
            await context.abort(grpc.StatusCode.UNAVAILABLE, str(error))
            raise

    async def _be_followed(self, _: object, context: Any) -> None:
        data = await context.read()
        frames = decode(m.Packet, data).frames if isinstance(data, bytes) else []
        join = frames[0] if frames else None
        if not isinstance(join, m.Join) or join.source not in self._roster.leases:
            await asyncio.sleep(_JOIN_SECONDS / 4)  # The follower will be straight back.
            return
        await context.send_initial_metadata(())
        primary = Peer(self._roster.network, own_name(join.source))
        queue: asyncio.Queue[list[m.Frame]] = asyncio.Queue()
        primary.on_frames = queue.put_nowait
        try:
            await primary.until_up(_JOIN_SECONDS)
            primary.watchers.add(lambda: queue.put_nowait([]))
            link, epoch = primary.link, self._roster.leases[join.source].epoch
            assert link is not None

            def pass_in(frame: m.Frame) -> None:
                if isinstance(frame, m.Probe | m.Pull | m.Held):
                    link.send(frame)

            link.send(m.Join(join.source, epoch, remote=True))
            for frame in frames[1:]:
                pass_in(frame)
            await _relay(queue, context.write, context.read, pass_in)
        except UnavailableError:
            return
        finally:
            primary.close()


async def _relay(
    queue: asyncio.Queue[list[m.Frame]],
    write: Callable[[bytes], Awaitable[None]],
    read: Callable[[], Awaitable[object]],
    deliver: Callable[[m.Frame], None],
) -> None:
    """Until the stream ends, or an empty list is queued. The feed's window bounds the queue."""

    async def send() -> None:
        while True:
            waiting = [await queue.get(), *(queue.get_nowait() for _ in range(queue.qsize()))]
            if not all(waiting):
                return
            await write(encode(m.Packet([frame for frames in waiting for frame in frames])))

    async def receive() -> None:
        while isinstance(data := await read(), bytes):
            for frame in decode(m.Packet, data).frames:
                deliver(frame)

    tasks = [asyncio.create_task(send()), asyncio.create_task(receive())]
    try:
        for finished in (await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED))[0]:
            finished.result()
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
