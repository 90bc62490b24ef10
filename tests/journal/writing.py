"""Writes a shard's journal of real trading. Run as a module, it writes until it is killed."""

import sys
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from beryl.directory.directory import Directory
from beryl.directory.planning import plan
from beryl.journal.folder import SEGMENT_SUFFIX, SNAPSHOT_SUFFIX, files
from beryl.journal.store import Store
from beryl.model import enums as e
from beryl.model import messages as m

NAME = "shard-0"
SYMBOL = "XYZ251017C00050000"
SET_UP = [
    m.StartDay(20250925),
    m.SetMember(m.Member("A")),
    m.SetMember(m.Member("B")),
    m.SetClass(m.OptionClass("XYZ")),
    m.AddSeries("XYZ", [SYMBOL]),
    m.OpenTrading("XYZ"),
]


def new_store(folder, **options):
    store = Store(folder, NAME, **options)
    directory = Directory()
    for change in SET_UP:
        for planned in plan(directory, change, 1):
            for directive in directory.apply(0, m.Amend("test", planned)):
                store.apply(0, m.Relayed("coordinator", directive))
    store.commit()
    return store


def stop(store):
    """As a copy does that is stopped cleanly."""
    store.commit()
    store.seal()
    store.snapshot()
    store.abandon()


@contextmanager
def stopping(store):
    try:
        yield store
    finally:
        stop(store)


def order(number):
    """A buys and B sells by turns, in sizes that leave some orders resting."""
    mpid, side = ("A", e.SIDE_BUY) if number % 2 else ("B", e.SIDE_SELL)
    request = m.NewOrder(number, f"order-{number}", SYMBOL, side, 1 + number % 7, 1_0000)
    return m.Requests(mpid, "session", e.LANE_ORDERS, [request])


def trade(store, numbers):
    """One record for each order. Returns the events."""
    events = []
    for number in numbers:
        store.apply(number, order(number))
        events += store.commit()[0].events
        store.rotate_if_full()
    return events


def history(store, after=0):
    """The pages of events after a sequence."""
    pages = []
    while after < store.position.sequence:
        page, after = store.history.page(after, store.position.sequence)
        pages.append(page)
    return pages


def events_of(store, after=0):
    return [event for page in history(store, after) for event in page]


def segments(folder):
    return files(folder, SEGMENT_SUFFIX)


def snapshots(folder):
    return files(folder, SNAPSHOT_SUFFIX)


def flip(path, offset):
    data = bytearray(path.read_bytes())
    data[offset] ^= 0x10
    path.write_bytes(data)


if __name__ == "__main__":
    writer = Store(Path(sys.argv[1]), NAME, segment_bytes=4096)
    for each in count(int(sys.argv[2])):
        writer.apply(each, order(each))
        writer.commit()
        print(each, flush=True)
        writer.rotate_if_full()
