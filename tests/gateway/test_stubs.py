"""The API as a client with only the generated stubs sees it."""

from concurrent.futures import ThreadPoolExecutor

from grpc import StatusCode
from grpc_health.v1 import health_pb2
from grpc_health.v1.health_pb2_grpc import HealthStub
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)

from beryl.v1 import admin_pb2, market_data_pb2, reference_pb2
from beryl.v1 import terms_pb2 as terms
from beryl.v1 import trading_pb2 as pb
from beryl.v1.admin_pb2_grpc import AdminServiceStub
from beryl.v1.market_data_pb2_grpc import MarketDataServiceStub
from beryl.v1.reference_pb2_grpc import ReferenceServiceStub
from beryl.v1.trading_pb2_grpc import TradingServiceStub
from tests.support.stubs import code_of, converse, logon, new_order, order_reports, orders
from tests.support.waiting import PATIENCE

SERVICES = {
    f"beryl.v1.{name}Service"
    for name in ("Trading", "MarketData", "Reference", "Admin", "Feed", "Correction")
}
Health = health_pb2.HealthCheckResponse


def kinds(answer):
    return [pb.ReportKind.Name(each.order_report.kind)[12:] for each in answer.reports]


def test_an_orders_life_by_unary_calls(live):
    symbol, stub = live.new_class(shard=1).symbol, TradingServiceStub(live.channel())
    buyer, seller = live.new_member().metadata, live.new_member().metadata

    placed = stub.PlaceOrder(new_order("a", symbol, size=5, price=10_700), metadata=buyer)
    assert kinds(placed) == ["ACCEPTED"]
    sold = stub.PlaceOrder(new_order("a", symbol, terms.SIDE_SELL, 2), metadata=seller)
    assert kinds(sold) == ["ACCEPTED", "FILL"]
    assert sold.reports[1].order_report.last_price == 10_700
    replace = pb.ReplaceOrder(id="a", new_id="b", size=9, price=10_100)
    assert kinds(stub.Replace(replace, metadata=buyer)) == ["REPLACED"]
    [order] = stub.ListOrders(pb.OrdersQuery(), metadata=buyer).orders
    assert (order.id, order.price, order.filled, order.leaves) == ("b", 10_100, 2, 7)
    assert kinds(stub.Cancel(pb.CancelOrder(id="b"), metadata=buyer)) == ["CANCELLED"]
    assert kinds(stub.Cancel(pb.CancelOrder(id="b"), metadata=buyer)) == ["REJECTED"]


def test_a_bulk_that_spans_shards_is_answered_for_each_side(live):
    symbols = [live.new_class(0).symbol, "NONE", live.new_class(1).symbol]
    stub, maker = TradingServiceStub(live.channel()), live.new_member("rmm").metadata
    bulk = pb.Quotes(symbols=symbols, sides=[1] * 3, prices=[10_000] * 3, sizes=[10] * 3)
    parts = [each.quote_results for each in stub.SendQuotes(bulk, metadata=maker).reports]
    reasons = {at: r for part in parts for at, r in zip(part.positions, part.reasons, strict=True)}
    assert reasons == {0: 0, 1: terms.REASON_UNKNOWN_SERIES, 2: 0}

    equote = pb.EQuote(id="e", symbol=symbols[0], side=terms.SIDE_SELL, size=3, price=10_000)
    equote.time_in_force = terms.TIME_IN_FORCE_IOC
    assert kinds(stub.SendEQuote(equote, metadata=live.new_member("rmm").metadata))[-1] == "FILL"


def test_concurrent_unary_calls_each_get_their_own_answer(live):
    symbols = [live.new_class(shard).symbol for shard in (0, 1)]
    stub, metadata = TradingServiceStub(live.channel()), live.new_member().metadata

    def place(number):
        answer = stub.PlaceOrder(new_order(str(number), symbols[number % 2]), metadata=metadata)
        return [int(each.order_report.id) for each in answer.reports]

    with ThreadPoolExecutor(16) as threads:
        assert list(threads.map(place, range(200))) == [[number] for number in range(200)]


def test_a_request_that_is_sent_again_has_no_second_effect(live):
    symbol, port = live.new_class().symbol, live.new_member()
    first, second = (new_order(f"o{each}", symbol, number=each) for each in (1, 2))
    converse(live.channel(0), port, logon("day"), orders(first))
    responses = converse(live.channel(1), port, logon("day"), orders(first, second, sync=7))
    assert (responses[0].welcome.mpid, responses[0].welcome.last_number) == (port.mpid, 1)
    assert [(each.id, each.request) for each in order_reports(responses)] == [("o2", 2)]
    assert [each.sync for each in responses if each.sync] == [7]


