"""The search for leg prices, against trying every combination."""

import itertools
import random

import pytest

from beryl.engine.complex.leg_prices import LegMarket, leg_prices


def random_legs(pick):
    count, base = pick.choice((2, 2, 3, 3, 4)), pick.choice((1, 1, 2, 6))
    legs = []
    for _ in range(count):
        bid = pick.choice((0, 1, 5, 300))
        width = pick.choice((1, 1, 2, 3, 8, 60 if count == 2 else 5))
        leg = LegMarket(pick.choice((-1, 1)) * pick.randint(base, 3 * base), bid, bid + width)
        leg.customer_bid, leg.customer_offer = bid > 0 and pick.random() < 0.3, pick.random() < 0.3
        legs.append(leg)
    legs[-1].is_stock = pick.random() < 0.2
    return legs


def is_legal(legs, prices):
    pairs = list(zip(legs, prices, strict=True))
    passes = any(
        (leg.customer_bid and price == leg.bid) or (leg.customer_offer and price == leg.offer)
        for leg, price in pairs
    )
    improves = any(leg.bid < price < leg.offer and not leg.is_stock for leg, price in pairs)
    is_inside = all(price > 0 and leg.bid <= price <= leg.offer for leg, price in pairs)
    return is_inside and (improves or not passes)


def net_of(legs, prices):
    return sum(leg.ratio * price for leg, price in zip(legs, prices, strict=True))


def distance(legs, prices):
    return sum((2 * p - leg.bid - leg.offer) ** 2 for leg, p in zip(legs, prices, strict=True))


@pytest.mark.parametrize("seed", range(8))
def test_it_finds_the_nearest_legal_prices_whenever_there_are_any(seed):
    pick = random.Random(seed)
    for _ in range(25):
        legs, best, nets = random_legs(pick), {}, set()
        for prices in itertools.product(*(range(leg.bid, leg.offer + 1) for leg in legs)):
            nets.add(net := net_of(legs, prices))
            if is_legal(legs, prices):
                best[net] = min(best.get(net, 10**18), distance(legs, prices))
        every = range(min(nets) - 1, max(nets) + 2)
        for net in pick.sample(every, min(len(every), 40)):
            found = leg_prices(legs, net)
            assert (found is not None) == (net in best)
            if found is not None:
                assert is_legal(legs, found)
                assert (net_of(legs, found), distance(legs, found)) == (net, best[net])


def test_eight_legs_at_the_greatest_prices_and_ratios():
    legs = [LegMarket((-1) ** at * (20 - at), 0, 9_999_999) for at in range(8)]
    for net in 0, 1, -7, 9_999_999:
        assert net_of(legs, leg_prices(legs, net)) == net
