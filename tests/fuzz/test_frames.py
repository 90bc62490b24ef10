"""Damaged journals, snapshots and link packets."""

import asyncio
import contextlib
import random

from beryl.journal import frames
from beryl.journal.frames import JournalError
from beryl.journal.replay import verify
from beryl.journal.scan import Scan
from beryl.journal.streaming import records_in
from beryl.model import messages as m
from tests.journal.writing import new_store, order, segments, snapshots, stopping, trade
from tests.links.test_links import Listener, dial, packet, run
from tests.support.mangling import EFFORT, mangled_bytes


def written(folder):
    """The bodies of its records."""
    with stopping(new_store(folder)) as store:
        trade(store, range(1, 6))
    return [each.body for each in Scan(folder)]


def test_damage_never_yields_a_record_that_was_not_written(tmp_path):
    bodies, pick, refused = written(tmp_path), random.Random(1), 0
    whole = {path: path.read_bytes() for path in (*segments(tmp_path), *snapshots(tmp_path))}
    for _ in range(300 * EFFORT):
        path = pick.choice(list(whole))
        path.write_bytes(mangled_bytes(pick, whole[path]))
        read = []
        with contextlib.suppress(JournalError):
            read.extend(records_in(tmp_path, segments(tmp_path)))
        assert read == bodies[: len(read)]
        try:
            assert verify(tmp_path).scan.end.record == len(bodies)
        except JournalError:
            refused += 1
        path.write_bytes(whole[path])
    assert refused > 200 * EFFORT


def test_a_false_record_with_true_checksums_is_refused_or_replays(tmp_path):
    bodies, pick, refused = written(tmp_path), random.Random(1), 0
    sequences = [each.after.sequence for each in Scan(tmp_path)]
    [path], [snapshot] = segments(tmp_path), snapshots(tmp_path)
    snapshot.unlink()
    header = path.read_bytes()[: frames.SEGMENT_HEADER_SIZE]
    for _ in range(300 * EFFORT):
        data, at, false = header, frames.Position(), pick.choice(bodies[:-1])
        for body, sequence in zip(bodies, sequences, strict=True):
            forged = mangled_bytes(pick, body) if body is false else body
            at = frames.advance(at, sequence, forged)
            data += frames.frame(at, forged)
        path.write_bytes(data)
        try:
            verify(tmp_path)
        except JournalError:
            refused += 1
    assert refused > 200 * EFFORT


def test_a_bad_packet_harms_only_its_own_link():
    pick, sound = random.Random(1), packet(m.Submit(order(1)), m.Reply(7, b"payload"))

    async def test():
        faults = []
        asyncio.get_running_loop().set_exception_handler(lambda _, fault: faults.append(fault))
        async with Listener() as listener:
            bystander = await dial(listener.port)
            for _ in range(200 * EFFORT):
                link = await dial(listener.port)
                assert await link.opened
                link._transport.write(mangled_bytes(pick, sound))
                link._transport.write_eof()
                await link.closed
            bystander.send(m.Reply(8))
            while (await listener.received.get())[1] != m.Reply(8):
                pass
        assert faults == []

    run(test())
