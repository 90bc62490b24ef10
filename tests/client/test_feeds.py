"""The feeds and the Clearing Trade Drop of a running exchange."""

import asyncio
import itertools
import random
import socket

import pytest

from beryl import AccessError, Books, InputError, Refresh, Sale, Top
from beryl.client import FeedHandler
from beryl.config.reading import read_config
from beryl.model.enums import FEED_WORDS
from beryl.ops.local import spare_ports
from beryl.v1 import market_data_pb2, market_data_pb2_grpc
from tests.support.commands import beryl
from tests.support.relay import Relay
from tests.support.waiting import PATIENCE


def until_top(feed, size):
    """The updates up to a top with that bid size."""
    taken = []
    for update in feed:
        taken.append(update)
        if isinstance(update, Top) and update.bid and update.bid.size == size:
            break
    return taken


def test_a_feed_is_filtered_and_a_broken_line_is_made_good_by_replay(live):
    wanted, other, trader = live.new_class(), live.new_class(), live.client()
    with Relay(live.addresses[0]) as line:
        feed = live.client(address=line.address).subscribe("top", wanted.underlying)
        assert next(feed) == Refresh(frozenset([wanted.underlying]))
        line.lose_answers()
        for symbol in (wanted.symbol, other.symbol) * 3:
            trader.order(symbol, "buy", 1, "1.00", origin="pro-customer")
        line.cut()
        updates = until_top(feed, 3)
    assert {each.underlying for each in updates} == {wanted.underlying}
    tops = [each for each in updates if each.sequence]
    assert [(e.bid.size, e.bid.customer_size, e.bid_public) for e in tops] == [
        (n, 0, True) for n in (1, 2, 3)
    ]
    assert [each.sequence - tops[0].sequence for each in tops] == [0, 2, 4]


def test_conflation_keeps_every_sale_and_the_last_top(live):
    listed, trader = live.new_class(), live.client()
    feed = live.client().subscribe("top", listed.underlying, conflate="300ms")
    next(feed)
    orders = [("buy", 1)] * 200 + [("sell", 1)] * 5 + [("buy", 1000)]
    for side, size in orders:
        trader.nowait.order(listed.symbol, side, size, "1.00")
    updates = until_top(feed, 1195)
    assert sum(isinstance(each, Sale) for each in updates) == 5 and len(updates) < 100


def test_a_shards_death_starts_a_new_run_with_a_snapshot(live):
    listed, trader = live.new_class(shard=1), live.client()
    feed, books = live.client().subscribe("orders", listed.underlying), Books()
    trader.order(listed.symbol, "buy", 1, "1.00", id="stays")
    books.apply(next(feed))
    live.kill(listed.source)
    trader.order(listed.symbol, "buy", 2, "1.00", id="new")
    kinds = []
    while len(books.orders) < 2:
        books.apply(update := next(feed))
        kinds.append(type(update))
    assert Refresh in kinds
    assert set(books.orders) == {each.order_id for each in trader.open_orders()}


def test_a_subscriber_that_does_not_read_holds_nothing_up_and_then_gets_a_snapshot(live):
    listed, maker = live.new_class(series=500), live.client(live.new_member("rmm"))
    stub = market_data_pb2_grpc.MarketDataServiceStub(
        live.channel(options=[("grpc.http2.bdp_probe", 0)])
    )
    request = market_data_pb2.FeedRequest(feed=1, underlyings=[listed.underlying])
    stream = stub.Subscribe(request, metadata=live.initial_port("viewer").metadata)
    batches = (batch for each in stream for batch in each.batches)
    snapshots = (each for each in batches if each.snapshot and each.underlyings)
    next(snapshots)
    for size in range(10, 410):
        assert maker.quotes([(each, "buy", size, "1.00") for each in listed.symbols]).accepted
    snapshot = next(snapshots)
    stream.cancel()
    assert {u.top.bid_size for u in snapshot.updates if u.HasField("top")} == {409}


def test_bad_requests_and_missing_roles(live):
    viewer, trader = live.client(live.initial_port("viewer")), live.new_member()
    with pytest.raises(InputError, match='unknown class "NOSUCH"'):
        next(viewer.subscribe("top", "nosuch"))
    with pytest.raises(InputError, match="conflation must be from"):
        next(viewer.subscribe("top", conflate="61s"))
    with pytest.raises(AccessError, match="lacks the market-data"):
        next(live.client(live.new_port("trading", trader.mpid)).subscribe("top"))
    with pytest.raises(AccessError, match="lacks the drop role"):
        next(live.client(trader).clearing_trades())
    for options, fault in (
        ({"roles": "drop"}, "needs an MPID or firms"),
        ({"roles": "drop", "firms": "NOSUCH"}, 'unknown firm "NOSUCH"'),
        ({"roles": "drop,trading", "mpid": trader.mpid}, "cannot trade"),
        ({"roles": "market-data", "firms": trader.mpid}, "needs the drop role"),
    ):
        with pytest.raises(InputError, match=fault):
            live.new_port(**options)


