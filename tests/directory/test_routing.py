import pytest

from beryl.directory.routing import Routing, check_numbers
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.errors import InputError
from tests.directory.amending import ABC, XYZ


def route(directory, *requests, may_trade=True, may_quote=True):
    routing = Routing(directory.router, "LEAD", "s", may_trade, may_quote)
    routing.add(list(requests))
    return routing


def bulk(count, **columns):
    numbers = list(range(1, count + 1))
    return m.Quotes(1, sides=[e.SIDE_BUY] * count, prices=numbers, sizes=numbers, **columns)


def test_requests_keep_their_order_within_a_shard_and_lane(directory):
    routing = route(
        directory,
        m.NewOrder(1, "a", "xyz   251017c00050000"),
        m.NewOrder(2, "b", ABC),
        m.EQuote(3, "c", XYZ),
        m.CancelOrder(4, "a", XYZ),
    )
    assert routing.rejections == []
    assert [
        (shard, batch.lane, [(each.number, each.symbol) for each in batch.requests])
        for shard, batch in routing.batches
    ] == [
        (0, e.LANE_ORDERS, [(1, XYZ), (4, XYZ)]),
        (1, e.LANE_ORDERS, [(2, ABC)]),
        (0, e.LANE_QUOTES, [(3, XYZ)]),
    ]


@pytest.mark.parametrize("names", [{"symbols": [ABC, "?", XYZ, ABC]}, {"series": [2, 9, 1, 2]}])
def test_a_bulk_is_split_and_remembers_its_positions(directory, names):
    routing = route(directory, bulk(4, **names))
    parts = [(shard, *batch.requests) for shard, batch in routing.batches]
    assert [(shard, part.series, part.prices, part.positions) for shard, part in parts] == [
        (0, [1], [3], [2]),
        (1, [2, 2], [1, 4], [0, 3]),
    ]
    [rejection] = routing.rejections
    assert (rejection.reasons, rejection.positions) == ([e.REASON_UNKNOWN_SERIES], [1])


def test_a_sender_cannot_set_positions(directory):
    [(_, batch)] = route(directory, bulk(50, series=[1] * 50, positions=[7])).batches
    assert batch.requests == [bulk(50, series=[1] * 50)]


@pytest.mark.parametrize(("sides", "series"), [(0, 0), (51, 51), (2, 1)])
def test_a_misshapen_bulk_is_rejected_whole(directory, sides, series):
    routing = route(directory, bulk(sides, series=[1] * series))
    assert routing.batches == []
    assert [each.reasons for each in routing.rejections] == [[e.REASON_BAD_INSTRUCTION] * sides]


@pytest.mark.parametrize(
    ("sent", "roles", "reason"),
    [
        (m.NewOrder(7, "a", XYZ), {"may_trade": False}, e.REASON_NOT_PERMITTED),
        (m.EQuote(7, "a", XYZ), {"may_quote": False}, e.REASON_NOT_PERMITTED),
        (m.NewOrder(7, "a", "XYZ"), {}, e.REASON_UNKNOWN_SERIES),
        (m.NewOrder(7, "", XYZ), {}, e.REASON_BAD_ID),
        (m.NewOrder(7, "a" * 41, XYZ), {}, e.REASON_BAD_ID),
        (m.ReplaceOrder(7, "a", XYZ, "é"), {}, e.REASON_BAD_ID),
        (m.NewOrder(7, "a", XYZ, directed_to="L" * 41), {}, e.REASON_BAD_INSTRUCTION),
        (m.CancelOrder(7, "a"), {}, e.REASON_UNKNOWN_ORDER),
    ],
)
def test_requests_with_nowhere_to_go(directory, sent, roles, reason):
    routing = route(directory, sent, **roles)
    [report] = routing.rejections
    assert (report.mpid, report.session, report.request, report.reason) == ("LEAD", "s", 7, reason)
    assert routing.batches == []


def test_request_numbers_must_rise():
    assert check_numbers([m.NewOrder(4), m.Quotes(9)], 3) == 9
    for requests, fault in (
        ([m.NewOrder(4), m.NewOrder(4)], "4 is not above 4"),
        ([m.Request()], "a request is empty"),
        ([m.NewOrder(number) for number in range(4, 1005)], "at most 1000"),
    ):
        with pytest.raises(InputError, match=fault):
            check_numbers(requests, 3)
