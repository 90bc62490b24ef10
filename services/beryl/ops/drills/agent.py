"""The member of a drill that keeps auctions and routes in flight, and the feed that it needs."""

import asyncio
import contextlib
import itertools

from beryl.client import AsyncClient
from beryl.model.errors import UnavailableError
from beryl.ops.ledger import Ledger

# An auction lasts for two beats, and a route for two on average.
_BEAT_SECONDS = 0.05
BROKER_SECONDS = 0.1
_FEED_SECONDS = 0.5
_BID, _OFFER = "0.95", "1.05"
_CANCELLED_ONE_IN = 4


def agent_symbols(underlying: str) -> tuple[str, str]:
    """The series of its auctions, and that of its routes."""
    return f"{underlying}991217P00050000", f"{underlying}991217P00055000"


async def keep_feeding(feed: AsyncClient, underlyings: list[str]) -> None:
    symbols = [each for underlying in underlyings for each in agent_symbols(underlying)]
    while True:
        with contextlib.suppress(UnavailableError):
            await feed.feed.away_quotes([(each, (100, _BID), (100, _OFFER)) for each in symbols])
        await asyncio.sleep(_FEED_SECONDS)


async def keep_crossing_and_routing(
    client: AsyncClient, ledger: Ledger, underlyings: list[str]
) -> None:
    for beat in itertools.count():
        for underlying in underlyings:
            auctioned, routed = agent_symbols(underlying)
            cross, order = f"x{beat}-{underlying}", f"r{beat}-{underlying}"
            for id in (cross, f"{cross}.contra", order):
                ledger.sent(id)
            client.cross("prime", auctioned, "buy", 5, "1.00", id=cross)
            client.order(routed, "buy", 4, _OFFER, id=order, origin="customer")
            if beat % _CANCELLED_ONE_IN == 0:
                ledger.sent(order)
                client.cancel(order, routed)
        await asyncio.sleep(_BEAT_SECONDS)


async def until_all_is_back(client: AsyncClient) -> None:
    await client.sync()
    while any(each.routed or each.id.startswith("x") for each in await client.open_orders()):
        await asyncio.sleep(_BEAT_SECONDS)
