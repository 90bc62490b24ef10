"""Seeded mixes of complex interest, among all that happens in its legs."""

from decimal import Decimal

from tests.engine.mixes import CALL, EEMS, MAKERS, PUT, Mix, resume

HIGH, FAR = "XYZ270820C00055000", "XYZ271217C00050000"
SERIES = CALL, HIGH, FAR, PUT
STRATEGIES = [
    ((1, CALL), (-1, HIGH)),
    ((-1, CALL), (1, FAR)),
    ((1, CALL), (1, HIGH)),
    ((1, CALL), (1, PUT)),
    ((1, HIGH), (-2, FAR)),
    ((2, CALL), (-3, FAR)),
    ((1, CALL), (-2, HIGH), (1, FAR)),
    ((1, CALL), (-1, HIGH), (1, FAR), (-1, PUT)),
    ((-1, CALL), (1, "XYZ")),
]
_MIDDLES = dict.fromkeys(SERIES, Decimal("1.05")) | {"XYZ": Decimal("51.05")}


class ComplexMix(Mix):
    """Each seed keeps to a few strategies, so that their orders meet."""

    symbols = SERIES

    def __init__(self, seed, ticks, allocation, **options):
        super().__init__(seed, ticks, allocation, **options)
        pick, exchange = self.pick, self.exchange
        self._strategies = pick.sample(STRATEGIES, 3)
        options = {"derived_orders": pick.random() < 0.6, "complex_auctions": pick.random() < 0.6}
        exchange.list_class("XYZ", ticks=ticks, allocation=allocation, min_quote=1, **options)
        exchange.list_symbols("XYZ", [HIGH, FAR])
        exchange.set_setting("mpc", pick.choice(("0.00", "0.03", "0.25")))
        exchange.set_setting("mspp", pick.choice(("0.05", "2.50")))
        exchange.add_member("L", "rmm")
        exchange.set_arm("L", "", 100_000)

    def step(self):
        pick = self.pick
        if pick.random() < 0.3:
            return super().step()
        weights = {
            self._complex_order: 40,
            self._complex_quote: 6,
            self._complex_response: 14,
            self._complex_cross: 8,
            self._change: 8,
            self._wait: 10,
            self._stock: 3,
            lambda *_: make_markets: 6,
        }
        [make] = pick.choices(list(weights), list(weights.values()))
        sign = pick.choice((1, 1, -1))
        legs = tuple((ratio * sign, symbol) for ratio, symbol in pick.choice(self._strategies))
        return make(legs, pick.choice(("buy", "sell")))

    def _limit(self, known):
        is_simple = isinstance(known["symbol"], str)
        return super()._limit(known) if is_simple else self._net(known["symbol"])

    def _net(self, legs):
        spread = self.pick.choice((1, 2, 4)) * len(legs) * self.tick
        middle = sum(ratio * _MIDDLES[symbol] for ratio, symbol in legs)
        return middle + Decimal(self.pick.randint(-spread, spread)) / 100

    def _marking(self):
        return self.pick.choice(("long", "short", "short", "short-exempt"))

    def _complex_order(self, legs, side, lasts=""):
        pick, id = self.pick, next(self._ids)
        mpid = pick.choice(EEMS * 3 + MAKERS)
        lasts = lasts or pick.choice(["day"] * 5 + ["gtc", "ioc"])
        flags = {"time_in_force": lasts, "marking": self._marking()}
        if lasts in ("day", "gtc"):
            flags |= {"aoa": pick.random() < 0.2, "app": pick.random() < 0.15}
        if mpid in EEMS:
            flags["origin"] = pick.choice(("customer", "firm"))
        terms = legs, side, self._size(), None if pick.random() < 0.06 else self._net(legs)
        self.orders[id] = {"mpid": mpid, "symbol": legs, "side": side, **flags}
        return lambda exchange: exchange.member(mpid).order(*terms, id=id, **flags)

    def _complex_quote(self, legs, side):
        mpid, marking = self.pick.choice(MAKERS), self._marking()
        sides = [(legs, side, self.pick.choice((0, 5, 20)), self._net(legs))]
        if self.pick.random() < 0.3:
            sides.insert(0, (legs[0][1], side, 10, self._price(side)))
        return lambda exchange: exchange.member(mpid).quotes(sides, marking=marking)

    def _complex_response(self, legs, side):
        if self.pick.random() < 0.5:
            return self._complex_order(legs, side, "aoc")
        id, mpid = next(self._ids), self.pick.choice(MAKERS)
        flags = {"time_in_force": self.pick.choice(("aoc", "ioc")), "marking": self._marking()}
        terms = legs, side, self._size(), self._net(legs)
        self.orders[id] = {"equote": True, "mpid": mpid, "symbol": legs, "side": side, **flags}
        return lambda exchange: exchange.member(mpid).equote(*terms, id=id, **flags)

    def _complex_cross(self, legs, side):
        pick, id = self.pick, next(self._ids)
        kind, price = pick.choice(["prime"] * 5 + ["customer", "qcc"]), self._net(legs)
        flags = pick.choice(({}, {"auto_match": "market"}, {"last_priority": True}))
        flags = dict(flags if kind == "prime" else {}, marking=self._marking())
        terms = kind, legs, side, 1000 if kind == "qcc" else pick.choice((7, 50)), price
        self.crosses[id] = kind, price
        return lambda exchange: exchange.member("A").cross(*terms, id=id, **flags)

    def _stock(self, *_):
        if self.pick.random() < 0.4:
            event = self.pick.choice(("ssr-on", "ssr-off"))
            return lambda exchange: exchange.underlying_status("XYZ", event)
        bid = Decimal(self.pick.randint(5100, 5106)) / 100
        offer = bid + Decimal(self.pick.choice((1, 2, 8))) / 100
        return lambda exchange: exchange.underlying_quote("XYZ", (100, bid), (100, offer))


def make_markets(exchange):
    """No leg is then wide."""
    resume(exchange)
    exchange.underlying_quote("XYZ", (100, "51.00"), (100, "51.10"))
    maker = exchange.member("L")
    maker.reenter()
    tick = Decimal("0.05" if exchange.classes()[0].ticks == "nickel" else "0.02")
    for symbol in SERIES:
        middle = Decimal("1.05")
        maker.quote(symbol, (30, middle - 2 * tick), (30, middle + tick))
