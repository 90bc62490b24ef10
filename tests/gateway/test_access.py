"""Who may call what, from where, and that members are kept apart."""

import grpc
import pytest
from google.protobuf import message_factory
from grpc import StatusCode

from beryl import AccessError, BerylError
from beryl.v1 import (
    admin_pb2,
    corrections_pb2,
    feed_pb2,
    market_data_pb2,
    reference_pb2,
    trading_pb2,
)
from beryl.v1.trading_pb2_grpc import TradingServiceStub
from tests.support.relay import Relay
from tests.support.running import listening
from tests.support.stubs import OpenSession, code_of, new_order, order_reports, orders
from tests.support.waiting import PATIENCE

ROLES = {"trading", "quoting", "market-data", "operator", "feed", "drop"}
ALLOWED = {
    "Session": {"trading", "quoting"},
    "PlaceOrder": {"trading"},
    "PlaceCross": {"trading"},
    "Cancel": {"trading", "quoting"},
    "Replace": {"trading", "quoting"},
    "SendQuotes": {"quoting"},
    "SendEQuote": {"quoting"},
    "SendControl": {"trading", "quoting"},
    "GetRisk": {"trading", "quoting"},
    "ListOrders": {"trading", "quoting"},
    "Watch": {"market-data", "operator"},
    "Drop": {"drop"},
    "Subscribe": {"market-data", "operator"},
    "GetBook": {"market-data", "operator"},
    "ListClasses": ROLES,
    "ListSeries": ROLES,
    "GetPort": ROLES,
    "Correct": {"trading", "quoting", "operator"},
    "ListCorrections": {"operator"},
    "Apply": {"operator"},
    "GetStatus": {"operator"},
    "TakeSnapshots": {"operator"},
    "SwitchOver": {"operator"},
    "Restart": {"operator"},
    "SetAwayQuotes": {"feed", "operator"},
    "SetUnderlyingQuote": {"feed", "operator"},
    "SetUnderlyingStatus": {"feed", "operator"},
}
MODULES = trading_pb2, market_data_pb2, reference_pb2, admin_pb2, feed_pb2, corrections_pb2
METHODS = [
    method
    for module in MODULES
    for service in module.DESCRIPTOR.services_by_name.values()
    for method in service.methods
]


def attempt(channel, method, metadata):
    """The status of a call with an empty request, up to its first response."""
    path = f"/{method.containing_service.full_name}/{method.name}"
    empty = message_factory.GetMessageClass(method.input_type)().SerializeToString()
    call = channel.stream_stream(path)(iter([empty]), metadata=metadata, timeout=PATIENCE)
    try:
        return code_of(lambda: next(call))
    finally:
        call.cancel()


def test_every_method_has_a_rule_here():
    assert {method.name for method in METHODS} == set(ALLOWED)


@pytest.mark.parametrize("header", [None, "", "Bearer", "Bearer beryl_wrong", "Basic {}", "{}"])
def test_no_method_answers_without_a_known_token(live, header):
    token = live.initial_port("operator").token
    metadata = [] if header is None else [("authorization", header.format(token))]
    channel = live.channel()
    assert {attempt(channel, each, metadata) for each in METHODS} == {StatusCode.UNAUTHENTICATED}


@pytest.mark.parametrize("role", sorted(ROLES))
def test_a_role_opens_its_own_methods_and_no_others(live, role):
    port, channel = live.new_port(role, live.new_member("rmm").mpid), live.channel()
    for method in METHODS:
        admitted = {StatusCode.OK, StatusCode.INVALID_ARGUMENT}
        expected = admitted if role in ALLOWED[method.name] else {StatusCode.PERMISSION_DENIED}
        assert attempt(channel, method, port.metadata) in expected, method.name


def test_roles_hold_within_a_session(live):
    symbol, mpid = live.new_class().symbol, live.new_member("rmm").mpid
    trader, quoter = (live.client(live.new_port(role, mpid)) for role in ("trading", "quoting"))
    assert trader.quote(symbol, bid=(10, "1.00")).reasons == ["not-permitted"]
    assert trader.equote(symbol, "buy", 10, "1.00").reason == "not-permitted"
    assert quoter.order(symbol, "buy", 1, "1.00").reason == "not-permitted"
    assert trader.order(symbol, "buy", 1, "1.00", id="a").accepted
    assert quoter.cancel("a").reason == "not-permitted"
    assert quoter.quote(symbol, bid=(10, "1.00")).accepted


def test_tokens_are_stored_only_as_hashes_and_a_hash_opens_nothing(live):
    tokens = [live.new_member().token, live.initial_port("alpha").token]
    live.admin.take_snapshots()
    for path in live.folder.rglob("*"):
        if path.is_file() and path.parent.name != "tokens":
            content = path.read_bytes()
            assert not any(token.encode() in content for token in tokens), path
    stored = (live.folder / "beryl.toml").read_text().split('token_hash = "')[1][:64]
    assert stored not in str(live.admin.status())
    metadata = [("authorization", f"Bearer {stored}")]
    assert attempt(live.channel(), METHODS[0], metadata) == StatusCode.UNAUTHENTICATED