def test_the_clearing_drop_replays_resumes_and_keeps_to_its_firms(live):
    classes, (ours, theirs) = (
        [live.new_class(shard) for shard in (0, 1)],
        (live.client(), live.client()),
    )
    clearer, cursors = live.client(live.new_port("drop", ours.mpid)), {}
    ours.sync()
    cursors.update((k, v) for k, v in ours.cursors.items() if k.startswith("shard"))

    def trade(listed):
        theirs.order(listed.symbol, "sell", 1, "1.00")
        return ours.order(listed.symbol, "buy", 1, "1.00", origin="customer").fills[0]

    fills = [trade(classes[0]), trade(classes[0])]
    assert next(clearer.clearing_trades(cursors=cursors)) == fills[0]
    drop = clearer.clearing_trades(cursors=cursors)
    assert next(drop) == fills[1] and fills[1].origin == "customer"
    live.kill(classes[1].source)
    assert trade(classes[1]) == next(drop)
    assert (
        next(clearer.clearing_trades(classes[1].underlying, from_start=True)).symbol
        == classes[1].symbol
    )


def test_the_command_prints_a_feed_and_the_drop(live):
    listed, trader = live.new_class(), live.client()
    for side, size in ("buy", 3), ("sell", 1):
        trader.order(listed.symbol, side, size, "1.00")
    place = "--dir", live.folder
    shown = beryl("watch", listed.symbol, "--feed", "orders", "--count", 2, *place).stdout
    assert "buy 2 of 3@1.00" in shown
    token = live.new_port("drop", trader.mpid).token
    shown = beryl("drop", "--from-start", "--count", 1, "--token", token, *place).stdout
    assert f"{trader.mpid}  fill  buy 1 {listed.symbol} @1.00" in shown


class LossyChannel(asyncio.DatagramProtocol):
    """Passes on most of what one of the exchange's channels carries, to a port on loopback."""

    def __init__(self, port, seed):
        self._port, self._pick = port, random.Random(seed)

    def connection_made(self, _):
        self._sender = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)

    def connection_lost(self, _):
        self._sender.close()

    def datagram_received(self, data, _):
        if self._pick.random() > 0.4:
            self._sender.sendto(data, ("127.0.0.1", self._port))


async def lossy_copy(channel, offset, port):
    host, _, first = channel.rpartition(":")
    receiver = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    receiver.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    receiver.bind((host, int(first) + offset))
    if host != "127.0.0.1":
        group = socket.inet_aton(host) + socket.inet_aton("127.0.0.1")
        receiver.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, group)
    loop, protocol = asyncio.get_running_loop(), LossyChannel(port + offset, channel)
    return (await loop.create_datagram_endpoint(lambda: protocol, sock=receiver))[0]


def described(books, underlyings):
    return {
        (name, key): [getattr(each, f) for f in each.__slots__ if f not in ("sequence", "stamp")]
        for name, table in vars(books).items()
        for key, each in table.items()
        if each.underlying in underlyings
    }


@pytest.mark.parametrize("offset", range(4), ids=FEED_WORDS.values())
def test_books_from_two_lossy_channels_equal_the_exchanges(live, offset):
    udp, name, port = read_config(live.folder).udp, FEED_WORDS[offset + 1], live.new_member()
    classes = [live.new_class(shard, series=2) for shard in (0, 1)]
    names, pick, ports = (
        [each.underlying for each in classes],
        random.Random(offset),
        spare_ports(2),
    )

    async def trade(client):
        for number in range(150):
            listed, side = pick.choice(classes), pick.choice(("buy", "sell"))
            legs = [(1, listed.symbols[0]), (-1, listed.symbols[1])]
            if number < 4:
                for symbol, (side, price) in itertools.product(
                    classes[number % 2].symbols, (("buy", "0.50"), ("sell", "1.50"))
                ):
                    await client.order(symbol, side, 500, price)
            await client.order(
                pick.choice(listed.symbols), side, pick.randint(1, 9), f"1.0{pick.randrange(4)}"
            )
            await client.order(legs, side, 1, f"0.0{pick.randrange(3)}")
            if number % 5 == 0:
                await client.cross("prime", listed.symbol, side, 50, "1.02")
            if number == 100:
                await asyncio.to_thread(live.kill, "shard-1")

    async def snapshot(client):
        books, stream = Books(), client.subscribe(name, *names)
        try:
            while True:
                books.apply(
                    await asyncio.wait_for(anext(stream), 0.3 if any(vars(books).values()) else 5)
                )
        except TimeoutError:
            return described(books, names)

    async def run():
        relays = [
            await lossy_copy(c, offset, p) for c, p in zip((udp.a, udp.b), ports, strict=True)
        ]
        channels, sequences = [f"127.0.0.1:{each}" for each in ports], []
        async with (
            asyncio.timeout(PATIENCE),
            live.async_client(port) as client,
            FeedHandler(client, name, *channels, on_update=sequences.append) as lossy,
            FeedHandler(client, name, udp.b) as multicast,
        ):
            await trade(client)
            while True:
                wanted = await snapshot(client)
                if described(lossy.books, names) == described(multicast.books, names) == wanted:
                    break
            for symbol, top in lossy.books.tops.items():
                if top.underlying in names:
                    assert (top.bid, top.offer) == (
                        (book := await client.book(symbol)).bid,
                        book.offer,
                    )
            assert described(lossy.books, names) and lossy.recoveries and multicast.packets > 10
        for relay in relays:
            relay.close()
        own = [
            e.sequence for e in sequences if getattr(e, "underlying", "") == names[0] and e.sequence
        ]
        assert own == sorted(set(own))

    asyncio.run(run())
