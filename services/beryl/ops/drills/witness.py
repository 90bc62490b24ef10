"""A link straight to one epoch's primary, such as a gateway that has not heard the news has."""

import asyncio
from collections.abc import Callable

from beryl.cluster.site_file import read_control
from beryl.cluster.spec import ClusterSpec
from beryl.links.calls import unanswerable
from beryl.links.peer import Network, Peer, Subscription
from beryl.links.roster import Roster
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.prices import CENT
from beryl.ops.drills.timeline import PATIENCE_SECONDS
from beryl.wire import decode

MPID = "ALPHA"
_NAME = "witness"
_POLL_SECONDS = 0.01
_LAST_WORD_SECONDS = 3


async def is_acknowledged_by_deposed(
    spec: ClusterSpec, shard: str, symbol: str, freeze: Callable[[], None], wake: Callable[[], None]
) -> bool:
    """Sends an order to a primary once it is frozen. `wake` returns after its replacement."""
    registrar, secret = read_control(spec.data)
    roster = Roster(_fixed(secret, registrar), lambda: m.Here(m.PartStatus(_NAME)), _refuse)
    reports: list[m.Report] = []

    def hear(delivery: m.Delivery) -> None:
        for batch in decode(m.SessionResponse, delivery.payload).batches:
            reports.extend(batch.reports)

    async with asyncio.timeout(PATIENCE_SECONDS):
        while (address := roster.address_of(shard)) is None:
            await asyncio.sleep(_POLL_SECONDS)
        roster.close()
        primary = Peer(_fixed(secret, address), shard)
        head = await primary.ask(m.AskHead(), m.Head)
        primary.subscribe(Subscription(e.TOPIC_REPORTS, MPID, hear, head.sequence, _NAME))
        await primary.ask(m.AskHead(), m.Head)
    link = primary.link
    assert link is not None
    freeze()
    order = m.NewOrder(1, _NAME, symbol, e.SIDE_BUY, 1, CENT)
    link.send(m.Submit(m.Requests(MPID, _NAME, e.LANE_ORDERS, [order])))
    await asyncio.to_thread(wake)
    await asyncio.wait([link.closed], timeout=_LAST_WORD_SECONDS)
    primary.close()
    return bool(reports)


def _fixed(secret: bytes, address: m.Address) -> Network:
    async def locate(name: str) -> m.Address:
        return address

    return Network(secret, locate)


async def _refuse(question: m.Question) -> m.Head:
    raise unanswerable(_NAME, question)
