"""Books that are rebuilt from the feeds equal the engine's, and hold nothing that is hidden."""

import random
from collections import Counter
from decimal import Decimal

import pytest

from beryl import BookOrder, Books, InputError, OrderClose, Refresh, Sale, SeriesState, Top
from beryl.engine.feeds.runs import Runs
from beryl.feeds.arbiter import Arbiter
from beryl.feeds.line import Line
from beryl.feeds.packets import pack, unpack
from beryl.model import enums as e
from beryl.model.message import altered
from beryl.model.strategies import is_strategy
from beryl.vocabulary.feed_records import feed_updates_of
from beryl.wire import decode, encode
from tests.engine.complex_mixes import ComplexMix
from tests.engine.mixes import EVERY_MIX, open_interest, perform
from tests.support.exchanges import CALL, PUT, open_exchange

FEEDS = list(e.FEED_WORDS.values())


def rebuilt(updates, books=None):
    books = books or Books()
    for update in updates:
        books.apply(update)
    return books


def content(books):
    """Without sequences and stamps, which a snapshot does not keep."""
    tables = {
        **vars(books),
        "classes": {k: v for k, v in books.classes.items() if v.halted or v.reopens or v.luld},
    }
    return {
        (name, key): [getattr(each, f) for f in each.__slots__ if f not in ("sequence", "stamp")]
        for name, table in tables.items()
        for key, each in table.items()
    }


def check_against_the_engine(mix, books):
    exchange = mix.exchange
    strategies = books["complex-top"].strategies
    for symbol in [*(each.symbol for each in exchange.series()), *strategies]:
        feed = books["complex-top" if symbol in strategies else "top"]
        book, top, sale = exchange.book(symbol), feed.tops[symbol], feed.sales.get(symbol)
        shown = [
            each and (each.price, each.size, each.customer_size) for each in (top.bid, top.offer)
        ]
        assert shown == [e and (e.price, e.size, e.customer_size) for e in (book.bid, book.offer)]
        assert (sale and sale.trade_id) == (book.last_sale and book.last_sale.trade_id)
        running = books["admin"].auctions.get(symbol)
        assert (running and running.auction_id) == (book.auction and book.auction.auction_id)
        if symbol not in strategies:
            assert book.state == top.state == books["admin"].series[symbol].state
        elif any(each.symbol == symbol for each in books["orders"].orders.values()):
            assert book.state == top.state
    own = {each.order_id: each for each in open_interest(exchange) if each.interest == "order"}
    published = {id: each for id, each in books["orders"].orders.items() if not each.derived}
    lasting = ("day", "gtc", "opg", "sao")
    for id, order in own.items():
        if order.display_price and order.time_in_force in lasting:
            assert id in published or exchange.book(order.symbol).state != "open"
    for id, shown in published.items():
        order = own[id]
        assert shown.leaves == order.leaves - order.routed
        assert abs(shown.price or 0) == abs(order.display_price or 0) or shown.market
        assert bool(shown.mpid) == order.attributable
        assert order.id.split(".")[0] not in mix.crosses
        assert shown.time_in_force in lasting or exchange.book(shown.symbol).state != "open"


def check_sizes_add_up(exchange, books):
    """In an open series the best size is that of the orders, derived orders and quotes there."""
    quotes = [each for each in open_interest(exchange) if each.interest != "order"]
    for top in books["top"].tops.values():
        for side, level, is_public in (
            ("buy", top.bid, top.bid_public),
            ("sell", top.offer, top.offer_public),
        ):
            at = top.symbol, side, level and level.price
            orders = [
                e for e in books["orders"].orders.values() if (e.symbol, e.side, e.price) == at
            ]
            others = [e for e in quotes if (e.symbol, e.side, e.display_price) == at]
            if level is not None:
                assert level.size == sum(each.leaves for each in orders + others)
                assert is_public == any(each.origin.endswith("customer") for each in orders)


@EVERY_MIX
def test_after_every_step_each_feed_describes_the_engine(seed, ticks, allocation):
    mix, seen = ComplexMix(f"feeds {seed} {ticks} {allocation}", ticks, allocation), Counter()
    feeds, books = (
        {name: mix.exchange.subscribe(name) for name in FEEDS},
        {n: Books() for n in FEEDS},
    )
    for number in range(500):
        perform(mix.exchange, mix.step())
        for name, feed in feeds.items():
            updates = list(feed)
            rebuilt(updates, books[name])
            seen.update(type(each).__name__ for each in updates)
            if number % 25 == 0:
                assert content(rebuilt(mix.exchange.subscribe(name))) == content(books[name])
        check_against_the_engine(mix, books)
        check_sizes_add_up(mix.exchange, books)
    assert {"Top", "Sale", "BookOrder", "OrderClose", "Strategy", "SeriesState"} <= set(seen)


