"""A feed is a snapshot and then every update, whenever it is joined and after any break."""

from itertools import islice

from beryl import Sale, Top
from tests.support.load import Load
from tests.support.relay import Relay


def test_a_snapshot_holds_each_top_and_last_sale(live):
    listed, buyer, seller = live.new_class(series=2), live.client(), live.client()
    buyer.order(listed.symbol, "buy", 5, "1.00", origin="customer")
    seller.order(listed.symbol, "sell", 2, "1.00")

    snapshot = list(islice(seller.watch(listed.underlying), 3))

    assert {each.sequence for each in snapshot} == {0}
    tops = {each.symbol: each.bid for each in snapshot if isinstance(each, Top)}
    assert (tops[listed.symbol].size, tops[listed.symbol].customer_size) == (3, 3)
    assert tops[listed.symbols[1]] is None
    assert [(each.size, each.volume) for each in snapshot if isinstance(each, Sale)] == [(2, 2)]


def test_a_feed_joined_under_load_has_no_gap(live):
    viewer = live.client(live.new_port("market-data"))
    with Load(live) as load:
        load.advance()
        feed = viewer.watch(load.classes[0].underlying)
        updates = [next(feed)]
        load.advance()
    symbol = load.symbols[0]
    live.client().order(symbol, "buy", 9000, "1.50")
    while not (isinstance(updates[-1], Top) and updates[-1].bid and updates[-1].bid.price > 1):
        updates.append(next(feed))

    sequences = [each.sequence for each in updates if each.sequence]
    assert sequences == list(range(sequences[0], sequences[-1] + 1))
    known, *sales = (each for each in updates if isinstance(each, Sale))
    book = viewer.book(symbol)
    assert known.sequence == 0
    assert known.volume + sum(each.size for each in sales) == book.last_sale.volume
    assert (updates[-1].bid, updates[-1].offer) == (book.bid, book.offer)


def test_a_broken_feed_starts_again_from_a_snapshot(live):
    listed, trader = live.new_class(), live.client()
    with Relay(live.addresses[0]) as relay:
        feed = live.client(live.new_port("market-data"), relay.address).watch(listed.underlying)
        assert next(feed).bid is None
        relay.lose_answers()
        trader.order(listed.symbol, "buy", 6, "1.00")
        relay.cut()
        top = next(feed)
    assert (top.sequence, top.bid.size) == (0, 6)


def test_a_feed_of_everything_takes_in_a_new_class(live):
    client = live.client()
    feed = client.watch()
    next(feed)
    symbol = live.new_class(shard=1).symbol
    client.order(symbol, "buy", 6, "1.00")
    assert next(each for each in feed if each.symbol == symbol and each.bid).bid.size == 6
