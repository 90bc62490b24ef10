"""The blocking client against a running exchange."""

import socket
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import pytest

from beryl import AccessError, BerylError, InputError, Level, UnavailableError
from beryl.client import Client
from beryl.client.session import COMFORTABLE_BACKLOG
from tests.support.relay import Relay
from tests.support.waiting import PATIENCE, until


def test_a_trade_with_exact_prices(live):
    symbol = live.new_class().symbol
    maker, taker = live.client(live.new_member("lmm")), live.client()
    assert maker.quote(symbol, bid=(20, "0.07"), offer=(20, Decimal("0.29"))).accepted

    result = taker.order(symbol, "buy", 3, "0.30", origin="customer")

    assert (result.status, result.filled) == ("filled", 3)
    assert [fill.last_price for fill in result.fills] == [Decimal("0.29")]
    report = maker.next_report(PATIENCE)
    assert (report.kind, report.trade_id) == ("fill", result.fills[0].trade_id)
    book = taker.book(symbol)
    assert (book.bid, book.offer) == (Level(Decimal("0.07"), 20), Level(Decimal("0.29"), 17))
    assert taker.status(result.id).status == "filled"
    assert [each.leaves for each in maker.open_orders(quotes=True)] == [20, 17]


def test_from_folder(live):
    with Client.from_folder(live.folder, "alpha") as client:
        assert client.mpid == "ALPHA"
        assert len(client.series("XYZ")) == 2


