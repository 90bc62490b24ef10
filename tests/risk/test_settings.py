"""Risk settings through the embedded exchange: their ranges, their notices and their gauges."""

import datetime
import itertools

import pytest

from beryl import InputError
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.latches import Latches
from beryl.model.policy import Policy
from tests.support.exchanges import CALL, open_exchange


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda x: x.set_rpm("Z", "orders", 1, "1s"), 'unknown member or group "Z"'),
        (lambda x: x.set_rpm("A", "trades", 1, "1s"), 'unknown metric "trades"'),
        (lambda x: x.set_rpm("A", "orders", 0, "1s"), "an RPM limit must be from 1"),
        (lambda x: x.set_rpm("A", "orders", 1, "24301s"), "from 1ms to 24300s, not 24301s"),
        (lambda x: x.set_rpm("A", "orders", 1, "1s", warn=101), "from 1 to 100, not 101"),
        (lambda x: x.set_rpm("A", "orders", 1, "11s", name="mandatory"), "from 1s to 10s"),
        (lambda x: x.set_rpm("A", "orders", 1, "1s", name="mandatory", action="notify"), "block"),
        (lambda x: x.set_rpm("CLIENTS", "orders", 1, "1s"), "its settings only notify"),
        (lambda x: x.remove_rpm("A", "orders", "other"), "expected one of: mandatory"),
        (lambda x: x.set_group("A", "B,T"), "A is an MPID"),
        (lambda x: x.add_member("CLIENTS"), "the name of an RPM group"),
        (lambda x: x.set_group("G", "A,B", owner="T"), "must be in it"),
        (lambda x: x.set_group("G", ""), "has no members"),
        (lambda x: x.set_limits("Z", order_size=1), 'unknown firm "Z"'),
        (lambda x: x.set_limits("A", open_order=1), 'did you mean "open-orders"'),
        (lambda x: x.set_limits("A", "XYZ", open_orders=1), "for the whole firm"),
        (lambda x: x.set_limits("A", order_size=-1), "order-size must be from 1"),
        (lambda x: x.set_arm("M1", "XYZ", 100, "16s"), "from 1ms to 15s, not 16s"),
        (lambda x: x.set_arm("A", "XYZ", 100), "A is not a market maker"),
        (lambda x: x.set_arm("NARROW", "XYZ", 100), "NARROW is not appointed to XYZ"),
        (lambda x: x.mass_cancel("A", "NONE"), 'unknown class "NONE"'),
        (lambda x: x.set_setting("arm-percent", "99"), "from 100 to"),
        (lambda x: x.set_setting("loss-of-communication", "11s"), "from 1s to 10s"),
        (lambda x: x.add_member("A", ssp=True), "only a market maker has SSP"),
        (lambda x: x.add_port("p", "trading", mpid="M1", type="limited"), "the quoting role"),
        (lambda x: x.add_port("p", "trading,quoting", mpid="M1", type="purge"), "trading role"),
    ],
)
def test_a_setting_outside_the_rules_is_refused_and_changes_nothing(change, message):
    exchange = open_exchange()
    exchange.set_group("CLIENTS", "A,B", owner="T", clearing=True)
    exchange.add_member("NARROW", "rmm", appointments="ABC")
    before = exchange.snapshot()
    with pytest.raises(InputError, match=message):
        change(exchange)
    assert exchange.snapshot() == before


def test_a_group_that_blocks_cannot_become_a_clearing_firms():
    exchange = open_exchange()
    exchange.set_group("G", "A,B")
    exchange.set_rpm("G", "orders", 5, "1s")
    with pytest.raises(InputError, match="only notify"):
        exchange.set_group("G", "A,B", owner="T", clearing=True)


def test_a_makers_own_setting_outside_the_rules_is_rejected():
    result = open_exchange().member("M1").set_arm("XYZ", 100, "16s")
    assert (result.accepted, result.reason) == (False, "bad-instruction")
    assert "to 15s" in result.text


def notices(desk):
    return [(each.reason, each.text) for each in desk.take_reports() if each.kind == "notice"]


