"""What must hold of any mix of complex orders, their auctions, and the markets of their legs."""

from collections import Counter
from decimal import Decimal

from beryl import Sale
from beryl.engine.complex.evaluation import evaluate
from beryl.engine.complex.terms import NO_LIMIT
from beryl.engine.settling import settle
from beryl.model.strategies import is_strategy, legs_of
from tests.engine.complex_mixes import FAR, HIGH, SERIES, ComplexMix, make_markets
from tests.engine.mixes import (
    CALL,
    EVERY_MIX,
    MAKERS,
    SIGNS,
    assert_snapshots_change_nothing,
    open_interest,
    perform,
)

# The least and the most that the vertical and the calendar may trade at, in their own form.
WORTH = {
    f"+1 {CALL} -1 {HIGH}": (Decimal("-0.10"), Decimal("5.10")),
    f"+1 {CALL} -1 {FAR}": (Decimal(-NO_LIMIT), Decimal("0.10")),
}


class Watcher:
    def __init__(self, mix):
        self.mix, self.exchange = mix, mix.exchange
        self.shard = self.exchange._machinery.shards[0]
        self.feed = self.exchange.watch()
        self.seen = Counter()

    def take(self, act):
        before, national = self.leg_markets(), self.national_markets()
        reports = perform(self.exchange, act)
        sales = {each.trade_id: each for each in self.feed if isinstance(each, Sale)}
        self.seen.update(each.condition for each in sales.values() if is_strategy(each.symbol))
        self.check_fills(reports, national)
        self.check_sales(sales.values(), before, reports)
        self.check_books()
        self.check_nothing_is_left_to_do()

    def leg_markets(self):
        books = self.shard.market.books.items()
        return {s: (b.bids.best_rank / 10_000, -b.offers.best_rank / 10_000) for s, b in books}

    def national_markets(self):
        return {symbol: self.exchange.book(symbol) for symbol in SERIES}

    def check_fills(self, reports, national):
        """Each fill has all its legs, in ratio, and they add up to it."""
        own = [pair for pair in reports if pair[1].kind in ("fill", "leg-fill")]
        for at, (mpid, fill) in enumerate(own):
            if not is_strategy(fill.symbol):
                continue
            sign, options = SIGNS[fill.side], [e for e in legs_of(fill.symbol) if e.symbol != "XYZ"]
            assert fill.price is None or (fill.price - fill.last_price) * sign >= 0
            due, paid = {leg.symbol: leg.ratio * sign * fill.last_size for leg in options}, 0
            for other, leg in own[at + 1 :]:
                is_own = (other, leg.order_id, leg.kind) == (mpid, fill.order_id, "leg-fill")
                if is_own and any(due.values()) and leg.symbol != "XYZ":
                    assert leg.last_price > 0 and leg.last_price % Decimal("0.01") == 0
                    due[leg.symbol] -= SIGNS[leg.side] * leg.last_size
                    paid += SIGNS[leg.side] * leg.last_size * leg.last_price
            assert not any(due.values())
            if len(options) == len(legs_of(fill.symbol)):
                assert paid == sign * fill.last_size * fill.last_price
            self.check_collar(fill, reports, national)
        makers = Counter((m, each.trade_id) for m, each in own if m in MAKERS)
        assert set(makers.values()) <= {1}

    def check_collar(self, fill, reports, national):
        """An order that trades on arrival does so within the collar that it was given then."""
        first = reports[0][1]
        if (first.kind, first.id) != ("accepted", fill.id) or fill.id in self.mix.crosses:
            return
        if fill.id not in self.mix.orders or any(e.symbol == "XYZ" for e in legs_of(fill.symbol)):
            return
        sign, far = SIGNS[fill.side], 0
        for leg in legs_of(fill.symbol):
            book = national[leg.symbol]
            level = book.national_offer if leg.ratio * sign > 0 else book.national_bid
            if level is None or self.exchange.classes()[0].derived_orders:
                return
            far += leg.ratio * level.price
        mpc = Decimal(self.exchange.status()["settings"]["mpc"])
        assert (fill.last_price - far) * sign <= mpc

    def check_sales(self, sales, before, reports):
        """A leg's market may move within a step, so only one in which nothing else did counts."""
        is_still = before == self.leg_markets() and not any(
            each.symbol in SERIES and each.kind != "leg-fill" for _, each in reports
        )
        for sale in sales:
            if sale.symbol in WORTH:
                assert WORTH[sale.symbol][0] <= sale.price <= WORTH[sale.symbol][1]
            if sale.symbol in SERIES and sale.condition == "complex" and is_still:
                assert before[sale.symbol][0] <= float(sale.price) <= before[sale.symbol][1]
                self.seen["inside"] += 1

    def check_books(self):
        for symbol in SERIES:
            book = self.exchange.book(symbol)
            assert not (book.bid and book.offer) or book.bid.price < book.offer.price
        for account in self.shard.market.accounts.values():
            held = [
                e for e in self.exchange.member(account.mpid).open_orders() if e.interest == "order"
            ]
            spreads = [each for each in held if is_strategy(each.symbol)]
            assert account.complex_orders == len(spreads)
            assert account.complex_contracts == sum(
                each.leaves * abs(leg.ratio)
                for each in spreads
                for leg in legs_of(each.symbol)
                if leg.symbol != "XYZ"
            )

    def check_nothing_is_left_to_do(self):
        """No strategy that a step concerned has gone without its evaluation."""
        market = self.shard.market
        before, market.out.events = self.shard.snapshot(), []
        for strategy in market.classes["XYZ"].strategies:
            if strategy.is_watching:
                evaluate(market, strategy)
        settle(market)
        assert (market.out.events, market.out.updates) == ([], [])
        assert self.shard.snapshot().classes[0].strategies == before.classes[0].strategies


@EVERY_MIX
def test_every_trade_is_whole_and_within_its_bounds_and_all_comes_to_rest(seed, ticks, allocation):
    mix = ComplexMix(f"complex {seed} {ticks} {allocation}", ticks, allocation)
    watcher, exchange = Watcher(mix), mix.exchange
    for _ in range(700):
        watcher.take(mix.step())
    watcher.take(lambda each: each.advance("10m"))
    assert exchange._machinery.shards[0].market.timers.first() is None
    assert all(each.time_in_force != "aoc" for each in open_interest(exchange))
    assert watcher.seen["complex"] + watcher.seen["complex-auction"] and watcher.seen["inside"]


@EVERY_MIX
def test_an_agency_order_fills_at_its_stop_or_better(seed, ticks, allocation):
    mix = ComplexMix(f"agency {seed} {ticks} {allocation}", ticks, allocation)
    perform(mix.exchange, make_markets)
    reports = [each for _ in range(1200) for _, each in perform(mix.exchange, mix.step())]
    reports += [each for _, each in perform(mix.exchange, lambda e: e.advance("1s"))]
    own = [e for e in reports if e.id in mix.crosses and e.kind in ("fill", "cancelled")]
    for report in own:
        kind, stop = mix.crosses[report.id]
        if report.kind == "fill":
            assert (stop - report.last_price) * SIGNS[report.side] >= 0
        else:
            has_stock = "XYZ" in report.symbol.split()  # The stock may move through the stop.
            assert report.reason == "price-test" and (kind != "prime" or has_stock), report
    assert own


@EVERY_MIX
def test_a_snapshot_at_any_step_changes_nothing_that_follows(seed, ticks, allocation):
    assert_snapshots_change_nothing(
        ComplexMix(f"{seed} {ticks} {allocation}", ticks, allocation), 600
    )
