"""The embedded exchange, as a program uses it."""

import datetime
import subprocess
import sys
from decimal import Decimal

import pytest

from beryl import Exchange, InputError, Level, Sale, Top
from tests.support.exchanges import CALL, DATE, PUT, admit, open_exchange


@pytest.fixture
def exchange():
    return open_exchange(shards=2)


def list_other_class(exchange, strikes=(20,)):
    """ABC, on the shard that XYZ is not on."""
    exchange.list_class("ABC", shard=1)
    exchange.open_trading("ABC")
    return [exchange.list_series("ABC", "2027-08-20", "call", strike) for strike in strikes]


def test_a_trade_reaches_both_members_and_the_book(exchange):
    seller, buyer = exchange.member("A"), exchange.member("B")
    offered = seller.order(CALL, "sell", 10, "1.10", origin="customer")
    bought = buyer.order(CALL, "buy", 4, Decimal("1.12"))
    assert (offered.status, bought.status) == ("open", "filled")
    assert [(fill.last_size, fill.last_price) for fill in bought.fills] == [(4, Decimal("1.10"))]
    assert [(each.kind, each.leaves) for each in seller.take_reports()] == [
        ("accepted", 10),
        ("fill", 6),
    ]
    assert seller.take_reports() == []
    book = exchange.book(CALL)
    assert (book.bid, book.offer) == (None, Level(Decimal("1.10"), 6, customer_size=6))
    assert book.last_sale.trade_id == bought.fills[0].trade_id


def test_status_follows_an_order_to_its_end(exchange):
    desk = exchange.member("A")
    desk.order(CALL, "buy", 5, "1.00", id="first")
    desk.replace("first", 7, "1.01", new_id="second")
    assert [(each.id, each.leaves) for each in desk.open_orders()] == [("second", 7)]
    assert desk.open_orders(PUT) == []
    exchange.close_trading()
    assert [desk.status(id).status for id in ("first", "second")] == ["replaced", "expired"]
    assert desk.status("third") is None


def test_a_member_can_neither_see_nor_touch_the_orders_of_another(exchange):
    owner, other = exchange.member("A"), exchange.member("B")
    owner.order(CALL, "buy", 5, "1.00", id="x")
    assert (other.status("x"), other.open_orders(), other.take_reports()) == (None, [], [])
    assert other.cancel("x", CALL).reason == "unknown-order"
    assert other.replace("x", 1, "1.00").reason == "unknown-order"
    assert other.order(CALL, "buy", 1, "1.00", id="x").accepted
    assert owner.status("x").leaves == 5


def test_an_id_alone_finds_the_open_order_though_another_shard_has_finished_one(exchange):
    (other,) = list_other_class(exchange)
    for id, finished, resting in (("x", CALL, other), ("y", other, CALL)):
        exchange.member("A").order(finished, "buy", 1, "1.00", id=id, time_in_force="ioc")
        exchange.member("A").order(resting, "buy", 2, "1.00", id=id)
    desk = Exchange.restore(exchange.snapshot()).member("A")
    assert [desk.cancel(id).status for id in "xy"] == ["cancelled", "cancelled"]


def test_several_roots_trade_apart_under_one_underlying(exchange):
    weekly = exchange.list_series("XYZ", "2027-08-20", "call", 50, root="XYZW")
    assert weekly == "XYZW270820C00050000"
    assert {each.root for each in exchange.series("XYZ")} == {"XYZ", "XYZW"}
    exchange.member("A").order(CALL, "sell", 1, "1.00")
    assert exchange.member("B").order("XYZW  270820C00050000", "buy", 1, "1.00").status == "open"
    tops = {top.symbol: top for top in Exchange.restore(exchange.snapshot()).watch("XYZ")}
    assert (tops[weekly].underlying, tops[weekly].bid) == ("XYZ", Level(Decimal(1), 1))


def test_each_side_of_a_long_bulk_has_its_own_result_across_shards(exchange):
    symbols = list_other_class(exchange, range(1, 61))
    symbols += [exchange.list_series("XYZ", "2027-09-17", "put", n) for n in range(1, 61)]
    symbols = [symbols[at * 7 % 120] for at in range(120)]
    sides = [(symbol, "buy", 10 + at, "1.00") for at, symbol in enumerate(symbols)]
    sides[49] = (symbols[49], "buy", 9, "1.00")
    sides[50] = ("NONE270820C00050000", "buy", 10, "1.00")
    sides[119] = (symbols[119], "buy", 10, "1.001")
    refused = {49: "bad-size", 50: "unknown-series", 119: "bad-price"}
    result = exchange.member("M1").quotes(sides)
    assert result.reasons == [refused.get(at, "") for at in range(120)]
    assert [exchange.book(symbol).bid for symbol in symbols] == [
        None if at in refused else Level(Decimal(1), 10 + at) for at in range(120)
    ]


