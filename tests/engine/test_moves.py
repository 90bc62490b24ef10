"""A class that moves between shards trades as one that stays."""

import random

import pytest

from beryl import Exchange, InputError
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.risk.verdicts import verdict
from tests.engine.complex_mixes import ComplexMix
from tests.engine.mixes import EVERY_MIX, Mix, perform
from tests.support.exchanges import CALL, open_exchange

_TERMS = "kind", "id", "symbol", "side", "last_size", "last_price", "leaves", "filled", "reason"


def told(exchange, act):
    """Without the ids that a shard gives, and with each member's reports in their order."""
    reports = sorted(perform(exchange, act), key=lambda pair: pair[0])
    return [(mpid, *(getattr(each, name) for name in _TERMS)) for mpid, each in reports]


@EVERY_MIX
@pytest.mark.parametrize("kind", [Mix, ComplexMix])
def test_a_move_at_any_step_changes_nothing_that_follows(kind, seed, ticks, allocation):
    mix, pick = kind(f"moves {seed} {ticks}", ticks, allocation, shards=3), random.Random(seed)
    mix.changes_equotes = False
    moving = Exchange.restore(mix.exchange.snapshot())
    for number in range(500):
        if pick.random() < 0.3:
            assert told(moving, lambda each: each.move_class("XYZ", pick.randrange(3))) == []
        if pick.random() < 0.05:
            moving = Exchange.restore(moving.snapshot())
        act = mix.step()
        assert sorted(map(str, told(mix.exchange, act))) == sorted(map(str, told(moving, act))), (
            number
        )


def test_orders_keep_their_ids_and_their_turn():
    exchange = open_exchange(shards=2, allocation="price-time", shard=0)
    first, second = (exchange.member(each).order(CALL, "buy", 5, "1.00") for each in "AB")
    exchange.move_class("XYZ", 1)
    assert exchange.classes()[0].shard == 1
    exchange.member("T").order(CALL, "sell", 6, "1.00")
    fills = [exchange.member(each).take_reports()[-1] for each in "AB"]
    assert [(each.order_id, each.last_size, each.source) for each in fills] == [
        (first.reports[0].order_id, 5, "shard-1"),
        (second.reports[0].order_id, 1, "shard-1"),
    ]


def test_open_orders_count_once_against_a_firms_limit():
    exchange = open_exchange(shards=2, shard=0)
    exchange.set_limits("A", open_orders=2)
    desk = exchange.member("A")
    kept = desk.order(CALL, "buy", 1, "1.00")
    exchange.move_class("XYZ", 1)
    assert [desk.order(CALL, "buy", 1, "1.00").accepted for _ in range(2)] == [True, False]
    exchange.move_class("XYZ", 0)
    desk.cancel(kept.id)
    assert [desk.order(CALL, "buy", 1, "1.00").accepted for _ in range(2)] == [True, False]


def test_a_move_frees_no_room_for_a_batch_that_risk_passed_before_it():
    exchange = open_exchange(shards=2, shard=0)
    exchange.list_class("ABC", shard=0)
    other = exchange.list_series("ABC", "2027-08-20", "call", 50)
    exchange.open_trading()
    exchange.set_limits("A", open_orders=1)
    exchange.member("A").order(CALL, "buy", 1, "1.00")
    machinery = exchange._machinery
    early = verdict(machinery.risk.ledger, "A", "shard-0", machinery.clock)
    exchange.move_class("XYZ", 1)
    batch = m.Requests("A", "late", e.LANE_ORDERS, [m.NewOrder(1, "a", other, 1, 1, 10_000)])
    batch.verdict = early
    assert machinery.shards[0].apply(machinery.clock, batch)[0].reason == e.REASON_OPEN_ORDERS


@pytest.mark.parametrize(("underlying", "shard"), [("XYZ", 2), ("XYZ", -1), ("ABC", 0)])
def test_what_cannot_be_moved(underlying, shard):
    with pytest.raises(InputError):
        open_exchange(shards=2).move_class(underlying, shard)
