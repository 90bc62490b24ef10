"""The binary form of the feeds, and a gateway's replays."""

import contextlib
import random
import struct

import pytest

from beryl.feeds.arbiter import Arbiter
from beryl.feeds.layouts import LAYOUTS
from beryl.feeds.line import UPDATES_KEPT, Line
from beryl.feeds.packets import MAX_PACKET_BYTES, pack, unpack
from beryl.model import messages as m
from beryl.model.errors import InputError
from beryl.model.feeds import FIRST_STRATEGY_ID
from beryl.model.limits import MAX_PRICE
from beryl.model.strategies import legs_of
from tests.support.needs import ROOT

EVERYTHING = frozenset()
STRATEGY = FIRST_STRATEGY_ID + 7
LONGEST = " ".join(f"-20 ABCDEF270820C0005{each}000" for each in range(8))
UPDATES = [
    m.Top(1, 2, "", "", 3, -MAX_PRICE, 5, 6, 40 * MAX_PRICE, 8, 9, STRATEGY, True, False),
    m.Sale(2, 2, "", "", 10**17, -100, 4, 10**12, 9, 5),
    m.SeriesNotice(3, 2, "BRK.B", "BRKB270820C00050000", 5, 1),
    m.StrategyNotice(4, 2, "ABCDEFGHIJKL", LONGEST, legs_of(LONGEST), STRATEGY),
    m.ClassNotice(5, 2, "XYZ", True, 10**18, True),
    m.OrderNotice(6, 2, "", "", 5, -11, 2, 100, 4, 3, 7, 6, True, False, True, "M" * 32, True, 1),
    m.OrderClose(7, 2, "", 10**17, True),
    m.AuctionNotice(8, 2, "", "", 1, 2, 3, 400, 10**18, True, 5, 6, 7, 800, 900, 5, 12),
    m.AuctionEnd(9, 2, "", "", 5, 12),
    m.ClassReset(10, 2, "XYZ", True),
]


def tops(first, last, underlying="XYZ"):
    updates = [
        m.Top(0, 0, underlying, bid_size=n, product=n % 3 + 1) for n in range(first, last + 1)
    ]
    return m.FeedBatch(0, 1, last, updates)


def line_with(*batches):
    line = Line(0)
    for batch in (m.FeedBatch(0, 1, 0, [], True, ["ABC", "XYZ"]), *batches):
        line.take(batch)
    return line


def test_every_kind_of_update_survives_a_packet():
    [data] = pack(3, m.FeedBatch(255, 10**18, 10, UPDATES))
    packet = unpack(data)
    assert (packet.feed, packet.shard, packet.run, packet.first) == (3, 255, 10**18, 1)
    assert packet.updates == UPDATES
    assert {each.kind for each in LAYOUTS} == set(m.MarketUpdate.__subclasses__())


def test_the_manual_gives_each_layout():
    page, types = (
        (ROOT / "docs" / "feeds.md").read_text(),
        {"I": "u32", "q": "i64", "B": "u8"},
    )
    for each in LAYOUTS:
        numbers = ", ".join(f"{name} {types[code]}" for name, code in each._numbers[1:])
        cells = (
            f"`{chr(each.code)}`",
            f"`{each.kind.__name__}`",
            numbers,
            ", ".join(each._flags),
            ", ".join(each._texts),
        )
        assert f"| {' | '.join(cells)} |".replace("  ", " ") in page


def test_a_top_is_laid_out_as_the_manual_says_and_a_huge_size_saturates():
    top = m.Top(0, 77, "", "", 2, 10500, 1 << 40, 3, 11000, 20, 0, 9, False, True)
    header = struct.pack("<BBBBqq", 1, 1, 4, 1, 55, 8)
    body = struct.pack("<cBqIqIIqIIBB", b"T", 46, 77, 9, 10500, 2**32 - 1, 3, 11000, 20, 0, 2, 2)
    assert pack(1, m.FeedBatch(4, 55, 8, [top])) == [header + body]
    assert LAYOUTS[0].write(top) == body


def test_a_long_batch_is_cut_into_packets_in_sequence_and_an_empty_one_is_a_heartbeat():
    packets = pack(1, m.FeedBatch(0, 1, 900, UPDATES * 90))
    assert max(map(len, packets)) <= MAX_PACKET_BYTES
    assert [u.sequence for each in packets for u in unpack(each).updates] == list(range(1, 901))
    [heartbeat] = map(unpack, pack(1, m.FeedBatch(0, 1, 900)))
    assert (heartbeat.first, heartbeat.updates) == (901, [])


def test_a_damaged_packet_is_an_input_error_or_another_packet():
    pick, [data], refused = random.Random(1), pack(3, m.FeedBatch(0, 1, 10, UPDATES)), 0
    for _ in range(5000):
        damaged = bytearray(data[: pick.choice((len(data), pick.randrange(1, len(data))))])
        damaged[pick.randrange(len(damaged))] = pick.randrange(256)
        refused += 1
        with contextlib.suppress(InputError):
            Arbiter(0).hear(unpack(bytes(damaged)))
            refused -= 1
    assert 1000 < refused < 4000


def test_a_packet_from_the_future_costs_one_recovery():
    arbiter = Arbiter(0)
    arbiter.recover(m.FeedBatch(0, 1, 0, [], True))
    for run, through in (1, 10**9), (99, 5):
        arbiter.hear(unpack(pack(1, m.FeedBatch(0, run, through, UPDATES[:1]))[0]))
        assert arbiter.has_gap and not arbiter.resume().updates and not arbiter.has_gap
    assert len(arbiter.hear(unpack(pack(1, tops(1, 3))[0])).updates) == 3


def test_a_reader_gets_a_replay_while_the_line_has_it_and_otherwise_a_snapshot():
    line, at = line_with(tops(1, 10)), m.FeedPosition(0, 1, 7)
    [replay] = line.read(at, EVERYTHING, False)
    assert ([e.sequence for e in replay.updates], replay.snapshot, at.sequence) == (
        [8, 9, 10],
        False,
        10,
    )
    assert line.read(at, EVERYTHING, False) == []
    for first in range(11, 2 * UPDATES_KEPT, 10_000):
        line.take(tops(first, first + 9999))
    [snapshot] = line.read(at, EVERYTHING, False)
    assert (
        snapshot.snapshot and len(snapshot.updates) == 3 and snapshot.underlyings == ["ABC", "XYZ"]
    )
    replays = line.read(m.FeedPosition(0, 1, line.through - UPDATES_KEPT), EVERYTHING, False)
    assert sum(len(each.updates) for each in replays) == UPDATES_KEPT
    assert line.read(m.FeedPosition(0, 2, line.through), EVERYTHING, False)[0].snapshot


@pytest.mark.parametrize(
    ("classes", "conflate", "sequences"),
    [(["ABC"], False, [7, 8]), ([], True, [6, 7, 8, 9, 10]), (["XYZ"], True, [4, 5, 6, 9, 10])],
)
def test_filtering_and_conflation(classes, conflate, sequences):
    sales = m.FeedBatch(0, 1, 10, [m.Sale(0, 0, "XYZ", product=1), m.Sale(0, 0, "XYZ", product=1)])
    line = line_with(tops(1, 6), tops(7, 8, "ABC"), sales)
    [batch] = line.read(m.FeedPosition(0, 1, 0), frozenset(classes), conflate)
    assert ([each.sequence for each in batch.updates], batch.through) == (sequences, 10)
