"""What must hold of any mix of orders, away markets, routes, auctions, openings and halts."""

import itertools
import random
from collections import Counter
from decimal import Decimal

import pytest

from beryl import Auction, Sale
from tests.engine.mixes import (
    CALL,
    EVERY_MIX,
    MAKERS,
    PUT,
    SIGNS,
    Mix,
    assert_snapshots_change_nothing,
    open_interest,
    perform,
    resume,
)


class Watcher:
    """Judges each step from the public interface, and from the away quotes that it has sent."""

    def __init__(self, mix):
        self.mix, self.exchange = mix, mix.exchange
        self.feed = self.exchange.watch()
        self.seen = Counter()
        self.open = {}
        self.resting = {}
        self.routes_before = 0

    def take(self, act):
        aways = self.away_markets()
        reports = perform(self.exchange, act)
        updates = list(self.feed)
        sales = {each.trade_id: each for each in updates if isinstance(each, Sale)}
        self.seen.update(each.condition for each in sales.values())
        self.seen.update(each.kind for each in updates if isinstance(each, Auction))
        self.seen.update(f"{each.kind} {each.reason}".strip() for _, each in reports)
        for _, report in reports:
            self.account_for(report)
            if report.kind == "fill":
                self.check_fill(report, sales.get(report.trade_id), aways)
        self.check_self_trades(reports)
        self.check_books()

    def away_markets(self):
        """The best away bid and offer of each series. The API shows only the NBBO."""
        books = self.exchange._machinery.shards[0].market.books
        return {
            (symbol, name): Decimal(side.away_rank * side.sign) / 10_000
            for symbol, book in books.items()
            for name, side in (("buy", book.bids), ("sell", book.offers))
            if any(quote.size > quote.taken for quote in side.away)
        }

    def account_for(self, report):
        if report.interest == "quote" or report.kind in ("rejected", "notice"):
            return
        if report.kind in ("accepted", "replaced"):
            self.open[report.order_id] = report.size - report.filled
        elif report.kind in ("fill", "cancelled", "expired"):
            self.open[report.order_id] -= report.last_size
        assert report.leaves == self.open[report.order_id] >= 0

    def check_fill(self, fill, sale, aways_before):
        sign, flags = SIGNS[fill.side], self.mix.orders.get(fill.id, {})
        assert fill.price is None or (fill.price - fill.last_price) * sign >= 0
        assert fill.symbol == CALL or fill.venue or fill.last_price <= Decimal("1.10")
        if fill.venue:
            assert flags["origin"] != "firm" and not (flags["dnr"] or flags["post_only"])
            return
        assert fill.resting or not flags.get("post_only")
        if sale.condition == "opening" or (sale.condition == "" and not fill.resting):
            # A step may change the away market or route to it, so the worse of the two counts.
            key = fill.symbol, "sell" if sign > 0 else "buy"
            prices = [each.get(key) for each in (aways_before, self.away_markets())]
            routes = self.exchange._machinery.shards[0].market.routes_sent
            if None not in prices and routes == self.routes_before:
                assert any((price - fill.last_price) * sign >= 0 for price in prices)

    def check_self_trades(self, reports):
        sides = Counter((m, r.trade_id) for m, r in reports if r.kind == "fill" and m in MAKERS)
        assert set(sides.values()) <= {1}

    def check_books(self):
        interest, aways = open_interest(self.exchange), self.away_markets()
        orders = {each.order_id: each.leaves for each in interest if each.id}
        assert orders == {id: leaves for id, leaves in self.open.items() if leaves}
        resting = {}
        for symbol in CALL, PUT:
            book = self.exchange.book(symbol, 100)
            own = [each for each in interest if each.symbol == symbol and each.book_price]
            if book.state != "open":
                continue
            bids, offers = ([e.book_price for e in own if e.side == side] for side in SIGNS)
            assert not (bids and offers) or max(bids) < min(offers)
            shown = Counter()
            for each in own:
                assert each.time_in_force in ("day", "gtc")
                shown[each.side, each.display_price] += each.leaves - each.routed
                resting[symbol, each.order_id, each.side, each.display_price] = each
                self.check_display(
                    each, aways.get((symbol, "sell" if each.side == "buy" else "buy"))
                )
            levels = [("buy", e) for e in book.bids] + [("sell", e) for e in book.offers]
            assert {(side, each.price): each.size for side, each in levels} == {
                key: size for key, size in shown.items() if key[1]
            }
        self.resting = resting
        self.routes_before = self.exchange._machinery.shards[0].market.routes_sent

    def check_display(self, order, away):
        """It locks an away market only by standing its ground, and hides no price beyond one."""
        sign = SIGNS[order.side]
        assert order.price is None or (order.price - order.book_price) * sign >= 0
        if away is None:
            assert order.book_price == order.display_price
        elif order.display_price and (order.display_price - away) * sign >= 0:
            key = order.symbol, order.order_id, order.side, order.display_price
            assert key in self.resting or self.is_rejecting(), order
            assert order.book_price == order.display_price
        else:
            assert (away - order.book_price) * sign >= 0

    def is_rejecting(self):
        """An order may be displayed while a route is out, which the broker then rejects."""
        return self.exchange.status()["settings"]["simulated-broker-rejects"] == "on"


