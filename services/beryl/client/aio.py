"""The asyncio client."""

import asyncio
import contextlib
import dataclasses
from collections.abc import AsyncGenerator, AsyncIterator, Callable, Mapping, Sequence
from os import PathLike
from typing import Any, Concatenate, ParamSpec, Self, TypeVar

from beryl.client.connection import Connection, Tls
from beryl.client.feed import cleared, drop_responses, feed_batches, market_batches
from beryl.client.folder import read_endpoints, read_token
from beryl.client.session import Session
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.errors import AccessError, BerylError
from beryl.vocabulary import (
    correcting,
    feeding,
    looking,
    operating,
    protecting,
    supervising,
    trading,
)
from beryl.vocabulary.action import Action
from beryl.vocabulary.desks import as_method
from beryl.vocabulary.feed_records import FeedName, FeedUpdate
from beryl.vocabulary.records import Report, SiteFailover, Update
from beryl.vocabulary.terms import Duration

P = ParamSpec("P")
R = TypeVar("R")

DEFAULT_PATIENCE = 60.0
_CONNECT_PATIENCE = 5.0


def _awaitable(verb: Callable[P, Action[R]]) -> "Callable[Concatenate[Any, P], asyncio.Future[R]]":
    return as_method(verb)


async def _flattened(batches: AsyncGenerator[list[R], None]) -> AsyncGenerator[R, None]:
    async with contextlib.aclosing(batches):
        async for batch in batches:
            for each in batch:
                yield each


def folder_arguments(
    folder: str | PathLike[str], port: str, options: dict[str, Any]
) -> dict[str, Any]:
    token, endpoints = read_token(folder, port), read_endpoints(folder)
    tls: Tls | None = options.get("tls")
    if endpoints.certificate and not (tls and tls.ca):
        tls = dataclasses.replace(tls or Tls(), ca=endpoints.certificate)
    return {**options, "address": endpoints.addresses, "token": token, "tls": tls}


class AsyncClient:
    """Each verb sends at once and returns a future, so requests can be pipelined or awaited.

    `address` is one gateway or several to fail over between. `cursors` resumes the member's reports
    from an earlier client's. After `patience` seconds without any gateway, the client gives up.
    `cancel_on_disconnect` has its orders, but for GTC ones, cancelled when it closes or is lost.
    With `trace`, each request is an OpenTelemetry span, which the exchange's own continue.
    """

    order = _awaitable(trading.order)
    cross = _awaitable(trading.cross)
    cancel = _awaitable(trading.cancel)
    replace = _awaitable(trading.replace)
    quote = _awaitable(trading.quote)
    quotes = _awaitable(trading.quotes)
    equote = _awaitable(trading.equote)
    status = _awaitable(trading.status)
    open_orders = _awaitable(trading.open_orders)
    mass_cancel = _awaitable(protecting.mass_cancel)
    unblock = _awaitable(protecting.unblock)
    purge = _awaitable(protecting.purge)
    reenter = _awaitable(protecting.reenter)
    reset_ssp = _awaitable(protecting.reset_ssp)
    set_arm = _awaitable(protecting.set_arm)
    set_arm2 = _awaitable(protecting.set_arm2)
    risk = _awaitable(protecting.risk)
    review = _awaitable(correcting.review)
    reallocate = _awaitable(correcting.reallocate)
    classes = _awaitable(looking.classes)
    series = _awaitable(looking.series)
    book = _awaitable(looking.book)

    def __init__(
        self,
        address: str | Sequence[str],
        token: str,
        *,
        tls: Tls | None = None,
        cursors: Mapping[str, int] | None = None,
        patience: float = DEFAULT_PATIENCE,
        cancel_on_disconnect: bool = False,
        trace: bool = False,
    ) -> None:
        addresses = [address] if isinstance(address, str) else address
        self.admin = AsyncAdmin(self)
        self.feed = AsyncFeed(self)
        self._connection = Connection(addresses, token, tls, patience)
        self._start_cursors = dict(cursors or {})
        self._cancel_on_disconnect = cancel_on_disconnect
        self._is_tracing = trace
        self._port: m.Port | None = None
        self._session: Session | None = None

    @classmethod
    def from_folder(cls, folder: str | PathLike[str], port: str, **options: Any) -> Self:
        """A client of the exchange that `beryl up` runs in a folder, with one of its tokens."""
        return cls(**folder_arguments(folder, port, options))

    async def __aenter__(self) -> Self:
        await self.connect()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def connect(self) -> None:
        connection = self._connection
        patience = connection.patience
        connection.patience = min(patience, _CONNECT_PATIENCE)
        try:
            self._port = port = await connection.call(m.PortQuery())
            if {e.PORT_ROLE_TRADING, e.PORT_ROLE_QUOTING} & set(port.roles):
                self._session = Session(connection, self._start_cursors, self._cancel_on_disconnect)
                await self._session.opened()
        except BaseException:
            await self.close()
            raise
        finally:
            connection.patience = patience

    async def close(self) -> None:
        """Requests that are still unanswered may or may not take effect; `sync` first to know."""
        if self._session is not None:
            await self._session.close()
        await self._connection.close()

    @property
    def mpid(self) -> str:
        return self._connected().mpid

    @property
    def cursors(self) -> dict[str, int]:
        """How far the program has taken each source's reports. Store it to resume elsewhere."""
        return dict(self._trading().inbox.cursors)

    @property
    def failovers(self) -> list[SiteFailover]:
        """Each time that it has found another site in charge, and what did not survive that."""
        return list(self._trading().failovers)

    async def drain(self) -> None:
        """Waits while many requests are unanswered. A program that pipelines should call it."""
        await self._trading().drain()

    async def sync(self) -> None:
        """Waits for the answer to every request, and for every report that is durable by then."""
        await self._trading().sync()

    def take_reports(self) -> list[Report]:
        """The member's reports that have come since the last call."""
        return self._trading().inbox.take_all()

    async def next_report(self) -> Report:
        session = self._trading()
        while (report := session.inbox.take_one()) is None:
            await session.until(session.inbox.has_reports)
        return report

    async def reports(self) -> AsyncIterator[Report]:
        """Every report to the member, once each, and in order within each shard and class."""
        while True:
            yield await self.next_report()

    def watch(self, *underlyings: str) -> AsyncGenerator[Update, None]:
        """A snapshot of the classes, or of all, and then every update. A break brings a new one."""
        return _flattened(market_batches(self._connection, underlyings))

    def subscribe(
        self, feed: FeedName, *underlyings: str, conflate: Duration | None = None
    ) -> AsyncGenerator[FeedUpdate, None]:
        """One feed, from a snapshot on. A break is made good by a replay, or by a new snapshot.

        With `conflate`, updates come once in that time, without those that later ones overtake.
        """
        return _flattened(feed_batches(self._connection, feed, underlyings, conflate))

    async def clearing_trades(
        self, *underlyings: str, cursors: dict[str, int] | None = None, from_start: bool = False
    ) -> AsyncGenerator[Report, None]:
        """The Clearing Trade Drop, for a port with the drop role: each fill that clears, once.

        It keeps `cursors` up to date, and resumes from them. A shard that they leave out starts
        from now, or from its first trade with `from_start`.
        """
        at = {} if cursors is None else cursors
        stream = drop_responses(self._connection, underlyings, at, from_start)
        async with contextlib.aclosing(stream):
            async for response in stream:
                for report in cleared(response, at):
                    yield report

    def _perform(self, action: Action[R]) -> "asyncio.Future[R]":
        if action.on_session:
            session = self._session or self._trading()
            return session.submit_traced(action) if self._is_tracing else session.submit(action)
        return asyncio.ensure_future(self._call_in_turn(action))

    async def _call_in_turn(self, action: Action[R]) -> R:
        return action.finish([await self._connection.call(each) for each in action.messages])

    def _connected(self) -> m.Port:
        if self._port is None:
            raise BerylError("the client is not connected; use `async with`, or await connect()")
        return self._port

    def _trading(self) -> Session:
        if self._session is None:
            raise AccessError(f"port {self._connected().name} lacks the trading or quoting role")
        return self._session