def test_a_change_is_told_to_those_whom_it_concerns():
    exchange = open_exchange(shards=2)
    exchange.set_rpm("A", "orders", 5, "2s", action="cancel", warn=80)
    exchange.set_limits("A", "XYZ", order_size=7)
    exchange.set_arm("M1", "", 200)
    assert notices(exchange.member("A")) == [
        ("setting", "RPM setting cancel-2s: cancel above 5 orders in 2s, with a warning at 80%"),
        ("setting", "limits in XYZ: order-size 7"),
    ]
    assert notices(exchange.member("M1")) == [("setting", "ARM in every class: 200% in 1s")]
    assert notices(exchange.member("B")) == []


def gauges(desk, protection):
    own = (each for each in desk.risk() if each.protection == protection)
    return {(g.subject, g.scope, g.name): (g.used, g.limit, g.engaged) for g in own}


def test_gauges_show_usage_and_what_is_engaged_to_the_member_alone():
    exchange = open_exchange(shards=2)
    desk, maker = exchange.member("A"), exchange.member("M1")
    exchange.set_rpm("A", "orders", 2, "10s")
    maker.quote(CALL, offer=(10, "1.10"))
    for size, price in ((4, "1.10"), (7, "1.00"), (1, "1.00")):
        desk.order(CALL, "buy", size, price)
    assert gauges(desk, "rpm")["A", "", "orders block-10s"] == (2, 2, True)
    assert gauges(desk, "rpm")["A", "", "contracts mandatory"][:2] == (4, 10_000_000)
    assert gauges(desk, "limit")["A", "", "open-contracts"] == (7, 1_000_000, False)
    assert gauges(maker, "arm") == {("M1", "XYZ", "percent"): (40, 105, False)}
    assert {each.subject for each in desk.risk()} == {"A"}
    exchange.advance(datetime.timedelta(seconds=10))
    assert gauges(desk, "rpm")["A", "", "orders block-10s"] == (0, 2, True)
    assert gauges(maker, "arm") == {("M1", "XYZ", "percent"): (0, 105, False)}
    assert {each["subject"] for each in exchange.status()["risk"] if each["engaged"]} == {"A"}


def test_a_changed_limit_keeps_its_count_and_a_removed_mandatory_one_is_the_default():
    exchange = open_exchange()
    desk = exchange.member("A")
    exchange.set_rpm("A", "orders", 5, "1s", name="mandatory")
    desk.order(CALL, "buy", 1, "1.00")
    exchange.remove_rpm("A", "orders", "mandatory")
    assert gauges(desk, "rpm")["A", "", "orders mandatory"] == (1, 1_000_000, False)


def test_a_mass_cancel_says_what_it_took():
    maker = open_exchange(shards=2).member("M1")
    maker.quote(CALL, (10, "1.00"), (10, "1.10"))
    maker.order(CALL, "buy", 1, "0.50")
    result = maker.mass_cancel()
    assert (result.accepted, result.orders, result.quote_sides) == (True, 1, 2)
    assert {each.reason for each in result.reports} == {"mass-cancel"}


@pytest.mark.parametrize(("engaged_at", "action"), [(4, 0), (5, e.RPM_ACTION_BLOCK)])
def test_an_engagement_and_a_reset_end_the_same_in_either_order(engaged_at, action):
    engagement = m.Engagement(1, 0, e.PROTECTION_RPM, "A", e.RPM_ACTION_BLOCK, engaged_at)
    for events in itertools.permutations([engagement, m.Directive(5, change=m.ResetRpm("A"))]):
        latches = Latches()
        for event in events:
            latches.learn(event)
        assert latches.action(e.PROTECTION_RPM, "A") == action


def test_firms_take_partitions_in_turn_and_groups_keep_theirs_together():
    firms = {"A": "FA", "B": "FB", "B2": "FB", "C": "FC", "D": "FD"}
    policy = Policy([m.SetRiskPartitions(3), *(m.SetMember(m.Member(*f)) for f in firms.items())])
    assert [policy.partition_of(mpid) for mpid in firms] == [0, 1, 1, 2, 0]
    for name, mpids in (("G", ["C", "D"]), ("H", ["B2", "D"])):
        policy.learn(m.SetGroup(m.RpmGroup(name, mpids[0], mpids)))
    assert [policy.partition_of(mpid) for mpid in firms] == [0, 1, 1, 1, 1]