def test_a_maker_quotes_only_where_it_is_appointed(exchange):
    (other,) = list_other_class(exchange)
    maker = admit(exchange, "M3", "rmm", appointments="ABC")
    both = [(CALL, "buy", 10, "1.00"), (other, "buy", 10, "1.00")]
    assert maker.quotes(both).reasons == ["not-permitted", ""]
    assert maker.equote(CALL, "buy", 1, "1.00").reason == "not-permitted"
    admit(exchange, "M3", "rmm", appointments="XYZ")
    assert exchange.book(other).bid is None
    assert maker.quotes(both).reasons == ["", "not-permitted"]


def test_watch_gives_a_snapshot_and_then_the_updates_of_its_own_classes(exchange):
    (other,) = list_other_class(exchange)
    desk = exchange.member("A")
    desk.order(CALL, "sell", 10, "1.10")
    feed, everything = exchange.watch("xyz"), exchange.watch()
    assert [(top.symbol, top.offer) for top in feed] == [
        (CALL, Level(Decimal("1.10"), 10)),
        (PUT, None),
    ]
    assert len(list(everything)) == 3
    desk.order(other, "buy", 1, "1.00")
    desk.order(CALL, "sell", 10, "1.11")
    assert list(feed) == []
    desk.order(CALL, "buy", 12, "1.11")
    first, second, top = feed
    assert [type(each) for each in (first, second, top)] == [Sale, Sale, Top]
    assert [(each.size, each.volume) for each in (first, second)] == [(10, 10), (2, 12)]
    assert top.offer == Level(Decimal("1.11"), 8)
    assert [each.symbol for each in everything] == [other, CALL, CALL, CALL]


def test_the_clock_moves_only_when_told_and_stamps_reports(exchange):
    assert exchange.now.isoformat() == "2027-01-04T09:30:00-05:00"
    exchange.advance("100ms")
    exchange.advance(datetime.timedelta(minutes=1))
    (report,) = exchange.member("A").order(CALL, "buy", 1, "1.00").reports
    assert report.time.isoformat() == "2027-01-04T09:31:00.100000-05:00"
    assert Exchange.restore(exchange.snapshot()).now == report.time


def test_the_next_day_skips_weekends_and_holidays():
    exchange = Exchange("2027-01-15")
    exchange.close_trading()
    exchange.open_trading()
    assert exchange.status()["trading_date"] == "2027-01-19"


def test_a_restored_exchange_is_a_separate_one_that_makes_up_new_ids(exchange):
    first = exchange.member("A").order(CALL, "buy", 5, "1.00")
    copy = Exchange.restore(exchange.snapshot())
    assert copy.take_snapshots() == exchange.take_snapshots()
    assert copy.member("A").order(CALL, "buy", 2, "1.00").accepted
    assert copy.member("A").cancel(first.id).accepted
    assert (exchange.book(CALL).bid.size, copy.book(CALL).bid.size) == (5, 2)
    assert copy.take_snapshots() != exchange.take_snapshots()


def test_no_part_of_a_snapshot_passes_for_the_whole(exchange):
    exchange.member("A").order(CALL, "buy", 5, "1.00")
    snapshot = exchange.snapshot()
    for length in range(len(snapshot)):
        with pytest.raises(InputError):
            Exchange.restore(snapshot[:length])


def test_a_damaged_snapshot_is_refused(exchange):
    exchange.member("M1").quote(CALL, bid=(10, "1.00"))
    snapshot = exchange.snapshot()
    for at in range(0, len(snapshot), 7):
        with pytest.raises(InputError, match="snapshot"):
            Exchange.restore(snapshot[:at] + bytes([snapshot[at] ^ 1]) + snapshot[at + 1 :])


