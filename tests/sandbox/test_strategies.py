"""Strategies through the SDK's verbs: their forms, reports, market data and limits."""

from decimal import Decimal

import pytest

from beryl import Exchange, InputError, Leg, Sale, Strategy, Top, spreads
from beryl.model.limits import MAX_STRATEGIES

EXPIRY = "2027-08-20"
LOW, HIGH = "XYZ270820C00050000", "XYZ270820C00055000"
VERTICAL = f"+1 {LOW} -1 {HIGH}"


@pytest.fixture
def exchange():
    exchange = Exchange("2027-01-04", shards=2)
    exchange.list_class("ABC", shard=0)
    exchange.list_class("XYZ", ticks="all-penny", complex_auctions=False, shard=1)
    for expiry in EXPIRY, "2027-12-17":
        for strike in 45, 50, 55, 60:
            exchange.list_series("XYZ", expiry, "call", strike)
            exchange.list_series("XYZ", expiry, "put", strike)
    for mpid, role in ("A", "eem"), ("B", "eem"), ("M", "rmm"):
        exchange.add_member(mpid, role)
    exchange.open_trading()
    exchange.member("M").quote(LOW, (10, "6.00"), (30, "6.20"))
    exchange.member("M").quote(HIGH, (20, "3.00"), (10, "3.20"))
    return exchange


@pytest.mark.parametrize(
    "form",
    [
        [(1, LOW), (-1, HIGH)],
        iter([Leg(-1, HIGH), Leg(1, LOW)]),
        f"  -1 {HIGH.lower()},+1   XYZ   270820C00050000 ",
        spreads.vertical("xyz", EXPIRY, "call", 50, "55.00"),
    ],
)
def test_every_way_to_write_it_is_one_strategy(exchange, form):
    assert exchange.member("A").order(form, "buy", 1, "3.00").reports[0].symbol == VERTICAL


@pytest.mark.parametrize(
    "legs",
    [
        spreads.calendar("XYZ", EXPIRY, "2027-12-17", "put", 50),
        spreads.butterfly("XYZ", EXPIRY, "call", 45, 50, 55),
        spreads.straddle("XYZ", EXPIRY, 50),
        spreads.strangle("XYZ", EXPIRY, 45, 55),
        spreads.iron_condor("XYZ", EXPIRY, 45, 50, 55, 60),
        spreads.buy_write("XYZ", EXPIRY, 50),
    ],
)
def test_each_short_form_can_be_bought_for_a_debit(exchange, legs):
    assert exchange.member("A").order(legs, "buy", 1, "1.00").status == "open"


@pytest.mark.parametrize(
    ("legs", "cause"),
    [
        ([], "not a strategy"),
        ([(1, LOW)] * 1000, "2 to 8 legs"),
        ([(0, LOW), (1, HIGH)], "from 1 to 20"),
        ([(10**14, LOW), (1, HIGH)], "from 1 to 20"),
        ([(1, LOW), (-1, "XYZ270820C00051000")], "XYZ270820C00051000"),
        ([(1, LOW), (-1, "ABC")], "ABC is not of XYZ"),
        (f"+1 {LOW} -x {HIGH}", "2 to 8 legs"),
    ],
)
def test_a_rejection_names_the_fault(exchange, legs, cause):
    result = exchange.member("A").order(legs, "buy", 1, "1.00")
    assert result.reason == "bad-strategy" and cause in result.text


def test_what_is_not_legs_is_an_error(exchange):
    for legs in [LOW, HIGH], [(1.5, LOW)], 7:
        with pytest.raises(InputError):
            exchange.member("A").order(legs, "buy", 1, "1.00")


def test_an_order_on_the_reverse_is_reported_as_it_was_sent(exchange):
    member, reverse = exchange.member("A"), f"-1 {LOW} +1 {HIGH}"
    member.order(reverse, "buy", 15, None, id="m")
    order = member.status("m")
    assert (order.symbol, order.side, order.price, order.filled) == (reverse, "buy", None, 10)
    fill, *legs = [each for each in member.take_reports() if each.last_size]
    assert (fill.kind, fill.price, fill.last_price) == ("fill", None, Decimal("-2.80"))
    assert [(each.symbol, each.side) for each in legs] == [(LOW, "sell"), (HIGH, "buy")]
    assert member.cancel("m").status == "cancelled"
    assert member.status("m").price is None and member.open_orders(VERTICAL) == []


def test_the_book_gives_the_implied_markets_and_creates_nothing(exchange):
    exchange.away_quote(LOW, (5, "6.10"), (5, "6.30"))
    exchange.away_quote(HIGH, (5, "2.90"), (5, "3.30"))
    book = exchange.book([(-1, LOW), (1, HIGH)])
    levels = book.national_offer, book.implied_bid, book.implied_offer, book.away_bid
    assert [(each.size, str(each.price)) for each in levels] == [
        (5, "-2.90"),
        (20, "-3.20"),
        (10, "-2.80"),
        (0, "-3.40"),
    ]
    assert book.state == "open" and not any(isinstance(e, Strategy) for e in exchange.watch())


def test_market_data_defines_it_and_then_gives_its_tops_and_sales(exchange):
    feed = exchange.watch("XYZ")
    list(feed)
    exchange.member("A").order(f"-1 {LOW} +1 {HIGH}", "buy", 5, "-3.00")
    exchange.member("B").order(VERTICAL, "buy", 2, "3.00")
    definition, top, *sales, later = feed
    assert definition.legs == ((1, LOW), (-1, HIGH)) and isinstance(top, Top)
    assert (top.symbol, top.offer.size, later.offer.size) == (VERTICAL, 5, 3)
    assert [(e.symbol, e.condition) for e in sales] == [
        (s, "complex") for s in (VERTICAL, LOW, HIGH)
    ]
    again = [type(each) for each in exchange.watch("XYZ") if each.symbol == VERTICAL]
    assert again == [Strategy, Top, Sale]


def test_a_bulk_may_hold_series_and_strategies_of_both_shards(exchange):
    other = exchange.list_series("ABC", EXPIRY, "call", 50)
    exchange.member("A").order(other, "sell", 10, "1.00")
    sides = [(other, "buy", 10, "1.00"), (VERTICAL, "buy", 1, "2.90"), ("+1 X", "buy", 1, "1")]
    result = exchange.member("M").quotes(sides, post_only=True)
    assert (result.reasons, result.fills) == (["", "bad-instruction", "bad-strategy"], [])
    assert exchange.member("M").quotes(sides[1:]).reasons == ["", "bad-strategy"]


def test_a_class_has_only_so_many_and_forgets_the_empty_ones_overnight(exchange):
    member = exchange.member("A")
    member.order(VERTICAL, "buy", 1, "2.90", time_in_force="gtc")
    member.order([(1, LOW), (-2, HIGH)], "buy", 1, "0.00")
    listed = exchange._machinery.shards[1].market.classes["XYZ"]
    kept = list(listed.strategies)
    listed.strategies = kept * (MAX_STRATEGIES // 2)
    assert member.order([(1, LOW), (-3, HIGH)], "buy", 1, "-3.00").reason == "bad-strategy"
    assert member.order(VERTICAL, "buy", 1, "2.90").accepted
    listed.strategies = kept
    exchange.close_trading()
    exchange.open_trading()
    assert [e.symbol for e in exchange.watch() if isinstance(e, Strategy)] == [VERTICAL]
