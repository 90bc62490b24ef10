"""Seeded flows as plain tuples, from which each engine builds its own requests."""

import functools
import random
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.limits import MAX_BULK_SIDES
from beryl.model.prices import CENT, DOLLAR
from beryl.ops.bench.rig import Rig
from beryl.ops.bench.steps import ADD, CANCEL, REPLACE, TAKE, Step, requests_of

TRADER = "TRADER"
ORDER_SERIES = 100
BATCH = 100
MAKERS = 10
_MPIDS = [f"MAKER{index}" for index in range(MAKERS)]
_MIDDLE = 5 * DOLLAR
RESTING = 10_000
_ALWAYS_ADDS = 0.2


class Bulk(NamedTuple):
    maker: int
    series: list[int]
    sides: list[int]
    prices: list[int]
    sizes: list[int]


def order_rig(scale: int = 1) -> Rig:
    return Rig(ORDER_SERIES * scale, [TRADER], "eem", "price-time")


def order_flow(count: int, seed: int = 1, scale: int = 1, prelude: int = 0) -> list[Step]:
    """Adds, IOC orders, cancels and replaces, after a `prelude` of that many adds.

    A trial run keeps each aimed at an open order. `scale` multiplies the series and what rests.
    """
    pick, rig = random.Random(seed), order_rig(scale)
    flow: list[Step] = []
    resting: dict[str, Step] = {}
    ids: list[str] = []
    while len(flow) < prelude + count:
        id, chance = f"o{len(flow)}", _ALWAYS_ADDS if len(flow) < prelude else pick.random()
        if chance < 0.10:
            side = pick.choice((e.SIDE_BUY, e.SIDE_SELL))
            terms = side, pick.randint(1, 60), _price(side, -2)
            step = Step(TAKE, pick.randrange(len(rig.symbols)), id, "", *terms)
        elif chance < (0.60 if len(resting) < RESTING * scale else 0.45) or not resting:
            side = pick.choice((e.SIDE_BUY, e.SIDE_SELL))
            terms = side, pick.randint(1, 50), _price(side, pick.randint(0, 10))
            resting[id] = step = Step(ADD, pick.randrange(len(rig.symbols)), id, "", *terms)
            ids.append(id)
        else:
            old = resting.pop(_draw(pick, ids, resting))
            price = _price(old.side, pick.randint(0, 10))
            if chance < 0.85 or price == old.price:
                step = old._replace(kind=CANCEL)
            else:
                step = old._replace(kind=REPLACE, new_id=id, price=price)
                resting[id] = old._replace(id=id, price=price)
                ids.append(id)
        flow.append(step)
        for event in rig.run(TRADER, e.LANE_ORDERS, requests_of([step], len(flow), rig.symbols)):
            if isinstance(event, m.OrderReport) and not event.leaves:
                resting.pop(event.id, None)
    return flow


def quote_rig(series: int, is_open: bool = True) -> Rig:
    return Rig(series, _MPIDS, "rmm", "pro-rata", is_open)


def run_quotes(rig: Rig, bulks: Iterable[Bulk]) -> None:
    for number, (maker, series, sides, prices, sizes) in enumerate(bulks, rig.shard.sequence + 1):
        bulk = m.Quotes(number, None, series, sides, prices, sizes)
        rig.run(_MPIDS[maker], e.LANE_QUOTES, [bulk])


def quote_sweep(makers: int, series: int, seed: int) -> list[Bulk]:
    return list(sweeping(makers, series, seed))


def sweeping(makers: int, series: int, seed: int) -> Iterator[Bulk]:
    """Each maker quotes both sides of each series, a few ticks from the middle."""
    pick = random.Random(seed)
    for first in range(0, series, MAX_BULK_SIDES // 2):
        ids = [1 + each for each in range(first, min(first + MAX_BULK_SIDES // 2, series))]
        both, sides = sorted(ids * 2), [e.SIDE_BUY, e.SIDE_SELL] * len(ids)
        for maker in range(makers):
            prices = [_price(side, pick.randint(1, 5)) for side in sides]
            sizes = [10 * pick.randint(1, 20) for _ in sides]
            yield Bulk(maker, both, sides, prices, sizes)


def opening_orders(symbols: list[str]) -> list[m.Request]:
    """A customer's order in one series of ten, which reaches every maker's quote."""
    orders: list[m.Request] = []
    for number, symbol in enumerate(symbols[::10], 1):
        side = e.SIDE_BUY if number % 2 else e.SIDE_SELL
        price = _price(side, -5)
        terms = number, f"o{number}", symbol, side, 25, price
        orders.append(m.NewOrder(*terms, origin=e.ORIGIN_CUSTOMER))
    return orders


def complex_orders(symbols: list[str], count: int) -> list[m.Request]:
    """Each bids or offers a vertical of its own, a few cents from the legs' midpoint."""
    pick = random.Random(1)
    orders: list[m.Request] = []
    for number, low in enumerate(pick.sample(range(len(symbols) - 2), count), 1):
        side = pick.choice((e.SIDE_BUY, e.SIDE_SELL))
        legs, price = f"+1 {symbols[low]} -1 {symbols[low + 2]}", _price(side, pick.randint(3, 8))
        orders.append(m.NewOrder(number, f"c{number}", legs, side, 10, price - _MIDDLE))
    return orders


@functools.cache  # Equal prices are one object, so that reading the flow costs neither engine much.
def _price(side: int, ticks_away: int) -> int:
    return _MIDDLE + ticks_away * (-CENT if side == e.SIDE_BUY else CENT)


def _draw(pick: random.Random, ids: list[str], resting: dict[str, Step]) -> str:
    """Takes a random open order's id out of `ids`, which may also hold finished ones."""
    while True:
        index = pick.randrange(len(ids))
        ids[index], ids[-1] = ids[-1], ids[index]
        if (id := ids.pop()) in resting:
            return id
