"""Seeded flows of everything that members and the operator can do in one series."""

import random
from collections import Counter
from decimal import Decimal

from beryl import Exchange
from tests.engine.naive import BUY, SELL, Entry, NaiveBook
from tests.support.exchanges import CALL, EEMS, LMMS, RMMS, open_exchange

MAKERS = RMMS + LMMS
MEMBERS = EEMS + MAKERS
SIDES = {BUY: "buy", SELL: "sell"}
# Narrow enough that many quotes miss it.
PRIORITY_WIDTH = 3

RULES = {
    "price-time": {"allocation": "price-time", "overlays": "none"},
    "no-overlay": {"overlays": "none", "plmm": "P"},
    "market-turner": {"overlays": "market-turner"},
    "plmm": {"overlays": "customer,plmm", "plmm": "P"},
    "directed": {"overlays": "customer,directed", "plmm": "P"},
    "every-overlay": {"overlays": "customer,plmm,directed", "plmm": "P"},
}


def dollars(cents):
    return None if cents is None else Decimal(cents) / 100


def naive_book(rules):
    return NaiveBook(MAKERS, PRIORITY_WIDTH, **RULES[rules])


def flow(seed, length):
    """Steps of (verb, MPID, *terms), in so few prices that the queues are long."""
    pick = random.Random(seed)
    named = []

    def price(side, marketable):
        return 102 + side * (pick.choice((0, 1, 2)) if marketable else -pick.choice((1, 1, 1, 2)))

    for number in range(length):
        id, side, chance = f"o{number}", pick.choice((BUY, SELL)), pick.random()
        size = pick.choice((1, 2, 4, 5, 6, 10, 10, 20, pick.randint(1, 60)))
        if number % 200 == 170:
            yield "next_day", None
        elif chance < 0.35:
            size = pick.choice((0, 10, 10, 20, 30, pick.randint(10, 99)))
            yield "quote", pick.choice(MAKERS), side, size, price(side, pick.random() < 0.04)
        elif chance < 0.39:
            terms = id, side, size, price(side, True), pick.choice(("ioc", "fok"))
            yield "equote", pick.choice(MAKERS), *terms
        elif chance < 0.47 and named:
            yield "cancel", *pick.choice(named[-12:])[:2]
        elif chance < 0.59 and named:
            mpid, old, side, limit = pick.choice(named[-12:])
            if limit is None or pick.random() < 0.4:
                limit = price(side, pick.random() < 0.3)
            named.append((mpid, id, side, limit))
            yield "replace", mpid, old, id, size, limit
        else:
            mpid = pick.choice(EEMS * 4 + MAKERS)
            customer = mpid in EEMS and pick.random() < 0.4
            directed_to = pick.choice(("", "D", "D", "P")) if customer else ""
            marketable = pick.random() < 0.5
            limit = price(side, marketable)
            lasts = pick.choice(("day", "gtc", "ioc", "ioc", "fok")[: 5 if marketable else 2])
            if lasts != "fok" and pick.random() < 0.04:
                limit = None
            named.append((mpid, id, side, limit))
            yield "order", mpid, id, side, size, limit, lasts, customer, directed_to


def tell_model(book, step):
    match step:
        case "order" | "equote", mpid, id, *terms:
            book.order(Entry(id, mpid, *terms))
        case "quote", *terms:
            book.quote(*terms)
        case verb, _, *terms:
            getattr(book, verb)(*terms)


class Run:
    """An exchange that is taken through a flow."""

    def __init__(self, rules):
        self.exchange = open_exchange(**RULES[rules])
        self.exchange.set_setting("priority-width", dollars(PRIORITY_WIDTH))

    def restore(self):
        self.exchange = Exchange.restore(self.exchange.snapshot())

    def take(self, step):
        """Returns the (MPID, report) pairs that the step causes, in the shard's order."""
        desks = {mpid: self.exchange.member(mpid) for mpid in MEMBERS}
        verb, mpid, *terms = step
        desk = desks.get(mpid)
        match verb, *terms:
            case "order", id, side, size, price, lasts, customer, directed_to:
                flags = {"origin": "customer" if customer else None, "directed_to": directed_to}
                terms = CALL, SIDES[side], size, dollars(price)
                desk.order(*terms, id=id, time_in_force=lasts, **flags)
            case "equote", id, side, size, price, lasts:
                desk.equote(CALL, SIDES[side], size, dollars(price), id=id, time_in_force=lasts)
            case "quote", side, size, price:
                desk.quotes([(CALL, SIDES[side], size, dollars(price))])
            case "cancel", id:
                desk.cancel(id, CALL)
            case "replace", id, new_id, size, price:
                desk.replace(id, size, dollars(price), new_id=new_id, symbol=CALL)
            case ("next_day",):
                self.exchange.close_trading()
                self.exchange.open_trading()
        reports = [(mpid, each) for mpid, desk in desks.items() for each in desk.take_reports()]
        return sorted(reports, key=lambda pair: pair[1].sequence)


def trades_in(reports):
    """Contracts by buyer, seller and price in cents. A trade's two fills must agree."""
    fills = {}
    for mpid, report in reports:
        if report.kind == "fill":
            fills.setdefault(report.trade_id, []).append((report.id or mpid, report))
    trades = Counter()
    for pair in fills.values():
        (buyer, buy), (seller, sell) = sorted(pair, key=lambda each: each[1].side)
        assert (buy.side, sell.side) == ("buy", "sell")
        assert (buy.last_size, buy.last_price) == (sell.last_size, sell.last_price)
        assert buy.resting != sell.resting
        trades[buyer, seller, int(buy.last_price * 100)] += buy.last_size
    return trades
