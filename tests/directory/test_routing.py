import pytest

from beryl.directory.routing import Routing, check_numbers
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.errors import InputError
from tests.directory.amending import ABC, XYZ


def route(directory, *requests, may_trade=True, may_quote=True, type=0):
    roles = [e.PORT_ROLE_TRADING] * may_trade + [e.PORT_ROLE_QUOTING] * may_quote
    port = m.Port("desk", "LEAD", roles, type=type)
    routing = Routing(directory.router, 2, port, "s", m.SessionTerms(port.name))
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


def test_a_mass_cancel_goes_to_every_shard_in_the_lane_of_each_kind(directory):
    routing = route(directory, m.Control(1, m.MassCancel()))
    orders, quotes = [e.INTEREST_KIND_ORDER], [e.INTEREST_KIND_QUOTE, e.INTEREST_KIND_EQUOTE]
    assert [(shard, batch.lane, *batch.requests) for shard, batch in routing.batches] == [
        (shard, lane, m.Control(1, m.MassCancel("", kinds), 4))
        for shard in (0, 1)
        for lane, kinds in ((e.LANE_ORDERS, orders), (e.LANE_QUOTES, quotes))
    ]


def test_a_mass_cancel_reaches_only_what_the_port_may_send(directory):
    [(_, batch)] = route(directory, m.Control(1, m.MassCancel("ABC")), may_quote=False).batches
    assert batch.requests[0].instruction.kinds == [e.INTEREST_KIND_ORDER]
    for instruction in (m.MassCancel("", [e.INTEREST_KIND_QUOTE]), m.Purge(), m.Reenter()):
        [refused] = route(directory, m.Control(1, instruction), may_quote=False).rejections
        assert (refused.reason, refused.parts) == (e.REASON_NOT_PERMITTED, 1)


@pytest.mark.parametrize(
    ("type", "refused"),
    [(e.PORT_TYPE_FULL, []), (e.PORT_TYPE_LIMITED, [1]), (e.PORT_TYPE_PURGE, [1, 2, 3])],
)
def test_port_types(directory, type, refused):
    controls = m.Control(3, m.Reenter()), m.Control(4, m.Purge())
    sent = bulk(1, symbols=[XYZ]), m.EQuote(2, "e", XYZ), *controls
    routing = route(directory, *sent, may_trade=False, type=type)
    assert [each.request for each in routing.rejections] == refused


@pytest.mark.parametrize("instruction", [None, m.Instruction(), m.MassCancel("", [9])])
def test_an_instruction_that_makes_no_sense_is_rejected(directory, instruction):
    [refused] = route(directory, m.Control(1, instruction)).rejections
    assert refused.reason == e.REASON_BAD_INSTRUCTION
