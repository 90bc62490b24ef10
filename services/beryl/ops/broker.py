"""A simulated routing broker, and the gRPC server that an exchange can call it through."""

import asyncio
import contextlib
import random
from collections.abc import AsyncIterator, Awaitable, Callable
from typing import Any, TypeVar

import grpc

from beryl.links.listener import LOOPBACK
from beryl.model import messages as m
from beryl.model.errors import InputError
from beryl.model.message import Message
from beryl.sandbox.agenda import simulated_result
from beryl.wire import decode, encode
from beryl.wire.codec import METHODS

M = TypeVar("M", bound=Message)


class SimulatedBroker:
    """`outcome` decides what the away market does, and `delay` how many seconds each way takes."""

    def __init__(
        self,
        outcome: Callable[[m.RouteOrder], m.RouteResult] = lambda r: simulated_result(
            r, 100, False
        ),
        delay: Callable[[], float] = lambda: 0.0,
    ) -> None:
        # By route id: each route that it has sent on, and every final result.
        self.routes: dict[int, m.RouteOrder] = {}
        self.results: dict[int, m.RouteResult] = {}
        # The ids under which it has been given two different routes.
        self.reused: set[int] = set()
        self._outcome = outcome
        self._delay = delay

    async def route(self, route: m.RouteOrder) -> m.RouteResult:
        await asyncio.sleep(self._delay())
        if route.route_id not in self.results:
            self.routes[route.route_id], self.results[route.route_id] = route, self._outcome(route)
        if self.routes.get(route.route_id, route) != route:
            self.reused.add(route.route_id)
        await asyncio.sleep(self._delay())
        return self.results[route.route_id]

    async def cancel(self, cancel: m.RouteCancel) -> m.RouteResult:
        await asyncio.sleep(self._delay())
        return self.results.setdefault(cancel.route_id, m.RouteResult(cancel.route_id))


def fickle_broker(chance: random.Random, most_seconds: float) -> SimulatedBroker:
    """It takes its time, and fills all of a route, some or none, or rejects it."""
    return SimulatedBroker(
        lambda route: simulated_result(route, chance.choice((100, 50, 0)), chance.random() < 0.1),
        lambda: chance.random() * most_seconds,
    )


@contextlib.asynccontextmanager
async def serving(broker: SimulatedBroker, port: int, host: str = LOOPBACK) -> AsyncIterator[str]:
    """Gives its address. It asks for no token, so no stranger should be able to reach `host`."""
    server = grpc.aio.server(handlers=[_Calls(broker)], options=[("grpc.so_reuseport", 0)])
    try:
        port = server.add_insecure_port(f"{host}:{port}")
    except RuntimeError:
        raise InputError(f"cannot listen on {host}:{port}") from None
    await server.start()
    try:
        yield f"{host}:{port}"
    finally:
        await server.stop(None)


class _Calls(grpc.GenericRpcHandler):
    def __init__(self, broker: SimulatedBroker) -> None:
        self._handlers: dict[str, grpc.RpcMethodHandler[Any, Any]] = {}
        self._add(m.RouteOrder, broker.route)
        self._add(m.RouteCancel, broker.cancel)

    def service(self, details: grpc.HandlerCallDetails) -> "grpc.RpcMethodHandler[Any, Any] | None":
        return self._handlers.get(details.method)

    def _add(self, kind: type[M], serve: Callable[[M], Awaitable[m.RouteResult]]) -> None:
        async def handle(request: bytes, _: object) -> bytes:
            return encode(await serve(decode(kind, request)))

        self._handlers[METHODS[kind][0]] = grpc.unary_unary_rpc_method_handler(handle)