def test_another_members_orders_are_invisible_and_untouchable(live):
    symbol, port = live.new_class().symbol, live.new_member()
    owner = live.client(port)
    # Even an MPID of the same firm is another member, and may ask for history from its start.
    other = live.client(live.new_member(firm=port.mpid), cursors=owner.cursors)
    assert owner.order(symbol, "buy", 5, "1.00", id="mine").accepted

    assert other.open_orders() == other.open_orders(symbol) == []
    assert other.status("mine") is other.status("mine", symbol) is None
    for where in ("", symbol):
        assert other.cancel("mine", where).reason == "unknown-order"
        assert other.replace("mine", 1, "0.50", symbol=where).reason == "unknown-order"
    other.sync()
    assert {each.kind for each in other.take_reports()} == {"rejected"}

    assert other.order(symbol, "buy", 1, "0.90", id="mine").accepted
    assert other.cancel("mine").status == "cancelled"
    owner.sync()
    assert [each.kind for each in owner.take_reports()] == ["accepted"]
    assert owner.status("mine").leaves == 5


def test_only_a_party_can_correct_a_trade_and_only_its_firm_sees_it_clear(live):
    symbol, ports = live.new_class().symbol, [live.new_member() for _ in range(3)]
    buyer, seller, stranger = map(live.client, ports)
    drop = live.client(live.new_port("drop", ports[2].mpid)).clearing_trades(from_start=True)
    seller.order(symbol, "sell", 2, "1.00")
    [fill] = buyer.order(symbol, "buy", 1, "1.00").fills
    with pytest.raises(BerylError):
        stranger.review(fill.trade_id)
    with pytest.raises(BerylError):
        stranger.reallocate(fill.trade_id, clearing_firm="MINE")
    assert buyer.reallocate(fill.trade_id, clearing_firm="MINE").ruling == "reallocated"
    stranger.order(symbol, "buy", 1, "1.00", id="its-own")
    assert next(drop).id == "its-own"


def test_members_that_name_their_sessions_alike_do_not_meet(live):
    symbol = live.new_class().symbol
    for side, port in enumerate([live.new_member(), live.new_member()], 1):
        session = OpenSession(live.channel(), port, "same")
        assert session.welcome.last_number == 0
        session.send(orders(new_order(f"order-{side}", symbol, side, number=1), sync=1))
        responses = []
        while not (responses and responses[-1].sync):
            responses.append(next(session.responses))
        reports = order_reports(responses)
        assert {(each.mpid, each.id) for each in reports} == {(port.mpid, f"order-{side}")}


def test_removing_a_port_ends_its_streams_on_every_gateway(live):
    listed, port = live.new_class(), live.new_member()
    clients = [live.client(port, address) for address in live.addresses]
    feeds = [client.watch(listed.underlying) for client in clients]
    unary = TradingServiceStub(live.channel())
    unary.PlaceOrder(new_order("a", listed.symbol), metadata=port.metadata)
    for feed in feeds:
        next(feed)

    live.admin.remove_port(port.name)

    for client, feed in zip(clients, feeds, strict=True):
        with pytest.raises(AccessError):
            client.order(listed.symbol, "buy", 1, "1.00")
        with pytest.raises(AccessError):
            list(feed)
    with pytest.raises(grpc.RpcError, match="UNAUTHENTICATED"):
        unary.PlaceOrder(new_order("b", listed.symbol), metadata=port.metadata)
    successor = live.client(live.new_port("trading", port.mpid))
    assert [each.id for each in successor.open_orders()] == ["a"]


def test_a_new_token_for_a_port_revokes_the_old_one(live):
    port = live.new_member()
    session = OpenSession(live.channel(), port)
    live.admin.add_port(port.name, "trading", mpid=port.mpid)
    assert code_of(lambda: list(session.responses)) == StatusCode.UNAUTHENTICATED
    with pytest.raises(AccessError):
        live.client(port)


def test_a_ports_allow_list(live):
    port = live.new_port("market-data", allow="127.0.0.2/32")
    with pytest.raises(AccessError, match=f"this address may not use port {port.name}"):
        live.client(port)
    with Relay(live.addresses[0], source="127.0.0.2") as relay:
        assert live.client(port, relay.address).classes()


def test_the_gateways_allow_list(live):
    with (
        Relay(live.addresses[0], source="127.0.0.3") as relay,
        pytest.raises(AccessError, match="this address may not use the gateway"),
    ):
        live.client(live.initial_port("operator"), relay.address)


def test_every_process_listens_on_loopback_only(live):
    hosts = {ip for each in live.program.processes() for ip in listening(each).values()}
    assert {host.removeprefix("::ffff:") for host in hosts} <= {"127.0.0.1", "::1"}