@pytest.mark.parametrize(
    ("terms", "reason"),
    [
        (("ABC270820C00050000", "buy", 1, "1.00"), "unknown-series"),
        (("", "buy", 1, "1.00"), "unknown-series"),
        ((CALL, "buy", 10**14, "1.00"), "bad-size"),
        ((CALL, "buy", 1, "100000"), "bad-price"),
        ((CALL, "sell", 1, 0), "bad-price"),
    ],
)
def test_an_order_that_breaks_a_rule_is_rejected_with_words(exchange, terms, reason):
    result = exchange.member("A").order(*terms)
    assert (result.accepted, result.status, result.reason) == (False, "rejected", reason)
    assert result.text


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: Exchange(DATE, shards=0), "shards must be from 1"),
        (lambda x: Exchange(DATE, shards="2"), "not a whole number"),
        (lambda x: Exchange("4 January"), "not a date"),
        (lambda x: Exchange("1969-01-06"), "the clock cannot"),
        (lambda x: Exchange("2300-01-04"), "the clock cannot"),
        (lambda x: Exchange.restore("text"), "snapshot"),
        (lambda x: x.advance("soon"), "not a duration"),
        (lambda x: x.advance(datetime.timedelta(seconds=-1)), "cannot go back"),
        (lambda x: x.advance(datetime.timedelta.max), "the clock cannot"),
        (lambda x: x.member("Z"), 'unknown member "Z"'),
        (lambda x: x.member(7), "MPID 7 is not"),
        (lambda x: x.watch("ABC"), 'unknown class "ABC"'),
        (lambda x: x.watch(["XYZ"]), "is not a short line of text"),
        (lambda x: x.book("ABC270820C00050000"), "ABC"),
        (lambda x: x.list_class("ABC", shard=2), "there is no shard 2"),
        (lambda x: x.list_class("ABC", overlays="plmm"), "need the customer overlay"),
        (lambda x: x.list_class("ABC", plmm="M1"), "must be an LMM"),
        (lambda x: x.list_series("XYZ", "2026-12-18", "call", 50), "expired before"),
        (lambda x: x.set_setting("priority-width", "5.01"), "from 0.01 to 5.00"),
        (lambda x: x.start_day("2027-01-05"), "must be closed first"),
        (lambda x: x.member("A").order(CALL, "hold", 1, "1.00"), 'unknown side "hold"'),
        (lambda x: x.member("A").order(CALL, "buy", 1.5, "1.00"), "not a whole number"),
        (lambda x: x.member("A").order(CALL, "buy", 1, 1.1), "not exact"),
        (lambda x: x.member("A").order(CALL, "buy", 1, "1.00001"), "four decimal places"),
        (lambda x: x.member("M1").quote(CALL, (10, "1.00"), (10, "one")), "not a number"),
    ],
)
def test_a_bad_argument_raises_and_changes_nothing(exchange, call, message):
    before = exchange.snapshot()
    with pytest.raises(InputError, match=message):
        call(exchange)
    assert exchange.snapshot() == before


def test_importing_and_using_it_loads_neither_ray_nor_grpc():
    program = "import sys, beryl; beryl.Exchange(); print({'ray', 'grpc'} & set(sys.modules))"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True)
    assert done.stdout.strip() == b"set()"


def test_reports_give_the_average_price_and_the_accounts_after_a_restore():
    exchange = open_exchange()
    for price in "1.00", "1.01":
        exchange.member("B").order(CALL, "sell", 1, price)
    exchange.member("A").order(CALL, "buy", 3, "1.02", account="fund", clearing_firm="CLR")
    exchange = Exchange.restore(exchange.snapshot())
    desk = exchange.member("A")
    exchange.member("B").order(CALL, "sell", 1, "1.02")
    [fill] = desk.take_reports()
    assert (fill.average_price, fill.account, fill.clearing_firm) == (
        Decimal("1.01"),
        "fund",
        "CLR",
    )
    assert desk.order(CALL, "buy", 1, "1.00", account="x" * 41).reason == "bad-instruction"


@pytest.mark.parametrize(("only", "left"), [("gtc", "day"), ("day", "gtc")])
def test_a_mass_cancel_can_take_only_gtc_orders_or_only_the_rest(only, left):
    desk = open_exchange().member("A")
    for lasts in "day", "gtc":
        desk.order(CALL, "buy", 1, "1.00", id=lasts, time_in_force=lasts)
    assert desk.mass_cancel(time_in_force=only, block=True).reason == "bad-instruction"
    assert desk.mass_cancel(time_in_force=only).orders == 1
    assert [each.id for each in desk.open_orders()] == [left]
