"""What must hold of any flow, under each set of allocation rules."""

from collections import Counter

import pytest

from beryl import Level, Sale, Top
from tests.engine.flows import (
    MAKERS,
    MEMBERS,
    RULES,
    SIDES,
    Run,
    dollars,
    flow,
    naive_book,
    tell_model,
    trades_in,
)
from tests.support.exchanges import CALL

pytestmark = pytest.mark.parametrize("rules", RULES)


def resting_in(exchange):
    return {
        (each.id or mpid, each.side): each
        for mpid in MEMBERS
        for each in exchange.member(mpid).open_orders(quotes=True)
    }


@pytest.mark.parametrize("seed", range(3))
def test_the_engine_trades_as_the_naive_model_does(rules, seed):
    run, model = Run(rules), naive_book(rules)
    volume = 0
    for number, step in enumerate(flow(f"{rules} {seed}", 1500)):
        model.trades.clear()
        tell_model(model, step)
        assert trades_in(run.take(step)) == model.trades, (number, step)
        volume += model.trades.total()
        if number % 20 == 0:
            resting = resting_in(run.exchange)
            assert {key: (each.leaves, each.price) for key, each in resting.items()} == {
                (each.name, SIDES[each.side]): (each.left, dollars(each.price))
                for each in model.entries
            }, number
    assert volume > 2000


def test_every_contract_of_an_order_is_filled_cancelled_or_still_open(rules):
    run = Run(rules)
    sizes, filled, ended = {}, Counter(), Counter()
    for step in flow(11, 1000):
        reports = run.take(step)
        trades_in(reports)
        for _, report in reports:
            order = report.order_id
            if report.kind == "fill":
                assert report.last_size > 0
                assert report.leaves == report.size - report.filled >= 0
            if report.interest == "quote" or report.kind == "rejected":
                continue
            if report.kind in ("accepted", "replaced"):
                sizes[order] = report.size
            else:
                (filled if report.kind == "fill" else ended)[order] += report.last_size
            assert report.filled == filled[order]
            assert report.leaves == sizes[order] - filled[order] - ended[order] >= 0
    still_open = {each.order_id: each.leaves for each in resting_in(run.exchange).values()}
    for order, size in sizes.items():
        assert size == filled[order] + ended[order] + still_open.get(order, 0)
    assert filled and ended and still_open


def test_no_trade_passes_a_limit_or_has_one_maker_on_both_sides(rules):
    run = Run(rules)
    parties = {}
    for step in flow(12, 600):
        for mpid, report in run.take(step):
            if report.kind == "fill":
                parties.setdefault(report.trade_id, []).append(mpid)
                limit = report.price or report.last_price
                low, high = sorted((limit, report.last_price))
                assert limit == (high if report.side == "buy" else low)
                assert not report.resting or report.last_price == limit
    assert parties
    assert not [one for one, other in parties.values() if one == other and one in MAKERS]


def test_market_data_follows_the_book_which_is_never_crossed(rules):
    run = Run(rules)
    feed = run.exchange.watch("XYZ")
    top = next(each for each in list(feed) if each.symbol == CALL)
    sequences = []
    for step in flow(13, 600):
        trades = trades_in(run.take(step))
        updates = list(feed)
        sequences += [each.sequence for each in updates]
        for each in updates:
            if isinstance(each, Top) and each.symbol == CALL:
                assert (each.state, each.bid, each.offer) != (top.state, top.bid, top.offer)
                top = each
        book = run.exchange.book(CALL)
        assert (top.state, top.bid, top.offer) == (book.state, book.bid, book.offer)
        assert not (book.bid and book.offer) or book.bid.price < book.offer.price
        sales = [each for each in updates if isinstance(each, Sale)]
        assert sum(sale.size for sale in sales) == trades.total()
        assert not sales or book.last_sale == sales[-1]
    assert sequences == list(range(sequences[0], sequences[-1] + 1))


def test_the_book_is_the_sum_of_what_members_have_open(rules):
    run = Run(rules)
    for number, step in enumerate(flow(14, 170)):
        run.take(step)
        if number % 5:
            continue
        book, resting = run.exchange.book(CALL), resting_in(run.exchange).values()
        for side, levels in (("buy", book.bids), ("sell", book.offers)):
            sizes, customers = Counter(), Counter()
            for each in resting:
                if each.side == side:
                    sizes[each.price] += each.leaves
                    customers[each.price] += each.leaves if each.origin == "customer" else 0
            prices = sorted(sizes, reverse=side == "buy")
            assert list(levels) == [Level(at, sizes[at], customers[at]) for at in prices]


@pytest.mark.parametrize("restore_every", [None, 17])
def test_a_replay_gives_the_same_events_and_state_even_through_snapshots(rules, restore_every):
    first, second = Run(rules), Run(rules)
    feed = first.exchange.watch()
    list(feed)
    other_feed = None
    for number, step in enumerate(flow(15, 420)):
        if other_feed is None or (restore_every and number % restore_every == 0):
            if restore_every:
                second.restore()
            other_feed = second.exchange.watch()
            list(other_feed)
        assert first.take(step) == second.take(step), (number, step)
        assert list(feed) == list(other_feed), (number, step)
    assert first.exchange.snapshot() == second.exchange.snapshot()
