"""One connection: a handshake that proves the cluster's secret, then length-prefixed packets."""

import asyncio
import hmac
import logging
import secrets
from collections import deque
from collections.abc import Callable
from typing import cast

from beryl.links.floodgate import Floodgate
from beryl.model import messages as m
from beryl.model.errors import InputError
from beryl.wire import decode, encode

_NONCE = _PROOF = 32
_HANDSHAKE_SECONDS = 10
_LENGTH = 4
# A peer that lets this much pile up is cut off. It resumes from its cursors when it is back.
_MAX_BACKLOG = 256 << 20

log = logging.getLogger(__name__)


class Link(asyncio.Protocol):
    """Each end sends a nonce, then a MAC of its role, the server's name and both nonces."""

    def __init__(
        self,
        secret: bytes,
        server_name: str,
        is_server: bool,
        on_frames: Callable[["Link", list[m.Frame]], None],
        gate: Floodgate | None = None,
    ) -> None:
        self._loop = asyncio.get_running_loop()
        # True once the other end has proved itself; False if the connection ends first.
        self.opened: asyncio.Future[bool] = self._loop.create_future()
        self.closed: asyncio.Future[None] = self._loop.create_future()
        self._secret = secret
        self._server_name = server_name.encode()
        self._is_server = is_server
        self._on_frames = on_frames
        self._nonce = secrets.token_bytes(_NONCE)
        self._answered = False
        self._buffer = bytearray()
        self._outgoing: list[m.Frame] = []
        self._gate = gate
        # Packets that wait for the gate, each with the record that must be safe first.
        self._held: deque[tuple[int, bytes]] = deque()
        self._held_bytes = 0
        self._transport: asyncio.Transport | None = None
        self._is_closing = False

    def send(self, frame: m.Frame) -> None:
        """Frames that are sent in one turn of the loop travel together."""
        if not self._outgoing:
            self._loop.call_soon(self.flush)
        self._outgoing.append(frame)

    def send_now(self, frame: m.Frame) -> None:
        self._outgoing.append(frame)
        self.flush()

    def flush(self) -> None:
        frames, self._outgoing = self._outgoing, []
        if not frames or self._transport is None or self._transport.is_closing():
            return
        if self._transport.get_write_buffer_size() + self._held_bytes > _MAX_BACKLOG:
            log.warning("cutting off a link whose other end has stopped reading")
            self.close()
            return
        packet = encode(m.Packet(frames))
        data, gate = len(packet).to_bytes(_LENGTH, "little") + packet, self._gate
        if gate is None or (gate.written <= gate.safe and not self._held):
            self._transport.write(data)
        else:
            self._held.append((gate.written, data))
            self._held_bytes += len(data)
            gate.when_moved(self._release)

    def close(self) -> None:
        self._is_closing = True
        if self._transport is not None:
            self._transport.abort()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._transport.write(self._nonce)
        self._deadline = self._loop.call_later(_HANDSHAKE_SECONDS, self.close)
        if self._is_closing:
            self.close()

    def connection_lost(self, exc: Exception | None) -> None:
        self._deadline.cancel()
        self._is_closing = True
        if self._gate is not None:
            self._gate.forget(self._release)
        if not self.opened.done():
            self.opened.set_result(False)
        if not self.closed.done():
            self.closed.set_result(None)

    def data_received(self, data: bytes) -> None:
        buffer = self._buffer
        buffer += data
        if not self.opened.done() and not self._shake_hands():
            return
        while len(buffer) >= _LENGTH and not self._is_closing:
            end = _LENGTH + int.from_bytes(buffer[:_LENGTH], "little")
            if len(buffer) < end:
                return
            try:
                packet = decode(m.Packet, bytes(buffer[_LENGTH:end]))
            except InputError as error:
                log.error("closing a link: %s", error)
                self.close()
                return
            del buffer[:end]
            self._on_frames(self, packet.frames)

    def _release(self) -> None:
        assert self._gate is not None and self._transport is not None
        while self._held and self._held[0][0] <= self._gate.safe:
            data = self._held.popleft()[1]
            self._held_bytes -= len(data)
            if not self._transport.is_closing():
                self._transport.write(data)
        if self._held:
            self._gate.when_moved(self._release)

    def _shake_hands(self) -> bool:
        assert self._transport is not None
        theirs = bytes(self._buffer[:_NONCE])
        if len(theirs) == _NONCE and not self._answered:
            self._answered = True
            self._transport.write(self._proof(self._is_server, self._nonce, theirs))
        if len(self._buffer) < _NONCE + _PROOF:
            return False
        expected = self._proof(not self._is_server, theirs, self._nonce)
        if not hmac.compare_digest(self._buffer[_NONCE : _NONCE + _PROOF], expected):
            log.warning("refused a link that does not know the cluster's secret")
            self.close()
            return False
        del self._buffer[: _NONCE + _PROOF]
        self._deadline.cancel()
        self.opened.set_result(True)
        return True

    def _proof(self, by_server: bool, own_nonce: bytes, other_nonce: bytes) -> bytes:
        message = bytes([by_server]) + own_nonce + other_nonce + self._server_name
        return hmac.digest(self._secret, message, "sha256")
