"""A resent request has one effect, and what a shard remembers to that end is bounded."""

from beryl.engine.shard import Shard
from beryl.model import enums as e
from beryl.model import messages as m
from beryl.model.limits import FINISHED_ORDERS_KEPT, SESSIONS_KEPT
from beryl.wire import decode, encode
from tests.support.exchanges import CALL, open_shard

CALL_ID = 1
DOLLAR = 10_000


def buy(number, id, time_in_force=e.TIME_IN_FORCE_DAY):
    return m.NewOrder(number, id, CALL, e.SIDE_BUY, 1, DOLLAR, time_in_force=time_in_force)


def offer(number):
    return m.Quotes(number, series=[CALL_ID], sides=[e.SIDE_SELL], prices=[DOLLAR], sizes=[10])


def send(shard, *requests, mpid="A", session="s", lane=e.LANE_ORDERS):
    events = shard.apply(shard.stamp, m.Requests(mpid, session, lane, list(requests)))
    return [each for each in events if isinstance(each, m.Report)]


def outcomes(events):
    return [
        (each.id, e.REASON_WORDS.get(each.reason) or e.REPORT_KIND_WORDS[each.kind])
        for each in events
    ]


def restored(shard):
    return Shard(0, decode(m.ShardSnapshot, encode(shard.snapshot())))


def test_a_resend_that_overlaps_acts_only_on_what_is_new():
    shard = open_shard()
    send(shard, buy(1, "a"), buy(2, "b"))
    assert outcomes(send(shard, buy(1, "a"), buy(2, "b"), buy(3, "c"))) == [("c", "accepted")]


def test_a_resend_changes_nothing_even_after_a_restore():
    shard = open_shard()
    requests = buy(1, "a"), m.ReplaceOrder(2, "a", CALL, "b", 5, DOLLAR), buy(3, "a")
    assert outcomes(send(shard, *requests))[1:] == [("b", "replaced"), ("a", "duplicate-id")]
    before = shard.snapshot()
    shard = restored(shard)
    assert send(shard, *requests) == []
    assert (shard.snapshot().accounts, shard.snapshot().classes) == (
        before.accounts,
        before.classes,
    )


def test_a_resent_quote_does_not_put_back_what_has_traded():
    shard = open_shard()
    send(shard, offer(1), mpid="M1", lane=e.LANE_QUOTES)
    send(shard, buy(1, "a"))
    assert shard.take_updates()[-1].offer_size == 9
    assert send(shard, offer(1), mpid="M1", lane=e.LANE_QUOTES) == []
    assert shard.take_updates() == []


def test_each_member_session_and_lane_has_its_own_numbers():
    shard = open_shard()
    send(shard, buy(9, "a"), mpid="M1")
    assert outcomes(send(shard, buy(1, "b"), mpid="M1", session="t")) == [("b", "accepted")]
    assert outcomes(send(shard, buy(1, "c"), mpid="M2")) == [("c", "accepted")]
    assert send(shard, offer(1), mpid="M1", lane=e.LANE_QUOTES)[0].reasons == [0]


def test_one_session_too_many_displaces_the_least_recently_active():
    shard = open_shard()
    cancel = m.CancelOrder(1, "none", CALL)
    for number in range(SESSIONS_KEPT):
        send(shard, cancel, session=f"s{number}")
    assert send(shard, cancel, session="s0") == []
    shard = restored(shard)
    send(shard, cancel, session="one-more")
    assert send(shard, cancel, session="s0") == []
    assert send(shard, cancel, session="s2") == []
    assert outcomes(send(shard, cancel, session="s1")) == [("none", "unknown-order")]


def test_only_the_latest_finished_ids_stay_in_use_and_an_open_order_always_does():
    shard = open_shard()
    send(shard, buy(1, "open"))
    count = FINISHED_ORDERS_KEPT + 2
    for start in range(0, count, 1000):
        numbers = range(start, min(start + 1000, count))
        send(shard, *(buy(2 + n, f"f{n}", e.TIME_IN_FORCE_IOC) for n in numbers))
    for each in (restored(shard), shard):
        ids = "open", "f0", "f1", "f2", f"f{count - 1}"
        events = send(each, *(buy(count + 2 + n, id) for n, id in enumerate(ids)))
        assert [outcome for _, outcome in outcomes(events)] == [
            "duplicate-id",
            "accepted",
            "accepted",
            "duplicate-id",
            "duplicate-id",
        ]
        send(each, m.CancelOrder(count + 10, "open", CALL))
        assert outcomes(send(each, buy(count + 11, "f2"), buy(count + 12, "f3"))) == [
            ("f2", "accepted"),
            ("f3", "duplicate-id"),
        ]
