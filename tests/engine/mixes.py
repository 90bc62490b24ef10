"""Seeded mixes of everything in the simple market, taken through an embedded exchange."""

import itertools
import os
import random
from decimal import Decimal

import pytest

from beryl import Contra, Exchange

EEMS, MAKERS = ("A", "B", "R"), ("M", "N")
CALL, PUT = "XYZ270820C00050000", "XYZ270820P00001000"
TICKS = {"all-penny": 1, "nickel": 5}
SEEDS = int(os.environ.get("BERYL_TEST_SEEDS", "2"))
EVERY_MIX = pytest.mark.parametrize(
    ("seed", "ticks", "allocation"),
    [
        (seed, ticks, allocation)
        for seed in range(SEEDS)
        for ticks, allocation in [
            ("all-penny", "pro-rata"),
            ("nickel", "price-time"),
            ("nickel", "pro-rata"),
        ]
    ],
)
SIGNS = {"buy": 1, "sell": -1}


class Mix:
    """`orders` remembers the keywords of each order, and `crosses` each stop price."""

    symbols = CALL, CALL, CALL, PUT

    def __init__(self, seed, ticks, allocation, **options):
        self.pick, self.tick = random.Random(seed), TICKS[ticks]
        self.orders, self.crosses = {}, {}
        self.changes_equotes = True
        self._is_calm = False
        self.exchange = exchange = Exchange("2027-01-04", **options)
        exchange.list_class("XYZ", ticks=ticks, allocation=allocation, min_quote=1)
        exchange.list_symbols("XYZ", [CALL, PUT])
        exchange.add_member("A")
        exchange.add_member("B", mpo=True)
        exchange.add_member("R", resubmit=2)
        exchange.add_member("M", "rmm")
        exchange.add_member("N", "rmm", ssp=True)
        self._ids = (f"o{number}" for number in range(10**9))

    def step(self):
        """Returns what to do: a function of an exchange, so that several can be made to do it."""
        if self.pick.random() < 0.015:  # Auctions need a calm market, and a clear book.
            self._is_calm = not self._is_calm
            return clear
        weights = {
            self._order: 36,
            self._quote: 14,
            self._away: 2 if self._is_calm else 16,
            self._equote: 4,
            self._respond: 35 if self._is_calm else 5,
            self._cross: 15 if self._is_calm else 4,
            self._change: 10,
            self._wait: 9,
            self._reenter: 3,
            self._operate: 1 if self._is_calm else 7,
        }
        [make] = self.pick.choices(list(weights), list(weights.values()))
        return make(self.pick.choice(self.symbols), self.pick.choice(("buy", "sell")))

    def _price(self, side="", tick=0):
        """About the put's greatest worth, and more often than not behind the market."""
        lean = {"buy": -1, "sell": 1, "": 0}[side] * self.pick.choice((0, 1, 2))
        return Decimal(105 + (self.pick.randint(-3, 3) + lean) * (tick or self.tick)) / 100

    def _limit(self, known):
        return self._price(known["side"])

    def _size(self):
        return self.pick.choice((1, 3, 5, 10, 10, 25, 60))

    def _order(self, symbol, side):
        pick, id = self.pick, next(self._ids)
        mpid = pick.choice(EEMS * 3 + MAKERS)
        flags = {"time_in_force": pick.choice(["day"] * 8 + ["gtc", "ioc", "fok", "opg", "sao"])}
        if mpid in EEMS:
            flags["origin"] = pick.choice(("customer", "customer", "pro-customer", "firm", "firm"))
        for flag, chance in ("post_only", 0.15), ("dnr", 0.2), ("iso", 0.05), ("attributable", 0.1):
            flags[flag] = pick.random() < chance and not self._is_calm
        flags["mvp"] = pick.choice((None, None, 0, 1, 20))
        terms = symbol, side, self._size(), None if pick.random() < 0.07 else self._price(side)
        self.orders[id] = {"mpid": mpid, "symbol": symbol, "side": side, **flags}
        return lambda exchange: exchange.member(mpid).order(*terms, id=id, **flags)

    def _quote(self, symbol, side):
        mpid, post_only = self.pick.choice(MAKERS), self.pick.random() < 0.3 and not self._is_calm
        sides = [(symbol, side, self.pick.choice((0, 5, 10, 40)), self._price(side))]
        return lambda exchange: exchange.member(mpid).quotes(sides, post_only=post_only)

    def _away(self, symbol, _):
        pick, tick = self.pick, self.pick.choice((self.tick, self.tick, 1))
        bid, offer = sorted((self._price("buy", tick), self._price("sell", tick)))
        if pick.random() < 0.12:
            bid, offer = offer, bid
        sides = [None if pick.random() < 0.25 else (self._size(), each) for each in (bid, offer)]
        venue = pick.choice(("EAST", "EAST", "EAST", "WEST"))
        if venue == "WEST" and pick.random() < 0.6:
            sides = None, None
        return lambda exchange: exchange.away_quote(symbol, *sides, venue=venue)

    def _equote(self, symbol, side, lasts=""):
        id, mpid = next(self._ids), self.pick.choice(MAKERS)
        lasts = lasts or self.pick.choice(("ioc", "fok", "opg"))
        flags = {"time_in_force": lasts, "iso": lasts == "ioc" and self.pick.random() < 0.3}
        terms = symbol, side, self._size() * 10, self._price()
        self.orders[id] = {"equote": True, "mpid": mpid, "symbol": symbol, "side": side, **flags}
        return lambda exchange: exchange.member(mpid).equote(*terms, id=id, **flags)

    def _respond(self, symbol, side):
        auction = self.exchange.book(symbol).auction
        if auction is not None:
            side = "buy" if auction.side == "sell" else "sell"
        if self.pick.random() < 0.5:
            return self._equote(symbol, side, "aoc")
        id, mpid = next(self._ids), self.pick.choice(EEMS)
        flags = {"time_in_force": "aoc", "origin": self.pick.choice(("customer", "firm"))}
        terms = symbol, side, self._size() * self.pick.choice((1, 20)), self._price(tick=1)
        self.orders[id] = {"mpid": mpid, "symbol": symbol, "side": side, **flags}
        return lambda exchange: exchange.member(mpid).order(*terms, id=id, **flags)

    def _cross(self, symbol, side):
        pick, id, book = self.pick, next(self._ids), self.exchange.book(symbol)
        kind = pick.choice(["prime"] * 5 + ["solicitation", "customer", "qcc"])
        size = {"solicitation": 500, "qcc": 1000}.get(kind, pick.choice((7, 50, 100)))
        near = [each.price for each in (book.national_bid, book.national_offer) if each]
        price = pick.choice([*near, self._price(tick=1 if kind == "prime" else 0)])
        flags = pick.choice(({}, {"auto_match": "market"}, {"last_priority": True}))
        flags = dict(flags if kind == "prime" else {})
        if pick.random() < 0.3:
            flags["contras"] = [Contra(f"{id}.x", size - 3), Contra(f"{id}.y", 3)]
        self.crosses[id] = kind, price
        return lambda e: e.member("A").cross(kind, symbol, side, size, price, id=id, **flags)

    def _change(self, *_):
        ids = list(self.orders)[-25:]
        ids = [each for each in ids if self.changes_equotes or "equote" not in self.orders[each]]
        if not ids:
            return self._wait()
        old = self.pick.choice(ids)
        known = self.orders[old]
        mpid, symbol = known["mpid"], known["symbol"]
        if self.pick.random() < 0.6:
            return lambda exchange: exchange.member(mpid).cancel(old, symbol)
        id, terms = next(self._ids), (self._size(), self._limit(known))
        self.orders[id] = known
        return lambda exchange: exchange.member(mpid).replace(old, *terms, new_id=id, symbol=symbol)

    def _wait(self, *_):
        duration = self.pick.choice(("10ms", "40ms", "100ms", "300ms", "3s"))
        return lambda exchange: exchange.advance(duration)

    def _reenter(self, symbol, side):
        mpid = self.pick.choice(MAKERS)
        return lambda e: (e.member(mpid).reenter(), e.member(mpid).reset_ssp(symbol, side))

    def _operate(self, *_):
        pick = self.pick
        name, value = pick.choice(
            [
                ("simulated-broker-delay", pick.choice(("0s", "0s", "30ms", "30ms", "5s"))),
                ("simulated-broker-fill", pick.choice(("100", "100", "50", "0"))),
                ("simulated-broker-rejects", pick.choice(("off", "off", "off", "on"))),
                ("reopen-delay", "50ms"),
            ]
        )
        mpid = pick.choice(EEMS + MAKERS)
        acts = {
            lambda e: e.set_setting(name, value): 8,
            lambda e: e.underlying_status("XYZ", "halt"): 1,
            lambda e: e.underlying_status("XYZ", "luld-on"): 1,
            lambda e: e.close_trading(): 0.5,
            lambda e: (e.close_trading(), e.start_day()): 1,
            lambda e: e.member(mpid).mass_cancel(): 2,
            resume: 14,
        }
        return pick.choices(list(acts), list(acts.values()))[0]


