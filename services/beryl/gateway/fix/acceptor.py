"""Listens for FIX connections, and admits each to its session."""

import asyncio
import contextlib
import logging
import time

from beryl.directory.validation import check_name
from beryl.fix.dialect import dialect
from beryl.fix.formats import field
from beryl.fix.logon import Logon, read_logon
from beryl.fix.outgoing import Outgoing
from beryl.gateway.access import Access, UnknownTokenError
from beryl.gateway.backend import Backend
from beryl.gateway.fix.clerk import Clerk
from beryl.gateway.fix.connection import Connection
from beryl.gateway.fix.desks import Desk, DropCopy
from beryl.gateway.fix.order_entry import OrderEntry
from beryl.gateway.fix.wire import Wire
from beryl.gateway.options import FixOptions, GatewayOptions
from beryl.gateway.outlet import Outlet
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.errors import AccessError, BerylError, InputError

LOGON_SECONDS = 10
MAX_HEARTBEAT_SECONDS = 300

_ROLES = e.PORT_ROLE_TRADING, e.PORT_ROLE_QUOTING, e.PORT_ROLE_DROP
# Of the connections that have yet to log on, the oldest gives way to a new one beyond this many.
_MOST_STRANGERS = 256
_CLOSE_SECONDS = 5

log = logging.getLogger(__name__)


class Acceptor:
    def __init__(
        self, options: GatewayOptions, own: FixOptions, backend: Backend, access: Access
    ) -> None:
        self._options = options
        self._own = own
        self._backend = backend
        self._access = access
        self._server: asyncio.Server | None = None
        self._tasks: set[asyncio.Task[None]] = set()
        self._strangers: dict[Wire, asyncio.StreamWriter] = {}

    async def start(self) -> None:
        host, tls = self._options.host, self._options.tls
        try:
            self._server = await asyncio.start_server(
                self._accept,
                host,
                self._own.port,
                ssl=tls and tls.context(),
                ssl_handshake_timeout=LOGON_SECONDS if tls else None,
            )
        except OSError as error:
            raise InputError(f"cannot listen for FIX on {host}:{self._own.port}: {error}") from None

    def stop(self) -> None:
        if self._server is not None:
            self._server.close()
        for task in self._tasks:
            task.cancel()

    def _accept(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        task = asyncio.create_task(self._serve(Wire(reader, writer), writer))
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    async def _serve(self, wire: Wire, writer: asyncio.StreamWriter) -> None:
        host, port, *_ = writer.get_extra_info("peername") or ("", 0)
        peer = f"tcp:[{host}]:{port}"
        try:
            logon = await self._await_logon(wire, writer)
            await self._run(wire, logon, peer)
        except (BerylError, OSError) as error:
            log.info("the FIX connection from %s has ended: %s", host, error)
        except Exception:
            log.exception("the FIX connection from %s has failed", host)
        finally:
            writer.close()
            asyncio.get_running_loop().call_later(_CLOSE_SECONDS, writer.transport.abort)

    async def _await_logon(self, wire: Wire, writer: asyncio.StreamWriter) -> Logon:
        if len(self._strangers) >= _MOST_STRANGERS:
            self._strangers.pop(next(iter(self._strangers))).transport.abort()
        self._strangers[wire] = writer
        try:
            first, *wire.unread = await asyncio.wait_for(wire.read(), LOGON_SECONDS)
        except TimeoutError:
            raise InputError(f"no Logon came within {LOGON_SECONDS} s") from None
        finally:
            self._strangers.pop(wire, None)
        return read_logon(dialect(), first, self._own.comp_id, time.time_ns())

    async def _run(self, wire: Wire, logon: Logon, peer: str) -> None:
        backend, outlet = self._backend, Outlet(self._options.backlog_bytes)
        assert backend.fix is not None
        async with contextlib.AsyncExitStack() as stack:
            try:
                port = self._admit(logon, peer)
                stack.enter_context(self._access.counted(port))
                stack.enter_context(self._access.streaming(port, "fix", outlet.end))
                name = f"{port.name}/{port.mpid}/{logon.their_id}"
                clerk = await stack.enter_async_context(Clerk(backend.fix, name))
            except (AccessError, InputError) as error:  # Trying again will not cure these.
                await wire.write(_refusal(logon, str(error)))
                raise
            is_drop = e.PORT_ROLE_DROP in port.roles
            desk: Desk = (
                DropCopy(backend, port, outlet)
                if is_drop
                else OrderEntry(backend, port, logon, outlet)
            )
            log.info("the FIX session %s is logging on", name)
            await Connection(wire, clerk, desk, outlet).run(logon, port, backend.directory)

    def _admit(self, logon: Logon, peer: str) -> m.Port:
        token = logon.fields.get(554) or logon.fields.get(96)
        try:
            port = self._access.admit(f"Bearer {token}", peer, _ROLES)
        except UnknownTokenError:
            raise AccessError("the token in Password (554) is missing or unknown") from None
        check_name(logon.their_id, "SenderCompID")
        if not 0 < logon.heartbeat <= MAX_HEARTBEAT_SECONDS:
            raise InputError(f"HeartBtInt (108) must be from 1 to {MAX_HEARTBEAT_SECONDS}")
        if logon.reset and logon.number != 1:
            raise InputError("a Logon with ResetSeqNumFlag (141) has MsgSeqNum 1")
        return port


def _refusal(logon: Logon, text: str) -> bytes:
    """A Logout that belongs to no session."""
    out = Outgoing(logon.own_id, logon.their_id, 1)
    out.administer("5", field(58, text), time.time_ns())
    return out.take_bytes()
