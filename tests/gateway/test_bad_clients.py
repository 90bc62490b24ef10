"""A client that breaks the protocol, or stops reading, harms nobody else."""

import random
import socket
import time

import pytest
from grpc import StatusCode

from beryl.model.limits import MAX_MESSAGE_BYTES, MAX_REQUESTS_PER_MESSAGE
from beryl.v1 import market_data_pb2
from beryl.v1 import trading_pb2 as pb
from beryl.v1.market_data_pb2_grpc import MarketDataServiceStub
from beryl.v1.trading_pb2_grpc import TradingServiceStub
from tests.support.running import port_of
from tests.support.stubs import (
    OpenSession,
    code_of,
    converse,
    logon,
    new_order,
    order_reports,
    orders,
)
from tests.support.waiting import PATIENCE

SESSION = "/beryl.v1.TradingService/Session"
LOGON = logon().SerializeToString()
# gRPC would otherwise read many megabytes ahead on behalf of a program that reads nothing.
SMALL_WINDOW = [("grpc.http2.bdp_probe", 0), ("grpc.http2.lookahead_bytes", 1024)]


@pytest.fixture
def unharmed(live):
    """A bystander trades after the test, and no process has had to start again."""
    symbol, bystander = live.new_class().symbol, live.client(address=live.addresses[0])
    parts = [*live.sources(), "gateway-0"]
    before = [live.process_of(part) for part in parts]
    yield
    assert bystander.order(symbol, "buy", 1, "1.00").accepted
    assert [live.process_of(part) for part in parts] == before


def numbered(*numbers):
    return orders(*(new_order(f"o{each}", "NONE", number=each) for each in numbers))


def test_a_session_that_breaks_the_protocol_is_ended(live, unharmed):
    too_many = range(1, MAX_REQUESTS_PER_MESSAGE + 2)
    unreached = [pb.Cursor(source="shard-0", sequence=1 << 60)]
    negative = [pb.Cursor(source="shard-0", sequence=-1)]
    channel, port = live.channel(), live.new_member()
    for messages, complaint in [
        ([], "ended before its first message"),
        ([numbered(1)], "starts with a logon"),
        ([logon("")], "a session's name is"),
        ([logon("x" * 41)], "a session's name is"),
        ([logon(cursors=unreached)], "shard-0 has no sequence"),
        ([logon(cursors=negative)], "shard-0 has no sequence"),
        ([logon(), logon()], "logged on already"),
        ([logon(), numbered(0)], "not above 0"),
        ([logon(), numbered(2), numbered(2)], "not above 2"),
        ([logon(), numbered(*too_many)], "at most 1000"),
        ([logon(), pb.SessionRequest(requests=[pb.Request()])], "a request is empty"),
    ]:
        with pytest.raises(Exception, match=complaint) as caught:
            converse(channel, port, *messages)
        assert caught.value.code() == StatusCode.INVALID_ARGUMENT


def test_bytes_that_are_no_message_are_refused(live, unharmed):
    channel, metadata = live.channel(), live.new_member().metadata
    place = channel.unary_unary("/beryl.v1.TradingService/PlaceOrder")
    session = channel.stream_stream(SESSION)
    for junk in (b"\xff" * 20, b"\x12\x7fshort", b"\x12\x02\xc3\x28", b"\x0f"):
        for call in (
            lambda junk=junk: place(junk, metadata=metadata),
            lambda junk=junk: list(session(iter([junk]), metadata=metadata)),
            lambda junk=junk: list(session(iter([LOGON, junk]), metadata=metadata)),
        ):
            assert code_of(call) == StatusCode.INVALID_ARGUMENT, junk


def test_damaged_messages_are_answered_or_refused(live, unharmed):
    symbol, metadata = live.new_class().symbol, live.new_member("rmm").metadata
    bulk = pb.Quotes(number=2, symbols=[symbol], sides=[2], prices=[20_000], sizes=[10])
    replace = pb.ReplaceOrder(number=3, id="a", new_id="b", size=2, price=9000)
    requests = [
        pb.Request(new_order=new_order("a", symbol, number=1)),
        pb.Request(quotes=bulk),
        pb.Request(replace_order=replace),
        pb.Request(cancel_order=pb.CancelOrder(number=4, id="b", symbol=symbol)),
    ]
    sound = pb.SessionRequest(requests=requests).SerializeToString()
    session, dice = live.channel().stream_stream(SESSION), random.Random(1)
    for turn in range(200):
        damaged = bytearray(sound)
        damaged[dice.randrange(len(damaged))] = dice.randrange(256)
        messages = [logon(f"s{turn}").SerializeToString(), bytes(damaged)]
        call = session(iter(messages), metadata=metadata, timeout=PATIENCE)
        assert code_of(lambda call=call: list(call)) in (StatusCode.OK, StatusCode.INVALID_ARGUMENT)


