"""Finds a price for each leg of a trade at a net price (Rule 518(c)(1)). Prices are in cents."""

from typing import Final, final

from mypy_extensions import i64

# A step of the multiplier moves no leg by more than a cent, if no ratio is above this.
_SCALE: Final = 32


@final
class LegMarket:
    """A leg may trade from `low` to `high`, which are within its `bid` and `offer`."""

    def __init__(self, ratio: i64, bid: i64, offer: i64) -> None:
        self.ratio = ratio
        self.bid = bid
        self.offer = offer
        self.low = max(bid, i64(1))
        self.high = offer
        self.twice_middle = bid + offer
        self.customer_bid = False
        self.customer_offer = False
        self.is_stock = False

    def within(self, low: i64, high: i64) -> "LegMarket":
        narrower = LegMarket(self.ratio, self.bid, self.offer)
        narrower.low, narrower.high = max(self.low, low), min(self.high, high)
        narrower.twice_middle = self.twice_middle
        return narrower

    def clear_of_customers(self) -> "LegMarket":
        low = self.bid + 1 if self.customer_bid else self.bid
        return self.within(low, self.offer - 1 if self.customer_offer else self.offer)

    def is_customers(self, price: i64) -> bool:
        is_bid = self.customer_bid and price == self.bid
        return is_bid or (self.customer_offer and price == self.offer)

    def is_improved(self, price: i64) -> bool:
        return not self.is_stock and self.bid < price < self.offer

    def distance(self, price: i64) -> i64:
        return (2 * price - self.twice_middle) * (2 * price - self.twice_middle)


def leg_prices(legs: list[LegMarket], net: i64) -> list[int] | None:
    """The legal prices that are nearest to the midpoints, by the sum of squares.

    If one leg is at a Priority Customer's price, another must be inside its market.
    """
    best = nearest(legs, net)
    if best is None or _is_fair(legs, best):
        return best
    best = nearest([leg.clear_of_customers() for leg in legs], net)
    for index, leg in enumerate(legs):
        if not leg.is_stock:
            inside = [leg.within(leg.bid + 1, leg.offer - 1)]
            found = nearest(legs[:index] + inside + legs[index + 1 :], net)
            if found is not None and (best is None or _cost(legs, found) < _cost(legs, best)):
                best = found
    return best


def nearest(legs: list[LegMarket], net: i64) -> list[int] | None:
    """It spreads the difference over the legs, and then searches the few cents about that."""
    least, most = net_range(legs)
    if not least <= net <= most or any(leg.low > leg.high for leg in legs):
        return None
    pull = _pull_for(legs, net)
    prices: list[int] = [_pulled(leg, pull) for leg in legs]
    short = net - _net_at(legs, pull)
    return prices if short == 0 else _mend(legs, prices, short)


def net_range(legs: list[LegMarket]) -> tuple[i64, i64]:
    least: i64 = 0
    most: i64 = 0
    for leg in legs:
        least += leg.ratio * (leg.low if leg.ratio > 0 else leg.high)
        most += leg.ratio * (leg.high if leg.ratio > 0 else leg.low)
    return least, most


def _pulled(leg: LegMarket, pull: i64) -> i64:
    """Where a leg would be if each cent of net price were worth that much distance."""
    price = (leg.twice_middle * _SCALE + pull * leg.ratio + _SCALE) // (2 * _SCALE)
    return max(leg.low, min(price, leg.high))


def _net_at(legs: list[LegMarket], pull: i64) -> i64:
    net: i64 = 0
    for leg in legs:
        net += leg.ratio * _pulled(leg, pull)
    return net


def _pull_for(legs: list[LegMarket], net: i64) -> i64:
    """The strongest pull that does not pass the net price."""
    high: i64 = 1
    for leg in legs:
        span = max(2 * leg.high - leg.twice_middle, leg.twice_middle - 2 * leg.low)
        high = max(high, (span + 2) * _SCALE)
    low = -high
    while low < high:
        middle = (low + high + 1) >> 1
        if _net_at(legs, middle) <= net:
            low = middle
        else:
            high = middle - 1
    return low


def _mend(legs: list[LegMarket], prices: list[int], short: i64) -> list[int] | None:
    """The best prices are within twice the largest ratio of these, in cents moved in all.

    Any more moves would hold some that cancel out, and those could only add distance.
    """
    largest: i64 = max([max(leg.ratio, -leg.ratio) for leg in legs])
    steps = 2 * largest + 1
    furthest = largest * (steps + len(legs))
    # By the net price that has been added so far: the least distance, and the prices that give it.
    best: dict[int, tuple[int, list[int]]] = {0: (0, [])}
    for index, leg in enumerate(legs):
        start: i64 = prices[index]
        before, best = best, {}
        for added, (cost, chosen) in before.items():
            for price in range(max(leg.low, start - steps), min(leg.high, start + steps) + 1):
                total, distance = added + leg.ratio * (price - start), cost + leg.distance(price)
                if abs(total) <= furthest and (total not in best or distance < best[total][0]):
                    best[total] = distance, [*chosen, price]
    return best[short][1] if short in best else None


def _is_fair(legs: list[LegMarket], prices: list[int]) -> bool:
    pairs = list(zip(legs, prices, strict=True))
    passes_customer = any(leg.is_customers(price) for leg, price in pairs)
    return not passes_customer or any(leg.is_improved(price) for leg, price in pairs)


def _cost(legs: list[LegMarket], prices: list[int]) -> int:
    return sum([leg.distance(prices[index]) for index, leg in enumerate(legs)])
