"""Runs a FIX session on one connection. Nothing is written to it that has not been filed."""

import asyncio
import contextlib
import time

from beryl.directory.directory import Directory
from beryl.fix import session as fix
from beryl.fix.dialect import dialect
from beryl.fix.logon import MAX_NUMBER, Logon
from beryl.fix.outgoing import Resend
from beryl.fix.reports import Reporter
from beryl.gateway.fix.clerk import Clerk
from beryl.gateway.fix.desks import Desk
from beryl.gateway.fix.resuming import resumed, starts_again, term_of
from beryl.gateway.fix.wire import Wire
from beryl.gateway.outlet import Outlet
from beryl.gateway.rpc import run_stream
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.errors import BerylError
from beryl.model.message import altered
from beryl.wire import decode

_TICK_SECONDS = 0.1
_FAREWELL_SECONDS = 5.0
# With this much waiting to be filed and written, no more messages are made.
_MOST_WAITING_BYTES = 1 << 20
_FAILOVER = "the other site has taken over; ask for the status of each order that you think open"


class Connection:
    def __init__(self, wire: Wire, clerk: Clerk, desk: Desk, outlet: Outlet) -> None:
        self._wire = wire
        self._clerk = clerk
        self._desk = desk
        self._outlet = outlet
        self._due, self._room = asyncio.Event(), asyncio.Event()
        self._is_reset = self._is_held_back = self._is_ending = False

    async def run(self, logon: Logon, port: m.Port, directory: Directory) -> None:
        saved, date = self._clerk.state, directory.trading_date
        if logon.number < saved.next_in and not starts_again(saved, logon, date, time.time_ns()):
            await self._turn_away(logon)
            return
        with contextlib.closing(self._desk):
            welcome = await self._desk.open(self._clerk.state.cursors)
            self._begin(logon, port, directory, welcome)
            await self._flush()  # No request is numbered from a base that is not durable.
            writing = asyncio.create_task(self._keep_writing())
            try:
                work = self._keep_reading(), self._keep_time(), self._outlet.pump(self._tell)
                await run_stream(self._outlet, *work, _watch(writing))
            except BerylError as error:
                self._fix.dismiss(str(error), time.time_ns())
                raise
            finally:
                self._desk.close()
                self._is_ending = True
                self._due.set()
                with contextlib.suppress(BerylError, OSError):
                    await asyncio.wait_for(writing, _FAREWELL_SECONDS)

    async def _turn_away(self, logon: Logon) -> None:
        """The shards never hear of it, so it does not put off a cancel on disconnect."""
        session = fix.Session(dialect(), logon, self._clerk.state, self._desk.inbox.append)
        session.log_on(time.time_ns())
        state = altered(self._clerk.state, next_out=session.out.next_number)
        await self._clerk.file(m.FixFiling(state))
        await self._wire.write(session.out.take_bytes())

    def _begin(self, logon: Logon, port: m.Port, directory: Directory, welcome: m.Welcome) -> None:
        desk, saved, now = self._desk, self._clerk.state, time.time_ns()
        self._is_reset = starts_again(saved, logon, directory.trading_date, now)
        self._state = state = resumed(saved, logon, welcome, directory.trading_date, now)
        self._cursors = {each.source: each.sequence for each in state.cursors}
        self._fix = desk.fix = fix.Session(dialect(), logon, state, desk.inbox.append)
        quotes = e.PORT_ROLE_QUOTING in port.roles
        desk.reporter = Reporter(self._fix.out, desk.name, quotes, state.tallies)
        desk.base, desk.reporter.looked_up = state.base, desk.looked_up
        self._fix.log_on(now)
        if saved.stamp and (term := term_of(saved.cursors)) < directory.term:
            ends = {
                each: directory.surviving(each, MAX_NUMBER << 31, term) for each in self._cursors
            }
            notice = m.Notice(0, now, port.mpid, kind=e.NOTICE_KIND_SITE_FAILOVER, text=_FAILOVER)
            desk.reporter.tell(m.ReportBatch(reports=[notice]), now)
            desk.reporter.doubtful = ends

    async def _keep_reading(self) -> None:
        session = self._fix
        while session.state != fix.CLOSED:
            messages, now = await self._wire.read(), time.time_ns()
            for message in messages:
                session.receive(message, now)
            self._due.set()
            self._is_held_back = True
            await self._desk.work()
            if session.state == fix.LEAVING:
                await self._desk.log_out()
                await self._outlet.drained()
                session.confirm_logout(time.time_ns())
            self._is_held_back = False
            await self._until_room()

    async def _keep_time(self) -> None:
        while self._fix.state != fix.CLOSED:
            await asyncio.sleep(_TICK_SECONDS)
            now = time.time_ns()
            if self._is_held_back:  # The member cannot be blamed while we are not reading.
                self._fix.last_heard = now
            self._fix.tick(now)
            self._due.set()

    async def _tell(self, data: bytes) -> None:
        """Once either side has logged out, reports wait in the journal for the next connection."""
        if self._fix.state in (fix.OPEN, fix.LEAVING):
            for batch in decode(m.SessionResponse, data).batches:
                self._desk.reporter.tell(batch, time.time_ns())
                self._cursors[batch.source] = batch.through
            await self._until_room()

    async def _until_room(self) -> None:
        self._due.set()
        while self._fix.out.waiting_bytes >= _MOST_WAITING_BYTES:
            self._room.clear()
            await self._room.wait()

    async def _keep_writing(self) -> None:
        while not self._is_ending:
            await self._due.wait()
            self._due.clear()
            if self._fix.out.waiting:
                await self._flush()
        await self._flush()

    async def _flush(self) -> None:
        output = self._fix.out.take()
        self._room.set()
        await self._clerk.file(self._filing(output))
        parts: list[bytes] = []
        for each in output:
            if isinstance(each, Resend):
                async for data in self._clerk.replay(each):
                    await self._wire.write(b"".join([*parts, data]))
                    parts = []
            else:
                parts.append(each.message)
        await self._wire.write(b"".join(parts))

    def _filing(self, output: list[m.FixSent | Resend]) -> m.FixFiling:
        """The state goes with exactly the messages that have been made so far."""
        session, old = self._fix, self._state
        next_in = min([session.next_in, *self._desk.unsettled()])
        session.answered = {each for each in session.answered if each >= next_in}
        state = m.FixState(next_in=next_in, next_out=session.out.next_number, base=old.base)
        state.answered, state.tallies = (
            sorted(session.answered),
            [*self._desk.reporter.tallies.values()],
        )
        state.cursors = [m.Cursor(*each) for each in self._cursors.items()]
        state.trading_date, state.stamp = old.trading_date, old.stamp
        sent = [each for each in output if isinstance(each, m.FixSent) and each.number]
        is_reset, self._is_reset = self._is_reset, False
        return m.FixFiling(state, sent, is_reset)


async def _watch(task: asyncio.Task[None]) -> None:
    """Ends with the task, which outlives it if it is cancelled."""
    await asyncio.shield(task)
