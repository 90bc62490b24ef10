"""Each fault that a member's audit looks for is found."""

import pytest

from beryl.ops.ledger import Ledger
from tests.support.exchanges import CALL, open_exchange


@pytest.fixture
def traded():
    """A ledger, and the history and open orders that agree with it."""
    member, ledger = open_exchange().member("A"), Ledger()
    for id in "a", "b":
        ledger.sent(id)
        member.order(CALL, "buy", 1, "1.00", id=id)
    ledger.read(history := member.take_reports())
    assert ledger.audit(history, member.open_orders()).faults() == []
    return ledger, history, member.open_orders()


def kinds(faults):
    return [each.partition(":")[0] for each in faults]


def test_a_loss_is_excused_only_where_it_is_allowed_and_reported_exactly(traded):
    ledger, history, orders = traded
    found = ledger.audit(history[:1], orders[:1])
    assert found.faults(history[1:], may_lose=True) == []
    assert kinds(found.faults(history[1:])) == kinds(found.faults(may_lose=True)) == ["lost"]
    assert kinds(found.faults(history, may_lose=True)) == ["wrongly reported as lost"]


def test_a_report_that_comes_twice_and_an_order_that_is_not_booked(traded):
    ledger, history, orders = traded
    ledger.read(history[:1])
    faults = ledger.audit(history, orders[:1]).faults()
    assert kinds(faults) == ["duplicated", "not on the book as reported"]


def test_an_order_that_vanishes_without_a_word(traded):
    ledger, history, orders = traded
    ledger.sent("c")
    assert ledger.audit(history, orders).faults() == ["never answered: 1, the first being c"]
