"""Joins a site to the other: it carries greetings and journals."""

import asyncio
import contextlib
import os
from collections.abc import Callable
from typing import Protocol

from beryl.gateway.restarting import exit_soon
from beryl.links.calls import unanswerable
from beryl.links.link import Link
from beryl.links.listener import Listener
from beryl.links.peer import Network, Peer
from beryl.links.roster import Roster, own_name
from beryl.model import messages as m
from beryl.model.enums import COPY_ROLE_BRIDGE
from beryl.model.errors import UnavailableError
from beryl.model.message import Message
from beryl.model.sources import BRIDGE
from beryl.wire import decode, encode

GREET_SECONDS = 2.0
_JOIN_SECONDS = 2.0


class Stream(Protocol):
    async def read(self) -> object:
        """Anything but bytes means that the stream has ended."""

    async def write(self, data: bytes, /) -> None: ...


class Line(Protocol):
    """The way to the other site's bridge, and from it."""

    async def serve(self, bridge: "Bridge") -> None: ...

    async def close(self) -> None: ...

    async def greet(self, greeting: m.Greeting) -> m.Greeting: ...

    def follow(self) -> contextlib.AbstractContextManager[Stream]: ...


class Bridge:
    """It keeps nothing. A journal's stream is a follower's link, passed on frame for frame."""

    def __init__(self, line: Line, seed: Network, host: str) -> None:
        self.is_ready = False
        self.fault = ""
        self._line = line
        self._host = host
        self.roster = Roster(seed, self._describe, self._answer)
        self._listener = Listener(seed.secret, BRIDGE, self._pass_out, self._forget)
        self._outgoing: dict[Link, tuple[asyncio.Queue[list[m.Frame]], asyncio.Task[None]]] = {}

    async def start(self) -> None:
        await self._line.serve(self)
        await self._listener.listen(self._host)
        self.roster.report()
        self.is_ready = True

    async def stop(self) -> None:
        self._listener.close()
        self.roster.close()
        await self._line.close()

    async def be_greeted(self, greeting: m.Greeting) -> m.Greeting:
        """If the coordinator is away, it says so before the caller has given up on the site."""
        return await self.roster.registrar.ask(m.AskGreet(greeting), m.Greeting, GREET_SECONDS / 2)

    async def be_followed(self, stream: Stream) -> None:
        data = await stream.read()
        frames = decode(m.Packet, data).frames if isinstance(data, bytes) else []
        join = frames[0] if frames else None
        if not isinstance(join, m.Join) or join.source not in self.roster.leases:
            await asyncio.sleep(_JOIN_SECONDS / 4)  # The follower will be straight back.
            return
        primary = Peer(self.roster.network, own_name(join.source))
        queue: asyncio.Queue[list[m.Frame]] = asyncio.Queue()
        primary.on_frames = queue.put_nowait
        try:
            await primary.until_up(_JOIN_SECONDS)
            primary.watchers.add(lambda: queue.put_nowait([]))
            link, epoch = primary.link, self.roster.leases[join.source].epoch
            assert link is not None

            def pass_in(frame: m.Frame) -> None:
                if isinstance(frame, m.Probe | m.Pull | m.Held):
                    link.send(frame)

            link.send(m.Join(join.source, epoch, remote=True))
            for frame in frames[1:]:
                pass_in(frame)
            await _relay(queue, stream, pass_in)
        except UnavailableError:
            return
        finally:
            primary.close()

    def _describe(self) -> m.Here:
        status = m.PartStatus(BRIDGE, "", COPY_ROLE_BRIDGE, os.getpid())
        return m.Here(status, self._listener.address)

    async def _answer(self, question: m.Question) -> Message:
        if isinstance(question, m.AskGreet) and question.greeting is not None:
            return await self._line.greet(question.greeting)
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
        try:
            with self._line.follow() as stream:
                await _relay(queue, stream, link.send)
        finally:
            link.close()


async def _relay(
    queue: asyncio.Queue[list[m.Frame]],
    stream: Stream,
    deliver: Callable[[m.Frame], None],
) -> None:
    """Until the stream ends, or an empty list is queued. The feed's window bounds the queue."""

    async def send() -> None:
        while True:
            waiting = [await queue.get(), *(queue.get_nowait() for _ in range(queue.qsize()))]
            if not all(waiting):
                return
            await stream.write(encode(m.Packet([frame for frames in waiting for frame in frames])))

    async def receive() -> None:
        while isinstance(data := await stream.read(), bytes):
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
