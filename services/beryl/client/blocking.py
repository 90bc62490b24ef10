"""The blocking client: the asyncio one, run on a thread that all blocking clients share."""

import asyncio
import functools
import threading
from collections.abc import AsyncGenerator, Callable, Coroutine, Iterator, Mapping, Sequence
from concurrent.futures import Future
from os import PathLike
from typing import Any, Concatenate, ParamSpec, Self, TypeVar

import uvloop

from beryl.client.aio import DEFAULT_PATIENCE, AsyncClient, folder_arguments
from beryl.client.connection import Tls
from beryl.client.feed import cleared, drop_responses, feed_batches, market_batches
from beryl.client.session import COMFORTABLE_BACKLOG
from beryl.vocabulary import trading
from beryl.vocabulary.action import Action
from beryl.vocabulary.desks import Feed, Operator, Trader, as_method
from beryl.vocabulary.feed_records import FeedName, FeedUpdate
from beryl.vocabulary.records import Report, SiteFailover, Update
from beryl.vocabulary.terms import Duration

P = ParamSpec("P")
R = TypeVar("R")


@functools.cache
def _loop() -> asyncio.AbstractEventLoop:
    loop = uvloop.new_event_loop()
    threading.Thread(target=loop.run_forever, name="beryl-client", daemon=True).start()
    return loop


_loop_lock = threading.Lock()


def _shared_loop() -> asyncio.AbstractEventLoop:
    with _loop_lock:
        return _loop()


def _run(work: Coroutine[Any, Any, R]) -> R:
    future = asyncio.run_coroutine_threadsafe(work, _shared_loop())
    try:
        return future.result()
    finally:
        future.cancel()  # It is still running only after a Ctrl-C.


async def _on_loop(read: Callable[[], R]) -> R:
    return read()


def _pulled(stream: AsyncGenerator[R, None]) -> Iterator[R]:
    """When this iterator is dropped, so is the stream, which the loop then closes."""

    async def take() -> R:
        return await anext(stream)

    while True:
        yield _run(take())


class Client(Trader):
    """Connects at once. It takes the arguments of AsyncClient, and threads may share it.

    Each verb waits for its answer; those of `nowait` return a future, which lets requests batch.
    """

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
        self._client = AsyncClient(
            address,
            token,
            tls=tls,
            cursors=cursors,
            patience=patience,
            cancel_on_disconnect=cancel_on_disconnect,
            trace=trace,
        )
        self.admin: Operator = _Admin(self)
        self.feed: Feed = self.admin
        self.nowait = Pipeline(self._client)
        _run(self._client.connect())

    @classmethod
    def from_folder(cls, folder: str | PathLike[str], port: str, **options: Any) -> Self:
        """A client of the exchange that `beryl up` runs in a folder, with one of its tokens."""
        return cls(**folder_arguments(folder, port, options))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        _run(self._client.close())

    @property
    def mpid(self) -> str:
        return self._client.mpid

    @property
    def cursors(self) -> dict[str, int]:
        """How far the program has taken each source's reports. Store it to resume elsewhere."""
        return _run(_on_loop(lambda: self._client.cursors))

    @property
    def failovers(self) -> list[SiteFailover]:
        """Each time that it has found another site in charge, and what did not survive that."""
        return self._client.failovers

    def sync(self) -> None:
        """Waits for the answer to every request, and for every report that is durable by then."""
        _run(self._client.sync())

    def take_reports(self) -> list[Report]:
        return _run(_on_loop(self._client.take_reports))

    def next_report(self, timeout: float | None = None) -> Report:
        """Raises TimeoutError if none comes in that many seconds."""
        return _run(asyncio.wait_for(self._client.next_report(), timeout))

    def reports(self) -> Iterator[Report]:
        """Every report to the member, once each, and in order within each shard and class."""
        while True:
            yield self.next_report()

    def watch(self, *underlyings: str) -> Iterator[Update]:
        """A snapshot of the classes, or of all, and then every update. A break brings a new one."""
        for updates in _pulled(market_batches(self._client._connection, underlyings)):
            yield from updates

    def subscribe(
        self, feed: FeedName, *underlyings: str, conflate: Duration | None = None
    ) -> Iterator[FeedUpdate]:
        """As AsyncClient's."""
        for updates in _pulled(feed_batches(self._client._connection, feed, underlyings, conflate)):
            yield from updates

    def clearing_trades(
        self, *underlyings: str, cursors: dict[str, int] | None = None, from_start: bool = False
    ) -> Iterator[Report]:
        """As AsyncClient's."""
        at, connection = {} if cursors is None else cursors, self._client._connection
        for response in _pulled(drop_responses(connection, underlyings, at, from_start)):
            yield from cleared(response, at)

    def _perform(self, action: Action[R]) -> R:
        return self.nowait._perform(action).result()


def _pipelined(verb: Callable[P, Action[R]]) -> Callable[Concatenate[Any, P], Future[R]]:
    return as_method(verb)


class Pipeline:
    """The trading verbs without the wait. They block only while many requests are unanswered."""

    order = _pipelined(trading.order)
    cross = _pipelined(trading.cross)
    cancel = _pipelined(trading.cancel)
    replace = _pipelined(trading.replace)
    quote = _pipelined(trading.quote)
    quotes = _pipelined(trading.quotes)
    equote = _pipelined(trading.equote)

    def __init__(self, client: AsyncClient) -> None:
        self._client = client
        self._loop = _shared_loop()
        self._room = threading.Semaphore(COMFORTABLE_BACKLOG)

    def _perform(self, action: Action[R]) -> Future[R]:
        result: Future[R] = Future()
        result.set_running_or_notify_cancel()  # A request that is on its way cannot be called back.
        self._room.acquire()
        self._loop.call_soon_threadsafe(self._start, action, result)
        return result

    def _start(self, action: Action[R], result: Future[R]) -> None:
        try:
            started = self._client._perform(action)
        except Exception as error:
            started = self._loop.create_future()
            started.set_exception(error)
        started.add_done_callback(functools.partial(self._finish, result))

    def _finish(self, result: Future[R], done: "asyncio.Future[R]") -> None:
        self._room.release()
        try:
            result.set_result(done.result())
        except (Exception, asyncio.CancelledError) as error:
            result.set_exception(error)


class _Admin(Operator):
    def __init__(self, client: Client) -> None:
        self._client = client

    def _perform(self, action: Action[R]) -> R:
        return self._client._perform(action)