@pytest.mark.parametrize("extreme", [-(1 << 63), -1, (1 << 63) - 1])
def test_extreme_numbers_are_rejected(live, unharmed, extreme):
    symbol, port = live.new_class().symbol, live.new_member("rmm")
    stub, enum = TradingServiceStub(live.channel()), max(-(1 << 31), min(extreme, (1 << 31) - 1))
    call = {"metadata": port.metadata, "timeout": PATIENCE}
    stub.PlaceOrder(new_order("resting", symbol), **call)
    terms = {"id": "a", "symbol": symbol, "side": 1, "size": 10, "price": 10_000}
    answers = []
    for wrong in ({"size": extreme}, {"price": extreme}, {"side": enum}, {"time_in_force": enum}):
        answers.append(stub.PlaceOrder(pb.NewOrder(**terms | wrong), **call))
        answers.append(stub.SendEQuote(pb.EQuote(**terms | {"time_in_force": 3} | wrong), **call))
    for wrong in ({"type": enum}, {"origin": enum}):
        answers.append(stub.PlaceOrder(pb.NewOrder(**terms | wrong), **call))
    for size, price in ((extreme, 10_000), (1, extreme)):
        replace = pb.ReplaceOrder(id="resting", new_id="b", size=size, price=price)
        answers.append(stub.Replace(replace, **call))
    assert {each.reports[0].order_report.kind for each in answers} == {pb.REPORT_KIND_REJECTED}

    columns = {"symbols": [symbol], "sides": [1], "prices": [10_000], "sizes": [10]}
    for wrong in (
        {"sides": [enum]},
        {"prices": [extreme]},
        {"sizes": [extreme]},
        {"symbols": [], "series": [extreme]},
        {"sizes": []},
    ):
        answer = stub.SendQuotes(pb.Quotes(**columns | wrong), **call)
        assert all(answer.reports[0].quote_results.reasons), wrong
    query = market_data_pb2.BookQuery(symbol=symbol, depth=extreme)
    code = code_of(lambda: MarketDataServiceStub(live.channel()).GetBook(query, **call))
    assert code in (StatusCode.OK, StatusCode.INVALID_ARGUMENT)


def test_an_oversized_message_is_refused(live, unharmed):
    channel, port = live.channel(), live.new_member()
    huge = new_order("x" * MAX_MESSAGE_BYTES, "NONE", number=1)
    for call in (
        lambda: TradingServiceStub(channel).PlaceOrder(huge, metadata=port.metadata),
        lambda: converse(channel, port, orders(huge)),
        lambda: converse(channel, port, logon(), orders(huge)),
    ):
        assert code_of(call) == StatusCode.RESOURCE_EXHAUSTED


def test_long_text_is_rejected(live, unharmed):
    symbol, long = live.new_class().symbol, "x" * (MAX_MESSAGE_BYTES // 2)
    sent = orders(new_order(long, symbol, number=1)), orders(new_order("a", long, number=2))
    reports = order_reports(converse(live.channel(), live.new_member(), logon(), *sent))
    assert [each.kind for each in reports] == [pb.REPORT_KIND_REJECTED] * 2


def test_a_connection_that_does_not_speak_grpc_is_closed(live, unharmed):
    with socket.create_connection(("127.0.0.1", port_of(live.addresses[0])), PATIENCE) as plain:
        plain.sendall(b"GET / HTTP/1.1\r\nHost: localhost\r\n\r\n")
        while plain.recv(1 << 16):
            pass


def test_a_client_that_stops_reading_is_dropped_and_can_resume(live, unharmed):
    symbol, port = live.new_class().symbol, live.new_member()
    stalled = OpenSession(live.channel(options=SMALL_WINDOW), port)
    # Each order makes two reports of over 100 bytes, and the gateway holds 1 MiB for a client.
    busy, ids = live.client(port), [f"{number:040}" for number in range(10_000)]
    for id in ids:
        busy.nowait.order(symbol, "buy", 1, "1.00", id=id, time_in_force="ioc")
    busy.sync()

    responses = []
    assert code_of(lambda: responses.extend(stalled.responses)) == StatusCode.RESOURCE_EXHAUSTED
    assert "not reading" in stalled.responses.details()
    cursors = {each.source: each.sequence for each in stalled.welcome.cursors}
    cursors |= {batch.source: batch.through for each in responses for batch in each.batches}
    resume = logon(cursors=[pb.Cursor(source=s, sequence=at) for s, at in cursors.items()])
    responses += converse(live.channel(), port, resume)
    kinds = pb.REPORT_KIND_ACCEPTED, pb.REPORT_KIND_CANCELLED
    reports = [(each.id, each.kind) for each in order_reports(responses)]
    assert reports == [(id, kind) for id in ids for kind in kinds]


def test_a_port_is_held_to_its_rate_and_loses_nothing(live, unharmed):
    symbol, hasty, calm = live.new_class().symbol, live.client(), live.client()
    live.admin.set_setting("port-rate", "100")
    try:
        flood = [hasty.nowait.cancel(f"o{each}", symbol) for each in range(200)]
        flood[-1].result()
        start = time.monotonic()
        last = hasty.nowait.cancel("last", symbol)
        assert calm.order(symbol, "buy", 1, "1.00").accepted
        flood += [hasty.nowait.cancel(f"p{each}", symbol) for each in range(100)]
        flood[-1].result()
        assert hasty.cancel("later", symbol).reason == last.result().reason == "unknown-order"
        assert time.monotonic() - start > 0.5
    finally:
        live.admin.set_setting("port-rate", "500,000")
