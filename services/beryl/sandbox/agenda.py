"""What a shard has to do when its clock moves: its timers, and the simulated broker's answers."""

from typing import NamedTuple

from beryl.engine.market import Market
from beryl.model import messages as m
from beryl.model.settings import BROKER_DELAY, BROKER_FILL, BROKER_REJECTS, ROUTE_TIMEOUT


class Due(NamedTuple):
    stamp: int
    command: m.Command


def next_due(market: Market, simulates_broker: bool = True) -> Due | None:
    timer = market.timers.first()
    if timer is None and not market.routes:
        return None
    items = _answers(market) if simulates_broker else []
    items += [] if timer is None else [Due(timer.due, timer)]
    return min(items, key=lambda each: each.stamp, default=None)


def simulated_result(route: m.RouteOrder, percent: int, rejects: bool) -> m.RouteResult:
    """The away market fills that share of the route, at the price that it was showing."""
    is_short = route.stock is not None and percent < 100  # Stock is crossed whole or not at all.
    filled = 0 if rejects or is_short else route.size * percent // 100
    return m.RouteResult(route.route_id, filled, route.quoted_price if filled else 0, rejects)


def _answers(market: Market) -> list[Due]:
    """Routes are in the order in which they went, so any that have timed out come first."""
    settings = market.policy.settings
    delay, timeout = settings[BROKER_DELAY], settings[ROUTE_TIMEOUT]
    items: list[Due] = []
    for route in market.routes.values():
        sent = route.sent
        if route.is_awaited() and delay > timeout:
            return [*items, Due(sent.stamp + timeout, m.RouteTimeout(sent.route_id))]
        if route.is_awaited() or not items:
            result = simulated_result(sent, settings[BROKER_FILL], bool(settings[BROKER_REJECTS]))
            items.append(Due(sent.stamp + delay, result))
        if route.is_awaited():
            break
    return items
