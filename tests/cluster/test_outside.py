"""The feed, timers on the real clock, and the commands for them, in a running cluster."""

from decimal import Decimal

import pytest

from beryl import Auction, ClassNotice, InputError, Sale
from beryl.model.limits import MAX_VENUES
from beryl.v1 import terms_pb2, trading_pb2
from beryl.v1.trading_pb2_grpc import TradingServiceStub
from tests.support.commands import beryl, beryl_json
from tests.support.waiting import PATIENCE, until


@pytest.fixture
def feed(live):
    return live.client(live.initial_port("feed")).feed


def fills_of(client, id, size):
    """Waits until the order has filled that many."""
    fills = []
    while sum(each.last_size for each in fills) < size:
        report = client.next_report(PATIENCE)
        fills += [report] if (report.id, report.kind) == (id, "fill") else []
    return [(each.last_size, str(each.last_price), each.venue) for each in fills]


def test_away_quotes_reach_both_shards_and_survive_a_crash(live, feed):
    symbols, client = [live.new_class(shard).symbol for shard in (0, 1)], live.client()
    feed.away_quotes([(each, (5, "1.00"), (7, "1.10")) for each in symbols], venue="east")
    for symbol in symbols:
        client.order(symbol, "buy", 2, "1.12", id=symbol)
    live.kill("shard-0")
    for symbol in symbols:
        book = client.book(symbol)
        assert (book.bid.price, book.national_offer.size) == (Decimal("1.09"), 7)
    feed.away_quote(symbols[0], None, (7, "1.20"), venue="EAST")
    assert client.book(symbols[0]).bid.price == Decimal("1.12")


def test_bad_news_is_refused_whole(live, feed):
    symbol, client = live.new_class().symbol, live.client()
    for row, cause in (
        (("NONE270820C00050000", None, None), "NONE270820C00050000"),
        ((symbol, (5, "1.005"), None), "whole cents"),
        ((symbol, (-1, "1.00"), None), "size"),
    ):
        with pytest.raises(InputError, match=cause):
            feed.away_quotes([(symbol, (5, "1.00"), None), row])
    assert client.book(symbol).national_bid is None
    for number in range(MAX_VENUES):
        feed.away_quote(symbol, (1, "1.00"), None, venue=f"V{number}")
    with pytest.raises(InputError, match="away markets already"):
        feed.away_quote(symbol, (1, "1.00"), None, venue="MORE")
    assert client.book(symbol).national_bid.size == MAX_VENUES


def test_an_auction_is_announced_hides_its_responses_and_ends_by_the_clock(live):
    listed, agent, rival = live.new_class(), live.client(), live.client()
    live.admin.set_setting("prime-timer", "1s")
    try:
        updates = agent.watch(listed.underlying)
        next(updates)
        agent.cross("prime", listed.symbol, "buy", 10, "1.10", id="p")
        rival.order(listed.symbol, "sell", 4, "1.08", time_in_force="aoc")
    finally:
        live.admin.set_setting("prime-timer", "100ms")
    notice, sale = next(updates), next(updates)
    assert isinstance(notice, Auction) and isinstance(sale, Sale)
    assert (notice.kind, notice.side, notice.size) == ("prime", "buy", 10)
    assert sale.stamp >= notice.ends and sale.condition == "prime"
    assert fills_of(agent, "p", 10) == [(4, "1.08", ""), (6, "1.10", "")]


def test_an_auction_that_a_crash_interrupts_ends_once(live):
    listed, agent = live.new_class(), live.client()
    live.admin.set_setting("prime-timer", "1s")
    agent.cross("prime", listed.symbol, "sell", 10, "1.10", id="p")
    live.kill(listed.source)
    live.admin.set_setting("prime-timer", "100ms")
    assert fills_of(agent, "p", 10) == [(10, "1.10", "")]
    assert agent.book(listed.symbol).last_sale.volume == 10