@EVERY_MIX
def test_the_rules_hold_at_every_step_and_no_order_is_left_in_limbo(seed, ticks, allocation):
    mix = Mix(f"{seed} {ticks} {allocation}", ticks, allocation)
    watcher, exchange = Watcher(mix), mix.exchange
    for _ in range(1500):
        watcher.take(mix.step())
    for symbol, venue in itertools.product((CALL, PUT), ("EAST", "WEST")):
        watcher.take(lambda each, s=symbol, v=venue: each.away_quote(s, None, None, venue=v))
    watcher.take(resume)
    watcher.take(lambda each: each.advance("60s"))
    assert {exchange.book(symbol).state for symbol in (CALL, PUT)} == {"open"}
    for order in open_interest(exchange):
        assert order.book_price and not order.routed
    for kind in "prime", "routed", "cancelled unfilled":
        assert watcher.seen[kind], kind


@EVERY_MIX
def test_an_agency_order_fills_whole_at_its_stop_or_better(seed, ticks, allocation):
    mix = Mix(f"agency {seed} {ticks}", ticks, allocation)
    reports = [each for _ in range(1200) for _, each in perform(mix.exchange, mix.step())]
    reports += [each for _, each in perform(mix.exchange, lambda e: e.advance("1s"))]
    last = {each.id: each for each in reports if each.id in mix.crosses and each.kind != "rejected"}
    for id, report in last.items():
        kind, stop = mix.crosses[id]
        assert report.filled == report.size or (kind != "prime" and report.filled == 0)
        for fill in (each for each in reports if each.id == id and each.kind == "fill"):
            assert (stop - fill.last_price) * SIGNS[fill.side] >= 0
    assert len(last) > 5


@EVERY_MIX
def test_a_snapshot_at_any_step_changes_nothing_that_follows(seed, ticks, allocation):
    assert_snapshots_change_nothing(Mix(f"snapshots {seed} {ticks}", ticks, allocation), 700)


@pytest.mark.parametrize("seed", range(40))
def test_an_opening_trades_the_most_that_any_price_could(seed):
    pick, exchange = random.Random(seed), Mix(0, "nickel", "pro-rata").exchange
    orders = [("buy", 10, 80), ("sell", 10, 130)]
    exchange.member("M").quote(CALL, (10, "0.80"), (10, "1.30"))
    for _ in range(pick.randint(2, 12)):
        orders.append((pick.choice(list(SIGNS)), pick.randint(1, 30), pick.randrange(85, 130, 5)))
        exchange.member("A").order(CALL, *orders[-1][:2], Decimal(orders[-1][2]) / 100)

    def volume(price):
        sizes = [(side, size) for side, size, limit in orders if (limit - price) * SIGNS[side] >= 0]
        return min(sum(size for side, size in sizes if side == each) for each in SIGNS)

    feed = exchange.watch()
    exchange.open_trading()
    sales = [each for each in feed if isinstance(each, Sale)]
    assert exchange.book(CALL).state == "open" and len({each.price for each in sales}) <= 1
    assert sum(each.size for each in sales) == max(map(volume, range(80, 135, 5)))
