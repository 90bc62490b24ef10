"""Links over real sockets: both ends prove the secret, and a peer outlives restarts."""

import asyncio
import contextlib
import socket

import pytest

from beryl import InputError, UnavailableError
from beryl.links.link import Link
from beryl.links.listener import LOOPBACK
from beryl.links.peer import Network, Peer, Subscription
from beryl.model import messages as m
from beryl.model.enums import TOPIC_FOLLOW
from beryl.wire import encode
from tests.support.running import listening
from tests.support.waiting import PATIENCE

SECRET = b"s" * 32
NAME = "shard-0"
HTTP2_SETTINGS = b"\x04\0\0\0\0\0"


class Listener:
    """The serving end. It queues what it receives, with the link that brought it."""

    def __init__(self):
        self.received = asyncio.Queue()
        self.links = []
        self.port = None

    async def __aenter__(self):
        self._server = await asyncio.get_running_loop().create_server(self._accept, LOOPBACK, 0)
        self.port = self._server.sockets[0].getsockname()[1]
        return self

    async def __aexit__(self, *_):
        self.port = None
        self._server.close()
        for link in self.links:
            link.close()

    async def locate(self, name):
        return self.port and m.Address(LOOPBACK, self.port, NAME)

    def _accept(self):
        self.links.append(Link(SECRET, NAME, True, self._receive))
        return self.links[-1]

    def _receive(self, link, frames):
        for frame in frames:
            self.received.put_nowait((link, frame))


async def dial(port, secret=SECRET, name=NAME, is_server=False):
    link = Link(secret, name, is_server, lambda link, frames: None)
    await asyncio.get_running_loop().create_connection(lambda: link, LOOPBACK, port)
    return link


def run(test):
    asyncio.run(asyncio.wait_for(test, PATIENCE))


def packet(*frames):
    body = encode(m.Packet(list(frames)))
    return len(body).to_bytes(4, "little") + body


def test_frames_arrive_whole_and_in_order():
    frames = [m.Reply(id, bytes([id]) * size) for id, size in enumerate([0, 1, 3 << 20, 7], 1)]

    async def test():
        async with Listener() as listener:
            link = await dial(listener.port)
            assert await link.opened
            for frame in frames:
                link.send(frame)
                link.flush()
            assert [(await listener.received.get())[1] for _ in frames] == frames

    run(test())


@pytest.mark.parametrize("wrong", [{"secret": b"x" * 32}, {"name": "shard-1"}, {"is_server": True}])
def test_a_link_with_the_wrong_secret_name_or_role_is_refused(wrong):
    async def test():
        async with Listener() as listener:
            link = await dial(listener.port, **wrong)
            assert not await link.opened
            assert not await listener.links[0].opened

    run(test())


def test_echoing_the_servers_own_proof_gains_nothing():
    async def test():
        async with Listener() as listener:
            reader, writer = await asyncio.open_connection(LOOPBACK, listener.port)
            writer.write(await reader.readexactly(32))
            writer.write(await reader.readexactly(32) + packet(m.Unsubscribe(1)))
            assert not await listener.links[0].opened
            assert listener.received.empty()
            writer.close()

    run(test())


def knock(port):
    """What follows the handshake when a question comes with a false proof. None if it is Ray's."""
    with socket.create_connection((LOOPBACK, port), PATIENCE) as plain, plain.makefile("rb") as f:
        if f.read(9).endswith(HTTP2_SETTINGS):
            return None
        plain.sendall(bytes(32))
        f.read(64 - 9)  # The rest of its nonce, and its proof.
        plain.sendall(bytes(32) + packet(m.Call(1, m.AskStatus())))
        with contextlib.suppress(ConnectionResetError):
            return f.read()
    return b""


def test_a_running_source_refuses_a_link_without_the_secret(live):
    for name in live.sources():
        process = live.process_of(name)
        answers = [knock(port) for port in listening(process)]
        assert {answer for answer in answers if answer is not None} == {b""}
        assert live.process_of(name) == process


def test_a_peer_asks_again_and_resumes_after_a_restart():
    async def test():
        listener, deliveries = Listener(), asyncio.Queue()
        peer = Peer(Network(SECRET, listener.locate), NAME)
        peer.subscribe(Subscription(TOPIC_FOLLOW, "reader", deliveries.put_nowait, after=3))
        asking = asyncio.create_task(peer.ask(m.AskHead(), m.Head, PATIENCE))
        async with listener:
            link, subscribe = await listener.received.get()
            assert subscribe.after == 3
            assert isinstance((await listener.received.get())[1], m.Call)
            link.send(m.Delivery(subscribe.id, b"", 9))
            await deliveries.get()
        async with listener:
            assert (await listener.received.get())[1].after == 9
            link, call = await listener.received.get()
            link.send(m.Reply(call.id, encode(m.Head(12))))
            assert (await asking).sequence == 12
            peer.close()

    run(test())


def test_a_peer_passes_on_a_refusal_and_names_a_part_that_is_down():
    async def test():
        listener = Listener()
        peer = Peer(Network(SECRET, listener.locate), NAME)
        with pytest.raises(UnavailableError, match="shard-0 has not answered"):
            await peer.ask(m.AskHead(), m.Head, 0.01)
        async with listener:
            asking = asyncio.create_task(peer.ask(m.AskHead(), m.Head, PATIENCE))
            link, call = await listener.received.get()
            link.send(m.Reply(call.id, error="no such thing"))
            with pytest.raises(InputError, match="no such thing"):
                await asking
            peer.close()

    run(test())