def test_a_halt_and_its_reopening_are_announced(live, feed):
    listed, viewer = live.new_class(), live.client()
    live.admin.set_setting("reopen-delay", "50ms")
    notices = (each for each in viewer.watch(listed.underlying) if isinstance(each, ClassNotice))
    feed.underlying_status(listed.underlying, "halt")
    assert next(notices).halted
    feed.underlying_status(listed.underlying, "resume")
    notice = next(notices)
    assert not notice.halted and notice.reopens == notice.stamp + 50_000_000
    until(lambda: viewer.book(listed.symbol).state == "open")
    live.admin.set_setting("reopen-delay", "5s")


def test_a_port_that_only_quotes_changes_its_equotes_and_no_order(live):
    listed, maker = live.new_class(), live.new_member("rmm")
    live.admin.halt(listed.underlying)
    quoter = live.client(live.new_port("quoting", maker.mpid))
    quoter.reenter()
    live.client(maker).order(listed.symbol, "buy", 1, "0.50", id="order")
    assert quoter.equote(listed.symbol, "buy", 5, "1.00", id="e", time_in_force="opg").accepted
    assert quoter.replace("e", 6, "1.01", new_id="f", symbol=listed.symbol).leaves == 6
    assert quoter.cancel("f", listed.symbol).status == "cancelled"
    assert quoter.cancel("order", listed.symbol).reason == "not-permitted"


def test_from_the_shell(live):
    listed, at = live.new_class(), ("--dir", live.folder)
    symbol = listed.symbol
    beryl("feed", "away", symbol, "10@1.00", "10@1.10", "--venue", "east", *at)
    beryl("feed", "stock", listed.underlying, "100@50.00", "none", *at)
    assert "SIZE@PRICE" in beryl("feed", "away", symbol, "1.00", "none", *at, status=2).stderr
    beryl("order", "buy", 3, symbol, "1.02", "--attributable", "--post-only", *at)
    book = beryl_json("book", symbol, *at)
    assert (book["bids"][0]["mpids"], book["underlying_bid"]["price"]) == (["ALPHA"], "50.00")
    assert beryl_json("cross", "qcc", "buy", 1000, symbol, "1.05", *at)["filled"] == 1000
    beryl("admin", "closing-only", listed.underlying, *at)
    assert beryl_json("order", "buy", 1, symbol, "1.00", *at, status=1)["reason"] == "closing-only"
    beryl("admin", "halt", listed.underlying, *at)
    assert beryl_json("book", symbol, *at)["state"] == "halted"


def test_a_spread_from_the_shell_and_the_stubs_survives_a_crash(live):
    listed, at, maker = live.new_class(series=2), ("--dir", live.folder), live.new_member("rmm")
    live.admin.list_class(listed.underlying, ticks="all-penny", complex_auctions=False)
    for symbol, bid in zip(listed.symbols, (2, 1), strict=True):
        live.client(maker).quote(symbol, (10, f"{bid}.00"), (10, f"{bid}.20"))
    spread = f"vertical:{listed.underlying}:2027-08-20:call:51:50"
    assert beryl_json("order", "buy", 3, spread, "@-1.00", *at)["leaves"] == 3
    assert "RIGHT:BOUGHT:SOLD" in beryl("book", "vertical:XYZ", *at, status=2).stderr
    live.kill(listed.source)
    assert beryl_json("book", spread, *at)["bids"][0]["price"] == "-1.00"
    legs = [{"ratio": 1, "symbol": listed.symbols[0]}, {"ratio": -1, "symbol": listed.symbols[1]}]
    order = trading_pb2.NewOrder(id="s", side="SIDE_BUY", size=3, price=10_000)
    order.strategy.MergeFrom(terms_pb2.Strategy(legs=legs))
    answer = TradingServiceStub(live.channel()).PlaceOrder(
        order, metadata=live.new_member().metadata
    )
    assert [each.order_report.last_price for each in answer.reports] == [0, 10_000, 21_000, 11_000]


def test_complex_limits_hold_across_shards(live):
    member, classes = live.new_member(), [live.new_class(shard, series=2) for shard in (0, 1)]
    live.admin.set_limits(member.mpid, complex_open_contracts=30)
    client = live.client(member)
    spreads = [[(1, each.symbols[0]), (-2, each.symbols[1])] for each in classes] * 8
    sent = [client.nowait.order(each, "buy", 2, "0.10") for each in spreads]
    assert sum(each.result().accepted for each in sent) == 5
