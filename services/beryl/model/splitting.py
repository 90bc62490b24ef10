"""Parts a request between the classes that have moved and those that have not."""

from collections.abc import Callable

from beryl.model import messages as m
from beryl.model.strategies import is_strategy, legs_of

# Whether a series or a class is wanted. It gets a symbol, a series' id or an underlying.
Wanted = Callable[[str | int], bool]


def sides_of(bulk: m.Quotes, places: list[int]) -> m.Quotes:
    """Its positions are those in the bulk that the member sent."""
    if len(places) == len(bulk.sides):
        return bulk
    return m.Quotes(
        bulk.number,
        [bulk.symbols[index] for index in places] if bulk.symbols else [],
        [bulk.series[index] for index in places],
        [bulk.sides[index] for index in places],
        [bulk.prices[index] for index in places],
        [bulk.sizes[index] for index in places],
        [bulk.positions[index] for index in places] if bulk.positions else places,
        bulk.post_only,
        bulk.marking,
        bulk.reference,
    )


def part_of(request: m.Request, is_wanted: Wanted, takes_sweeps: bool) -> m.Request | None:
    """The request has passed routing. A sweep is an instruction for every class."""
    if isinstance(request, m.Quotes):
        names: list[str | int] = [*map(_first_series, request.symbols)] or [*request.series]
        places = [index for index, name in enumerate(names) if is_wanted(name)]
        return sides_of(request, places) if places else None
    if isinstance(request, m.Control):
        underlying = "" if request.instruction is None else request.instruction.underlying
        return request if (is_wanted(underlying) if underlying else takes_sweeps) else None
    assert isinstance(request, (m.NewOrder, m.CancelOrder, m.ReplaceOrder, m.EQuote, m.Cross))
    return request if is_wanted(_first_series(request.symbol)) else None


def _first_series(symbol: str) -> str:
    return legs_of(symbol)[0].symbol if is_strategy(symbol) else symbol
