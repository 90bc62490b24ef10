"""What one generator sends: a maker's quotes, and a broker's orders, cancels and spreads."""

import asyncio
import itertools
import random
from collections import deque
from typing import Any

from beryl.client import AsyncClient
from beryl.vocabulary.terms import Side

SERIES_PER_CLASS = 200
SIDES_PER_BULK = 20
# In a hundred requests. Orders that rest, and their cancels, make up the rest.
_QUOTES, _TAKES, _SPREADS = 50, 15, 5
_LEFT_RESTING = 100
_SIDES: tuple[Side, Side] = "buy", "sell"


class Mix:
    """A few classes are hot, by Zipf's law. In bursts, each is for one class, and all are alike."""

    def __init__(
        self,
        maker: AsyncClient,
        broker: AsyncClient,
        classes: list[list[str]],
        burst: int,
        name: str,
    ) -> None:
        self._maker, self._broker = maker, broker
        self._pick = pick = random.Random(name)
        self._ids = (f"{name}-{number}" for number in itertools.count())
        self._resting: list[deque[tuple[str, str]]] = [deque() for _ in classes]
        self._classes = classes
        self._bulks = [[self._bulk(symbols) for _ in range(40)] for symbols in classes]
        weights = [1 if burst > 1 else 1 / (1 + rank) for rank in range(len(classes))]
        picks = pick.choices(range(len(classes)), weights, k=4096)
        self._turns = (each for each in itertools.cycle(picks) for _ in range(burst))

    def send(self) -> "asyncio.Future[Any]":
        pick, turn = self._pick, next(self._turns)
        symbols, chance, resting = self._classes[turn], pick.random() * 100, self._resting[turn]
        if chance < _QUOTES:
            return self._maker.quotes(pick.choice(self._bulks[turn]))
        at, is_sale, id = pick.randrange(len(symbols) - 2), pick.random() < 0.5, next(self._ids)
        side, size, order = _SIDES[is_sale], pick.randint(1, 10), self._broker.order
        if chance < _QUOTES + _TAKES:
            price = "4.98" if is_sale else "5.02"
            return order(
                symbols[at], side, size, price, id=id, time_in_force="ioc", origin="customer"
            )
        if chance < _QUOTES + _TAKES + _SPREADS:
            legs = (1, symbols[at]), (-1, symbols[at + 2])
            return order(
                legs, side, size, "-0.05" if is_sale else "0.05", id=id, time_in_force="ioc"
            )
        if len(resting) * len(self._classes) > _LEFT_RESTING:
            return self._broker.cancel(*resting.popleft())
        resting.append((id, symbols[at]))
        return order(symbols[at], side, size, "5.10" if is_sale else "4.90", id=id)

    def _bulk(self, symbols: list[str]) -> list[tuple[str, Side, int, str]]:
        pick = self._pick
        return [
            (symbol, side, 10 * pick.randint(2, 20), f"{5 + sign * pick.randint(1, 4) / 100:.2f}")
            for symbol in pick.sample(symbols, SIDES_PER_BULK // 2)
            for side, sign in zip(_SIDES, (-1, 1), strict=True)
        ]