@EVERY_MIX
def test_reading_the_feeds_changes_nothing(seed, ticks, allocation):
    mixes = [ComplexMix(f"read {seed}", ticks, allocation) for _ in range(2)]
    feeds = [mixes[0].exchange.subscribe(name) for name in FEEDS]
    for _ in range(300):
        for mix in mixes:
            perform(mix.exchange, mix.step())
    assert all(map(list, feeds))
    assert mixes[0].exchange.snapshot() == mixes[1].exchange.snapshot()


@EVERY_MIX
def test_packets_lost_late_and_doubled_on_both_channels_leave_the_same_books(
    seed, ticks, allocation
):
    mix = ComplexMix(f"packets {seed} {ticks} {allocation}", ticks, allocation)
    pick, machinery = random.Random(seed), mix.exchange._machinery
    runs, lines, arbiters = Runs(machinery.shards[0].market), {}, {}
    books, flying, got = {feed: Books() for feed in e.FEED_WORDS}, [], {f: [] for f in e.FEED_WORDS}

    def copied(batch):
        return decode(type(batch), encode(batch))

    def apply(feed, batch):
        got[feed] += (
            []
            if batch.snapshot
            else [(arbiters[feed].position.run, each.sequence) for each in batch.updates]
        )
        rebuilt(feed_updates_of(batch), books[feed])

    def recover(feed):
        for batch in lines[feed].read(altered(arbiters[feed].position), frozenset(), False):
            apply(feed, arbiters[feed].recover(copied(batch)))
        apply(feed, arbiters[feed].resume())

    def publish(_, updates):
        for feed, batch in runs.advance(updates).items():
            lines[feed].take(copied(batch))
            packets = pack(feed, altered(batch, updates=[]) if batch.snapshot else batch)
            flying.extend(each for each in packets * 2 if pick.random() > 0.3)

    for feed in e.FEED_WORDS:
        lines[feed], arbiters[feed] = Line(0), Arbiter(0)
        lines[feed].take(copied(runs.open(feed, machinery.clock)))
        recover(feed)
    machinery.on_updates, recoveries = publish, 0
    for _ in range(500):
        perform(mix.exchange, mix.step())
        while len(flying) > 3:
            packet = unpack(flying.pop(pick.randrange(3)))
            apply(packet.feed, arbiters[packet.feed].hear(packet))
        for feed in [f for f, each in arbiters.items() if each.has_gap and pick.random() < 0.3]:
            recoveries += 1
            recover(feed)
    for feed in e.FEED_WORDS:
        recover(feed)
        assert content(books[feed]) == content(rebuilt(feed_updates_of(copied(runs.open(feed, 0)))))
        assert len(set(got[feed])) == len(got[feed]) > 0
    assert recoveries > 10


def test_a_managed_order_shows_neither_its_limit_nor_its_book_price():
    exchange = open_exchange()
    exchange.away_quote(CALL, (10, "1.00"), (10, "1.10"))
    feed = exchange.subscribe("orders")
    list(feed)
    exchange.member("A").order(CALL, "buy", 5, "1.14", id="m", dnr=True)
    exchange.away_quote(CALL, (10, "1.00"), (10, "1.12"))
    assert exchange.member("A").status("m").book_price == Decimal("1.12")
    assert [(each.price, each.mpid, each.dnr) for each in feed] == [
        (Decimal("1.09"), "", True),
        (Decimal("1.11"), "", True),
    ]


def test_the_order_feed_leaves_out_what_the_manual_lists():
    exchange = open_exchange()
    a, b, maker = map(exchange.member, ("A", "B", "M1"))
    maker.quote(CALL, (10, "1.00"), (10, "1.20"))
    feed, admin = exchange.subscribe("orders"), exchange.subscribe("admin")
    list(feed), list(admin)
    a.order(CALL, "buy", 5, "1.10", time_in_force="ioc")
    a.order(CALL, "buy", 1, "1.20", time_in_force="fok")
    a.order(CALL, "buy", 1, "1.20")
    a.order(CALL, "buy", 0, "1.10")
    a.cross("customer", CALL, "buy", 5, "1.10")
    a.cross("prime", CALL, "buy", 50, "1.10")
    [auction] = admin
    assert b.order(
        CALL, "sell", 5, "1.09", time_in_force="aoc", auction_id=auction.auction_id
    ).accepted
    late = b.order(CALL, "sell", 5, "1.09", time_in_force="aoc", auction_id=auction.auction_id + 1)
    assert (late.reason, list(admin)) == ("no-auction", [])
    exchange.advance("1s")
    assert list(feed) == []
    assert [each.auction_id for each in admin] == [auction.auction_id]


