"""The map from series and strategies to shards."""

from typing import Final, final

from mypy_extensions import i64, mypyc_attr

from beryl.model.errors import InputError
from beryl.model.messages import Series
from beryl.model.strategies import in_order, is_stock, is_strategy, legs_of, text_of
from beryl.model.symbols import canonical

# A strategy has no id outside its shard.
A_STRATEGY: Final = -1
_STRATEGIES_KEPT: Final = 100_000


@final
@mypyc_attr(acyclic=True)
class Home:
    """Where a class's requests go. `move` is the number of its last move, or zero."""

    def __init__(self, shard: i64, move: i64) -> None:
        self.shard = shard
        self.move = move


@final
@mypyc_attr(acyclic=True)
class Place:
    def __init__(self, series: Series, home: Home) -> None:
        self.series = series
        self.series_id: int = series.id
        self.home = home

    @property
    def shard(self) -> i64:
        return self.home.shard


@final
class Router:
    def __init__(self) -> None:
        self.homes: dict[str, Home] = {}
        self._by_symbol: dict[str, Place] = {}
        self._by_id: dict[int, Place] = {}
        self._strategies: dict[str, Place] = {}

    def settle(self, underlying: str, shard: i64, move: i64) -> None:
        home = self.homes.setdefault(underlying, Home(shard, move))
        home.shard, home.move = shard, max(move, home.move)

    def class_of(self, name: str | int) -> str:
        """That of a series, by its symbol or its id, or of the class itself."""
        place = self._by_id.get(name) if isinstance(name, int) else self._by_symbol.get(name)
        return str(name) if place is None else place.series.underlying

    def add(self, series: Series) -> None:
        place = Place(series, self.homes[series.underlying])
        self._by_symbol[series.symbol] = place
        self._by_id[series.id] = place

    def next_series_id(self) -> int:
        return len(self._by_id) + 1

    def find(self, symbol: str) -> Place | None:
        place = self._by_symbol.get(symbol)
        if place is not None:
            return place
        try:
            return self.place_of(symbol)
        except InputError:
            return None

    def find_id(self, series_id: int) -> Place | None:
        return self._by_id.get(series_id)

    def place_of(self, symbol: str) -> Place:
        """Raises InputError, with the cause, if the symbol names nothing that can trade."""
        if not is_strategy(symbol):
            return self._series(symbol)
        if symbol not in self._strategies:
            if len(self._strategies) >= _STRATEGIES_KEPT:
                self._strategies.clear()
            self._strategies[symbol] = self._strategy(symbol)
        return self._strategies[symbol]

    def _series(self, symbol: str) -> Place:
        place = self._by_symbol.get(canonical(symbol))
        if place is None:
            raise InputError(f'no series "{symbol[:60]}" is listed')
        return place

    def _strategy(self, text: str) -> Place:
        legs = in_order(legs_of(text))
        first = self._series(legs[0].symbol)
        underlying = first.series.underlying
        for leg in legs:
            name = leg.symbol if is_stock(leg) else self._series(leg.symbol).series.underlying
            if name != underlying:
                raise InputError(f"{leg.symbol} is not of {underlying}, as the other legs are")
        return Place(Series(A_STRATEGY, text_of(legs), underlying), first.home)