class AsyncFeed:
    """The verbs of a feed, at `AsyncClient.feed`."""

    away_quote = _awaitable(feeding.away_quote)
    away_quotes = _awaitable(feeding.away_quotes)
    underlying_quote = _awaitable(feeding.underlying_quote)
    underlying_status = _awaitable(feeding.underlying_status)

    def __init__(self, client: AsyncClient) -> None:
        self._perform = client._perform


class AsyncAdmin(AsyncFeed):
    """The operator's verbs, at `AsyncClient.admin`."""

    set_setting = _awaitable(operating.set_setting)
    list_class = _awaitable(operating.list_class)
    move_class = _awaitable(operating.move_class)
    list_series = _awaitable(operating.list_series)
    list_symbols = _awaitable(operating.list_symbols)
    add_member = _awaitable(operating.add_member)
    add_port = _awaitable(operating.add_port)
    remove_port = _awaitable(operating.remove_port)
    start_day = _awaitable(operating.start_day)
    open_trading = _awaitable(operating.open_trading)
    close_trading = _awaitable(operating.close_trading)
    halt = _awaitable(operating.halt)
    resume = _awaitable(operating.resume)
    set_closing_only = _awaitable(operating.set_closing_only)
    status = _awaitable(operating.exchange_status)
    take_snapshots = _awaitable(operating.take_snapshots)
    switch_over = _awaitable(operating.switch_over)
    restart = _awaitable(operating.restart)
    review = _awaitable(correcting.review)
    nullify = _awaitable(correcting.nullify)
    adjust = _awaitable(correcting.adjust)
    reallocate = _awaitable(correcting.reallocate)
    corrections = _awaitable(correcting.corrections)
    set_fees = _awaitable(operating.set_fees)
    set_rpm = _awaitable(supervising.set_rpm)
    remove_rpm = _awaitable(supervising.remove_rpm)
    reset_rpm = _awaitable(supervising.reset_rpm)
    set_group = _awaitable(supervising.set_group)
    remove_group = _awaitable(supervising.remove_group)
    set_limits = _awaitable(supervising.set_limits)
    set_arm2_firm = _awaitable(supervising.set_arm2_firm)
    reset_arm2_firm = _awaitable(supervising.reset_arm2_firm)
    reset_arm2 = _awaitable(supervising.reset_arm2)
    mass_cancel = _awaitable(supervising.mass_cancel)
    unblock = _awaitable(supervising.unblock)
    set_arm = _awaitable(supervising.set_arm)
    set_arm2 = _awaitable(supervising.set_arm2)
