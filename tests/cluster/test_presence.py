"""Loss of communication, and the purge port (Rule 519C)."""

import grpc
import pytest

from beryl.v1 import terms_pb2 as terms
from beryl.v1 import trading_pb2 as pb
from tests.support.relay import Relay
from tests.support.stubs import DOLLAR, OpenSession
from tests.support.waiting import PATIENCE, until


@pytest.fixture
def impatient(live):
    live.admin.set_setting("loss-of-communication", "2s")
    yield live
    live.admin.set_setting("loss-of-communication", "10s")
    live.admin.set_setting("reconnect-delay", "1s")


def quoted(live, port, symbols, address=None, **options):
    client = live.client(port, address, **options)
    assert client.quotes([(symbol, "buy", 10, "1.00") for symbol in symbols]).accepted
    return client


def bids(live, symbols):
    return [bid and str(bid.price) for bid in (live.admin.book(each).bid for each in symbols)]


def bid_in(symbol):
    bid = pb.Quotes(number=1, symbols=[symbol], sides=[terms.SIDE_BUY], prices=[DOLLAR], sizes=[10])
    return pb.SessionRequest(requests=[pb.Request(quotes=bid)])


def test_quotes_stay_until_the_last_quoting_session_ends(live):
    symbols, port = live.two_symbols(), live.new_member("rmm")
    first, second = quoted(live, port, symbols), live.client(port, live.addresses[1])
    second.sync()
    bystanders = (
        live.new_port("trading", port.mpid),
        live.new_port("quoting", port.mpid, type="purge"),
    )
    listener, _ = map(live.client, bystanders)
    first.close()
    assert bids(live, symbols) == ["1.00", "1.00"]
    second.close()
    assert bids(live, symbols) == [None, None]
    assert [listener.next_report(PATIENCE).reason for _ in symbols] == ["disconnect"] * 2


def test_only_the_orders_of_a_session_that_asked_are_cancelled(live):
    symbols, port = live.two_symbols(), live.new_member()
    asking, other = live.client(port, cancel_on_disconnect=True), live.client(port)
    asking.order(symbols[0], "buy", 1, "1.00", id="gtc", time_in_force="gtc")
    other.order(symbols[0], "buy", 1, "1.00", id="other")
    for number in range(200):
        asking.nowait.order(symbols[number % 2], "buy", 1, "1.00")
    asking.close()
    other.close()
    assert {each.id for each in live.client(port).open_orders()} == {"gtc", "other"}


def test_a_silent_session_is_closed_and_its_port_must_wait(impatient):
    live = impatient
    live.admin.set_setting("reconnect-delay", "10s")
    [symbol, kept], port = live.two_symbols(), live.new_member("rmm")
    quoted(live, live.new_member("rmm"), [kept])
    session = OpenSession(live.channel(), port)
    assert session.welcome.heartbeat_timeout == 2_000_000_000
    session.send(bid_in(symbol))
    with pytest.raises(grpc.RpcError, match="silent for too long"):
        list(session.responses)
    until(lambda: bids(live, [symbol]) == [None])
    with pytest.raises(grpc.RpcError, match="may log on again in"):
        OpenSession(live.channel(1), port)
    assert bids(live, [kept]) == ["1.00"], "the SDK's heartbeats keep an idle session"


@pytest.mark.parametrize("fate", ["killed", "frozen"])
def test_quotes_and_orders_go_when_the_gateway_itself_fails(impatient, fate):
    live = impatient
    symbols, port = live.two_symbols(), live.new_member("rmm")
    viewer = live.client(live.new_port("market-data"), live.addresses[0])
    with Relay(live.addresses[1]) as line:
        client = quoted(live, port, symbols, line.address, cancel_on_disconnect=True)
        client.order(symbols[0], "buy", 1, "0.90")
        client.order(symbols[1], "buy", 1, "0.80", time_in_force="gtc")
        with live.frozen("gateway-1") as process:
            if fate == "killed":
                process.kill()
                line.__exit__()
            until(lambda: [len(viewer.book(each).bids) for each in symbols] == [0, 1])
            assert str(viewer.book(symbols[1]).bid.price) == "0.80"


def test_quotes_outlive_a_move_to_another_gateway_and_a_shards_restart(live):
    symbols, port = live.two_symbols(), live.new_member("rmm")
    client = quoted(live, port, symbols)
    live.kill("gateway-0")
    live.kill("shard-1")
    client.sync()
    live.until_whole()
    assert bids(live, symbols) == ["1.00", "1.00"]
    until(lambda: "shard-1 has stopped and is running again" in live.program.stderr)
    assert len(live.program.stdout.splitlines()) == 1


def test_a_shard_that_was_down_does_not_trade_with_a_maker_that_has_left(live):
    symbols = live.two_symbols()
    maker, taker = quoted(live, live.new_member("rmm"), symbols), live.client()
    shard = live.process_of("shard-1")
    with live.frozen("coordinator"):  # The shard cannot come back without it.
        shard.kill()
        maker.close()
        sale = taker.nowait.order(symbols[1], "sell", 1, "1.00", time_in_force="ioc")
    assert (sale.result(PATIENCE).filled, sale.result().reason) == (0, "unfilled")


def test_silence_is_noticed_while_the_session_waits_for_another_shard(impatient):
    live = impatient
    symbols, port = live.two_symbols(), live.new_member("rmm")
    session = OpenSession(live.channel(), port)
    session.send(bid_in(symbols[0]))
    until(lambda: bids(live, symbols[:1]) == ["1.00"])
    with live.frozen("shard-1"):
        session.send(pb.SessionRequest(sync=1))
        until(lambda: bids(live, symbols[:1]) == [None])


def test_a_purge_passes_the_quotes_that_are_queued_and_none_of_them_survives(live):
    listed, port = live.new_class(series=25), live.new_member("rmm")
    maker = live.client(port, live.addresses[0])
    purger = live.client(live.new_port("quoting", port.mpid, type="purge"), live.addresses[0])
    assert purger.quote(listed.symbol, (10, "1.00")).reasons == ["not-permitted"]
    bulk = [
        (each, side, 10, at)
        for each in listed.symbols
        for side, at in (("buy", "1"), ("sell", "2"))
    ]
    assert maker.quotes(bulk).accepted
    # The gateway takes only a window of these, and the rest wait in the maker's own stream.
    with live.frozen("shard-0"):
        queued = [maker.nowait.quotes(bulk) for _ in range(2000)]
    assert purger.purge().quote_sides == 50
    assert set(queued[-1].result(PATIENCE).reasons) == {"reentry-required"}
    assert maker.open_orders(quotes=True) == []
    assert maker.reenter().accepted and maker.quotes(bulk).accepted
