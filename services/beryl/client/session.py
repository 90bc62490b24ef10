"""The client's end of a trading session: it batches, reconnects, resends and resumes."""

import asyncio
import contextlib
import secrets
import time
from collections import deque
from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast

import grpc

from beryl.client.connection import CLOSED, Attempts, Connection
from beryl.client.recollection import Recollection, notice_of
from beryl.model import messages as m
from beryl.model.errors import BerylError, UnavailableError
from beryl.model.limits import MAX_MESSAGE_BYTES
from beryl.model.sources import SITE
from beryl.telemetry.tracing import Span
from beryl.vocabulary.action import Action
from beryl.vocabulary.answers import Answers
from beryl.vocabulary.inbox import Inbox
from beryl.vocabulary.naming import Naming
from beryl.vocabulary.records import SiteFailover
from beryl.wire import decode, encode

R = TypeVar("R")

# `drain` waits above the first of these, and a request beyond the second is refused.
COMFORTABLE_BACKLOG = 4096
MAX_BACKLOG = 1_000_000
_REQUESTS_PER_MESSAGE = 256
# Well within the shortest timeout that an exchange may set, which is a second.
_HEARTBEAT_SECONDS = 0.2
_LOGOUT_SECONDS = 2.0


class Session:
    def __init__(
        self,
        connection: Connection,
        cursors: Mapping[str, int],
        cancel_on_disconnect: bool,
        name: str = "",
    ) -> None:
        name = name or secrets.token_urlsafe(9)
        self.inbox = Inbox()
        self.inbox.cursors.update(cursors)
        self.failovers: list[SiteFailover] = []
        self._recollection = Recollection(name)
        self._connection = connection
        self._loop = asyncio.get_running_loop()
        self._answers = Answers(name)
        self._naming = Naming(f"o{secrets.token_hex(5)}-")
        # What has been received, which is ahead of what the program has taken from the inbox.
        self._cursors = dict(cursors)
        self._unsent: deque[m.Request] = deque()
        # By request number, the traceparents that have yet to be sent.
        self._traces: dict[int, str] = {}
        self._syncs_asked = self._syncs_sent = self._syncs_done = 0
        self._cancel_on_disconnect = cancel_on_disconnect
        self._welcomed = False
        # The exchange watches a session that quotes or has asked for cancel on disconnect.
        self._is_watched = False
        self._logging_out = False
        self._error: BerylError | None = None
        self._to_send = asyncio.Event()
        self._progress = asyncio.Event()
        self._task = self._loop.create_task(self._stay_connected())

    async def opened(self) -> None:
        await self.until(lambda: self._welcomed)

    async def close(self) -> None:
        if self._is_watched and not self._task.done():
            self._logging_out = True
            self._to_send.set()
            await asyncio.wait([self._task], timeout=_LOGOUT_SECONDS)
        await self.abandon()

    async def abandon(self) -> None:
        """Goes without logging out."""
        self._fail(UnavailableError(CLOSED))
        while self._task.cancel():  # A call that fails at the same moment may swallow one.
            await asyncio.wait([self._task], timeout=_HEARTBEAT_SECONDS)

    def submit(self, action: Action[R]) -> "asyncio.Future[R]":
        if self._error is not None:
            raise self._error
        if len(self._answers) >= MAX_BACKLOG:
            raise BerylError(f"{MAX_BACKLOG} requests are unanswered; await drain() between sends")
        requests = cast("list[m.Request]", action.messages)
        future: asyncio.Future[R] = self._loop.create_future()
        if not requests:
            future.set_result(action.finish([]))
        self._answers.expect(requests, (future, action.finish))
        for request in requests:
            self._naming.complete(request)
        self._unsent.extend(requests)
        self._to_send.set()
        return future

    def submit_traced(self, action: Action[R]) -> "asyncio.Future[R]":
        """With a span in the program's own OpenTelemetry provider, whose sampler decides."""
        future, span = self.submit(action), Span("client")
        future.add_done_callback(lambda _: span.end())
        if span.traceparent and action.messages:
            self._traces[cast(m.Request, action.messages[0]).number] = span.traceparent
        return future

    async def drain(self) -> None:
        await self.until(lambda: len(self._answers) < COMFORTABLE_BACKLOG)

    async def sync(self) -> None:
        self._syncs_asked = mine = self._syncs_asked + 1
        self._to_send.set()
        await self.until(lambda: self._syncs_done >= mine)

    async def until(self, holds: Callable[[], object]) -> None:
        """Tests the condition whenever something arrives. Raises if the session has ended."""
        while not holds():
            if self._error is not None:
                raise self._error
            self._progress.clear()
            await self._progress.wait()

    async def _stay_connected(self) -> None:
        attempts = Attempts(self._connection)
        try:
            while not self._logging_out:
                try:
                    await self._converse(attempts)
                except grpc.aio.AioRpcError as error:
                    await attempts.failed(error)
                else:
                    if not self._logging_out:
                        await attempts.failed(None)
        except BerylError as error:
            self._fail(error)
        except Exception as error:
            self._fail(BerylError(f"the session has failed: {error!r}"))
            raise

    async def _converse(self, attempts: Attempts) -> None:
        with self._connection.stream(attempts, m.SessionRequest) as call:
            writer = self._loop.create_task(self._write(call))
            heart = self._loop.create_task(self._beat())
            try:
                while isinstance(data := await call.read(), bytes):
                    attempts.succeeded()
                    self._receive(data)
            finally:
                writer.cancel()
                heart.cancel()

    async def _beat(self) -> None:
        """Wakes the writer, which sends an empty message if it has nothing else."""
        while True:
            await asyncio.sleep(_HEARTBEAT_SECONDS)
            if self._is_watched:
                self._to_send.set()

    async def _write(self, call: Any) -> None:
        # The reader reports the failure of the call.
        with contextlib.suppress(grpc.aio.AioRpcError, asyncio.InvalidStateError):
            cursors = [m.Cursor(*item) for item in self._cursors.items()]
            logon = m.Logon(self._answers.session, cursors, self._cancel_on_disconnect)
            await call.write(encode(m.SessionRequest(logon)))
            self._unsent = deque(self._answers.unanswered())
            self._syncs_sent = self._syncs_done
            while self._has_news() or not self._logging_out:
                if not self._has_news():
                    self._to_send.clear()
                    await self._to_send.wait()
                await call.write(self._next_message())
            await call.write(encode(m.SessionRequest(logout=True)))

    def _has_news(self) -> bool:
        return bool(self._unsent) or self._syncs_sent < self._syncs_asked

    def _next_message(self) -> bytes:
        unsent = self._unsent
        requests = [unsent.popleft() for _ in range(min(len(unsent), _REQUESTS_PER_MESSAGE))]
        message = m.SessionRequest(requests=requests)
        if self._traces and requests:  # A request that is traced heads a message.
            traced = (at for at, each in enumerate(requests) if at and each.number in self._traces)
            for _ in requests[next(traced, len(requests)) :]:
                unsent.appendleft(requests.pop())
            message.trace = self._traces.pop(requests[0].number, "")
        if not unsent and self._syncs_sent < self._syncs_asked:
            message.sync = self._syncs_sent = self._syncs_asked
        while len(data := encode(message)) > MAX_MESSAGE_BYTES:
            unsent.appendleft(requests.pop())
            message.sync, self._syncs_sent = 0, self._syncs_done
        return data

    def _receive(self, data: bytes) -> None:
        response = decode(m.SessionResponse, data)
        if response.welcome is not None:
            self._be_welcomed(response.welcome)
        if any(batch.reports for batch in response.batches):
            self._recollection.keep(self._cursors, data)
        for batch in response.batches:
            if batch.source:
                self._cursors[batch.source] = batch.through
            self._naming.learn(batch.reports)
        self.inbox.put(response, data)
        for pending in self._answers.take(response.batches):
            if pending.is_control:
                self._recollection.keep_instruction(pending.requests[0])
            future, finish = pending.waiter
            if not future.done():
                future.set_result(finish(pending.reports))
        self._syncs_done = max(self._syncs_done, response.sync)
        self._progress.set()

    def _be_welcomed(self, welcome: m.Welcome) -> None:
        self._welcomed, self._is_watched = True, welcome.heartbeat_timeout > 0
        given = {each.source: each.sequence for each in welcome.cursors}
        if self._cursors and given.get(SITE, 0) > self._cursors.get(SITE, 0):
            self.failovers.append(self._recollection.compare(self._cursors, given))
            self.inbox.put_failover(notice_of(self.failovers[-1], time.time_ns()), given)
        else:
            for source in given.keys() - self._cursors.keys():
                self.inbox.cursors[source] = given[source]
        self._cursors |= given

    def _fail(self, error: BerylError) -> None:
        self._error = self._error or error
        for pending in self._answers.waiting():
            future = pending.waiter[0]
            if not future.done():
                future.set_exception(type(error)(f"{error}; the request may have taken effect"))
                future.exception()  # This spares a caller that ignores answers a warning for each.
        self._progress.set()