def test_reference_and_market_data(live):
    listed, port, channel = live.new_class(series=2), live.new_member(), live.channel()
    call = {"metadata": port.metadata, "timeout": PATIENCE}
    reference, market = ReferenceServiceStub(channel), MarketDataServiceStub(channel)
    classes = reference.ListClasses(reference_pb2.ClassesQuery(), **call).classes
    assert listed.underlying in [each.underlying for each in classes]
    query = reference_pb2.SeriesQuery(underlying=listed.underlying)
    assert [each.symbol for each in reference.ListSeries(query, **call).series] == listed.symbols
    own = reference.GetPort(reference_pb2.PortQuery(), **call)
    assert (own.name, own.mpid, own.token_hash) == (port.name, port.mpid, "")

    feed = market.Watch(market_data_pb2.WatchRequest(underlyings=[listed.underlying]), **call)
    [snapshot] = next(feed).batches
    assert snapshot.snapshot and [each.top.symbol for each in snapshot.updates] == listed.symbols
    TradingServiceStub(channel).PlaceOrder(new_order("a", listed.symbol, size=4), **call)
    [update] = next(feed).batches[0].updates
    assert (update.top.sequence, update.top.bid_size) == (snapshot.through + 1, 4)
    feed.cancel()

    book = market.GetBook(market_data_pb2.BookQuery(symbol=listed.symbol), **call)
    assert [(each.price, each.size) for each in book.bids] == [(10_000, 4)]
    unlisted = market_data_pb2.BookQuery(symbol="NONE")
    assert code_of(lambda: market.GetBook(unlisted, **call)) == StatusCode.INVALID_ARGUMENT


def test_administration(live):
    stub, metadata = AdminServiceStub(live.channel()), live.initial_port("operator").metadata
    change = admin_pb2.Change(set_member={"member": {"mpid": "BY-STUB"}})
    stub.Apply(admin_pb2.ApplyRequest(change=change), metadata=metadata)
    status = stub.GetStatus(admin_pb2.StatusQuery(), metadata=metadata)
    assert "BY-STUB" in [each.mpid for each in status.members]
    assert not any(port.token_hash for port in status.ports)
    taken = stub.TakeSnapshots(admin_pb2.SnapshotRequest(), metadata=metadata).snapshots
    assert [each.source for each in taken] == [each.name for each in status.sources]


def test_a_change_that_is_incomplete_or_absurd_is_refused(live):
    stub, metadata = AdminServiceStub(live.channel()), live.initial_port("operator").metadata
    before = live.process_of("coordinator")
    for change in (
        {"set_setting": {}},
        {"set_setting": {"setting": {"name": "none"}}},
        {"set_class": {}},
        {"set_class": {"option_class": {"underlying": "BAD", "ticks": 99}}},
        {"add_series": {"underlying": "XYZ", "symbols": ["XYZ279999C00050000"]}},
        {"set_member": {}},
        {"set_port": {}},
        {"start_day": {"date": -1}},
        {"open_trading": {"underlying": "NONE"}},
        {"set_clock": {"stamp": (1 << 63) - 1}},
    ):
        request = admin_pb2.ApplyRequest(change=change)
        code = code_of(lambda request=request: stub.Apply(request, metadata=metadata))
        assert code == StatusCode.INVALID_ARGUMENT, change
    assert live.process_of("coordinator") == before


def test_health_needs_no_token_and_follows_the_shards(live):
    stub = HealthStub(live.channel())
    for service in ("", *SERVICES):
        assert stub.Check(health_pb2.HealthCheckRequest(service=service)).status == Health.SERVING
    changes = stub.Watch(health_pb2.HealthCheckRequest(), timeout=PATIENCE)
    assert next(changes).status == Health.SERVING
    live.kill("shard-1")
    assert [next(changes).status for _ in range(2)] == [Health.NOT_SERVING, Health.SERVING]
    changes.cancel()


def test_reflection_describes_the_public_services(live):
    database = ProtoReflectionDescriptorDatabase(live.channel())
    assert {name for name in database.get_services() if name.startswith("beryl")} == SERVICES
    described = database.FindFileContainingSymbol("beryl.v1.TradingService")
    assert "PlaceOrder" in [method.name for method in described.service[0].method]
