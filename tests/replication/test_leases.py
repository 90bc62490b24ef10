"""Who may be granted a lease, and what a primary may acknowledge under one."""

from types import SimpleNamespace

import pytest

from beryl.model import messages as m
from beryl.replication.leases import may_grant, next_epoch, with_standby
from beryl.replication.tenure import Tenure

PAIRED = m.Lease("shard-0", 7, 3, "a", "b", "run")
ALONE = with_standby(PAIRED, "")


def standby(held):
    return SimpleNamespace(identity="b", held=held, is_whole=True, silence=0)


@pytest.mark.parametrize(
    ("current", "copy", "is_granted"),
    [(PAIRED, "a", True), (PAIRED, "b", True), (PAIRED, "c", False), (ALONE, "b", False)],
)
def test_only_a_copy_that_is_in_sync_opens_an_epoch(current, copy, is_granted):
    assert may_grant(current, next_epoch(current, copy, "new")) == is_granted


def test_of_two_that_suspect_each_other_only_the_first_is_heard():
    promotion = next_epoch(PAIRED, "b", "new")
    assert may_grant(PAIRED, promotion) and may_grant(PAIRED, ALONE)
    assert not may_grant(promotion, ALONE) and not may_grant(ALONE, promotion)
    assert not may_grant(promotion, with_standby(ALONE, "b"))


def test_a_primary_goes_on_alone_only_once_the_lease_says_so():
    tenure = Tenure(PAIRED, patience=3)
    tenure.advance(10, standby(8))
    tenure.lose_standby()
    tenure.advance(11, None)
    assert (tenure.safe, tenure.claim) == (8, ALONE)
    tenure.learn(ALONE)
    tenure.advance(11, None)
    assert tenure.safe == 11


def test_it_waits_for_a_standby_before_it_asks_to_have_that_recorded():
    tenure = Tenure(ALONE, patience=3)
    tenure.tick(10, standby(10))
    tenure.advance(12, standby(10))
    tenure.consider(standby(10), can_claim=True)
    tenure.advance(14, standby(11))
    assert (tenure.safe, tenure.claim) == (12, None)
    tenure.consider(standby(12), can_claim=True)
    assert tenure.claim == with_standby(ALONE, "b")