def test_pipelined_requests_take_effect_in_order(live):
    symbols, client = [live.new_class(shard).symbol for shard in (0, 1)], live.client()
    futures = []
    for number in range(COMFORTABLE_BACKLOG // 2):
        futures += [
            client.nowait.order(symbols[number % 2], "buy", 1, "1.00", id=f"a{number}"),
            client.nowait.replace(f"a{number}", 2, "1.01", new_id=f"b{number}"),
            client.nowait.cancel(f"b{number}"),
        ]
    statuses = [future.result(PATIENCE).status for future in futures]
    assert statuses == ["open", "open", "cancelled"] * (len(futures) // 3)
    assert client.open_orders() == []


def test_threads_share_a_client(live):
    symbol, client = live.new_class().symbol, live.client()
    ids = [str(number) for number in range(200)]
    with ThreadPoolExecutor(8) as threads:
        results = threads.map(lambda id: client.order(symbol, "buy", 1, "1.00", id=id), ids)
        assert [each.id for each in results] == ids
    assert client.book(symbol).bid.size == len(ids)


def test_many_quotes_come_back_in_the_order_given(live):
    classes = [live.new_class(shard, series=60) for shard in (0, 1)]
    symbols = [s for pair in zip(*(each.symbols for each in classes), strict=True) for s in pair]
    sides = [(symbol, "buy", 10, "1.00") for symbol in symbols]
    sides[3], sides[77] = ("NONE", "buy", 10, "1.00"), (symbols[77], "buy", 10, "1.005")
    reasons = live.client(live.new_member("rmm")).quotes(sides).reasons
    assert len(reasons) == len(sides)
    assert {at: r for at, r in enumerate(reasons) if r} == {3: "unknown-series", 77: "bad-price"}


def test_a_new_client_resumes_from_an_old_ones_cursors(live):
    symbols = [live.new_class(shard).symbol for shard in (0, 1)]
    port, seller = live.new_member(), live.client()
    with live.client(port) as first:
        for symbol in symbols:
            first.order(symbol, "buy", 2, "1.00", id=symbol)
        taken = [first.next_report(PATIENCE)]
        cursors = first.cursors
    for symbol in symbols:
        seller.order(symbol, "sell", 1, "1.00")

    second = live.client(port, live.addresses[1], cursors=cursors)
    second.sync()

    taken += second.take_reports()
    expected = [(symbol, kind) for symbol in symbols for kind in ("accepted", "fill")]
    assert sorted((each.id, each.kind) for each in taken) == sorted(expected)
    fresh = live.client(port)
    fresh.sync()
    assert fresh.take_reports() == []


def test_cursors_from_another_exchange_are_refused(live):
    with pytest.raises(InputError, match="is this the same exchange"):
        live.client(cursors={"shard-0": 1 << 50})


def test_requests_whose_answers_were_lost_have_one_effect(live):
    symbol, port = live.new_class().symbol, live.new_member()
    witness = live.client(port)
    with Relay(live.addresses[0]) as relay:
        client = live.client(port, [relay.address, live.addresses[1]])
        relay.lose_answers()
        order = client.nowait.order(symbol, "sell", 4, "2.00")
        until(witness.open_orders, "the order to rest")
        relay.cut()
        assert order.result(PATIENCE).status == "open"
    client.sync()
    assert [each.kind for each in client.take_reports()] == ["accepted"]
    assert witness.book(symbol).offer.size == 4


def test_a_client_passes_over_a_gateway_that_is_down(live, nobody):
    client = live.client(address=[nobody, live.addresses[1]])
    assert client.order(live.new_class().symbol, "buy", 1, "1.00").accepted


def test_a_client_gets_past_an_address_that_says_nothing(live):
    """As that of a site that is destroyed does, for longer than the client's patience."""
    with socket.create_server(("127.0.0.1", 0)) as silent:
        dead = f"127.0.0.1:{silent.getsockname()[1]}"
        assert live.client(address=[dead, *live.addresses], patience=0).open_orders() == []


def test_a_client_gives_up_when_its_patience_ends(live, nobody):
    symbol, port = live.new_class().symbol, live.new_member()
    with pytest.raises(UnavailableError, match=f"cannot reach the exchange at {nobody}"):
        live.client(port, nobody, patience=0)
    with Relay(live.addresses[0]) as relay:
        client = live.client(port, relay.address, patience=0)
        relay.lose_answers()
        in_flight = client.nowait.order(symbol, "buy", 1, "1.00")
        until(live.client(port).open_orders, "the order to rest")
        relay.cut()
        with pytest.raises(UnavailableError, match="the request may have taken effect"):
            in_flight.result(PATIENCE)


def test_mistakes_raise_and_leave_the_client_usable(live):
    symbol, client = live.new_class().symbol, live.client()
    with pytest.raises(InputError, match='unknown side "hold"'):
        client.order(symbol, "hold", 1, "1.00")
    with pytest.raises(InputError, match="NONE"):
        client.book("NONE")
    with pytest.raises(InputError, match="NONE"):
        next(client.watch("NONE"))
    with pytest.raises(AccessError, match="lacks the operator role"):
        client.admin.status()
    with pytest.raises(AccessError, match="lacks the trading or quoting role"):
        live.client(live.new_port("market-data")).order(symbol, "buy", 1, "1.00")
    with pytest.raises(TimeoutError):
        client.next_report(0.01)
    assert client.order(symbol, "buy", 1, "1.00").accepted
    assert client.next_report(PATIENCE).kind == "accepted"


@pytest.mark.parametrize(
    "use",
    [
        lambda client, listed: client.order(listed.symbol, "buy", 1, "1.00"),
        lambda client, listed: client.book(listed.symbol),
        lambda client, listed: next(client.watch(listed.underlying)),
        lambda client, listed: client.next_report(),
    ],
    ids=["order", "book", "watch", "next_report"],
)
def test_a_closed_client_says_so(live, use):
    listed, client = live.new_class(), live.client()
    client.close()
    with pytest.raises(BerylError, match="the client is closed"):
        use(client, listed)


def test_closing_ends_a_feed_that_another_thread_reads(live):
    client = live.client()
    feed = client.watch(live.new_class().underlying)
    next(feed)
    with ThreadPoolExecutor(1) as thread:
        waiting = thread.submit(next, feed)
        client.close()
        with pytest.raises(UnavailableError, match="the client is closed"):
            waiting.result(PATIENCE)