def test_an_attributable_order_from_its_booking_to_its_close():
    exchange = open_exchange()
    feed = exchange.subscribe("orders", "xyz")
    assert [type(each) for each in feed] == [Refresh, SeriesState, SeriesState]
    exchange.member("A").order(CALL, "buy", 5, "1.00", id="a", origin="customer", attributable=True)
    exchange.member("B").order(CALL, "sell", 2, "1.00")
    exchange.member("A").cancel("a")
    booked, traded, closed = feed
    assert (booked.mpid, booked.origin, booked.size, booked.leaves) == ("A", "customer", 5, 5)
    assert (traded.size, traded.leaves, [e.sequence for e in (booked, traded, closed)]) == (
        5,
        3,
        [1, 2, 3],
    )
    assert closed == OrderClose("XYZ", 3, closed.stamp, booked.order_id, False)


def test_a_derived_order_tells_its_priority_customer_volume():
    exchange = open_exchange(derived_orders=True)
    for symbol in CALL, PUT:
        exchange.member("M1").quote(symbol, (10, "1.00"), (10, "1.20"))
    for mpid, origin, size in ("A", "customer", 3), ("B", "firm", 4):
        exchange.member(mpid).order([(1, CALL), (-1, PUT)], "buy", size, "0.05", origin=origin)
    orders = [each for each in exchange.subscribe("orders") if isinstance(each, BookOrder)]
    assert [(e.symbol, e.side, e.size, e.customer_size) for e in orders if e.derived] == [
        (CALL, "buy", 7, 3),
        (PUT, "sell", 7, 3),
    ]
    assert [each.leaves for each in orders if is_strategy(each.symbol)] == [3, 4]


def test_the_two_top_feeds_divide_series_from_strategies_and_the_drop_has_only_legs():
    exchange, legs = open_exchange(), [(1, CALL), (-1, PUT)]
    for symbol in CALL, PUT:
        exchange.member("M1").quote(symbol, (10, "1.00"), (10, "1.20"))
    feeds, drop = [exchange.subscribe(each) for each in FEEDS[:2]], exchange.clearing_trades("A")
    exchange.member("A").order(
        legs, "buy", 2, "0.05", account="fund", clearing_firm="CLR", closing=True
    )
    exchange.member("B").order(legs, "sell", 2, "0.05")
    simple, complex = ([e for e in feed if isinstance(e, Top | Sale)] for feed in feeds)
    assert {each.symbol for each in simple} == {CALL, PUT}
    assert {each.symbol for each in complex} == {f"+1 {CALL} -1 {PUT}"}
    assert [
        (e.mpid, e.symbol, e.side, e.last_size, e.account, e.clearing_firm, e.closing) for e in drop
    ] == [
        ("A", CALL, "buy", 2, "fund", "CLR", True),
        ("A", PUT, "sell", 2, "fund", "CLR", True),
    ]


@pytest.mark.parametrize(
    ("read", "fault"),
    [
        (lambda exchange: exchange.subscribe("depth"), 'unknown feed "depth"'),
        (lambda exchange: exchange.subscribe("top", "ABC"), 'unknown class "ABC"'),
        (lambda exchange: exchange.clearing_trades("NOBODY"), 'unknown firm "NOBODY"'),
    ],
)
def test_an_unknown_name_is_an_error(read, fault):
    with pytest.raises(InputError, match=fault):
        read(open_exchange())


def test_a_managed_orders_limit_does_not_show_in_a_halt():
    exchange = open_exchange()
    exchange.away_quote(CALL, (10, "1.00"), (10, "1.10"))
    for price in "1.12", "1.01":
        exchange.member("A").order(CALL, "buy", 5, price, dnr=True)
    feed = exchange.subscribe("orders")
    exchange.halt()
    books = rebuilt(feed)
    assert [str(each.price) for each in books.orders.values()] == ["1.01"]
    exchange.away_quote(CALL, (10, "1.00"), (10, "1.20"))
    exchange.resume()
    exchange.advance("1m")
    assert sorted(str(e.price) for e in rebuilt(feed, books).orders.values()) == ["1.01", "1.12"]


def test_an_auction_ends_before_the_next_begins_and_a_new_day_keeps_its_opening_sales():
    exchange = open_exchange()
    admin, top, desk = exchange.subscribe("admin"), exchange.subscribe("top"), exchange.member("A")
    for _ in range(2):
        desk.cross("prime", CALL, "buy", 50, "1.10")
        exchange.advance("1s")
    assert [type(each).__name__ for each in admin][-4:] == ["Auction", "AuctionEnd"] * 2
    exchange.close_trading()
    exchange.start_day()
    desk.order(CALL, "buy", 5, "1.00")
    exchange.member("M1").quote(CALL, (10, "0.90"), (10, "1.00"))
    exchange.open_trading()
    updates = list(top)
    kinds = [type(each) for each in updates]
    assert [e.size for e in updates[-kinds[::-1].index(Refresh) :] if isinstance(e, Sale)] == [5]