def resume(exchange):
    exchange.underlying_status("XYZ", "resume")
    exchange.underlying_status("XYZ", "luld-off")
    exchange.open_trading()


def clear(exchange):
    for mpid in EEMS + MAKERS:
        exchange.member(mpid).mass_cancel()
    for series, venue in itertools.product(exchange.series(), ("EAST", "WEST")):
        exchange.away_quote(series.symbol, None, None, venue=venue)
    resume(exchange)


def perform(exchange, act):
    """Returns the (MPID, report) pairs that it causes, in the shard's order."""
    desks = {mpid: exchange.member(mpid) for mpid in _members(exchange)}
    act(exchange)
    reports = [(mpid, each) for mpid, desk in desks.items() for each in desk.take_reports()]
    return sorted(reports, key=lambda pair: (pair[1].source, pair[1].sequence))


def open_interest(exchange):
    desks = map(exchange.member, _members(exchange))
    return [order for desk in desks for order in desk.open_orders(quotes=True)]


def assert_snapshots_change_nothing(mix, steps):
    other = mix.exchange
    mix.changes_equotes = False  # A desk that has been made anew sends those by the orders' lane.
    for number in range(steps):
        if number % 3 == 0:
            snapshot = mix.exchange.snapshot()
            assert number == 0 or other.snapshot() == snapshot, number
            other = Exchange.restore(snapshot)
        feeds, act = [each.watch() for each in (mix.exchange, other)], mix.step()
        assert perform(mix.exchange, act) == perform(other, act), number
        assert list(feeds[0]) == list(feeds[1]), number


def _members(exchange):
    return list(exchange._machinery.directory.members)
